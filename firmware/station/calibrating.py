"""Zeroes and calibrates the live sensors, and keeps the newest calibrations in use."""

import contextlib
from collections.abc import Mapping, Sequence

from bench.errors import InputError, still_open
from bench.presentation.calibration_prompts import Prompt
from bench.records import Calibration, Run, Value
from bench.text import Text
from firmware.acquisition.hindsight import ZERO_CHECK
from firmware.acquisition.loop import Acquisition
from firmware.calibration.history import SPAN, ZERO, History, scales_from, wirings_of
from firmware.calibration.zero import StallQuestion, read_at_rest
from firmware.hardware import Hardware
from firmware.station.recorder import Recorder
from firmware.station.runs import Runs
from firmware.station.zero_checks import ZeroChecks
from firmware.store.writer import StorageError, Store


class Calibrating:
    """`lapsed` warns of calibrations that the rig file has outdated."""

    def __init__(
        self,
        acquisition: Acquisition,
        hardware: Hardware,
        store: Store,
        recorder: Recorder,
        runs: Runs,
    ) -> None:
        self.acquisition, self.hardware = acquisition, hardware
        self.history = History(store, acquisition, hardware.scope)
        self._store, self._recorder, self._runs = store, recorder, runs
        self._stall = StallQuestion(acquisition)
        self._use_newest_scales()
        self.zero_checks = ZeroChecks(acquisition, store, self.history, recorder, runs)
        self._stop_ageing = acquisition.clock.every(60.0, self._age_zeros)

    def close(self) -> None:
        self._stop_ageing()
        self.zero_checks.close()

    def zero(self, force: bool = False) -> list[str]:
        """Zero the pressure sensors. Returns those that were zeroed."""
        with self._runs.turn:
            pressures = [
                s for s in self.acquisition.scales.values() if s.channel.measures.is_pressure
            ]
            found, _ = read_at_rest(self.acquisition, pressures, force)
            if not force:
                self._stall.ask()
            if self.zero_checks.is_due():
                self.zero_checks.keep(found)
            draft = self.history.draft
            zeros = [
                draft(ZERO, f.scale.channel, ((f.signal, 0.0),), absolute=f.uncertainty)
                for f in found
            ]
            self.apply(zeros)
            return [zero.channel for zero in zeros]

    def apply(self, calibrations: Sequence[Calibration]) -> None:
        """Store calibrations, and use them from the next scan on."""
        with self._runs.turn:
            scales = scales_from(self.acquisition.rig, [*self.history.all(), *calibrations])
            open_run = self._recorder.open_run
            if open_run and self.acquisition.slots_for(scales) != self.acquisition.slots:
                # A run's samples are all corrected for the rail, or none.
                raise still_open(open_run.run.id)
            self.history.add(calibrations)
            self._use_newest_scales()
            channels = tuple(each.channel for each in calibrations)
            self._recorder.remark(
                calibrations[0].kind, Text("A new calibration is in use."), channels
            )

    def advance(
        self, prompt: Prompt, action: str = "", values: Mapping[str, Value] | None = None
    ) -> Prompt:
        # Loaded on first use, since a log does without.
        from firmware.calibration import steps

        return steps.advance(self, prompt, action, values or {})

    def from_a_run(self, name: str, channel: str = "") -> Prompt:
        """The review of the meter's calibration by a run of meter-calibration."""
        from firmware.calibration import steps

        with self._store.outside_transactions():
            run = self._store.archive.run(name)
            evaluation = self._store.archive.evaluate(run, answers=True)
        if run.rig and run.setup.section and not self._runs.is_own(run):
            raise _of_other_sensors(run)
        return steps.from_a_run(self, evaluation, channel)

    def restore(self, name: str) -> Calibration:
        """Go back to an earlier calibration by its id, or to the rig file by a channel's name."""
        channels = self.acquisition.rig.channels
        if name in self.acquisition.scales:
            restored = self.history.draft(SPAN, channels[name], ())
        else:
            earlier = next((each for each in self.history.all() if each.id == name), None)
            channel = channels.get(earlier.channel) if earlier else None
            if earlier is None or channel is None or earlier.sensor not in wirings_of(channel):
                raise InputError(
                    Text(
                        "These sensors have no calibration '{name}'. `pipebench calibrate "
                        "history` lists them.",
                        name=name,
                    )
                )
            restored = self.history.again(earlier)
        self.apply([restored])
        return restored

    def reevaluate(self, name: str) -> Run:
        from firmware.calibration import reevaluation

        with self._store.outside_transactions():
            run = self._store.archive.run(name)
            used = self._store.archive.calibrations_used(run)
        scopes = {each.scope for _, each, _ in used if each.kind != ZERO_CHECK}
        if run.rig and (not self._runs.is_own(run) or scopes - {self.history.scope}):
            raise _of_other_sensors(run)
        return reevaluation.reevaluate(
            self._store, run.uuid, self.history.all(), self.hardware.fitted
        )

    def _use_newest_scales(self) -> None:
        scales = self.history.scales()
        if open_run := self._recorder.open_run:
            # From the next scan: the last one was judged with the old ones.
            latest = self.acquisition.latest
            since = latest.time + 0.001 - open_run.origin if latest else 0.0
            self._store.use_scales(open_run.run, since, scales)
        self.acquisition.use_scales(scales)
        self.lapsed = self.history.lapsed()

    def _age_zeros(self) -> None:
        with self._runs.turn, contextlib.suppress(StorageError):
            if self.history.age():
                self._use_newest_scales()


def _of_other_sensors(run: Run) -> InputError:
    return InputError(
        Text(
            "That run was made on {bench} with the rig '{rig}', not with these sensors.",
            bench=run.bench,
            rig=run.rig,
        )
    )
