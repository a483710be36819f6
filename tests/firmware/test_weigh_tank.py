"""The rig `lab`. The simulator's flow is the judge."""

import csv
from contextlib import closing

import numpy as np
import pytest

from bench.errors import BenchError, InputError, UnsteadyError
from bench.presentation.calibration_prompts import WATCH, Prompt
from bench.records import Setup
from bench.uncertainty.weighing import Course, rise_of, volume_flow
from firmware.rigs import parse_rig
from firmware.scripted_operator.calibrations import rehearse
from firmware.scripted_operator.experiments import Operator
from tests.benchmarks import weighing
from tests.conftest import edited_rig
from tests.firmware.test_button_and_led import Technician

SCALE = """
[channels.scale]
kind = "scale"
load = "10 kg"
tank = "9 L"
tare = "0.5 kg"
"""
TUBE = """
[sections.tube]
experiments = ["reynolds"]
diameter = "15 mm"
flows = ["0.7 L/min", "4 L/min"]
sensors = { flow = "scale", temperature = "temperature" }
"""
DYE = {"observed": "laminar"}


@pytest.fixture
def mini_with_a_scale():
    """As docs/rigs.md says. It scans in half the time of `lab`."""
    return edited_rig("mini", ("[sections.pipe]", SCALE + TUBE + "[sections.pipe]"))


@pytest.fixture
def bench(open_bench, mini_with_a_scale):
    return open_bench(mini_with_a_scale)


def flowing(station, section="tube", valve=0.5, seconds=14):
    experiment = station.rig.sections[section].experiments[0]
    station.start_run(Setup(experiment, section))
    station.simulate(pump=1, valve=valve)
    station.acquisition.run(seconds)


def test_buoyancy_is_the_tenth_of_a_percent_that_weighing_tables_give():
    # ISO 8655-6 gives Z = 1.0029 µL/mg at 20 °C and 101.3 kPa.
    assert volume_flow(1.0, 998.207) * 1000 == pytest.approx(1.0029, abs=1e-4)


def test_a_knock_is_left_out_and_a_slopes_uncertainty_covers_it():
    random, times, held = np.random.default_rng(17), np.arange(200) / 10, []
    for _ in range(300):
        masses = 0.002 * times + random.normal(0, 5e-4, 200)
        masses[60:68] += 0.5 * np.cos(np.arange(8) * 4.4) * np.exp(-np.arange(8) / 2.5)
        rise = rise_of(times, masses)
        held.append(rise.course is Course.FILLING and abs(rise.rate - 0.002) < 1.96 * rise.scatter)
    assert 0.93 <= np.mean(held) <= 0.99


def test_a_flow_by_weight_is_true_and_says_so(cli, bench, tmp_path):
    flowing(bench)
    point, truth = bench.record(DYE), bench.controls().truth()["flow"]
    assert (point.readings["flow"].channel, point.flags) == ("scale", ())
    assert point.readings["flow"].value == pytest.approx(truth, rel=0.005)
    assert bench.snapshot().tank.filled == pytest.approx(truth * 13.5 / 0.0083, rel=0.1)
    assert "by weight at these points: 1" in cli("show", "last").stdout
    assert cli.json("show", "last")["points"][0]["channels"]["flow"] == "scale"
    cli("export", "last", "--to", tmp_path, "--format", "csv")
    (table,) = tmp_path.glob("*/points.csv")
    assert next(csv.DictReader(table.read_text("utf-8-sig").splitlines()))["source"] == "scale"
    again = cli.json("analyse", "reynolds", table)["points"][0]["values"]["flow"]
    assert again == pytest.approx(point.readings["flow"].value, rel=1e-4)


@pytest.mark.slow
def test_filling_overflowing_and_emptying_never_give_a_wrong_flow(bench):
    flowing(bench, valve=1.0, seconds=4)
    advice, flows, truth = set(), [], bench.controls().truth()["flow"]
    for second in range(165):
        if second == 135:
            bench.empty_the_tank()
        bench.acquisition.run(1)
        tank = bench.snapshot().tank
        advice.add(tank.advice)
        flows += [tank.flow] * (tank.flow is not None)
    assert len(flows) > 100
    assert flows == pytest.approx([truth] * len(flows), rel=0.008)
    assert all(any(word in each for each in advice) for word in ("nearly", "is full", "emptying"))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("scale-missing", "No answer from the scale"),
        ("cell-unplugged", "four wires"),
        ("cell-overloaded", "overloaded"),
    ],
)
def test_a_broken_scale_is_named_and_the_other_sensors_carry_on(bench, fault, cause):
    bench.set_fault(fault, True)
    flowing(bench, seconds=6.5)
    (alarm,) = bench.snapshot().alarms
    assert cause in alarm.message
    assert cause in next(check.fix for check in bench.doctor() if check.name == "scale")
    with pytest.raises(InputError, match=cause):
        bench.record(DYE)
    assert bench.record(DYE | {"volume": 1e-3, "time": 30.0}).number == 1
    bench.stop_run()
    flowing(bench, "pipe", seconds=7)
    assert bench.record().readings["flow"].channel == "flow"


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["drain-open", "tank-knocked", "hose-touches"])
def test_a_disturbed_tank_gives_no_wrong_flow_without_a_word(bench, fault):
    bench.set_fault(fault, True)
    flowing(bench, valve=0.2, seconds=5)
    truth, advice = bench.controls().truth()["flow"], set()
    for _ in range(20):
        bench.acquisition.run(3)
        advice.add(bench.snapshot().tank.advice)
        try:
            point = bench.record(DYE)
        except UnsteadyError:
            continue
        flow = point.readings["flow"]
        is_held = abs(flow.value - truth) < 3 * np.hypot.reduce([*flow.errors.values()])
        assert is_held or point.flags
    assert any("drain" in each for each in advice)


@pytest.mark.slow
def test_a_leak_between_the_meter_and_the_tank_is_a_finding(bench):
    bench.set_fault("leak", True)
    flowing(bench, "pipe", valve=0.6, seconds=25)
    point, truth = bench.record(), bench.controls().truth()["flow"]
    flow = point.readings["flow"]
    assert "flows-disagree" in point.flags
    assert abs(flow.value - truth) < 1.96 * np.hypot.reduce([*flow.errors.values()])
    assert "disagree" in " ".join(check.detail for check in bench.doctor())


def test_still_water_is_no_flow_of_zero(bench):
    flowing(bench, valve=0, seconds=11)
    with pytest.raises(UnsteadyError, match="not filling"):
        bench.record(DYE)


def test_an_uncalibrated_cell_says_so_until_it_has_had_a_known_mass(open_bench, mini_with_a_scale):
    bench = open_bench(mini_with_a_scale, seed=3, as_sold=True)
    flowing(bench, seconds=19)
    first, truth = bench.record(DYE, force=True), bench.controls().truth()["flow"]
    run = bench.stop_run()
    assert "uncalibrated" in first.flags
    assert "scale is not calibrated" in bench.calibrate(Prompt("flow")).findings[0]
    assert abs(first.readings["flow"].value / truth - 1) > 0.03

    bench.calibrate(rehearse(bench, bench.calibrate(Prompt("scale"))), "accept")
    (again,) = bench.store.archive.points(bench.reevaluate(run.id))
    assert again.readings["flow"].value == pytest.approx(truth, rel=0.007)
    assert "uncalibrated" not in again.flags


def test_a_calibration_with_no_load_or_two_references_is_refused(bench):
    Operator(bench).wait(3)
    prompt = bench.calibrate(bench.calibrate(Prompt("scale")), "add", {"known_mass": 0.0})
    with pytest.raises(InputError, match="not both"):
        bench.calibrate(prompt, "add", {"known_mass": 5.0, "known_volume": 0.005})
    with pytest.raises(BenchError, match="a fifth of its load"):
        bench.calibrate(prompt, "review")
    with pytest.raises(BenchError, match="does not feel the load"):
        bench.calibrate(bench.calibrate(prompt, "add", {"known_mass": 5.0}), "review")


def test_the_bench_takes_one_point_for_each_flow_by_itself(bench):
    bench.choose_section("pipe")
    bench.simulate(pump=1, valve=0.6)
    prompt = bench.calibrate(Prompt("flow"))
    for _ in range(9):
        bench.acquisition.run(2)
        prompt = bench.calibrate(prompt, WATCH)
    (point,) = prompt.points
    assert point.reference == pytest.approx(bench.controls().truth()["flow"], rel=0.006)
    bench.acquisition.begin_new_window()
    bench.acquisition.run(4)
    assert "has its point" in bench.calibrate(prompt, WATCH).status


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ('tank = "9 L"', 'tank = "12 L"', "stronger cell"),
        ('tank = "9 L"', 'tank = "9 kg"', "tank"),
        ('tank = "9 L"', "tank = 9", 'such as "9 L"'),
        ('kind = "scale"', 'kind = "scale"\nmv_per_v = "1 mV/V"', "bare number"),
        ('kind = "scale"', 'kind = "scale"\nmv_per_v = 10', "mv_per_v"),
        (
            "[sections.tube]",
            SCALE.replace("channels.scale", "channels.b") + "[sections.tube]",
            "one address",
        ),
    ],
)
def test_an_impossible_scale_is_refused(mini_with_a_scale, old, new, why):
    with pytest.raises(InputError, match=why):
        parse_rig(mini_with_a_scale.text.replace(old, new), "rig.toml")


@pytest.mark.slow
def test_a_lab_as_sold_calibrates_itself_and_weighs_its_laminar_flow():
    friction, laminar, tube = weighing.one_bench(0)
    assert all(abs(error) < 0.01 and wait <= 60 for error, _, wait in laminar + tube)
    assert np.median([width for _, width, _ in friction.points]) < 0.04
    assert friction.alarms == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "result"), [("pump-curve", "pump_head"), ("tank-draining", "level")]
)
def test_the_new_sections_agree_with_the_simulators_physics(cli, name, result):
    run = cli.json("demo", name, "--rig", "lab")
    for point in run["points"]:
        assert point["values"][result] == pytest.approx(point["truth"][result], rel=0.025)
    if name == "tank-draining":
        assert run["summary"]["discharge_coefficient"] == pytest.approx(0.62, rel=0.025)


@pytest.mark.slow
def test_a_run_of_meter_calibration_is_taken_over(cli):
    lab = ("--rig", "lab", "--parts", "as-sold", "--seed", "2")

    cli("calibrate", "scale", "--sim", "--yes", *lab)
    run = cli.json("demo", "meter-calibration", *lab)
    assert "is in use" in cli("calibrate", "take-over", "last", "--sim", "--yes", *lab).stdout
    points = cli.json("calibrate", "history")[-1]["points"]
    truths = [point["truth"]["flow"] for point in run["points"]]
    assert [flow for _, flow in points] == pytest.approx(truths, rel=0.01)
    for point in cli.json("demo", *lab)["points"]:
        assert point["values"]["flow"] == pytest.approx(point["truth"]["flow"], rel=0.015)


@pytest.mark.slow
def test_a_typed_temperature_gives_the_weighed_water_its_density(bench):
    flowing(bench)
    probed = bench.record(DYE).readings["flow"].value
    hot = bench.record(DYE | {"temperature": 60.0}).readings["flow"].value
    # Steam tables: 997.5 kg/m³ at the simulator's 23 °C, and 983.2 at 60 °C.
    assert hot / probed == pytest.approx(997.5 / 983.2, abs=5e-4)
    run = bench.stop_run()
    bench.empty_the_tank()
    bench.calibrate(rehearse(bench, bench.calibrate(Prompt("scale"))), "accept")
    first, second = bench.store.archive.points(bench.reevaluate(run.id))
    ratio = second.readings["flow"].value / first.readings["flow"].value
    assert ratio == pytest.approx(997.5 / 983.2, abs=5e-4)


@pytest.mark.slow
def test_a_weighed_point_is_flagged_once_its_liquid_is_corrected(bench):
    flowing(bench)
    bench.record(DYE)
    run, archive = bench.stop_run(), bench.store.archive
    for density, is_flagged in ((1000.0, False), (1200.0, True)):
        bench.runs.correct_run(run.id, {"density": density})
        flags = archive.evaluate(archive.run(run.id)).point(0).flags
        assert ("weighed-as-water" in flags) == is_flagged


@pytest.mark.slow
def test_a_full_tank_does_not_pass_a_trickle_off_as_no_flow(bench):
    bench.controls().simulator.tank.water = 9.0
    flowing(bench, "pipe", valve=0.03, seconds=8)
    with pytest.raises(UnsteadyError, match="tank is full"):
        bench.record()
    bench.empty_the_tank()
    bench.acquisition.run(45)
    flow = bench.record().readings["flow"].value
    assert flow == pytest.approx(bench.controls().truth()["flow"], rel=0.01)


@pytest.mark.slow
def test_an_uncalibrated_cell_gets_the_advice_that_is_its_own(open_bench, mini_with_a_scale):
    bench = open_bench(mini_with_a_scale, seed=5, as_sold=True)
    flowing(bench, seconds=19)
    bench.record(DYE, force=True)
    hints = bench.store.archive.evaluate(bench.snapshot().run).hints
    assert any("Calibrate the scale with a known mass" in hint for hint in hints)
    assert "Calibrate the scale first" in bench.snapshot().calibration.fix
    # This cell reads so low that it never shows the tank as full.
    bench.controls().simulator.tank.water = 9.0
    bench.acquisition.run(12)
    assert "overflows" in bench.snapshot().tank.advice


@pytest.mark.slow
def test_a_bench_with_no_screen_records_each_weighed_flow(open_bench):
    changes = [(f"{key} = false", f"{key} = true") for key in ("log_from_boot", "auto_record")]
    scale = ("[sections.pipe]", SCALE + "[sections.pipe]")
    with closing(Technician(open_bench(edited_rig("mini", scale, *changes)))) as person:
        bench, truths = person.station, []
        for valve in (0.03, 0.045):
            bench.simulate(pump=1, valve=valve)
            person.wait(35)
            truths.append(bench.controls().truth()["flow"])
        flows = bench.store.archive.evaluate(person.run).values["flow"]
    assert flows == pytest.approx(truths, rel=0.01)


@pytest.mark.slow
def test_a_demo_of_a_section_is_of_its_own_experiment(cli, mini_with_a_scale, tmp_path):
    (rig := tmp_path / "tube.toml").write_text(mini_with_a_scale.text)
    points = cli.json("demo", "--rig", rig, "--section", "tube")["points"]
    flows = [point["values"]["flow"] for point in points]
    assert flows == pytest.approx([point["truth"]["flow"] for point in points], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [71, 137])
def test_a_small_turn_of_the_valve_at_a_trickle_never_gives_the_flow_before(seed):
    with weighing.bench_of("lab", seed) as station:
        weighing.calibrate(station)
        weighing.friction_run(station)
        errors = [error for error, *_ in weighing.weighed_run(station, "laminar-tube")]
    assert errors == pytest.approx([0] * 10, abs=0.01)
