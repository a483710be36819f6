"""Attends one stick, as root, from when it is plugged in until it is pulled out.

It alone mounts and unmounts, so it alone says "safe". It opens no file on the stick.
"""

import contextlib
import fcntl
import json
import os
import pwd
import select
import socket
import subprocess
import sys
import threading
from pathlib import Path

from bench.errors import BenchError, InputError
from bench.text import Text, joined
from firmware.files.user_text import parse_toml, read_text
from firmware.stick import failures
from firmware.stick.runtime import MOUNT, NO, RELEASE, YES, runtime_folder
from firmware.stick.status import StickStatus, decode, write_status
from firmware.stick.volume import Volume

_TICK = 0.25
_STARTING = StickStatus("copying", Text("Copying to the stick. Leave it in."))
_IN_USE = StickStatus("failed", Text("The stick is still in use. Leave it in."))
_REMOVABLE = Text("The stick is safe to remove.")


def attend(device: Path, data: Path, user: str, stopping: threading.Event) -> None:
    if not device.is_block_device():
        raise InputError(f"{device} is not a drive. Give one like /dev/sda1.")
    if os.geteuid():
        raise BenchError("Only root can mount a stick. Without --attend, no root is needed.")
    try:
        owner = pwd.getpwnam(user)
    except KeyError:
        raise InputError(f"There is no user '{user}'. Run systemd/install.sh.") from None
    device, folder = device.resolve(), runtime_folder().resolve()
    folder.mkdir(exist_ok=True)
    folder.chmod(0o755)
    volume = Volume(device, folder / device.name, owner.pw_uid, owner.pw_gid)
    if volume.is_system_drive():
        print(f"{device} is on a drive that the system uses. It is left alone.")
        return
    with volume.point.with_suffix(".lock").open("ab") as lock:
        os.fchmod(lock.fileno(), 0o644)
        _take(lock.fileno(), device, stopping)
        _Keeper(volume, data, owner).run(stopping)


def _take(lock: int, device: Path, stopping: threading.Event) -> None:
    # Whoever reads the status holds the lock for an instant.
    for _ in range(20):
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        stopping.wait(0.05)
    raise BenchError(f"Another process attends {device} already.")


def copies_unasked(data: Path) -> bool:
    """Only this key of the rig is read: a fault elsewhere in it must not keep the runs in."""
    try:
        headless = parse_toml(read_text(data / "rig.toml"), "rig.toml").get("headless")
    except InputError:
        return True
    return not isinstance(headless, dict) or headless.get("auto_export") is not False


class _Keeper:
    def __init__(self, volume: Volume, data: Path, owner: pwd.struct_passwd) -> None:
        self._volume, self._data, self._owner = volume, data, owner
        self._status_file = volume.point.with_suffix(".status")
        self._address = volume.point.with_suffix(".sock")
        self._worker: subprocess.Popen[bytes] | None = None
        self._unread = b""
        self._report: StickStatus | None = None
        self._shown: StickStatus | None = None
        self._borrowers: list[socket.socket] = []
        self._needs_unmount = False

    def run(self, stopping: threading.Event) -> None:
        self._show(None)
        self._volume.abandon()
        self._address.unlink(missing_ok=True)
        try:
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(str(self._address))
                os.chown(self._address, -1, self._owner.pw_gid)
                self._address.chmod(0o660)
                listener.listen()
                if copies_unasked(self._data):
                    self._start_copy()
                while not stopping.is_set() and self._volume.is_present():
                    self._step(listener)
        finally:
            self._leave()

    def _step(self, listener: socket.socket) -> None:
        pipes = [self._worker.stdout.fileno()] if self._worker and self._worker.stdout else []
        loans = [borrower.fileno() for borrower in self._borrowers]
        ready, _, _ = select.select([listener.fileno(), *pipes, *loans], [], [], _TICK)
        for gone in [borrower for borrower in self._borrowers if borrower.fileno() in ready]:
            self._borrowers.remove(gone)
            gone.close()
        if self._worker and pipes[0] in ready:
            self._hear(self._worker)
        if listener.fileno() in ready:
            with contextlib.suppress(OSError), listener.accept()[0] as client:
                client.settimeout(1)
                request = client.recv(1)
                granted = self._grant(request)
                client.sendall(YES if granted else NO)
                if granted and request == MOUNT:
                    self._borrowers.append(client.dup())
        self._unmount_if_idle()

    def _grant(self, request: bytes) -> bool:
        if request == MOUNT:
            if not self._worker:
                failed = self._report and self._report.state == "failed"
                self._show(self._report if failed else None)
            return self._mount()
        if request == RELEASE:
            # Even if it was never mounted here: someone else may have mounted it.
            self._needs_unmount = True
            self._unmount_if_idle()
            return not self._needs_unmount
        return False

    def _mount(self) -> bool:
        try:
            self._volume.mount()
        except BenchError as error:
            self._report = StickStatus("failed", joined([error.message]))
            self._show(self._report)
            return False
        self._needs_unmount = True
        return True

    def _start_copy(self) -> None:
        self._show(_STARTING)
        if not self._mount():
            return
        self._worker = subprocess.Popen(
            [sys.executable, "-m", "firmware.stick.worker", self._data, self._volume.point],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            bufsize=0,
            user=self._owner.pw_uid,
            group=self._owner.pw_gid,
            extra_groups=[],
            env=os.environ | {"HOME": self._owner.pw_dir},
        )

    def _hear(self, worker: subprocess.Popen[bytes]) -> None:
        assert worker.stdout
        heard = worker.stdout.read(4096)
        *lines, self._unread = (self._unread + heard).split(b"\n")
        for line in lines:
            with contextlib.suppress(ValueError, TypeError):
                status = decode(json.loads(line))
                if status and status.state == "copying":
                    self._show(status)
                else:
                    self._report = status
        if heard:
            return
        worker.stdout.close()
        if worker.wait() or not self._report:
            self._report = StickStatus("failed", failures.CUT_OFF)
        self._worker = None
        if self._borrowers:
            self._show(self._report if self._report.state == "failed" else None)

    def _unmount_if_idle(self) -> None:
        if self._worker or self._borrowers or not self._needs_unmount:
            return
        try:
            self._needs_unmount = not self._volume.unmount()
        except OSError:
            self._report = StickStatus("failed", failures.GONE)
            self._show(self._report)
            return
        if self._needs_unmount:
            self._show(_IN_USE)
        elif self._report:
            self._show(StickStatus(self._report.state, joined([self._report.message, _REMOVABLE])))
        else:
            self._show(StickStatus("safe", _REMOVABLE))

    def _show(self, status: StickStatus | None) -> None:
        write_status(self._status_file, status)
        if status and status != self._shown and status.state != "copying":
            print(status.message, flush=True)
        self._shown = status

    def _leave(self) -> None:
        self._address.unlink(missing_ok=True)
        if self._worker:
            write_status(self._status_file, StickStatus("failed", failures.CUT_OFF), linger=True)
            self._worker.kill()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._worker.wait(5)
        elif self._needs_unmount and not self._borrowers:
            write_status(self._status_file, StickStatus("failed", failures.GONE), linger=True)
        else:
            self._status_file.unlink(missing_ok=True)
        for borrower in self._borrowers:
            borrower.close()
        self._volume.abandon()
