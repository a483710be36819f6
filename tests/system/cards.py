"""Cards to boot from: Debian dressed as Raspberry Pi OS, with pipebench put on by its installer."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from tests.conftest import ROOT
from tests.system import debian
from tests.system.host import cached
from tests.systemd.tools import run

RELEASE = "bf5ec13"
BOARD = Path(__file__).with_name("pi_board")
_DRESS = {
    "boot/firmware/config.txt": "dtparam=audio=on\n[all]\n",
    "etc/hostname": "raspberrypi\n",
    "etc/hosts": "127.0.0.1 localhost raspberrypi\n",
    "etc/fstab": "/dev/vda / ext4 noatime 0 1\n",
    "etc/sudoers.d/pi": "pi ALL=(ALL) NOPASSWD: ALL\n",
    "etc/modules-load.d/board.conf": "w1_therm\npi_board\n",
    # It would note every question in the journal.
    "etc/systemd/system/qemu-guest-agent.service.d/quiet.conf": "[Service]\nLogLevelMax=notice\n",
    "etc/udev/rules.d/99-com.rules": "".join(
        f'SUBSYSTEM=="{kind}", GROUP="{group}", MODE="0660"\n'
        for kind, group in (("i2c-dev", "i2c"), ("gpio", "gpio"))
    ),
}


def bundle(source, arch, folder):
    settings = {"PYTHON": sys.executable, "ARCH": arch, "DIST": str(folder)}
    run(source / "systemd/make-bundle.sh", env=os.environ | settings)
    return next(folder.glob(f"*-{arch}.tar.gz"))


def card_with(archive, card, *options):
    """The installer runs in the card's system with no network, but at this PC's speed."""
    with tempfile.TemporaryDirectory(dir=card.parent) as scratch:
        root = Path(scratch, "root")
        run("cp", "--archive", debian.system(), root)
        _dress(root, Path(scratch))
        run("tar", "--extract", "--file", archive, "--directory", root / "tmp")
        _inside(root, f"SUDO_USER=pi /tmp/pipebench-*/systemd/install.sh {' '.join(options)}")
        _inside(root, "rm -r /tmp/pipebench-*")
        run("mke2fs", "-q", "-t", "ext4", "-E", "lazy_itable_init=0", "-d", root, card, "3G")
    return card


def card_with_the_release():
    def build(folder):
        with tempfile.TemporaryDirectory() as name:
            source = Path(name)
            run("git", "archive", "--output", source / "source.tar", RELEASE, cwd=ROOT)
            run("tar", "--extract", "--file", "source.tar", cwd=source)
            card_with(bundle(source, "x86_64", source / "dist"), folder / "card", "--rig", "mini")

    board = sorted(path.read_text() for path in BOARD.iterdir())
    recipe = RELEASE, debian.system(), board, Path(__file__).read_text()
    return cached("release", recipe, build) / "card"


def _dress(root, scratch):
    for name, text in _DRESS.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    source, version = shutil.copytree(BOARD, scratch / "board"), debian.kernel_version()
    run("make", "-C", debian.kernel_headers(), f"M={source}", "CONFIG_DEBUG_INFO_BTF_MODULES=")
    shutil.copy(source / "pi_board.ko", root / "usr/lib/modules" / version)
    _inside(
        root,
        f"depmod {version}; groupadd --system i2c; groupadd --system gpio; "
        "useradd --create-home --groups i2c,gpio pi; mkdir -p /var/log/journal; "
        "systemd-machine-id-setup",
    )


def _inside(root, script):
    enter = 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"'
    plain = ("env", "-i", "PATH=/usr/sbin:/usr/bin", "LANG=C.UTF-8", "bash", "-ec", script)
    run("unshare", "--mount", "--net", "sh", "-c", enter, root, *plain)
