"""A walk through every page, which calls `look` at each. Tests and pictures both use it."""

import tempfile
from pathlib import Path
from unittest.mock import patch

from bench.errors import UnreachableError
from bench.experiments import experiment
from firmware.rigs.own_file import note_start_failure
from firmware.scripted_operator.experiments import Operator
from tests.conftest import ROOT

SIPHON = {
    "upstream_level": "10",
    "downstream_level": "6",
    "lengths": "5;10;12",
    "elevations": "9;13;13;5",
    "diameters": "100",
}
# These pages are about readings that a person typed, or about no readings.
NOT_SIMULATED = (
    "flow-patterns run",
    "flow-patterns point",
    "import setup",
    "solution",
    "keep the solution",
)


async def from_the_menu(user, label):
    await user.home()
    await user.press("m")
    await user.choose(label)


async def tour(user, look):
    station = user.station
    await _bench(user, look)
    await _guided_run(user, look)
    for name in ("bernoulli", "reynolds", "flow-patterns"):
        await user.home()
        await user.press("e")
        await user.choose(experiment(name).title)
        await user.press(*["enter"] * (1 if name == "flow-patterns" else 2))
        station.simulate(pump=1, valve=0.8)
        await user.wait(7)
        await look(f"{name} run")
        await user.press("r")
        await look(f"{name} point")
        station.stop_run()
        await user.home()
    await _runs(user, look)
    await _station(user, look)
    await _first_start(user, look)
    await _menus(user, look)
    await _the_end(user, look)


async def _bench(user, look):
    station = user.station
    await look("home")
    await user.press("f1")
    await look("help")
    await user.press("escape", "z", "h")
    await look("sections")
    await user.choose("six taps")
    station.simulate(pump=1, valve=0.9)
    await user.wait(6)
    await look("venturi")
    await user.press("g", "b")
    await look("venturi in numbers")
    await user.press("g", "b")
    for name in ("angles", "bends", "contraction", "orifice", "nozzle", "pitot", "leak-test"):
        station.choose_section(name)
        station.simulate(pump=1, valve=0.9)
        await user.wait(2)
        await look(name)
    station.choose_section("pvc")
    station.simulate(valve=0.6)
    station.set_fault("probe-missing", True)
    station.set_fault("adc-missing", True)
    await user.wait(5)
    await look("alarms")
    for view in range(5 if not user.page.roomy else 2):
        await user.press("v")
        await look(f"view {view}")
    for fault in ("probe-missing", "adc-missing"):
        station.set_fault(fault, False)
    station.simulate(valve=0)
    await user.wait(8)


async def _guided_run(user, look):
    station = user.station
    Operator(station).do(experiment("pipe-friction"), station.rig.sections["steel"])
    station.choose_section("pvc")
    await user.wait(4)
    await user.press("e")
    await look("experiments")
    await user.press("enter")
    await look("which section")
    await user.press("enter")
    await user.fill(group="Ada [b]", diameter="-1")
    await user.press("enter")
    await look("setup with a mistake")
    await user.fill(diameter="17")
    await user.press("enter")
    for step in range(2):
        await look(f"step {step + 1}")
        await user.press("enter")
    for valve in (0.2, 0.35, 0.55, 0.9):
        station.simulate(pump=1, valve=valve)
        await user.wait(6)
        await user.press("r")
    await look("chart")
    station.simulate(valve=0.7)
    await user.wait(2)
    await user.press("r")
    await look("not steady")
    await user.press("f")
    for view in range(len(user.page.layouts())):
        await user.press("v", "asterisk")
        await look(f"run view {view}")
    pages = {"i": "point", "t": "typed readings", "a": "axes", "n": "note", "k": "correct set-up"}
    for key, name in pages.items():
        await user.press(key)
        await look(name)
        await user.press("escape")
    await user.press("o", "enter")
    await look("overlay")
    await user.press("escape", "t")
    await user.fill(head="300")
    await user.press("enter", "f3", "k")
    await look("correct what")
    await user.press("enter")
    await user.fill(head="200")
    await look("correct readings")
    await user.press("enter", "s")
    await look("finish")
    await user.press("enter")
    await look("summary")
    await user.press("l")
    await look("report")
    await user.press("escape")
    await user.press("escape")
    await look("two runs")
    await user.press("x")
    await look("export")


async def _runs(user, look):
    await from_the_menu(user, "Runs")
    await look("runs")
    await from_the_menu(user, "Import a table")
    await user.choose("Orifice")
    await look("files")
    await user.choose("Type the name")
    user.page.field("path").entry.value = str(ROOT / "examples/orifice.csv")
    await look("file name")
    await user.press("enter")
    await look("how it was read")
    await user.press("enter")
    await look("import setup")
    with tempfile.TemporaryDirectory() as folder:
        (sheet := Path(folder, "lab.csv")).write_text("Q (l/min);Δh\n20;160\n", encoding="utf-8")
        await from_the_menu(user, "Import a table")
        await user.choose("Pipe friction")
        await user.choose("Type the name")
        user.page.field("path").entry.value = str(sheet)
        await user.press("enter")
        await look("table question")


async def _station(user, look):
    station = user.station
    station.choose_section("pvc")
    station.simulate(pump=1, valve=0.5)
    await from_the_menu(user, "Calibration")
    await look("calibrations")
    await user.choose("Flow meter")
    await user.wait(8)
    await look("calibration step")
    await user.choose("Take a point")
    await look("calibration point")
    await user.fill(time="4", volume="1,45")
    await user.press("enter")
    await user.choose("See the fit")
    await look("calibration review")
    await user.choose("all the same")
    await user.choose("History")
    await look("history")
    station.set_fault("wire-open", True)
    await user.wait(4)
    await from_the_menu(user, "Check the kit")
    await look("doctor")
    station.set_fault("wire-open", False)
    await user.wait(4)


async def _first_start(user, look):
    await from_the_menu(user, "First start")
    await look("first start")
    await user.press("home", "enter")
    await look("rigs")
    with tempfile.TemporaryDirectory() as stick:
        Path(stick, "bad.toml").write_text("[channels")
        with patch("firmware.stick.sticks", lambda: [Path(stick)]):
            await user.choose("USB stick")
    await look("rigs on a stick")
    await user.press("enter")
    await look("bad rig")
    await user.press("escape", "escape")
    await user.choose("lab")
    await look("rig")
    await user.press("end")
    await look("rig's wires")
    await user.press("escape", "escape", "down", "enter")
    await look("wiring menu")
    await user.press("enter")
    await look("wiring")
    await user.press("escape", "down", "down", "enter")
    await look("doctor's report")
    await user.press("escape", "escape", "down", "enter")
    await look("sections to measure")
    await user.press("enter")
    await look("sizes")
    await user.press("escape", "escape", "down", "enter")
    await look("date")
    await user.press("escape", "end", "up", "enter")
    await look("sensors to calibrate")
    await user.home()


async def _the_end(user, look):
    station = user.station
    station.stop_run()
    note_start_failure(station.store.folder, "rig.toml is not valid TOML")
    with patch.object(station, "snapshot", side_effect=UnreachableError("no answer")):
        await user.wait(0)
        await look("rescue")
    station.power.switch = station.store.folder / "switch-off"
    await user.wait(0)
    await from_the_menu(user, "Switch off")
    await look("switch off")
    await user.press("enter")
    await user.wait(0)
    await look("last page")


async def _menus(user, look):
    await from_the_menu(user, "Problems")
    await look("problems")
    await user.choose("siphon")
    await user.fill(**SIPHON)
    await look("problem")
    await user.press("enter")
    await look("solution")
    await user.press("r")
    await look("keep the solution")
    await user.press("enter")
    await from_the_menu(user, "Fault exercises")
    await look("faults")
    await from_the_menu(user, "Settings")
    await user.fill(worksheet="on", pin="4711")
    await look("settings")
    await user.press("enter", "r")
    await look("worksheet run")
    await user.press("w")
    await user.fill(reynolds="1")
    await user.press("enter")
    await look("worksheet")
    await from_the_menu(user, "Marking")
    await look("pin")
    await user.type("4711")
    await user.press("enter")
    await look("marking")
    await user.press("enter")
    await look("marked")
    await user.home()
    await user.press("m")
    await look("menu")
    await user.choose("Quit")
    await look("quit")
