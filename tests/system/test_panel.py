"""The button, the LED, and the screen on tty1."""

import pytest

pytestmark = pytest.mark.xdist_group("one")


def let_water_flow(bench):
    """10 L/min, and 5 mbar."""
    bench.apply(pulses=75, dp=0.3 + 2.4 * 0.05)
    bench.status_once(lambda status: status["values"]["flow"] and status["steadiness"] == "steady")


def only_point(bench):
    (point,) = bench.json("show last")["points"]
    return point["values"]["flow"] * 60e3, point["values"]["dp"] / 100


def test_the_button_runs_an_experiment_and_the_led_follows(bench):
    bench.status_once(lambda status: status["values"]["temperature"] and not status["alarms"])
    bench.run("sleep 4")
    assert 0 < bench.light(6).count("#") <= 6, "a blip every 3 s"
    bench.hold_the_button(2.5)
    assert bench.status_once(lambda status: status["run"])["zeroed"]
    let_water_flow(bench)
    assert set(bench.light(2)) == {"#"}
    bench.hold_the_button(0.4)
    bench.status_once(lambda status: status["run"]["points"] == 1)
    bench.hold_the_button(2.5)
    bench.status_once(lambda status: status["run"] is None)
    assert only_point(bench) == pytest.approx((10, 5), rel=0.005)


def test_a_point_is_recorded_by_keys_on_the_console(bench):
    bench.run("echo LEFTOVER >/dev/tty1; systemctl stop pipebench")
    bench.run("systemctl start pipebench-screen")
    assert "LEFTOVER" not in bench.shows("Waiting for the pipebench service")
    bench.run("systemctl start pipebench")
    bench.shows("Language")
    bench.press("ret")
    bench.shows("These steps make the bench ready")
    bench.press("esc")
    bench.shows("steady")
    bench.press("z")
    bench.shows("Zeroed")
    let_water_flow(bench)
    bench.press("r")
    assert "Q 10.0" in bench.shows("Point 1 is stored")
    bench.photograph("console")
    assert only_point(bench) == pytest.approx((10, 5), rel=0.005)
