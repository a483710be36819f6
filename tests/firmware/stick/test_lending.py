"""A keeper and its borrowers, with a volume whose mount takes as long as a test says."""

import json
import os
import pwd
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from firmware.screen_adapter import FolderLibrary
from firmware.stick import keeper, places, release, sticks
from firmware.stick.status import decode
from tests.conftest import ROOT
from tests.firmware.stick.conftest import wait_for


class SlowVolume:
    def __init__(self, point):
        self.point, self.mounted, self.mounts = point, False, 0
        self.begun, self.may_end = threading.Event(), threading.Event()

    def mount(self):
        self.begun.set()
        self.may_end.wait()
        self.point.mkdir(exist_ok=True)
        self.mounted = True
        self.mounts += 1

    def unmount(self):
        self.mounted = False
        return True

    abandon = unmount

    def is_present(self):
        return True

    def ends_unmounted(self):
        wait_for(lambda: self.mounts and not self.mounted)
        status = self.point.with_suffix(".status")
        return wait_for(lambda: decode(json.loads(status.read_text())["status"])).state == "safe"


@pytest.fixture
def volume(runtime, data, monkeypatch):
    monkeypatch.setattr(keeper, "_TICK", 0.01)
    data.mkdir()
    (data / "rig.toml").write_text("[headless]\nauto_export = false\n")
    slow, stopping = SlowVolume(runtime / "sda1"), threading.Event()
    attending = keeper._Keeper(slow, data, pwd.getpwuid(os.getuid()))
    thread = threading.Thread(target=attending.run, args=[stopping])
    thread.start()
    wait_for(lambda: release(slow.point))
    yield slow
    slow.may_end.set()
    stopping.set()
    thread.join()


@pytest.mark.slow
def test_a_mount_of_half_a_minute_is_waited_for(volume):
    threading.Timer(30, volume.may_end.set).start()
    assert sticks() == [volume.point]
    assert release(volume.point)


def test_a_mount_that_nobody_waits_for_any_more_is_undone(volume, monkeypatch):
    monkeypatch.setattr(places, "MOUNT_PATIENCE", 0.05)
    assert sticks() == []
    volume.may_end.set()
    assert volume.ends_unmounted()


def test_a_page_that_is_left_during_the_mount_keeps_no_stick(volume, data):
    library = FolderLibrary(data)
    with ThreadPoolExecutor(1) as page:
        page.submit(library.tables_on_sticks)
        volume.begun.wait()
        library.give_sticks_back()
        volume.may_end.set()
    assert volume.ends_unmounted()


@pytest.mark.slow
def test_a_stick_stays_while_another_process_has_it_and_no_longer(volume, monkeypatch):
    monkeypatch.setattr(places, "BUSY_PATIENCE", 0)
    volume.may_end.set()
    borrow = "from firmware.stick import sticks; print(len(sticks()), flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", borrow], cwd=ROOT, **pipes) as other:
        assert other.stdout.readline() == b"1\n"
        assert sticks() == [volume.point]
        assert not release(volume.point)
        assert volume.mounted
        other.kill()
    assert volume.ends_unmounted()
