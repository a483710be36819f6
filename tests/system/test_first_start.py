"""A technician with a keyboard and a stick, and no shell."""

import json

import pytest

from tests.system.appliance import DATA
from tests.system.sticks import new_stick

pytestmark = pytest.mark.xdist_group("one")


def test_a_rig_comes_in_on_a_stick_a_report_goes_out_and_the_menu_switches_off(bench, tmp_path):
    rig = bench.built_in("lab").replace('name = "lab"', 'name = "ours"')
    (tmp_path / "ours.toml").write_text(rig)
    bench.plug_in(new_stick(tmp_path, "fat32", tmp_path / "ours.toml"))
    bench.run("systemctl start pipebench-screen")

    def go(*keys, to):
        bench.press(*keys)
        return bench.shows(to)

    bench.shows("Language")
    go("ret", to="These steps make the bench ready")
    go("ret", to="From a USB stick")
    go("end", "ret", to="ours.toml")
    go("ret", to="Use this rig")
    assert 'name = "lab"' in bench.run(f"cat {DATA}/rig.toml"), "nobody has confirmed it yet"
    go("ret", to="done: ours")
    assert bench.run(f"cat {DATA}/rig.toml") == rig
    bench.photograph("first-start")

    bench.run("sleep 12")
    go("ret", to="Show the wiring")
    go("down", "ret", to="Nothing has failed")
    go("x", to="for someone who can help")
    go("ret", to="Exported. The stick is safe to remove")
    assert "sda" not in bench.run("cat /proc/mounts")
    report = bench.run("mount -o ro /dev/sda1 /mnt; cat /mnt/pipebench-report*; umount /mnt")
    assert (json.loads(report)["ok"], json.loads(report)["rig_file"]) == (True, rig)
    bench.pull_out()

    go("esc", to="Nothing has failed")
    go("esc", to="Show the wiring")
    go("end", "ret", to="Switch off now")
    assert bench.new_troubles() == []
    bench.strike("ret")
    bench.wait_until_off()
    bench.switch_on()
    assert "done: ours" in bench.shows("These steps make the bench ready", seconds=60)
