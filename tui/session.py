"""What all pages share: the bench, the reader's language and units, and the latest readings."""

import math
import re
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from bench.errors import BenchError
from bench.live import BenchInfo, Measures, Section, Snapshot, Steadiness
from bench.presentation.manual_units import as_in_the_manual
from bench.presentation.preferences import Preferences
from bench.records import Run, Setup
from tui.ports import Bench, Library

TREND_SECONDS = 60
_CALM, _CALMING_SECONDS = (Steadiness.STEADY, Steadiness.AVERAGING), 2.0
_TEACHER_SECONDS = 300
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NO_BENCH = BenchInfo("", "", False, {}, (), {"": Section("", "", (), {}, {})})


class Session:
    """`snapshot` is None while the bench does not answer, so that nothing old looks live.

    `convention` is the one that the next run starts with, and `touched_at` the time of the last
    key for the simulator.
    """

    def __init__(
        self,
        bench: Bench,
        library: Library,
        console: bool,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self.bench, self.library, self.console, self.now = bench, library, console, now
        try:
            self.info = bench.describe()
        except BenchError:
            self.info = _NO_BENCH
        self.snapshot: Snapshot | None = None
        self.lost, self.is_switching_off = self.info is _NO_BENCH, False
        self.is_changing_rig, self._stamp = False, self.info.rig_stamp
        self.start_failure: str | None = None
        self.history: deque[Snapshot] = deque()
        self.section: Section = next(iter(self.info.sections.values()))
        self.convention = "standard"
        self.touched_at = self._teacher_until = -math.inf
        self._shown_for = self.convention
        # One thread, so that commands reach the bench in the order of their keys.
        self.commands = ThreadPoolExecutor(1, "commands")
        self.adopt(library.preferences())

    def adopt(self, preferences: Preferences) -> None:
        self.preferences = preferences
        self.display = as_in_the_manual(self.library.display(preferences), self._shown_for)

    def use_units_of(self, convention: str) -> None:
        """A manual's, but for those that were chosen under Settings."""
        if convention != self._shown_for:
            self._shown_for = convention
            self.adopt(self.preferences)

    def text(self, text: str) -> str:
        """In the reader's language, and with nothing in it that a terminal would obey."""
        return _CONTROL.sub("?", self.display.text(text))

    def poll(self) -> Snapshot | None:
        """Ask the bench. It may block, so it runs off the screen's thread."""
        try:
            if self.lost:
                # The service may have come back with another rig.
                self.info = self.bench.describe()
            snapshot = self.bench.snapshot()
        except BenchError:
            self.start_failure = self.library.start_failure()
            return None
        self.start_failure = None
        return snapshot if snapshot.rig_stamp == self.info.rig_stamp else None

    def take(self, snapshot: Snapshot | None) -> None:
        was_lost, self.snapshot, self.lost = self.lost, snapshot, snapshot is None
        if snapshot is None:
            self.history.clear()
            return
        self.is_changing_rig &= snapshot.rig_stamp == self._stamp and not was_lost
        self._stamp = snapshot.rig_stamp
        self.is_switching_off = snapshot.switching_off
        self.section = self.info.sections.get(snapshot.section, self.section)
        if not self.history or snapshot.time - self.history[-1].time >= 0.45:
            self.history.append(snapshot)
        while snapshot.time - self.history[0].time > TREND_SECONDS:
            self.history.popleft()

    def expect_another_rig(self, than: BenchInfo) -> None:
        self.is_changing_rig = self._stamp == than.rig_stamp

    def end_plain_log(self) -> None:
        """A log that the service started by itself gives way to an experiment. It may block."""
        run = self.bench.snapshot().run
        if run and run.setup.experiment is None:
            self.bench.stop_run()

    def start_run(self, setup: Setup) -> Run:
        self.end_plain_log()
        return self.bench.start_run(setup)

    def resume_run(self, run: Run) -> Run:
        """After a power cut the service logs on in a linked run. If that is empty, it gives way."""
        open_run = self.bench.snapshot().run
        if open_run and open_run.parent == run.uuid and not open_run.points:
            self.bench.stop_run()
        self.end_plain_log()
        return self.bench.resume_run(run.uuid)

    def channels(self, measures: Measures) -> list[str]:
        return [name for name, kind in self.info.channels.items() if kind is measures]

    def channel_for(self, reading: str, measures: Measures) -> str | None:
        """The section's own channel for a reading, else the rig's first of that kind."""
        return self.section.sensors.get(reading) or next(iter(self.channels(measures)), None)

    def value(self, channel: str | None) -> float | None:
        """While the bench is steady, the mean of the last moments: digits that can be read."""
        snapshot = self.snapshot
        live = snapshot.values.get(channel or "") if snapshot else None
        if snapshot is None or live is None or live.value is None:
            return None
        values = [live.value]
        for earlier in reversed(self.history) if snapshot.steadiness in _CALM else ():
            then = earlier.values.get(channel or "")
            if snapshot.time - earlier.time > _CALMING_SECONDS or earlier.steadiness not in _CALM:
                break
            if then and then.value is not None and then.quality == live.quality:
                values += [then.value] * (earlier is not snapshot)
        return sum(values) / len(values)

    @property
    def weighed_flow(self) -> float | None:
        """If it is the flow that a point would take."""
        tank = self.snapshot.tank if self.snapshot else None
        return tank.flow if tank and tank.is_used else None

    @property
    def awaits_the_scale(self) -> bool:
        """The meter stands, and its zero may be a flow that the scale has yet to weigh."""
        tank = self.snapshot.tank if self.snapshot else None
        is_weighing = bool(tank and tank.is_used and not tank.flow)
        return is_weighing and not self.value(self.channel_for("flow", Measures.FLOW))

    @property
    def open_run(self) -> Run | None:
        return self.snapshot.run if self.snapshot else None

    @property
    def hides_results(self) -> bool:
        run = self.open_run
        return self.preferences.worksheet or (run is not None and run.setup.worksheet)

    @property
    def is_locked(self) -> bool:
        """Whether what only a teacher may do needs the PIN now."""
        has_pin = self.preferences.worksheet and bool(self.preferences.pin)
        return has_pin and self.now() >= self._teacher_until

    def unlock(self) -> None:
        self._teacher_until = self.now() + _TEACHER_SECONDS

    def lock(self) -> None:
        self._teacher_until = -math.inf
