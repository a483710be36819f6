"""All the checks in their order, and the timing of the scans."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from bench.live import Check
from bench.text import Text
from firmware.acquisition.loop import Acquisition
from firmware.doctor import system
from firmware.doctor.accuracy import calibration
from firmware.doctor.findings import failed
from firmware.doctor.sensors import sensors
from firmware.doctor.tank import Wait
from firmware.hardware import Hardware
from firmware.rigs import data_rate_for
from firmware.rigs.model import Rig
from hal.health import is_clock_trusted

_WITH_A_CHECK_OF_THEIR_OWN = ("undervoltage", "clock-jump", "card-low")


def examine(
    rig: Rig,
    hardware: Hardware,
    folder: Path,
    acquisition: Acquisition | None,
    wait: Wait | None = None,
) -> list[Check]:
    """With no `acquisition`, because the bus could not be opened, the sensors are left out.

    With `wait`, a scale that is not in use is checked too.
    """
    board = hardware.board
    checks = list(system.interfaces(rig, board))
    if acquisition:
        watch, alarms = acquisition.watch, acquisition.alarms.active
        checks += sensors(acquisition, wait)
        checks.append(calibration(acquisition, hardware.comes_calibrated))
        checks += [
            failed(alarm.code, Text("alarm"), alarm.message)
            for alarm in alarms
            if not alarm.channels and alarm.code not in _WITH_A_CHECK_OF_THEIR_OWN
        ]
        checks.append(system.supply(board, any(alarm.code == "undervoltage" for alarm in alarms)))
        checks.append(system.clock(watch.clock_trusted, watch.now()))
    else:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        checks += [system.supply(board, False), system.clock(is_clock_trusted(board.root), now)]
    return [*checks, *system.storage(folder)]


def timing(acquisition: Acquisition) -> dict[str, Any]:
    """How the scans have really been running, and the last raw readings. Times are seconds."""
    samples = acquisition.window(60).samples
    late = np.array(acquisition.lateness.copy() or [0.0])
    span = samples[-1].time - samples[0].time if samples else 0.0
    return {
        "rate_asked": acquisition.rig.rate,
        "rate": (len(samples) - 1) / span if span else None,
        "data_rate": data_rate_for(acquisition.rig),
        "scans": acquisition.scans,
        "scans_skipped": acquisition.late_scans,
        "scan_duration": acquisition.scan_duration,
        "lateness_median": float(np.median(late)),
        "lateness_99th_percentile": float(np.percentile(late, 99)),
        "raw": {
            slot.name: [sample.raw[slot.raw] for sample in samples[-30:]]
            for slot in acquisition.slots
            if slot.raw is not None
        },
    }
