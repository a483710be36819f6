"""Backups, a hung bus, a power cut, and switching off."""

import pytest

from tests.system.appliance import DATA

pytestmark = pytest.mark.xdist_group("one")
UNCLEAN = "EXT4-fs (vda): recovery complete"


def run_with_a_point(bench):
    bench.pipebench("start")
    bench.apply(pulses=75, dp=0.42)
    bench.run("sleep 6")
    bench.pipebench("record")
    return bench.json("status")["run"]


def test_the_timer_makes_a_backup_in_ten_minutes(bench):
    run = run_with_a_point(bench)
    # With no service to emulate, ten minutes pass quickly.
    bench.run(f"systemctl stop pipebench; rm -rf {DATA}/backups")
    bench.run("systemctl restart pipebench-backup.timer; sleep 590", seconds=700)
    assert bench.run(f"ls {DATA}/backups", exit_code=2)
    bench.wait_until(f"ls {DATA}/backups/pipebench-*.db >/dev/null 2>&1")
    backup = f"{DATA}/backups/pipebench-000001.db"
    assert bench.query("SELECT id FROM runs", backup) == [[run["id"]]]


def test_the_watchdog_restarts_a_service_whose_bus_hangs(bench):
    run = run_with_a_point(bench)
    bench.turn(bus_hangs=1)
    try:
        bench.wait_until("journalctl -u pipebench -b | grep -q 'Watchdog timeout'", 60)
    finally:
        bench.turn(bus_hangs=0)
    bench.wait_until('[ "$(systemctl show --value -p NRestarts pipebench)" = 1 ]')
    bench.wait_for_the_service()
    status = bench.status_once(lambda status: status["values"]["dp"])
    assert status["run"]["parent"] == run["uuid"]


def test_a_power_cut_loses_no_point_and_two_seconds_at_most(bench):
    # The rig file was not written by pipebench, so nothing has synced it.
    bench.run("sync")
    run = run_with_a_point(bench)
    assert bench.new_troubles() == []
    bench.pipebench("record")
    before = bench.json("status")["run"]
    bench.cut_the_power()
    bench.switch_on()
    bench.wait_for_the_service()
    assert UNCLEAN in bench.run("dmesg")
    cut, resumed = bench.json("runs")
    assert (cut["id"], cut["state"], cut["points"]) == (run["id"], "interrupted", 2)
    assert cut["duration"] > before["duration"] - 2
    assert (resumed["parent"], resumed["state"]) == (run["uuid"], "running")
    assert bench.query("PRAGMA integrity_check") == [["ok"]]


def test_the_button_switches_off_and_the_led_says_safe_only_when_it_is(bench):
    bench.pipebench("start --log")
    bench.turn(tell_of_flashes=1)
    bench.start("cd /sys/module/pi_board/parameters; echo 1 >button; sleep 7; echo 0 >button")
    bench.wait_until_off()
    flashes = [
        line.split()[-1] for line in bench.serial_log.read_text().splitlines() if "LED" in line
    ]
    assert flashes[-9:] == ["writable", *["read-only"] * 8]
    bench.switch_on()
    bench.wait_for_the_service()
    assert UNCLEAN not in bench.run("dmesg")
    assert [run["state"] for run in bench.json("runs")] == ["finished"]
