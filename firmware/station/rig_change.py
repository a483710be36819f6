"""Putting another rig in the place of the running one."""

from pathlib import Path

from bench.errors import BenchError, still_open
from bench.text import Text
from firmware.calibration.history import scales_from
from firmware.rigs import checked_rig
from firmware.rigs.model import Rig
from firmware.rigs.own_file import FILE, own_rig, replace_rig
from firmware.station.calibrating import Calibrating
from firmware.station.power import Power
from firmware.station.runs import Runs


class RigChange:
    """A station has one rig for life. So it stops, and its owner opens another if that `is_due`.

    The rig `is_fixed` if the command line named it.
    """

    def __init__(self, folder: Path, runs: Runs, calibrating: Calibrating, power: Power) -> None:
        self.is_due = self.is_fixed = False
        self._folder, self._runs, self._calibrating, self._power = folder, runs, calibrating, power
        self._acquisition = calibrating.acquisition

    def calibrations_under(self, text: str) -> tuple[list[str], list[str]]:
        """The calibrated sensors whose calibration would hold with that rig, and the others."""
        rig, now = checked_rig(text, FILE), self._acquisition.rig
        fitting = scales_from(rig, self._calibrating.history.all())
        # A simulated rig of another name is made of other parts.
        has_other_parts = self._calibrating.hardware.simulated and rig.name != now.name
        calibrated = [name for name, scale in self._acquisition.scales.items() if scale.calibrated]
        fit = [name for name in calibrated if name in fitting and fitting[name].calibrated]
        holding = [] if has_other_parts else fit
        return holding, [name for name in calibrated if name not in holding]

    def in_the_file(self) -> Rig:
        """It differs from the running rig after an edit by hand."""
        return self._acquisition.rig if self.is_fixed else own_rig(self._folder)

    def refuse_during_an_experiment(self) -> None:
        run = self._runs.current(0.0)
        if run and run.setup.experiment:
            raise still_open(run.id)

    def use(self, rig: Rig) -> bool:
        """Returns whether the bench starts again for it."""
        with self._runs.turn:
            self.refuse_during_an_experiment()
            is_other = rig.text != self._acquisition.rig.text
            if self.is_fixed and is_other:
                raise BenchError(
                    Text("The rig was chosen with --rig. Start without it to change the rig here.")
                )
            if rig.text != self._text_in_the_file():
                replace_rig(self._folder, rig.text)
            if is_other:
                self._power.put_the_run_away()
                self.is_due = True
                self._acquisition.stopping.set()
            return is_other

    def _text_in_the_file(self) -> str | None:
        try:
            return self.in_the_file().text
        except BenchError:
            return None
