"""A bench that has worked with the release of format 1 is upgraded as it runs, then uninstalled."""

import pytest

from tests.system import cards
from tests.system.appliance import DATA
from tests.system.conftest import booted, watched
from tests.systemd.tools import run

pytestmark = pytest.mark.xdist_group("two")


@pytest.fixture
def old(bundle, request):
    def write_card(card):
        run("cp", "--sparse=always", cards.card_with_the_release(), card)
        run("debugfs", "-w", "-R", f"write {bundle('x86_64')} /home/pi/bundle.tar.gz", card)

    with booted("upgrade", write_card) as guest, watched(guest, request.node):
        yield guest


def let_water_flow(pi):
    """On `mini`: 6 L/min, and a tenth of 345 mbar between p1 and p2."""
    pi.turn(microvolts="780000,540000,0,2500000", pulses_a_second=45)
    pi.run("sleep 6")


def test_an_upgrade_keeps_everything_and_an_uninstall_keeps_the_data(old):
    old.turn(microvolts="300000,300000,0,2500000", millicelsius=21500, wired=1)
    old.wait_for_the_service()
    old.status_once(lambda status: status["values"]["temperature"])
    old.run("sleep 4")
    old.pipebench("calibrate zero")
    old.pipebench("start --group Ohm")
    let_water_flow(old)
    old.pipebench("record")
    old.pipebench("stop")
    assert old.query("PRAGMA user_version") == [[1]]
    stored = "SELECT (SELECT count(*) FROM samples), group_concat(id) FROM calibrations"
    before, rig, counts = old.json("show last"), old.run(f"cat {DATA}/rig.toml"), old.query(stored)
    # Emulating the old scan would only slow the installer.
    old.turn(wired=0)

    old.run("cd /home/pi; tar xf bundle.tar.gz")
    installer = "runuser -u pi -- sudo /home/pi/pipebench-*/systemd/install.sh"
    assert "Warning" not in old.run(installer, seconds=1200)
    old.turn(wired=1)
    for unit in ("pipebench", "pipebench-screen", "pipebench-off.path"):
        assert old.unit(unit, "ActiveState") == "active"
    assert old.query("PRAGMA user_version") != [[1]]
    assert (old.run(f"cat {DATA}/rig.toml"), old.query(stored)) == (rig, counts)
    after = old.json("show last")
    for key in ("uuid", "group", "samples", "started"):
        assert after[key] == before[key]
    for name in ("flow", "dp", "friction_factor"):
        assert after["points"][0]["values"][name] == pytest.approx(
            before["points"][0]["values"][name]
        )
    status = old.status_once(lambda status: status["values"]["dp"])
    assert status["values"]["dp"] == pytest.approx(3450, rel=0.005)
    old.shows("Language")
    old.press("ret")
    assert "First start" not in old.shows("E Experiment")

    assert "Removed" in old.run(f"{installer} --uninstall")
    left = old.run("find /etc /usr /opt /boot /run/pipebench* -name '*pipebench*'", exit_code=None)
    assert [line for line in left.splitlines() if not line.startswith("find:")] == []
    assert old.run("pgrep -u pipebench", exit_code=1) == ""
    assert old.run("cat /boot/firmware/config.txt") == "dtparam=audio=on\n[all]\n"
    assert old.query(stored) == counts
