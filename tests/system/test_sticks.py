"""Sticks that are plugged in and pulled while the bench logs."""

import re

import pytest

from tests.system.appliance import DATA
from tests.system.sticks import FORMATS, new_stick

pytestmark = pytest.mark.xdist_group("two")
STICKS = "/run/pipebench-sticks"


def told(bench, state):
    bench.wait_until(f"grep -qs '\"{state}\"' {STICKS}/sda1.status", 300)
    return bench.pipebench("status")


def rows_on_the_stick(bench):
    """Read from the device again, and held against their checksums by the system's own tool."""
    return int(
        bench.run(
            "mount -o ro /dev/sda1 /mnt; trap 'cd /; umount /mnt' EXIT; cd /mnt/*/log-*; "
            "sha256sum --check --quiet SHA256SUMS.txt; test -s report.html; wc -l <samples.csv"
        )
    )


def longest_gap(bench):
    """Between two stored scans of the only run, in seconds."""
    steps = "SELECT id - lag(id) OVER (ORDER BY id) AS step FROM samples"
    return bench.query(f"SELECT max(step) / 1000.0 FROM ({steps})")[0][0]


@pytest.fixture
def logging(bench):
    bench.pipebench("start --log")
    bench.run("sleep 5")
    return bench


@pytest.mark.parametrize("name", FORMATS)
def test_a_stick_gets_the_open_run_and_is_then_safe(logging, tmp_path, name):
    before = logging.json("status")["run"]
    logging.plug_in(new_stick(tmp_path, name))
    assert "safe to remove" in told(logging, "safe")
    assert "sda" not in logging.run("cat /proc/mounts")
    logging.run(f"{FORMATS[name][2]} /dev/sda1")
    assert rows_on_the_stick(logging) > before["samples"] > 0
    assert logging.json("status")["run"]["id"] == before["id"]
    assert longest_gap(logging) < 0.5
    assert logging.run(f"find {DATA} ! -user pipebench ! -user pi") == ""


def test_a_stick_that_is_pulled_early_is_reported_and_filled_next_time(logging, tmp_path):
    stick = new_stick(tmp_path, "exfat")
    logging.plug_in(stick)
    logging.wait_until(f"ls {STICKS}/sda1/*/unfinished* >/dev/null 2>&1", 300)
    logging.pull_out()
    # The words depend on who notices first: the copy, by a failed write, or systemd.
    assert re.search(
        "stopped answering. Plug it in again|cut off. Plug the stick in again",
        told(logging, "failed"),
    )
    logging.wait_until("! grep -q sda /proc/mounts")
    logging.plug_in(stick)
    assert "safe to remove" in told(logging, "safe")
    assert rows_on_the_stick(logging) > 50
    assert longest_gap(logging) < 0.5
