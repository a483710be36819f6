"""Which sensors have earned their accuracy, and which calibration would gain most."""

from bench.live import Check
from bench.text import Text
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.reach import best_calibration
from firmware.doctor.findings import ok, warning

_NAME = "calibration"


def calibration(acquisition: Acquisition, comes_calibrated: bool) -> Check:
    rig, scales = acquisition.rig, acquisition.scales
    lacking = [name for name, scale in scales.items() if scale.is_uncalibrated]
    if not lacking:
        if comes_calibrated:
            return ok(_NAME, Text("This simulated bench comes calibrated. A real one does not."))
        return ok(_NAME, Text("Every flow and pressure sensor is calibrated or certified."))
    fix = best_calibration(rig, acquisition.section, scales) or Text(
        "This section would gain little. Calibrate them before a section that needs them."
    )
    if (own := acquisition.section.scale) in lacking:
        fix = Text("Calibrate the scale first. The bench can then calibrate the meter by itself.")
        if own != acquisition.scale_choice.largest:
            fix = Text("This section's flow is weighed on {channel}. Calibrate that.", channel=own)
    return warning(_NAME, Text("Not calibrated: {channels}.", channels=", ".join(lacking)), fix)
