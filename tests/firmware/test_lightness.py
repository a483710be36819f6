"""What keeps a long log small. tests/benchmarks has the figures."""

import subprocess
import sys

import pytest

from bench.records import Setup
from firmware.stick.status import read_status

UNUSED = {
    "_hashlib",
    "bench.problems",
    "dateutil.tz",
    "firmware.calibration.steps",
    "firmware.doctor.examination",
    "firmware.export",
    "firmware.rigs.wiring",
    "gpiozero",
    "numpy.ma",
    "numpy.polynomial",
    "subprocess",
}
LOG = """
import atexit, sys
from firmware.cli import main

@atexit.register
def tell():
    print(*(name for name, module in sys.modules.items() if module is not None))
    import hashlib
    from sqlite_utils.recipes import parsedate
    print(hashlib.sha256(b"abc").hexdigest(), parsedate("3 May 2020"))

main()
"""


def test_logging_interns_no_names(station, monkeypatch):
    """Each new Path does. Python then rebuilds its table of them, in steps of 1 to 2 MB."""
    station.start_run(Setup())
    station.acquisition.run(2)
    read_status()
    names, intern = [], sys.intern
    monkeypatch.setattr(sys, "intern", lambda name: names.append(name) or intern(name))
    station.acquisition.run(5)
    station.snapshot()
    read_status()
    assert names == []


@pytest.mark.slow
def test_a_log_loads_nothing_large_that_it_does_not_use(data):
    words = ["log", "--sim", "--fast", "--duration", "1s", "--data", data]
    done = subprocess.run([sys.executable, "-c", LOG, *words], check=True, capture_output=True)
    _, modules, answers = done.stdout.decode().splitlines()
    assert not UNUSED & set(modules.split())
    # The first example of FIPS 180.
    digest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert answers == f"{digest} 2020-05-03"
    assert len(done.stderr.splitlines()) == 1
