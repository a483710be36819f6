"""The processor's load while `kit` is logged at 10 Hz, side by side with the first release."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

from firmware.acquisition.qualities import VERDICTS
from firmware.store.archive import Archive
from tests.benchmarks.analyse import PROJECT, RELEASE, unpacked_release
from tests.benchmarks.figures import PIPEBENCH, Figure

STAND_INS = [sys.executable, str(Path(__file__).with_name("stand_ins.py"))]
SECONDS, RATE = 30, 10
NOT_ZEROED = VERDICTS["not-zeroed"].letter


@contextmanager
def logging(source, program, command, *options):
    """Yields the process, once it logs."""
    with tempfile.TemporaryDirectory() as scratch:
        data = ["--data", str(Path(scratch, "data"))]
        place = {"cwd": source, "env": os.environ | {"PYTHONPATH": str(source)}}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([*program, command, *options, *data], **place, **pipes) as process:
            try:
                while not (line := process.stderr.readline()).startswith((b"Logging", b"Serving")):
                    assert line
                if command == "serve":
                    subprocess.run([*PIPEBENCH, "start", *data], check=True, **place, **pipes)
                yield process
            finally:
                process.terminate()
                process.communicate()
        with Archive(Path(data[1])) as archive:
            # A sensor that gave nothing would have cost less.
            *_, last = archive.samples(archive.run("last"))
            assert set(last.qualities[-1] or ".") <= {".", NOT_ZEROED}, last.qualities[-1]


def counters(process):
    """Processor seconds to the nanosecond, how often it went to sleep, and what its meter says."""
    seen = Counter()
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        seen["all"] += int((thread / "schedstat").read_text().split()[0]) / 1e9
        status = (thread / "status").read_text()
        seen["sleeps"] += int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])
    if "--meter" in process.args:
        process.send_signal(signal.SIGUSR1)
        seen.update(json.loads(process.stdout.readline()))
    return seen


def side_by_side(*runs):
    """Each run's counters, a second."""
    with ExitStack() as stack:
        processes = [stack.enter_context(logging(*run)) for run in runs]
        time.sleep(2)
        before = [counters(process) for process in processes]
        time.sleep(SECONDS)
        spent = [counters(each) - old for each, old in zip(processes, before, strict=True)]
    return [Counter({key: value / SECONDS for key, value in each.items()}) for each in spent]


def compared(name, release, program, *words, target=None):
    ours, *others = side_by_side(*((s, program, *words) for s in (PROJECT, release) if s))
    value = f"{ours['all']:.2%} of a core, {ours['sleeps'] / RATE:.0f} sleeps a scan"
    if not others:
        return Figure(name, value)
    theirs, ratio = others[0], ours["all"] / others[0]["all"]
    return Figure(
        name,
        f"{value}: {ratio:.2f} of the release's time",
        str(target or ""),
        target and ratio <= target,
        f"{theirs['all']:.2%} and {theirs['sleeps'] / RATE:.0f} in release {RELEASE}",
    )


def shares(name, spent, *parts):
    rest = spent["all"] - sum(spent[part] for part in parts)
    each = ", ".join(f"{part} {spent[part]:.2%}" for part in parts)
    return Figure(f"{name}, by part, with the meter's own cost", f"product {rest:.2%}, {each}")


def measure():
    with tempfile.TemporaryDirectory() as folder:
        release = unpacked_release(Path(folder, "release"))
        yield compared("`log --sim`", release, PIPEBENCH, "log", "--sim", target=0.7)
        yield compared("`log` on the real libraries", release, STAND_INS, "log", target=0.7)
        yield compared("`serve --sim`", release, PIPEBENCH, "serve", "--sim")
        yield compared("`serve` on the real libraries", release, STAND_INS, "serve")
    metered = [*STAND_INS, "--meter"]
    simulated, real = side_by_side((PROJECT, metered, "log", "--sim"), (PROJECT, metered, "serve"))
    yield shares("`log --sim`", simulated, "simulator")
    yield shares("`serve` on the real libraries", real, "I2C", "gpiod", "gpiozero")
    yield Figure("bus transactions a scan", f"{real['I2C calls'] / RATE:.1f}")
