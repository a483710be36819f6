"""The bench with no screen: it answers the button, works the LED and buzzer, and logs unasked."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from bench.errors import BenchError
from bench.experiments import experiment
from bench.live import Snapshot, Steadiness
from bench.presentation.guidance import readings_to_type
from bench.records import Run, RunState, Setup
from firmware.acquisition.settling import LONGEST_WINDOW
from firmware.acquisition.weighing import LONGEST_WEIGHING
from firmware.station import Station
from firmware.store.preferences import read_preferences
from firmware.store.writer import StorageError
from hal.panel import TICK, Panel, Press

# A character for each tenth of a second: "#" is on. docs/service.md describes them to the user.
LIGHTS = {
    "idle": "#.............................",
    "logging": "##########..........",
    "steady": "#",
    "fault": "#.#.#.........",
    "copying": "#.",
    "safe": "#####.#####..........",
    "switching off": "####.",
}
# Played once, by the buzzer and the LED together.
SIGNALS = {
    "recorded": "...###...",
    "refused": ".#.#.#.#.#.",
    "started": "..##..######..",
    "ended": "..######..##..",
    "fault": "#.#.#.",
    "safe": "#####.#####.",
    "switching off": "..####.####.####.",
}
# While the button is held: letting go now would do something.
_CUES = {Press.LONG: ".#.", Press.VERY_LONG: ".##########."}
_LOOK_EVERY = 0.5
_NEW_FLOW = 0.05
# A press while the flow is still settling is remembered for this long.
_WAIT_FOR_STEADY = 5.0

StickState = Callable[[], tuple[str, str] | None]


class Attendant:
    """`stick` gives the state of a USB stick and a message, if one is plugged in."""

    def __init__(self, station: Station, panel: Panel, stick: StickState = lambda: None) -> None:
        self.state = "idle"
        self._station, self._panel, self._stick = station, panel, stick
        self._clock, self._wishes = station.acquisition.clock, station.rig.headless
        self._signal: tuple[str, float] = ("", 0.0)
        self._looked = self._state_since = self._clock.monotonic()
        self._point_wanted_until: float | None = None
        self._last_point: tuple[str, int, float | None] = ("", 0, None)
        self._stop = self._clock.every(TICK, self._tick)

    def close(self) -> None:
        self._stop()
        self._panel.close()

    def begin(self) -> None:
        """After a power cut, carry on in a run linked to the one it ended. Or log from boot."""
        station = self._station
        if self._finish_a_timed_log():
            return
        for cut in reversed(station.store.interrupted):
            if (
                station.runs.is_own(cut)
                and cut.rig == station.rig.name
                and cut.samples + cut.points
                and cut.setup.duration is None
            ):
                with contextlib.suppress(BenchError):
                    station.start_run(cut.setup, parent=cut.uuid)
                    return
        if self._wishes.section:
            station.choose_section(self._wishes.section)
        if self._wishes.log_from_boot:
            measures = self._wishes.auto_record or self._wishes.section
            # On a full card the service must still start, so that it can show why.
            with contextlib.suppress(StorageError):
                station.start_run(self._setup() if measures else Setup())

    def _finish_a_timed_log(self) -> bool:
        """If the bench's last run is a log with time to go, carry on for that time."""
        station = self._station
        with station.store.outside_transactions():
            sensed = [run for run in station.store.archive.runs() if run.rig]
        cut = next((run for run in reversed(sensed) if station.runs.is_own(run)), None)
        if cut and cut.state is RunState.INTERRUPTED and cut.rig == station.rig.name:
            left = (cut.setup.duration or 0) - cut.duration
            if left > 1 / station.rig.rate:
                with contextlib.suppress(BenchError):
                    station.start_run(replace(cut.setup, duration=left), parent=cut.uuid)
                    return True
        return False

    def _end(self, run: Run) -> None:
        with self._station.runs.turn, contextlib.suppress(BenchError):
            still = self._station.runs.current(self._clock.monotonic())
            if still and still.uuid == run.uuid:
                self._station.stop_run()

    def _setup(self) -> Setup:
        """The section's experiment, if it needs nothing typed. Else a plain log."""
        section = self._station.acquisition.section
        chosen, setup = experiment(section.experiments[0]), Setup(section=section.name)
        needs_a_person = readings_to_type(chosen, section, section.settings)
        is_sheet = read_preferences(self._station.store.folder).worksheet
        return (
            setup if needs_a_person else replace(setup, experiment=chosen.name, worksheet=is_sheet)
        )

    def _tick(self) -> None:
        held = self._panel.held
        now, press = self._clock.monotonic(), self._panel.press()
        if self._station.power.is_switching_off:
            press = None
        elif self._panel.held is not held and self._panel.held in _CUES:
            self._signal = (_CUES[self._panel.held], now)
        run = self._station.runs.current(now)
        if run and run.setup.duration and run.duration >= run.setup.duration:
            self._end(run)
        if press is Press.LONG:
            self._attempt(self._start_or_end)
        elif press is Press.VERY_LONG:
            self._attempt(self._switch_off)
        elif press is Press.SHORT:
            self._point_wanted_until = now + _WAIT_FOR_STEADY
        if press or now - self._looked >= _LOOK_EVERY:
            self._looked = now
            self._look(self._station.snapshot())

        played, since = self._signal
        # A signal may have begun since `now`: starting a run takes a while.
        if (place := int(max(now - since, 0) * 10)) < len(played):
            self._panel.show(played[place] == "#", played[place] == "#")
        else:
            pattern = LIGHTS[self.state]
            self._panel.show(
                pattern[int(max(now - self._state_since, 0) * 10) % len(pattern)] == "#", False
            )

    def _look(self, snapshot: Snapshot) -> None:
        steady = snapshot.steadiness is Steadiness.STEADY
        wanted = self._point_wanted_until
        # A bench with a dead probe still takes points, and a noisy one is worth waiting for.
        ready = steady or snapshot.steadiness is Steadiness.INCOMPLETE
        if wanted is not None and snapshot.steadiness is Steadiness.AVERAGING:
            wanted += LONGEST_WINDOW
        if wanted is not None and snapshot.tank and snapshot.tank.is_used:
            wanted += LONGEST_WEIGHING
        if wanted is not None and (ready or snapshot.time > wanted or snapshot.run is None):
            self._point_wanted_until = None
            self._attempt(self._record)
        elif ready and self._wishes.auto_record and self._is_new_flow(snapshot):
            self._attempt(self._record)

        stick, self._station.view.notice = self._stick() or ("", None)
        if snapshot.switching_off:
            state = "switching off"
        elif stick in ("copying", "safe"):
            state = stick
        elif stick == "failed" or snapshot.alarms:
            state = "fault"
        else:
            measuring = snapshot.run and snapshot.run.setup.experiment
            state = "steady" if measuring and steady else "logging" if snapshot.run else "idle"
        if state != self.state:
            self.state, self._state_since = state, snapshot.time
            if state in SIGNALS:
                self._play(state)

    def _is_new_flow(self, snapshot: Snapshot) -> bool:
        """Whether this steady flow has no point yet. It counts as tried from now on."""
        run = snapshot.run
        if run is None or run.setup.experiment is None or not (flow := self._flow(snapshot)):
            return False
        uuid, points, before = self._last_point
        if uuid == run.uuid and run.points > points:
            # A person has just recorded this flow.
            before = flow
        is_new = uuid != run.uuid or before is None or abs(flow / before - 1) > _NEW_FLOW
        self._last_point = (run.uuid, run.points + is_new, flow if is_new else before)
        return is_new

    def _flow(self, snapshot: Snapshot) -> float | None:
        """The one that a point would take."""
        if snapshot.tank and snapshot.tank.is_used:
            return snapshot.tank.flow
        channel = self._station.acquisition.section.sensors.get("flow")
        reading = self._station.acquisition.window().measure(channel).reading if channel else None
        return reading.value if reading and isinstance(reading.value, float) else None

    def _record(self) -> str:
        self._station.record()
        return "recorded"

    def _start_or_end(self) -> str:
        if self._station.snapshot().run:
            self._station.stop_run()
            return "ended"
        # With water flowing the zero is refused, and the points say that theirs is old.
        with contextlib.suppress(BenchError):
            self._station.zero()
        self._station.start_run(self._setup())
        return "started"

    def _switch_off(self) -> str:
        self._station.switch_off()
        return "switching off"

    def _attempt(self, action: Callable[[], str]) -> None:
        try:
            self._play(action())
        except BenchError:
            self._play("refused")

    def _play(self, signal: str) -> None:
        self._signal = (SIGNALS[signal], self._clock.monotonic())
