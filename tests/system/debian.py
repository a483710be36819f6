"""Debian's own files, fetched once: a system to boot, its kernel's headers, and arm64 Pythons."""

import sys

from tests.system.host import SUITE, cached, mirrors
from tests.systemd.tools import run

_PACKAGES = (
    *("systemd-sysv", "dbus", "udev", "kmod", "linux-image-amd64", "initramfs-tools"),
    *("python3", "kbd", "console-setup-linux", "sudo", "procps", "e2fsprogs", "ntfs-3g"),
    *("dosfstools", "exfatprogs", "libstdc++6", "qemu-guest-agent"),
)
_LEFT_OUT = (
    *("/usr/share/doc/*", "/usr/share/man/*", "/usr/share/locale/*", "/lib/modules/*/sound/*"),
    *(f"/lib/modules/*/drivers/{each}/*" for each in ("net", "media", "infiniband", "staging")),
    *(f"/lib/modules/*/drivers/gpu/drm/{each}/*" for each in ("amd", "i915", "nouveau", "radeon")),
)
# Under emulation, a full initramfs takes longer to unpack than the rest takes to boot.
_SMALL_INITRAMFS = (
    'mkdir -p "$1/etc/initramfs-tools/conf.d" "$1/usr/share/initramfs-tools/modules.d"; '
    'echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"; '
    r'printf "%s\n" virtio_pci virtio_blk ext4 crc32c_generic '
    '>"$1/usr/share/initramfs-tools/modules.d/small"'
)
# Raspberry Pi OS has it as python3-lgpio, which Debian lacks.
_LGPIO = "lgpio==0.2.2.0"


def system():
    """The root of a Debian system for a PC."""

    def build(folder):
        wanted = (SUITE, f"{SUITE}-security")
        sources = [f"deb {url} {suite} main" for suite, url in mirrors().items() if suite in wanted]
        run(
            *("mmdebstrap", "--variant=essential", f"--include={','.join(_PACKAGES)}"),
            *(f"--dpkgopt=path-exclude={each}" for each in _LEFT_OUT),
            *(f"--setup-hook={_SMALL_INITRAMFS}", SUITE, folder / "root", *sources),
        )
        run(
            *(sys.executable, "-m", "pip", "install", "--no-deps", "--only-binary=:all:"),
            *("--python-version=3.11", "--platform=manylinux_2_34_x86_64", _LGPIO),
            f"--target={folder}/root/usr/lib/python3/dist-packages",
        )

    return cached("system", (SUITE, _PACKAGES, _LEFT_OUT, _SMALL_INITRAMFS, _LGPIO), build) / "root"


def kernel_version():
    return next((system() / "usr/lib/modules").iterdir()).name


def kernel_headers():
    """The folder in which to run `make` for a module. Nothing is installed on this PC."""
    version = kernel_version()
    common = f"linux-headers-{version.removesuffix('-amd64')}-common"

    def build(folder):
        kbuild = "linux-kbuild-" + ".".join(version.split(".")[:2])
        run("apt-get", "download", f"linux-headers-{version}", common, kbuild, cwd=folder)
        for package in folder.glob("*.deb"):
            run("dpkg", "--extract", package, folder)
            package.unlink()
        # Debian's own names the path at which it would be installed.
        makefile = folder / f"usr/src/linux-headers-{version}/Makefile"
        makefile.write_text(f"include $(realpath $(CURDIR)/../{common})/Makefile\n")

    return cached("headers", version, build) / f"usr/src/linux-headers-{version}"


def arm64_python(suite):
    """A root with nothing but Python, unpacked and never configured."""
    packages = "python3,libstdc++6"

    def build(folder):
        options = ("--variant=extract", "--arch=arm64", f"--include={packages}")
        run("mmdebstrap", *options, suite, folder / "root", f"deb {mirrors()[SUITE]} {suite} main")
        if not (folder / "root/lib").exists():
            (folder / "root/lib").symlink_to("usr/lib")

    return cached(f"arm64.{suite}", packages, build) / "root"
