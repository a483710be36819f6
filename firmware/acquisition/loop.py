"""The scan loop: the only code that touches the bus. It waits for nothing but the clock."""

import math
import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace

from bench.live import Alarm, Section
from bench.uncertainty.steadiness import LEAST_SAMPLES
from firmware.acquisition.alarms import Alarms, Listener
from firmware.acquisition.board_watch import CLOCK_JUMP, OVERVOLTAGE, UNDERVOLTAGE, BoardWatch
from firmware.acquisition.creep import Creep
from firmware.acquisition.cross_checks import CrossChecks
from firmware.acquisition.judge import Judge
from firmware.acquisition.layout import Sample, Slot, layout_of
from firmware.acquisition.measure import Window
from firmware.acquisition.scale import Scale
from firmware.acquisition.scale_choice import ScaleChoice
from firmware.acquisition.scanner import Scanner
from firmware.acquisition.stagger import Stagger
from firmware.rigs.model import Difference, Rig
from hal.board import Board

_HISTORY = 120.0
_STALE_AFTER = 2.0
# Sleeps are cut into pieces, so that a slow rate still stops promptly.
_LONGEST_SLEEP = 0.2
_OF_THE_SUPPLY = {alarm.code: [alarm] for alarm in (UNDERVOLTAGE, OVERVOLTAGE)}


class Acquisition:
    """`on_sample` and `on_alarm` run on the scan's thread, and must not block."""

    def __init__(self, rig: Rig, board: Board) -> None:
        self.rig, self.clock = rig, board.clock
        self.on_sample: Callable[[Sample], None] = lambda sample: None
        self.on_alarm: Listener = lambda time, change, alarm: None
        self.other_alarms: dict[str, Alarm] = {}
        self.stopping = threading.Event()
        self.scans = 0
        self.late_scans = 0
        self.scan_duration = 0.0
        self.lateness: deque[float] = deque(maxlen=1000)
        self.scanner = Scanner(rig, board)
        self.watch = BoardWatch(board)
        self.alarms = Alarms(rig.channels, lambda *event: self.on_alarm(*event))
        sensors = [c for c in rig.channels.values() if not isinstance(c.source, Difference)]
        self._judge = Judge(layout_of(rig), {channel.name: Scale(channel) for channel in sensors})
        self._window_size = max(round(rig.window * rig.rate), 2 * LEAST_SAMPLES)
        self._history: deque[Sample] = deque(
            maxlen=max(int(_HISTORY * rig.rate), self._window_size)
        )
        self._due: float | None = None
        self._stagger = Stagger(rig)
        self._earliest = -math.inf
        self.creep = Creep(self.slots)
        self.scale_choice = ScaleChoice(rig, self.clock)
        self.watch_section(next(iter(rig.sections.values())))

    @property
    def slots(self) -> list[Slot]:
        return list(self._judge.setting[0])

    @property
    def scales(self) -> Mapping[str, Scale]:
        return self._judge.setting[1]

    @property
    def latest(self) -> Sample | None:
        return self._history[-1] if self._history else None

    @property
    def window_time(self) -> float:
        return self._window_size / self.rig.rate

    def fresh_sample(self) -> Sample | None:
        """The latest, unless the scan has stopped: an old one must never be shown as live."""
        latest, oldest = self.latest, self.clock.monotonic() - _STALE_AFTER - 1 / self.rig.rate
        return latest if latest and latest.time >= oldest else None

    def slots_for(self, scales: Mapping[str, Scale]) -> list[Slot]:
        """A calibration may have found that a sensor must not be corrected for the rail."""
        channels = self.rig.channels | {name: scale.channel for name, scale in scales.items()}
        return layout_of(replace(self.rig, channels=channels))

    def use_scales(self, scales: Mapping[str, Scale]) -> None:
        self._judge.use(self.slots_for(scales), scales)
        self.watch_section(self.section)

    def watch_section(self, section: Section) -> None:
        self.section, self.scale_choice.of_the_section = section, section.scale
        self._checks = CrossChecks(self.slots, self.rig, self.scales, section)

    def begin_new_window(self, since: float | None = None) -> None:
        """No sample from before this time, or before now, will go into a point."""
        self._earliest = max(self._earliest, self.next_scan_time() if since is None else since)

    def window(self, seconds: float | None = None) -> Window:
        """The last samples. Until there are enough, there are none."""
        size = max(round((seconds or 0) * self.rig.rate), self._window_size)
        # Copying a deque is one step for the interpreter, so the scan cannot change it halfway.
        samples = [s for s in list(self._history.copy())[-size:] if s.time > self._earliest - 1e-6]
        usable = len(samples) >= self._window_size and self.fresh_sample()
        return Window(samples if usable else [], *self._judge.setting)

    def run(self, seconds: float = math.inf) -> None:
        """Scan at the rig's rate for so long, or until `stopping` is set."""
        period, clock = 1 / self.rig.rate, self.clock
        # Times are counted from the start, so that no error adds up.
        start = clock.monotonic() if self._due is None else max(self._due, clock.monotonic())
        count, delay = 0, self._stagger.next_delay()
        while count * period < seconds - 1e-9 and not self.stopping.is_set():
            due = start + count * period + delay
            if (wait := due - clock.monotonic()) > 1e-9:
                clock.sleep(min(wait, _LONGEST_SLEEP))
                continue
            self.lateness.append(-wait)
            self._scan(delay)
            delay = self._stagger.next_delay()
            # After a stall, carry on from the present: a burst of scans would only repeat it.
            following = max(count + 1, math.floor((clock.monotonic() - start) / period))
            self.late_scans += following - count - 1
            count = following
        self._due = start + count * period

    def next_scan_time(self) -> float:
        return max(self._due or 0.0, self.clock.monotonic())

    def close(self) -> None:
        self.watch.close()
        self.scanner.close()

    def _scan(self, delay: float) -> None:
        began = self.clock.monotonic()
        self.scanner.scale = self.scale_choice.in_use
        sample = self._judge.sample(began - delay, self.scanner.scan(), self.watch.undervoltage)
        sample.instants = self.scanner.instants
        self._checks.check(sample)
        self.creep.follow(sample)
        self._history.append(sample)
        self.scans += 1
        self.scan_duration = self.clock.monotonic() - began
        self.on_sample(sample)
        of_the_board = _OF_THE_SUPPLY.get(self._judge.supply, []) + [CLOCK_JUMP] * self.watch.jumped
        self.alarms.update(sample, of_the_board + list(self.other_alarms.values()))
