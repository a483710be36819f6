"""The real program on a pseudo-terminal as a Pi's console, with an empty store and a full one."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import tempfile
import termios
import time
from pathlib import Path

import numpy as np

from bench.presentation.preferences import Preferences
from firmware.screen_adapter import FolderLibrary
from tests.benchmarks.figures import PIPEBENCH, Figure, long_log, processor_seconds


class Terminal:
    def __init__(self, folder):
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 30, 100, 0, 0))
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        environment = {
            key: value for key, value in os.environ.items() if key not in ("COLUMNS", "LINES")
        }
        self.program = subprocess.Popen(
            [*PIPEBENCH, "--sim", "--data", folder], **streams, env=environment | {"TERM": "linux"}
        )

    def press(self, key, answer):
        """The seconds until the answer is on the screen."""
        started, shown = time.perf_counter(), b""
        os.write(self._ours, key.encode())
        while answer.encode() not in shown:
            assert (
                select.select([self._ours], [], [], 20)[0] and time.perf_counter() - started < 20
            ), answer
            shown += os.read(self._ours, 65536)
        return time.perf_counter() - started

    def idle(self, seconds):
        end = time.perf_counter() + seconds
        while (left := end - time.perf_counter()) > 0:
            if select.select([self._ours], [], [], left)[0]:
                os.read(self._ours, 65536)

    def busy_part(self, seconds=15):
        before = processor_seconds(self.program.pid)
        self.idle(seconds)
        return (processor_seconds(self.program.pid) - before) / seconds


def use(folder):
    FolderLibrary(folder).save_preferences(Preferences("en"))
    terminal, answers, pages = Terminal(folder), [], []

    def press(key, answer, times=answers):
        times.append(terminal.press(key, answer))
        terminal.idle(0.13)

    try:
        terminal.press("", "Experiment")
        terminal.press("z", "Zeroed")
        press("p", "pump on")
        for step in range(1, 13):
            press("+", f"valve {5 * step} %")
        for _ in range(15):
            press("g", "above the last tap")
            press("g", "gauge pressure")
        core = terminal.busy_part()
        terminal.press("r", "is stored")
        for point in range(2, 9):
            press("r", f"Point {point} is stored")
        for _ in range(5):
            for point in range(7, 0, -1):
                press("\x1b[D", f"▶{point}")
            for point in range(2, 9):
                press("\x1b[C", f"▶{point}")
            press("i", "kinematic", pages)
            terminal.press("\x1b", "Moody")
            press("\x1bOP", "Follow the step", pages)
            terminal.press("\x1b", "Moody")
        return np.percentile(answers + pages, 95), max(pages), max(core, terminal.busy_part())
    finally:
        terminal.program.kill()
        terminal.program.wait()


def worked_and_stolen():
    """Ticks so far: of this computer's work, and of work that its host kept it from."""
    user, nice, system, *_, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
    return np.array([user + nice + system, stolen])


def measure():
    for label, scans in (("an empty store", 0), ("a million samples stored", 1_000_200)):
        with tempfile.TemporaryDirectory() as name:
            folder = long_log(Path(name), scans) if scans else Path(name)
            before = worked_and_stolen()
            key, page, core = use(folder)
        worked, stolen = worked_and_stolen() - before
        value = f"{key * 1e3:.0f} ms; slowest new page {page * 1e3:.0f} ms"
        value += f"; the host held back {stolen / (worked + stolen):.0%} of the work"
        yield Figure(f"a key is answered (95th percentile), {label}", value, "25 ms", key <= 0.025)
        yield Figure(
            f"live view with its simulator, {label}", f"{core:.1%} of a core", "8 %", core < 0.08
        )
