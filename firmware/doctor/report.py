"""The one file to send to someone who can help. It holds no run and no names of people."""

import json
import platform
import sqlite3
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from bench.live import Check
from firmware import __version__
from firmware.doctor.findings import FAILED

REPORT_NAME = "pipebench-report.json"
_PACKAGES = (
    "adafruit-circuitpython-ads1x15",
    "gpiod",
    "gpiozero",
    "lgpio",
    "rpi-lgpio",
    "numpy",
    "textual",
)


def verdict(checks: Sequence[Check], simulated: bool) -> dict[str, Any]:
    passed = not any(check.status == FAILED for check in checks)
    return {"ok": passed, "simulated": simulated, "checks": [vars(check) for check in checks]}


def report_text(
    checks: Sequence[Check], simulated: bool, scans: dict[str, Any] | None, rig_file: str
) -> str:
    more = {"timing": scans, "system": _system(), "rig_file": rig_file}
    return json.dumps(verdict(checks, simulated) | more, indent=1)


def _system() -> dict[str, str]:
    installed = {each.name.lower(): each.version for each in metadata.distributions()}
    model = Path("/proc/device-tree/model")
    return {
        "pipebench": __version__,
        "board": model.read_text(errors="replace").strip("\0")
        if model.exists()
        else platform.machine(),
        "kernel": platform.release(),
        "python": platform.python_version(),
        "sqlite": sqlite3.sqlite_version,
    } | {name: installed[name] for name in _PACKAGES if name in installed}
