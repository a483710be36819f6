"""What logging ten channels at 10 Hz costs, beside PyMeasure and QCoDeS."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from firmware.store.archive import Archive
from tests.benchmarks.durability import serving
from tests.benchmarks.figures import (
    PIPEBENCH,
    Figure,
    command_time,
    peak_megabytes,
    process_figure,
    processor_seconds,
)

PEERS = os.environ.get("PEERS_PYTHON", sys.executable)
PEER_SCRIPT = str(Path(__file__).with_name("peers.py"))
# Not a whole number of any logger's batches.
SECONDS = 33.7


class Cost(NamedTuple):
    start: float
    core: float
    megabytes: float
    written: float
    lost: int


def stored_samples(folder):
    with Archive(folder) as archive:
        return sum(run.samples for run in archive.runs())


def cost_of(command, count_rows):
    """Logs in real time, and is then killed."""
    with tempfile.TemporaryDirectory() as folder:
        launched = time.monotonic()
        with subprocess.Popen(
            [*command, folder], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as logger:
            while b"Logging" not in (line := logger.stderr.readline()):
                assert line
            started, pid = time.monotonic(), logger.pid
            busy, written = processor_seconds(pid), process_figure(pid, "io", "wchar")
            time.sleep(SECONDS)
            busy, written = (
                processor_seconds(pid) - busy,
                process_figure(pid, "io", "wchar") - written,
            )
            memory, scans = peak_megabytes(pid), int((time.monotonic() - started) * 10)
            logger.kill()
        return Cost(
            started - launched,
            busy / SECONDS,
            memory,
            written / scans,
            max(scans - count_rows(Path(folder)), 0),
        )


def peer_rows(folder):
    return int(subprocess.check_output([sys.executable, PEER_SCRIPT, "count", folder]))


def until_a_sample_is_stored():
    with tempfile.TemporaryDirectory() as folder:
        launched = time.monotonic()
        with subprocess.Popen(
            [*PIPEBENCH, "log", "--sim", "--data", folder], stderr=subprocess.PIPE
        ) as logger:
            logger.stderr.readline()
            while not stored_samples(Path(folder)):
                time.sleep(0.005)
            elapsed = time.monotonic() - launched
            logger.kill()
    return elapsed


def in_virtual_time(hours):
    """Speed, peak memory, and the bytes a scan in the file and written."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            *PIPEBENCH,
            "log",
            "--sim",
            "--fast",
            "--duration",
            f"{hours}h",
            "--data",
            folder,
        ]
        started, memory, written = time.monotonic(), 0, 0
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as logger:
            while logger.poll() is None:
                memory = max(memory, peak_megabytes(logger.pid))
                written = process_figure(logger.pid, "io", "wchar")
                time.sleep(0.1)
        speed, scans = hours * 3600 / (time.monotonic() - started), stored_samples(Path(folder))
        assert scans == hours * 36_000
        return (
            speed,
            memory,
            (Path(folder) / "pipebench.db").stat().st_size / scans,
            written / scans,
        )


def service_cost():
    with tempfile.TemporaryDirectory() as folder, serving(folder) as service:
        subprocess.run([*PIPEBENCH, "start", "--data", folder], check=True, capture_output=True)
        busy = processor_seconds(service.pid)
        time.sleep(SECONDS)
        return (processor_seconds(service.pid) - busy) / SECONDS, peak_megabytes(service.pid)


def measure():
    importing = command_time([PEERS, "-c", "import pymeasure.experiment"])
    peer = f"importing `pymeasure.experiment` {importing:.2f} s"
    helping = command_time([str(Path(sys.executable).with_name("pipebench")), "--help"])
    yield Figure(
        "`pipebench --help`",
        f"{helping:.3f} s, {helping / importing:.2f} of the import",
        "0.2",
        helping <= importing / 5,
        peer,
    )
    first = min(until_a_sample_is_stored() for _ in range(5))
    yield Figure(
        "`log` stores its first sample",
        f"{first:.2f} s",
        "before the import ends",
        first < importing,
        peer,
    )

    ours = cost_of([*PIPEBENCH, "log", "--sim", "--data"], stored_samples)
    peers = {
        name: cost_of([PEERS, PEER_SCRIPT, name.lower()], peer_rows)
        for name in ("PyMeasure", "QCoDeS")
    }

    def beside(name, field, form, target="", limit=None):
        theirs = ", ".join(
            f"{peer} {form.format(getattr(cost, field))}" for peer, cost in peers.items()
        )
        value = getattr(ours, field)
        return Figure(
            name, form.format(value), target, None if limit is None else value < limit, theirs
        )

    yield beside("start-up, until logging", "start", "{:.2f} s")
    yield beside("`log`: processor, simulator included", "core", "{:.1%}", "5 % of a core", 0.05)
    yield beside("`log`: memory", "megabytes", "{:.0f} MB", "45 MB", 45)
    yield beside("bytes written a scan, in real time", "written", "{:.0f}")
    yield beside("rows lost to one kill", "lost", "{}", "20", 21)
    core, memory = service_cost()
    yield Figure(
        "`serve`: processor and memory",
        f"{core:.1%}, {memory:.0f} MB",
        "5 %, 60 MB",
        core < 0.05 and memory < 60,
    )

    (_, short, _, _), (speed, long, in_file, written) = in_virtual_time(1), in_virtual_time(10)
    yield Figure("`log --sim --fast`", f"{speed:.0f} times real time", "50 times", speed >= 50)
    yield Figure("bytes a scan in the file", f"{in_file:.1f}", "64", in_file <= 64)
    yield Figure("bytes written a scan, over 10 h", f"{written:.0f}", "700", written <= 700)
    yield Figure(
        "memory after 1 and 10 virtual hours",
        f"{short:.1f} and {long:.1f} MB",
        "flat (2 %)",
        long < 1.02 * short,
    )
