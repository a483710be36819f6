"""The sticks that an ordinary process can use: a keeper's on the appliance, else the desktop's."""

import contextlib
import os
import re
import socket
import sys
import threading
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from firmware.stick.mounts import mounts
from firmware.stick.runtime import MOUNT, RELEASE, YES, runtime_files

# A mount can take half a minute, and a request may have to wait behind another's.
MOUNT_PATIENCE = RELEASE_PATIENCE = 90.0
BUSY_PATIENCE = 2.0
_ACCESS_PATIENCE = 5.0

# The connections by which this process holds its sticks.
_loans: dict[Path, socket.socket] = {}


def sticks() -> list[Path]:
    """Folders that can be read and written now.

    Each stays mounted until `release`. A keeper's is also given back when this process ends.
    """
    lines = {place: socket.socket(socket.AF_UNIX) for place in _kept()}
    checks = {place: partial(_borrow, line, place) for place, line in lines.items()}
    lent = _passing(checks, MOUNT_PATIENCE)
    for place, line in lines.items():
        # Hanging up undoes the mount, however late it comes.
        _hang_up(_loans.pop(place, None) if place in lent else line)
    _loans.update({place: lines[place] for place in lent})
    return lent + _passing({p: partial(_is_writable, p) for p in _media()}, _ACCESS_PATIENCE)


def release(path: Path) -> bool:
    """Unmounts the stick that `path` is on. True means that it is safe to remove."""
    path = Path(path).absolute()
    for places, unmount in ((_kept(), _give_back), (_media(), _unmount_media)):
        if holders := [place for place in places if path.is_relative_to(place)]:
            drive = _drive(places[max(holders)])
            checks = {p: partial(unmount, p) for p in places if _drive(places[p]) == drive}
            return len(_passing(checks, RELEASE_PATIENCE)) == len(checks)
    return False


def _kept() -> dict[Path, str]:
    """Each mount point, with the name of its device."""
    return {address.with_suffix(""): address.stem for address in runtime_files(".sock")}


def _media() -> dict[Path, str]:
    with contextlib.suppress(OSError):
        if sys.platform == "darwin":
            # The system's own volume is a link.
            with os.scandir("/Volumes") as volumes:
                return {Path(v.path): v.path for v in volumes if not v.is_symlink()}
        return {mount.point: Path(mount.source).name for mount in mounts() if mount.is_media}
    return {}


def _drive(device: str) -> str:
    """A stick is only safe once all its partitions are.

    >>> _drive("sda2"), _drive("mmcblk1p1"), _drive("loop3")
    ('sda', 'mmcblk1', 'loop3')
    """
    return re.sub(r"^(sd[a-z]+)\d+$|^([a-z]+\d+)p\d+$", r"\1\2", device)


def _borrow(line: socket.socket, place: Path) -> bool:
    if not _ask(line, MOUNT, place):
        return False
    if _is_writable(place):
        return True
    _hang_up(line)
    _ask_for_release(place)
    return False


def _hang_up(line: socket.socket | None) -> None:
    if line:
        # Closing alone would not end it while a thread still waits for the answer.
        with contextlib.suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)
        line.close()


def _give_back(place: Path) -> bool:
    """The keeper remembers a refused request, and unmounts as soon as it can."""
    _hang_up(_loans.pop(place, None))
    deadline = time.monotonic() + BUSY_PATIENCE
    while not _ask_for_release(place):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True


def _ask_for_release(place: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as line:
        return _ask(line, RELEASE, place)


def _ask(line: socket.socket, request: bytes, place: Path) -> bool:
    line.settimeout(RELEASE_PATIENCE)
    line.connect(f"{place}.sock")
    line.sendall(request)
    return line.recv(1) == YES


def _is_writable(place: Path) -> bool:
    return os.access(place, os.R_OK | os.W_OK | os.X_OK)


def _unmount_media(place: Path) -> bool:
    import subprocess

    # umount hands a desktop's mount over to udisks, so it needs no root.
    command = ["diskutil", "unmount"] if sys.platform == "darwin" else ["umount"]
    done = subprocess.run([*command, place], stdin=subprocess.DEVNULL, capture_output=True)
    return done.returncode == 0 and place not in _media()


def _passing(checks: Mapping[Path, Callable[[], bool]], patience: float) -> list[Path]:
    """Each check has its own thread: a call on a dying stick cannot be interrupted."""
    passed: set[Path] = set()

    def check(place: Path) -> None:
        with contextlib.suppress(OSError):
            if checks[place]():
                passed.add(place)

    threads = [threading.Thread(target=check, args=[place], daemon=True) for place in checks]
    deadline = time.monotonic() + patience
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    return [place for place in checks if place in passed]
