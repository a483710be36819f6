import os
import pty
import re
import select
import shutil
import signal
import subprocess
from dataclasses import replace

import pytest

from bench.records import Setup
from tests.benchmarks.figures import PIPEBENCH
from tests.conftest import ROOT
from tests.tui.conftest import SMALL
from tests.tui.tour import from_the_menu

pytestmark = pytest.mark.anyio


@pytest.fixture
def stick(tmp_path, monkeypatch):
    """A folder that the screen takes for a USB stick. It lists what has been given back."""
    folder, released = tmp_path / "stick", []
    folder.mkdir()
    monkeypatch.setattr("firmware.stick.sticks", lambda: [folder])
    monkeypatch.setattr("firmware.stick.release", lambda path: released.append(path) or True)
    return folder, released


def store_runs(station, *groups):
    for group in groups:
        station.start_run(Setup("pipe-friction", "pvc", group=group))
        station.stop_run()


async def test_units_and_language_are_kept(student, data):
    async with student() as user:
        await from_the_menu(user, "Settings")
        await user.fill(language="de", flow="m3/h", pressure="Pa", time="2027-01-31 08:15")
        await user.press("enter")
    async with student(language=None) as user:
        assert "0,000 m³/h" in user.sees()
        assert " Pa " in user.sees()
        assert "08:15 " in user.sees().splitlines()[0]


async def test_runs_are_searched_deleted_and_brought_back(student, station):
    store_runs(station, "Ada", "Bohdan", "Carmen")
    async with student(SMALL) as user:
        await from_the_menu(user, "Runs")
        await user.press("slash", "b", "o", "h", "enter")
        assert [name in user.sees() for name in ("Ada", "Bohdan")] == [False, True]
        await user.press("d")
        assert len(station.store.archive.runs()) == 2
        await user.press("u")
        assert len(station.store.archive.runs()) == 3


async def test_an_export_to_a_stick_ends_with_safe_to_remove(student, station, stick):
    store_runs(station, "Ada", "Bohdan")
    async with student() as user:
        await from_the_menu(user, "Runs")
        await user.press("x")
        await user.fill(runs="all", format="csv", place="stick")
        await user.press("enter")
        assert "safe to remove" in user.sees()
    assert (len(list(stick[0].glob("*/points.csv"))), stick[1]) == (2, [stick[0]])


@pytest.mark.slow
async def test_a_table_from_a_stick_becomes_a_run(student, station, stick):
    (stick[0] / "lab.csv").write_text("Q (l/min);Δh\n20,0;160\n10,0;48\n", encoding="utf-8")
    shutil.copy(ROOT / "README.md", stick[0])
    async with student() as user:
        await from_the_menu(user, "Import a table")
        await user.press("enter")
        assert "README" not in user.sees()
        await user.choose("lab.csv")
        assert "The unit is not given" in user.sees()
        await user.choose("head difference in mm")
        await user.press("enter")
        await user.fill(diameter="17", length="1000", temperature="30")
        await user.press("enter")
        assert user.page.view.results.full.values["friction_factor"][0] == pytest.approx(
            0.02474, rel=0.005
        )
        assert not station.store.archive.run("last").simulated
    assert stick[1] == [stick[0]]


async def fit_p3_to_a_water_column(user):
    await user.choose("water column")
    await user.choose("p3")
    for height in ("200", "1500"):
        for action in ("simulated", "Take a point"):
            await user.choose(action)
            await user.fill(height=height)
            await user.press("enter")
            await user.wait(4)
    await user.choose("See the fit")


async def test_a_pressure_calibration_by_keys(student, station):
    async with student(SMALL) as user:
        await from_the_menu(user, "Calibration")
        await fit_p3_to_a_water_column(user)
        assert "residual" in user.sees()
        assert station.calibrations() == []
        await user.choose("Accept")
        assert "is in use" in user.sees()
    assert [len(each.points) for each in station.calibrations()] == [2]


@pytest.mark.slow
async def test_the_checks_and_a_fit_write_the_readers_decimal_comma(student):
    async with student(language="de") as user:
        await from_the_menu(user, "Check the kit")
        assert re.search(r"\d,\d+ V", user.reads())
        assert not re.search(r"\d\.\d", user.reads())
        await user.home()
        await from_the_menu(user, "Calibration")
        await fit_p3_to_a_water_column(user)
        assert re.search(r"± \d+,\d %", user.reads())
        assert not re.search(r"\d\.\d", user.reads())


@pytest.mark.slow
async def test_a_calibration_of_other_wiring_is_not_said_to_be_in_use(student, station):
    calibrating = station.calibrating
    own = calibrating.history.draft("span", station.rig.channels["p3"], ())
    calibrating.apply([own, replace(own, id="lapsed", sensor="another input")])
    async with student() as user:
        await from_the_menu(user, "Calibration")
        await user.choose("History")
        assert f"{own.id}  (in use)" in user.sees()
        assert "lapsed" in user.sees()
        assert "lapsed  (in use)" not in user.sees()


async def test_a_teachers_fault_shows_in_words_and_in_the_check(student):
    async with student() as user:
        await from_the_menu(user, "Fault exercises")
        await user.choose("wire comes off")
        await user.home()
        await user.wait(4)
        assert "wire open" in user.sees()
        assert "No signal from dp at ADS1115 0x48 A0" in user.reads()
        await from_the_menu(user, "Check the kit")
        assert "FAILED dp wire open" in user.reads()


@pytest.mark.slow
async def test_the_solver_answers_and_sweeps(student):
    async with student() as user:
        await from_the_menu(user, "Problems")
        await user.choose("Flow through")
        await user.fill(head_loss="2", diameter="300", length="1000", roughness="0,3")
        await user.press("f4")
        await user.fill(temperature="10")
        await user.press("enter")
        words = user.reads().split()
        assert float(words[words.index("L/min") - 1]) == pytest.approx(0.05263 * 60_000, rel=0.005)
        await user.press("escape")
        await user.fill(swept="head_loss", sweep_to="20")
        await user.press("enter")
        assert "└──" in user.sees()


@pytest.mark.slow
def test_sigterm_restores_the_terminal_and_frees_the_bench(cli, data):
    keyboard, terminal = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen(
        [*PIPEBENCH, "--sim"], **streams, env=os.environ | {"TERM": "linux"}
    ) as screen:
        try:

            def wait_for(text):
                shown = b""
                while text not in shown:
                    assert select.select([keyboard], [], [], 60)[0], shown[-500:]
                    shown += os.read(keyboard, 65536)

            wait_for(b"Deutsch")
            os.write(keyboard, b"\r")
            wait_for(b"Experiment")
            os.write(keyboard, b"r")
            wait_for(b"is stored")
            screen.send_signal(signal.SIGTERM)
            wait_for(b"\x1b[?1049l")
            assert screen.wait(30) == 0
        finally:
            screen.kill()
    (run,) = cli.json("runs")
    assert (run["state"], run["points"]) == ("interrupted", 1)


async def test_a_long_help_scrolls_to_its_end_and_back(student):
    async with student(SMALL) as user:
        await user.press("f1")
        assert "▼" in user.sees() and "Leave the program" not in user.reads()
        await user.press("end")
        assert "▼" not in user.sees() and "Leave the program" in user.reads()
        await user.press("pageup", "up", "home")
        assert "▲" not in user.sees()
