"""A tank and a jug on the two inputs of one NAU7802."""

import pytest

from bench.errors import InputError, UnsteadyError
from bench.presentation.calibration_prompts import WATCH, Prompt
from firmware.rigs import load_rig, parse_rig
from firmware.rigs.wiring import diagram, pin_table
from firmware.scripted_operator.calibrations import rehearse
from tests.conftest import edited_rig
from tests.firmware.test_weigh_tank import DYE, SCALE, flowing

JUG = """
[channels.jug]
kind = "scale"
input = "B"
load = "2 kg"
tank = "1.5 L"
tare = "0.2 kg"
"""
TUBE = """
[sections.tube]
experiments = ["reynolds"]
diameter = "3 mm"
flows = ["0.05 L/min", "0.25 L/min"]
scale = "jug"
sensors = { temperature = "temperature" }
"""


@pytest.fixture
def rig():
    """The jug comes first, so that no choice can rest on the order."""
    return edited_rig("mini", ("[sections.pipe]", JUG + SCALE + TUBE + "[sections.pipe]"))


@pytest.fixture
def bench(open_bench, rig):
    station = open_bench(rig)
    station.choose_section("pipe")
    return station


def masses(bench):
    values = bench.snapshot().values
    return values["scale"].value, values["jug"].value


@pytest.mark.parametrize(
    ("old", "new", "scale"),
    [
        ("", "", "jug"),
        ('scale = "jug"', "", "scale"),
        ('scale = "jug"', "scale = true", "scale"),
        ('scale = "jug"', "scale = false", None),
        ('scale = "jug"\nsensors = {', 'sensors = { flow = "jug",', "jug"),
    ],
)
def test_a_section_pours_into_the_scale_that_it_names_or_the_largest(rig, old, new, scale):
    assert parse_rig(rig.text.replace(old, new), "rig.toml").sections["tube"].scale == scale


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ('input = "B"', "", 'one input = "B"'),
        ('input = "B"', 'input = "C"', "input"),
        ('scale = "jug"', 'scale = "cup"', 'name of a scale \\("jug", "scale"\\)'),
        ('scale = "jug"', 'scale = "flow"', "name of a scale"),
        ('scale = "jug"', "scale = 1", "name of a scale"),
        ('"jug"\nsensors = {', '"jug"\nsensors = { flow = "scale",', "Remove one"),
        (TUBE, '[sections.shut]\nexperiments = ["leak-test"]\nscale = "jug"\n', "no flow to weigh"),
    ],
)
def test_a_wrong_choice_of_scale_is_refused(rig, old, new, why):
    with pytest.raises(InputError, match=why):
        parse_rig(rig.text.replace(old, new), "rig.toml")


def test_the_wiring_has_one_chip_and_a_calibration_belongs_to_its_input():
    lab = load_rig("lab")
    drawn = "\n".join(diagram(lab))
    assert (drawn.count("NAU7802"), drawn.count("─ E+"), drawn.count("─ B+")) == (1, 2, 1)
    assert pin_table(lab)[0][2].count("0x2A") == 1
    # The first is what rigs with one scale have stored.
    assert lab.channels["scale"].fingerprint == "cell 10 0.001"
    assert lab.channels["jug"].fingerprint == "cell 2 0.001 B"


def test_only_the_scale_in_use_has_a_value_and_it_is_its_own(bench):
    bench.controls().put_on_the_scale(4.0, scale="scale")
    bench.controls().put_on_the_scale(0.5, scale="jug")
    bench.acquisition.run(2.5)
    assert masses(bench) == (pytest.approx(4.0, rel=0.005), None)
    bench.choose_section("tube")
    for _ in range(8):
        bench.acquisition.run(0.1)
        assert masses(bench) in [(None, None), (None, pytest.approx(0.5, rel=0.005))]
    assert masses(bench)[1] is not None
    assert not bench.snapshot().values["scale"].doubtful
    assert bench.snapshot().alarms == ()


@pytest.mark.slow
def test_a_trickle_is_weighed_in_the_jug_and_evaluated_again(cli, bench):
    flowing(bench, valve=0.2, seconds=30)
    point, truth = bench.record(DYE), bench.controls().truth()["flow"]
    assert truth < 0.06 / 60_000
    assert point.readings["flow"].value == pytest.approx(truth, rel=0.006)
    assert cli.json("show", "last")["points"][0]["channels"]["flow"] == "jug"
    assert "by weight at these points: 1" in cli("show", "last").stdout
    run = bench.stop_run()
    bench.calibrate(rehearse(bench, bench.calibrate(Prompt("scale", "jug"))), "accept")
    (again,) = bench.store.archive.points(bench.reevaluate(run.id))
    assert "calibration" in again.readings["flow"].errors
    assert again.readings["flow"].value == pytest.approx(truth, rel=0.004)


@pytest.mark.slow
def test_a_calibration_borrows_its_scale_and_never_keeps_it(bench):
    def in_use_after(seconds):
        bench.acquisition.run(seconds)
        return [name for name, mass in zip(("scale", "jug"), masses(bench), strict=True) if mass]

    assert in_use_after(4) == ["scale"]
    prompt = bench.calibrate(Prompt("scale", "jug"))
    assert "about 0.8 kg" in prompt.text
    assert in_use_after(1) == ["jug"]
    with pytest.raises(UnsteadyError):
        bench.calibrate(prompt, "add", {"known_mass": 0.0})
    assert "other scale" in bench.snapshot().tank.advice
    bench.calibrate(prompt, "cancel")
    assert in_use_after(1) == ["scale"]

    bench.calibrate(Prompt("scale", "jug"))
    bench.choose_section("pipe")
    assert in_use_after(1) == ["scale"]
    bench.calibrate(Prompt("scale", "jug"))
    assert (in_use_after(590), in_use_after(12)) == (["jug"], ["scale"])


@pytest.mark.slow
def test_a_point_takes_its_scale_back_and_is_weighed_afresh(bench):
    flowing(bench, seconds=20)
    bench.calibrate(Prompt("scale", "scale"))
    bench.acquisition.run(1)
    with pytest.raises(UnsteadyError, match="collecting"):
        bench.record(DYE)
    for _ in range(20):
        bench.acquisition.run(1)
        assert bench.snapshot().tank.advice == ""
    point = bench.record(DYE)
    assert point.window[0] > 21
    assert point.readings["flow"].value == pytest.approx(bench.controls().truth()["flow"], rel=0.01)


@pytest.mark.slow
def test_the_meter_is_calibrated_by_the_large_tank_whatever_the_section(open_bench, rig):
    text = rig.text.replace("[sections.pipe]", '[sections.pipe]\nscale = "jug"')
    bench = open_bench(parse_rig(text, "rig.toml"))
    bench.choose_section("pipe")
    bench.simulate(pump=1, valve=0.6)
    prompt = bench.calibrate(Prompt("flow"))
    bench.acquisition.run(18)
    (point,) = bench.calibrate(prompt, WATCH).points
    assert point.reference == pytest.approx(bench.controls().truth()["flow"], rel=0.006)


@pytest.mark.slow
def test_the_doctor_checks_both_scales_but_leaves_an_experiment_its_own(bench):
    def found():
        return {check.name: check for check in bench.doctor()}

    bench.acquisition.run(7)
    bench.controls().put_on_the_scale(2.6, scale="jug")
    for _ in range(2):
        checks = found()
        assert (checks["scale"].status, checks["scale noise"].status) == ("ok", "ok")
        assert (checks["jug"].status, checks["jug"].detail) == ("failed", "overloaded")
    bench.acquisition.run(4)
    assert bench.snapshot().alarms == ()
    flowing(bench, "pipe", seconds=4)
    assert "Not checked" in found()["jug"].detail
    assert set(bench.acquisition.window().qualities("scale")) == {"good"}


@pytest.mark.slow
def test_the_commands_calibrate_and_check_every_scale(cli):
    lab = ("--sim", "--rig", "lab", "--parts", "as-sold")
    cli("calibrate", "scale", "--yes", *lab)
    cli("calibrate", "scale", "jug", "--yes", *lab)
    made = [(each["channel"], each["points"][1][1]) for each in cli.json("calibrate", "history")]
    assert made == [("scale", 4.95), ("jug", 0.825), ("jug", 0.825)]
    checks = {check["name"]: check["status"] for check in cli.json("doctor", *lab)["checks"]}
    assert {checks[name] for name in ("scale", "scale noise", "jug", "jug noise")} == {"ok"}


@pytest.mark.parametrize("field", ["known_mass", "known_volume"])
def test_a_load_in_the_wrong_unit_is_refused_at_its_field(open_bench, field):
    station = open_bench(edited_rig("mini", ("[sections.pipe]", f"{JUG}[sections.pipe]")))
    prompt = station.calibrate(Prompt("scale", "jug"))
    typed = {"known_mass": 800.0, "known_volume": 0.8}[field]
    with pytest.raises(InputError, match="this cell takes 2 kg") as refusal:
        station.calibrate(prompt, "add", {field: typed})
    assert refusal.value.field == field


def test_a_rig_with_no_scale_says_so(open_bench):
    with pytest.raises(InputError, match="The rig 'mini' has no sensor of this kind"):
        open_bench(load_rig("mini")).calibrate(Prompt("scale"))


@pytest.mark.slow
@pytest.mark.parametrize("as_sold", [False, True])
def test_no_zero_is_taken_while_a_trickle_fills_the_jug(open_bench, as_sold):
    station = open_bench(load_rig("lab"), as_sold=as_sold)
    station.choose_section("laminar-tube")
    station.simulate(pump=1, valve=0.1)
    station.acquisition.run(13)
    assert 0 < station.controls().truth()["flow"] < 1e-6
    for force in (False, True):
        with pytest.raises(UnsteadyError, match="runs onto the scale 'jug'"):
            station.zero(force)
    station.simulate(valve=0)
    station.acquisition.run(10)
    assert "dp" in station.zero()
