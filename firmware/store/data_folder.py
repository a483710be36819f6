"""What a data folder holds beside the database, and the note by which a reader reports damage."""

import contextlib
import os
from pathlib import Path

DAMAGED, BACKUPS, SECOND_COPY = "damaged", "backups", "pipebench.records"
_SUSPECT = "check-wanted"


def backups(folder: Path) -> list[Path]:
    """Oldest first. They are numbered, since the date cannot be relied on."""
    return sorted((folder / BACKUPS).glob("pipebench-[0-9][0-9][0-9][0-9][0-9][0-9].db"))


def has_a_past(folder: Path) -> bool:
    """Whether anything but the database itself shows that there was one."""
    signs = folder / SECOND_COPY, unfinished_repair(folder), *backups(folder)
    return any(each.exists() for each in signs)


def unfinished_repair(folder: Path) -> Path:
    """This folder exists from the first step of a repair to its last."""
    return folder / DAMAGED / "unfinished"


def ask_for_a_check(folder: Path) -> None:
    """Only the owner may repair. It looks for this note every second, and when it starts."""
    with contextlib.suppress(OSError):
        (folder / _SUSPECT).touch()


def ask_for_a_repair(folder: Path, damage: str) -> None:
    """For damage that a write has met. A check might not find it, and no write would ever work."""
    with contextlib.suppress(OSError):
        (folder / _SUSPECT).write_text(damage, "utf-8")


def damage_met(folder: Path) -> str:
    try:
        return (folder / _SUSPECT).read_text("utf-8", "replace")
    except OSError:
        return ""


def is_check_wanted(folder: Path) -> bool:
    # Asked every second, so it makes no Path: see hal/kernel_files.py.
    return os.access(f"{folder}/{_SUSPECT}", os.F_OK)


def check_is_done(folder: Path) -> None:
    (folder / _SUSPECT).unlink(missing_ok=True)
