"""Where a stick's keeper meets the other processes: sda1/, sda1.sock, sda1.status, sda1.lock."""

import os
from functools import lru_cache
from pathlib import Path

# A keeper's socket takes one request and gives one answer. A stick is lent for as long as the
# connection that asked for the mount stays open, so no loan outlives its borrower.
MOUNT, RELEASE = b"m", b"r"
YES, NO = b"y", b"n"
# The service asks twice a second, and each new Path interns its parts: see hal/kernel_files.py.
_as_path = lru_cache(maxsize=1)(Path)


def runtime_folder() -> Path:
    return _as_path(os.environ.get("PIPEBENCH_STICKS") or "/run/pipebench-sticks")


def runtime_files(suffix: str) -> list[Path]:
    # Not glob, which may look into a mount point, and wait there for a dead stick.
    folder = runtime_folder()
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if name.endswith(suffix)]  # noqa: PTH208
    except OSError:
        return []
