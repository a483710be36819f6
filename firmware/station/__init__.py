"""The live bench, as its one owner runs it. The screen, the service and the commands all use it."""

import contextlib
import sys
import threading

from bench.live import Alarm, Check
from bench.records import Run, RunState
from firmware.acquisition.alarms import Listener
from firmware.acquisition.loop import Acquisition
from firmware.hardware import Hardware
from firmware.station.calibrating import Calibrating
from firmware.station.first_start import FirstStart
from firmware.station.power import Power
from firmware.station.recorder import Recorder
from firmware.station.rig_change import RigChange
from firmware.station.runs import Runs
from firmware.station.upkeep import Upkeep
from firmware.station.view import View
from firmware.store.writer import StorageError, Store

# Python lets a busy thread run for 5 ms at a time, and a scan needs its turn dozens of times.
_SWITCH_INTERVAL = 0.0003


class Station:
    """Puts the parts together. Any thread may make a request, and none holds up the scan."""

    def __init__(self, acquisition: Acquisition, hardware: Hardware, store: Store) -> None:
        self.acquisition, self.hardware, self.store = acquisition, hardware, store
        self.rig = acquisition.rig
        self.on_alarm: Listener = lambda time, change, alarm: None
        self.recorder = recorder = Recorder(store, acquisition)
        self.runs = runs = Runs(acquisition, hardware, store, recorder)
        self.calibrating = calibrating = Calibrating(acquisition, hardware, store, recorder, runs)
        self.power = power = Power(acquisition.clock, runs)
        self.view = View(
            store.archive.bench_name(), acquisition, hardware, runs, calibrating, power
        )
        self._upkeep = upkeep = Upkeep(acquisition, hardware, store)
        self.rig_change = change = RigChange(store.folder, runs, calibrating, power)
        self.first_start = first = FirstStart(acquisition, store, self.view, change, self.doctor)
        self._thread: threading.Thread | None = None
        acquisition.on_sample = recorder.take
        acquisition.on_alarm = self._alarm

        # The requests, by the names that they have for the screen and on the socket.
        self.describe, self.snapshot = self.view.describe, self.view.snapshot
        self.choose_section, self.record = runs.choose_section, runs.record
        self.start_run, self.resume_run = runs.start, runs.resume
        self.edit_run, self.edit_point, self.save_run = (
            runs.edit_run,
            runs.edit_point,
            runs.save_run,
        )
        self.correct_run, self.correct_point = runs.correct_run, runs.correct_point
        self.zero, self.calibrate = calibrating.zero, calibrating.advance
        self.calibrate_from_run = calibrating.from_a_run
        self.calibrations, self.restore_calibration = calibrating.history.all, calibrating.restore
        self.reevaluate, self.check_zero = calibrating.reevaluate, calibrating.zero_checks.check
        self.timing, self.set_time = upkeep.timing, upkeep.set_time
        self.prune, self.merge = upkeep.prune, upkeep.merge
        self.switch_off = power.switch_off
        self.is_guide_due, self.open_guide, self.leave_guide = first.is_due, first.open, first.leave
        self.guide, self.skip_step = first.guide, first.skip
        self.use_rig, self.calibrations_under = first.use_rig, change.calibrations_under
        self.wiring, self.check_wiring = first.wiring, first.check_wiring
        self.type_sizes, self.use_sizes = first.type_sizes, first.use_sizes
        self.controls = hardware.simulator_controls

    def doctor(self) -> list[Check]:
        """It never takes the scale away from an experiment."""
        open_run, acquisition = self.recorder.open_run, self.acquisition
        if open_run and open_run.run.setup.experiment:
            return self._upkeep.doctor(None)
        scanning = self.is_scanning()
        return self._upkeep.doctor(acquisition.stopping.wait if scanning else acquisition.run)

    def doctor_report(self) -> str:
        from firmware.doctor.report import report_text

        return report_text(self.doctor(), self.hardware.simulated, self.timing(), self.rig.text)

    def stop_run(self) -> Run:
        self.calibrating.zero_checks.check_if_still()
        return self.runs.stop()

    def scan_in_background(self) -> None:
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._thread = threading.Thread(target=self.acquisition.run, name="scan", daemon=True)
        self._thread.start()

    def is_scanning(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def go_live(self, in_real_time: bool = True) -> None:
        """End the setting up of a simulated bench, which took no time."""
        self.controls().start_the_day(in_real_time)
        self.acquisition.watch.accept_clock()

    def simulate(
        self, pump: float | None = None, valve: float | None = None, opening: float | None = None
    ) -> None:
        self.controls().set(pump, valve, opening)

    def empty_the_tank(self) -> None:
        self.controls().empty_the_tank()

    def set_fault(self, name: str, active: bool) -> None:
        controls = self.controls()
        controls.repair(name)
        if active:
            controls.inject(name)

    def close(self) -> None:
        """A run that is still open is left `interrupted`, so that it can be taken up again."""
        self.acquisition.stopping.set()
        if self._thread:
            self._thread.join()
        self.calibrating.close()
        self.recorder.close()
        with contextlib.suppress(StorageError):
            self.runs.end(RunState.INTERRUPTED)
            self.recorder.flush()

    def _alarm(self, time: float, change: str, alarm: Alarm) -> None:
        self.recorder.note(time, change, alarm)
        self.on_alarm(time, change, alarm)
