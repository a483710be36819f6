import contextlib
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.system import cards
from tests.system.appliance import Appliance
from tests.system.host import cached

OUTPUT = ROOT / "build/system-test"


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    """Of the working tree, for an architecture. The workers share it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared

    def of(arch):
        folder = cached(f"bundle.{arch}", "", lambda to: cards.bundle(ROOT, arch, to), shared)
        return next(folder.glob("*.tar.gz"))

    return of


@contextlib.contextmanager
def booted(name, write_card):
    shutil.rmtree(OUTPUT / name, ignore_errors=True)
    (OUTPUT / name).mkdir(parents=True)
    # Not pytest's folder: the path of a socket must be short, and a card is large.
    with tempfile.TemporaryDirectory() as folder:
        write_card(Path(folder, "card"))
        guest = Appliance(Path(folder, "card"), Path(folder), OUTPUT / name)
        try:
            guest.switch_on()
            yield guest
        finally:
            guest.cut_the_power()


@contextlib.contextmanager
def watched(guest, test):
    if not guest.is_on:
        guest.switch_on()
    guest.freeze(False)
    yield guest
    if guest.is_on:
        guest.photograph(f"after-{test.name.partition('@')[0]}")
        if guest.stick:
            guest.pull_out()
        troubles = guest.new_troubles()
        guest.freeze(True)
        assert troubles == []


@pytest.fixture(scope="session")
def installed(bundle):
    """The working tree's bundle, installed on a new system with `--rig lab`."""
    name = os.environ.get("PYTEST_XDIST_WORKER", "gw0").replace("gw", "bench-")
    with booted(name, lambda card: cards.card_with(bundle("x86_64"), card, "--rig lab")) as guest:
        yield guest


@pytest.fixture
def pi(installed, request):
    """As the last test left it."""
    with watched(installed, request.node) as guest:
        yield guest


@pytest.fixture
def bench(pi):
    """Wired and at rest, with the service running."""
    pi.begin_anew()
    return pi
