"""What the board knows about itself: its supply and its clock."""

import os
from collections.abc import Callable
from pathlib import Path

from hal.kernel_files import read_small


def is_raspberry_pi(root: Path) -> bool:
    return "Raspberry Pi" in _read(root / "proc/device-tree/model")


def undervoltage_alarm(root: Path) -> Path | None:
    """The file that holds 1 while the supply is low, if this board has one."""
    for monitor in (root / "sys/class/hwmon").glob("hwmon*"):
        if _read(monitor / "name") == "rpi_volt":
            return monitor / "in0_lcrit_alarm"
    return None


def is_undervoltage(alarm: Path | None) -> bool:
    return alarm is not None and _read(alarm) == "1"


def is_clock_trusted(root: Path) -> bool:
    return clock_check(root)()


def clock_check(root: Path) -> Callable[[], bool]:
    """Most Pis have no clock, so theirs counts only once the network has set it."""
    has_a_clock, mark = not is_raspberry_pi(root), root / "run/systemd/timesync/synchronized"
    return lambda: has_a_clock or os.access(mark, os.F_OK)


def boot_id(root: Path) -> str:
    """Different after each start of the computer; empty where the system does not say."""
    return _read(root / "proc/sys/kernel/random/boot_id")


def _read(path: Path) -> str:
    try:
        return read_small(path).decode(errors="replace").strip()
    except OSError:
        return ""
