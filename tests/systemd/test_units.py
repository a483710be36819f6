import shutil
from pathlib import Path

from tests.conftest import ROOT
from tests.systemd.tools import need, run

SYSTEMD = ROOT / "systemd"
UNITS = sorted(SYSTEMD.glob("pipebench*"))


def test_systemd_finds_nothing_wrong_with_the_units(tmp_path):
    need("systemd-analyze", "setfont", "dmesg")
    for unit in UNITS:
        # It checks that each program exists, and ours is not installed here.
        text = unit.read_text().replace(
            "/opt/pipebench/current/bin/pipebench", shutil.which("true")
        )
        (tmp_path / unit.name).write_text(text)
    units = [tmp_path / unit.name.replace("@", "@sda1") for unit in UNITS]
    said = run("systemd-analyze", "verify", "--man=no", *units)
    assert "pipebench" not in said


def test_the_scripts_pass_shellcheck():
    need("shellcheck")
    run("shellcheck", "--external-sources", *SYSTEMD.glob("*.sh"), cwd=ROOT)


def test_the_console_gets_the_font_that_the_screen_is_drawn_for():
    from tui.console import FONT

    for name in ("pipebench-screen.service", "install.sh"):
        assert f"/{FONT}.psf.gz" in Path(SYSTEMD, name).read_text()
