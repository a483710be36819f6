"""The rail of those calibrations that were stored before a fingerprint named it."""

import contextlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from bench.errors import BenchError
from bench.records import Calibration
from firmware.files.atomic import write_text
from firmware.rigs.model import Rig

# A stored calibration never changes, so this stands beside the database.
_FILE = "calibration-rails.json"


def noted_rails(folder: Path) -> dict[str, str]:
    """Whole fingerprints, by the calibration's id."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        noted = json.loads((folder / _FILE).read_bytes())
        return {name: sensor for name, sensor in noted.items() if isinstance(sensor, str)}
    return {}


def note_rails(folder: Path, rig: Rig, calibrations: Iterable[Calibration]) -> dict[str, str]:
    """Each is taken to be for the rail of the first rig that it is found to fit."""
    noted = noted_rails(folder)
    new = {
        each.id: channel.fingerprint
        for each in calibrations
        if each.id not in noted and (channel := rig.channels.get(each.channel))
        if each.sensor == channel.own_fingerprint != channel.fingerprint
    }
    if new:
        # A full card must not stop the bench. The next start tries again.
        with contextlib.suppress(OSError, BenchError):
            write_text(folder / _FILE, json.dumps(noted | new))
    return noted | new


def with_rails(calibrations: Sequence[Calibration], noted: Mapping[str, str]) -> list[Calibration]:
    return [replace(c, sensor=noted[c.id]) if c.id in noted else c for c in calibrations]
