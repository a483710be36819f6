import pytest

from firmware.rigs import load_rig
from tests.tui.conftest import SMALL
from tests.tui.tour import from_the_menu
from tui.drawing.plot import Plot

pytestmark = [pytest.mark.anyio, pytest.mark.slow]


@pytest.fixture
def station(open_bench):
    return open_bench(load_rig("lab"))


async def for_seconds(user, seconds):
    for _ in range(seconds // 2):
        await user.wait(2)


async def test_one_key_records_a_laminar_point_by_weight(student, station):
    station.choose_section("laminar-tube")
    async with student() as user:
        await user.press("z", "p", "3", "r")
        await for_seconds(user, 56)
        truth = station.controls().truth()
        assert "(weighed)" in user.sees()
        values = user.page.view.results.full.values
        assert values["flow"] == pytest.approx([truth["flow"]], rel=0.01)
        assert values["friction_factor"] == pytest.approx([64 / truth["reynolds"]], rel=0.06)


async def test_the_screen_says_when_to_empty_the_tank(student):
    async with student(SMALL, console=True) as user:
        await user.press("z", "p", "7")
        await for_seconds(user, 20)
        assert "nearly full" in user.reads()
        await for_seconds(user, 6)
        assert "tank ██████████" in user.reads() and "Empty it." in user.reads()
        await user.press("0", "full_stop")
        await for_seconds(user, 10)
        assert "tank █░░░" in user.reads() or "tank ░░░░" in user.reads()


async def test_the_meter_is_calibrated_with_the_valve_alone(student, station):
    async with student() as user:
        await from_the_menu(user, "Calibration")
        await user.choose("Flow meter")
        await user.press("p")
        truths = []
        for valve in "1248":
            await user.press(valve, "full_stop")
            await for_seconds(user, 22)
            truths.append(station.controls().truth()["flow"])
        await user.choose("See the fit")
        await user.choose("Accept")
    (made,) = station.calibrations()
    assert [flow for _, flow in made.points] == pytest.approx(truths, rel=0.006)


async def test_a_flow_that_is_not_yet_weighed_is_not_shown_as_zero(student, station):
    station.choose_section("laminar-tube")
    async with student(SMALL, console=True) as user:
        await user.press("p", "9")
        await for_seconds(user, 4)
        assert "Q --- L/min" in user.reads()
        assert "jug ░" in user.reads()


async def test_the_jug_is_chosen_and_calibrated_while_the_section_has_the_tank(student, station):
    async with student(SMALL, console=True) as user:
        await from_the_menu(user, "Calibration")
        await user.choose("Scale against")
        await user.choose("jug")
        station.controls().put_on_the_scale(0.8, scale="jug")
        await for_seconds(user, 4)
        assert "about 0.8 kg" in user.reads()
        assert "jug 0.80" in user.reads() or "jug 0.79" in user.reads()
        await user.press("escape")
        await for_seconds(user, 2)
    assert station.snapshot().values["scale"].quality == "good"


async def test_the_trend_has_the_weighed_flow(student, station, monkeypatch):
    traces, draw = {}, Plot.draw

    def noting(plot, drawn, *others):
        traces.update({trace.label: trace for trace in drawn})
        return draw(plot, drawn, *others)

    monkeypatch.setattr(Plot, "draw", noting)
    station.choose_section("laminar-tube")
    async with student((160, 48)) as user:
        await user.press("p", "9")
        await for_seconds(user, 24)
    flows = traces["Q [L/min]"].y
    assert flows[-1] == pytest.approx(station.controls().truth()["flow"] * 60_000, rel=0.01)


async def test_a_draining_tank_shows_no_meter(student, station):
    station.choose_section("draining-tank")
    async with student(SMALL, console=True) as user:
        await for_seconds(user, 4)
        assert "mbar" in user.reads() and "L/min" not in user.reads()


async def test_a_page_that_asks_for_a_shut_valve_does_not_ask_for_water(student, station):
    station.choose_section("laminar-tube")
    async with student() as user:
        await for_seconds(user, 12)
        assert "not filling" in station.snapshot().tank.advice
        await from_the_menu(user, "Calibration")
        await user.choose("Zero")
        assert "jug " in user.reads()
        assert "not filling" not in user.reads()
