"""The open run: starting it, recording its points, editing and ending it."""

import contextlib
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from bench.errors import BenchError, InputError, still_open
from bench.evaluate import check_points, check_settings
from bench.experiments import experiment
from bench.presentation.guidance import is_weighed
from bench.records import Point, Reading, Run, RunState, Setup, Value
from bench.text import Text
from firmware.acquisition.alarms import START
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.points import take_point
from firmware.acquisition.settling import LONGEST_WINDOW, settle
from firmware.hardware import Hardware
from firmware.rigs.sections import for_experiment, section_named, settings_for
from firmware.station.recorder import OpenRun, Recorder
from firmware.store import editing
from firmware.store.writer import StorageError, Store


class Runs:
    """`turn` is held while the run changes. `unchecked` says that it has sensed points which no
    zero check has followed.
    """

    def __init__(
        self, acquisition: Acquisition, hardware: Hardware, store: Store, recorder: Recorder
    ) -> None:
        self.turn = threading.RLock()
        self._acquisition, self._hardware, self._store = acquisition, hardware, store
        self._rig, self._recorder = acquisition.rig, recorder
        self._run: Run | None = None
        self._stored_before = 0
        self.unchecked = False

    def current(self, now: float) -> Run | None:
        """With the samples and the duration that it has by now."""
        run, open_run = self._run, self._recorder.open_run
        if run is None or open_run is None:
            return run
        logged = run.samples + self._recorder.stored - self._stored_before
        return replace(run, samples=logged, duration=now - open_run.origin)

    def choose_section(self, name: str) -> None:
        """Say which section the hoses are on."""
        with self.turn:
            if self._run and self._run.setup.section not in (None, name):
                raise self._already_running()
            moved = name != self._acquisition.section.name
            self._acquisition.watch_section(section_named(self._rig, name))
            self._acquisition.scale_choice.give_back()
            if self._hardware.controls:
                self._hardware.controls.connect(name)
                if moved:
                    # Simulated hoses move in no time, so no unsteady samples would part the two.
                    self._acquisition.begin_new_window()

    def start(self, setup: Setup, parent: str | None = None) -> Run:
        with self.turn:
            if self._run:
                raise self._already_running()
            setup = self._completed(setup)
            if setup.section:
                self.choose_section(setup.section)
            watch = self._acquisition.watch
            if watch.jumped:
                watch.accept_clock()
            # A point may be recorded at once, and its samples must then be in the run.
            sensors = self._acquisition.section.sensors
            before = settle(self._acquisition, sensors).window.samples if setup.experiment else []
            origin = before[0].time if before else self._acquisition.next_scan_time()
            logs = setup.section is not None or setup.experiment is None
            with self._store.transaction():
                run = self._store.add_run(
                    setup,
                    watch.now(),
                    watch.clock_trusted,
                    self._hardware.simulated and logs,
                    self._rig,
                    parent,
                    watch.boot_id,
                )
                if logs:
                    self._store.add_channels(run, self._acquisition.slots)
                    self._store.use_scales(run, 0.0, self._acquisition.scales)
            return self._open(OpenRun(run, origin, logs))

    def resume(self, name: str) -> Run:
        """Take an interrupted run up again. Its time goes on from where it stopped."""
        with self.turn:
            if self._run:
                raise self._already_running()
            with self._store.outside_transactions():
                run = self._store.archive.run(name)
                slots = self._store.archive.channels(run)
            if run.state is not RunState.INTERRUPTED:
                raise InputError(Text("Only an interrupted run can be taken up again."))
            if slots and run.setup.experiment and experiment(run.setup.experiment).timed:
                raise InputError(
                    Text("The time of the interruption is not known. Start this test again.")
                )
            if not self.is_own(run) or slots not in ([], self._acquisition.slots):
                raise InputError(Text("That run was made with other sensors than these."))
            if run.setup.section:
                self.choose_section(run.setup.section)
            window = self._acquisition.window().samples
            gap = run.duration + 1.0
            origin = (window[0].time if window else self._acquisition.next_scan_time()) - gap
            with self._store.transaction():
                self._store.set_state(run, RunState.RUNNING)
                self._store.use_scales(run, gap, self._acquisition.scales)
            opened = self._open(OpenRun(run, origin, bool(slots)))
            self._recorder.remark(
                "resumed", Text("The run was taken up again after an interruption.")
            )
            return opened

    def is_own(self, run: Run) -> bool:
        """Whether it was made here, and not merged in or made on the other kind of hardware."""
        with self._store.outside_transactions():
            same_bench = self._store.archive.made_here(run)
        is_typed = run.setup.experiment is not None and run.setup.section is None
        return same_bench and (is_typed or run.simulated == self._hardware.simulated)

    def stop(self) -> Run:
        with self.turn:
            run = self.end(RunState.FINISHED)
            if run is None:
                raise _no_run()
            return run

    def end(self, state: RunState) -> Run | None:
        open_run = self._recorder.open_run
        if open_run is None:
            return None
        self._recorder.open_run = None
        try:
            self._recorder.flush()
            self._store.set_state(open_run.run, state)
        except StorageError:
            self._recorder.open_run = open_run
            raise
        self._run, self.unchecked = None, False
        with self._store.outside_transactions():
            return self._store.archive.run(open_run.run.uuid)

    def record(
        self, typed: Mapping[str, Value] | None = None, note: str = "", force: bool = False
    ) -> Point:
        """Record a point. It is on the card by the time that this returns."""
        with self.turn:
            open_run = self._recorder.open_run
            if open_run is None:
                raise _no_run()
            setup = (self._run or open_run.run).setup
            if setup.experiment is None:
                raise InputError(Text("A plain log has no points. Start a run of an experiment."))
            chosen = experiment(setup.experiment)
            section = self._rig.sections.get(setup.section or "")
            sensors = for_experiment(section, chosen).sensors if section else {}
            scale = section.scale if section and is_weighed(section, setup.settings) else None
            if scale:
                self._acquisition.scale_choice.give_back()
            checked = chosen.checked(typed or {})
            point, window = take_point(
                chosen, self._acquisition, sensors, checked, force, scale, setup.settings
            )
            point = replace(point, note=note)
            if (sensors or scale) and window.samples:
                start, end = (round(window.samples[i].time - open_run.origin, 3) for i in (0, -1))
                point = replace(point, window=(start, end))
                if chosen.timed:
                    point.readings.setdefault("time", Reading((start + end) / 2))
            check_points(chosen, setup.settings, [point])
            self._recorder.flush()
            (stored,) = self._store.add_points(open_run.run, [point])
            self.unchecked |= any(reading.channel for reading in point.readings.values())
            self.refresh()
            return stored

    def edit_run(self, name: str, deleted: bool | None = None, note: str | None = None) -> None:
        self._edit(lambda: editing.edit_run(self._store, name, deleted, note))

    def edit_point(
        self,
        run: str,
        number: int,
        deleted: bool | None = None,
        note: str | None = None,
        answers: Mapping[str, float] | None = None,
    ) -> None:
        self._edit(lambda: editing.edit_point(self._store, run, number, deleted, note, answers))

    def correct_run(
        self, name: str, settings: Mapping[str, Value | None], group: str | None = None
    ) -> None:
        self._edit(lambda: editing.correct_run(self._store, name, settings, group))

    def correct_point(self, run: str, number: int, typed: Mapping[str, Value | None]) -> None:
        self._edit(lambda: editing.correct_point(self._store, run, number, typed))

    def save_run(self, setup: Setup, points: Sequence[Point]) -> Run:
        """Store readings that were made elsewhere."""
        watch = self._acquisition.watch
        return editing.save_run(self._store, setup, points, watch.now(), watch.clock_trusted)

    def _completed(self, setup: Setup) -> Setup:
        if setup.experiment is None:
            return setup
        section = section_named(self._rig, setup.section) if setup.section else None
        chosen = experiment(setup.experiment)
        settings = settings_for(chosen, section, setup.settings)
        chosen.require(settings, chosen.parameters)
        check_settings(chosen, settings)
        return replace(setup, settings=settings)

    def _open(self, open_run: OpenRun) -> Run:
        self._recorder.flush()
        self._stored_before = self._recorder.stored
        self._recorder.open_run = open_run
        if open_run.run.setup.experiment:
            if open_run.logs:
                self._acquisition.begin_new_window(open_run.origin + open_run.run.duration)
            for sample in self._acquisition.window(
                LONGEST_WINDOW + self._acquisition.window_time
            ).samples:
                if sample.time - open_run.origin > open_run.run.duration - 1e-6:
                    self._recorder.take(sample)
        for alarm in self._acquisition.alarms.active:
            self._recorder.note(self._acquisition.clock.monotonic(), START, alarm)
        with contextlib.suppress(StorageError):
            self._recorder.flush()
        return self.refresh() or open_run.run

    def _edit(self, change: Callable[[], None]) -> None:
        with self.turn:
            change()
            self.refresh()

    def refresh(self) -> Run | None:
        if open_run := self._recorder.open_run:
            with self._store.outside_transactions():
                self._run = self._store.archive.run(open_run.run.uuid)
                self._stored_before = self._recorder.stored
        return self._run

    def _already_running(self) -> BenchError:
        return still_open(self._run.id if self._run else "")


def _no_run() -> BenchError:
    return BenchError(Text("No run is open. Start one first."))
