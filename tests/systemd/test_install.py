"""The installer, on scratch roots. The bundle's program is a stand-in, to be quick.

systemd/check-bundle.sh installs the real one.
"""

import ensurepip
import os
import shutil
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.systemd.tools import need, run

CONFIG = "dtparam=audio=on\ndtoverlay=vc4-kms-v3d\n[cm5]\ndtoverlay=w1-gpio\n"
WITH_NO_SCREEN = {"pipebench.service", "pipebench-backup.timer", "pipebench-off.path"}
PROGRAM = """import sys
def main():
    if sys.argv[1] == "rig":
        open(sys.argv[5], "w").write(sys.argv[3])
    print("{version}")
    return {exit_code}
"""


class Pi:
    def __init__(self, folder):
        self.root, self.bundle = folder / "root", folder / "the bundle"
        self.config = self.root / "boot/firmware/config.txt"
        self.data = self.root / "var/lib/pipebench"
        self.config.parent.mkdir(parents=True)
        self.config.write_text(CONFIG)
        (self.root / "etc").mkdir()
        (self.root / "etc/passwd").write_text("root:x:0:0::/:\nanna:x:1000:1000::/:\n")
        (self.root / "etc/group").write_text("root:x:0:\nanna:x:1000:\ni2c:x:994:anna\n")
        shutil.copytree(ROOT / "systemd", self.bundle / "systemd")
        (self.bundle / "wheels").mkdir()
        pip = next(Path(ensurepip.__file__).parent.glob("_bundled/pip-*.whl"), None)
        pip = pip or next(Path("/usr/share/python-wheels").glob("pip-*.whl"), None)
        if not pip:
            pytest.skip("this Python has no wheel of pip")
        shutil.copy(pip, self.bundle / "wheels")
        self.pack("one")

    def pack(self, version, exit_code=0, target=None):
        files = {
            "METADATA": "Metadata-Version: 2.1\nName: pipebench\nVersion: 1\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "entry_points.txt": "[console_scripts]\npipebench = stand_in:main\n",
            "RECORD": "",
        }
        with zipfile.ZipFile(self.bundle / "wheels/pipebench-1-py3-none-any.whl", "w") as wheel:
            wheel.writestr("stand_in.py", PROGRAM.format(version=version, exit_code=exit_code))
            for name, text in files.items():
                wheel.writestr(f"pipebench-1.dist-info/{name}", text)
        (self.bundle / "targets").write_text(f"{target or sysconfig.get_config_var('SOABI')}\n")
        run("sh", "-c", "sha256sum wheels/* >SHA256SUMS", cwd=self.bundle)

    def install(self, *options, exit_code=0):
        environment = os.environ | {"PYTHON": sys.executable, "SUDO_USER": "anna"}
        command = [self.bundle / "systemd/install.sh", "--root", self.root, *options]
        return run(*command, exit_code=exit_code, env=environment)

    def version(self):
        return run(self.root / "usr/local/bin/pipebench", "--version").strip()

    def enabled(self):
        return {link.name for link in self.root.glob("etc/systemd/system/*.wants/*")}

    def files(self):
        """All but the program's."""
        found = (p for p in self.root.rglob("*") if not p.is_relative_to(self.root / "opt"))
        return {path: path.read_bytes() for path in found if path.is_file()}


@pytest.fixture
def pi(tmp_path):
    need("systemctl", "systemd-sysusers", "systemd-tmpfiles", "flock", root=True)
    return Pi(tmp_path)


@pytest.mark.slow
def test_install_upgrade_and_uninstall(pi):
    pi.install("--rig", "mini", "--no-screen")
    assert pi.version() == "one"
    assert pi.enabled() == WITH_NO_SCREEN
    assert (pi.root / "etc/udev/rules.d/90-pipebench-stick.rules").is_file()
    assert (pi.root / "etc/modules-load.d/pipebench.conf").read_text() == "i2c-dev\n"
    added = pi.config.read_text().removeprefix(CONFIG).splitlines()[1:-1]
    buses = ["dtparam=i2c_arm=on", "dtparam=i2c_arm_baudrate=400000", "dtoverlay=w1-gpio"]
    assert added == ["[all]", *buses]
    rows = (line.split(":") for line in (pi.root / "etc/group").read_text().splitlines())
    groups = {name: (int(number), members) for name, _, number, members in rows}
    members = [groups[name][1] for name in ("pipebench", "i2c", "gpio")]
    assert members == ["anna", "anna,pipebench", "pipebench"]
    for path, mode in ((pi.data, 0o2770), (pi.data / "rig.toml", 0o660)):
        assert (path.stat().st_mode & 0o7777, path.stat().st_gid) == (mode, groups["pipebench"][0])

    (pi.data / "pipebench.db").write_text("a term's work")
    before = pi.files()
    pi.pack("two")
    assert "Kept" in pi.install("--rig", "hm112")
    assert pi.version() == "two"
    assert len(list(pi.root.glob("opt/pipebench/[ab]"))) == 1
    assert pi.enabled() == WITH_NO_SCREEN
    changed = {path.name for path, _ in before.items() ^ pi.files().items()}
    assert changed == {"pipebench"}, "only the command"

    pi.pack("broken", exit_code=1)
    assert "trial run" in pi.install(exit_code=1)
    assert pi.version() == "two"
    assert len(list(pi.root.glob("opt/pipebench/[ab]"))) == 1

    for _ in range(2):
        pi.install("--uninstall")
    assert pi.config.read_text() == CONFIG
    assert set(pi.root.rglob("*pipebench*")) == {pi.data, pi.data / "pipebench.db"}
    assert (pi.data / "pipebench.db").read_text() == "a term's work"
    assert (pi.data / "rig.toml").read_text() == "mini"


@pytest.mark.slow
def test_the_screen_is_on_by_default_and_one_wire_stays_on_its_pin(pi):
    pi.config.write_text("dtoverlay=w1-gpio,gpiopin=22")
    pi.install()
    assert "pipebench-screen.service" in pi.enabled()
    lines = pi.config.read_text().splitlines()
    assert [line for line in lines if "w1" in line] == ["dtoverlay=w1-gpio,gpiopin=22"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "unit"),
    [
        ("etc/systemd/system", "pipebench-backup.timer"),
        # Where systemd.mask= on the kernel's command line puts it.
        ("run/systemd/generator.early", "pipebench-screen.service"),
    ],
)
def test_a_masked_unit_stays_masked_and_the_rest_is_installed(pi, folder, unit):
    mask = pi.root / folder / unit
    mask.parent.mkdir(parents=True)
    mask.symlink_to("/dev/null")
    assert f"{unit} is masked" in pi.install()
    assert mask.readlink() == Path("/dev/null")
    assert pi.version() == "one"
    assert unit not in pi.enabled() and "pipebench.service" in pi.enabled()


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda pi: pi.config.unlink(), "not Raspberry Pi OS"),
        (lambda pi: pi.config.write_text("# pipebench end\n"), "not a pair"),
        (lambda pi: next(pi.bundle.glob("wheels/pip-*")).write_text(""), "damaged"),
        (lambda pi: pi.pack("one", target="cpython-311-other"), "64-bit"),
    ],
)
def test_it_refuses_before_it_changes_anything(pi, spoil, complaint):
    spoil(pi)
    before = pi.files()
    assert complaint in pi.install(exit_code=1)
    assert pi.files() == before
    assert not (pi.root / "opt").exists()


@pytest.mark.parametrize("options", [["--rig"], ["--frob"]])
def test_a_bad_option_is_refused(pi, options):
    assert "--help" in pi.install(*options, exit_code=2)
