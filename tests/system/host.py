"""The PC that runs the guest: its tools, its cache, and the package sources that it uses."""

import contextlib
import fcntl
import hashlib
import os
import shutil
import subprocess
from pathlib import Path

from tests.systemd.tools import run

SUITE = "bookworm"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pipebench-system-test")
_TOOLS = [
    *("qemu-system-x86", "qemu-user-static", "mmdebstrap", "debian-archive-keyring"),
    *("gcc-12", "make", "libelf1", "e2fsprogs", "fdisk", "dosfstools", "exfatprogs", "ntfs-3g"),
    "mtools",
]


def install_tools():
    if os.geteuid():
        raise SystemExit("The system test needs root: it builds a Debian system, and enters it.")
    if not shutil.which("apt-get"):
        raise SystemExit("The system test needs a PC with Debian 12.")
    if subprocess.run(["dpkg", "--status", *_TOOLS], capture_output=True).returncode:
        run("apt-get", "update")
        unattended = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        run("apt-get", "install", "--yes", "--no-install-recommends", *_TOOLS, env=unattended)


def mirrors():
    """By suite, as this PC's apt has them."""
    listed = run("apt-get", "indextargets", "--format", "$(RELEASE) $(REPO_URI)", "Origin: Debian")
    found = dict(line.split() for line in listed.splitlines())
    if SUITE not in found:
        raise SystemExit(f"apt has no source for Debian's {SUITE}. Run `apt-get update`.")
    return found


def cached(name, recipe, build, cache=CACHE):
    """The folder that `build` fills. It is built again when the recipe changes."""
    folder = cache / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]}"
    with _turn(cache / f"{name}.lock"):
        if not folder.exists():
            for outdated in cache.glob(f"{name}-*"):
                shutil.rmtree(outdated)
            unfinished = cache / f"{name}-unfinished"
            unfinished.mkdir()
            build(unfinished)
            unfinished.rename(folder)
    return folder


@contextlib.contextmanager
def _turn(lock):
    lock.parent.mkdir(parents=True, exist_ok=True)
    with lock.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
