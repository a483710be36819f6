"""The service in its sandbox, reading through the kernel's I2C, GPIO and 1-Wire."""

import pytest

from tests.system.appliance import DATA, INPUTS

pytestmark = pytest.mark.xdist_group("one")
# 450 pulses are a litre.
PULSES, FLOW = 45, pytest.approx(0.1e-3, rel=0.005)


def test_with_no_sensors_it_names_them_and_plugged_in_later_they_read_right(pi):
    pi.begin_anew(wired=False)
    pi.run("sleep 5")
    status = pi.status_once(lambda status: len(status["alarms"]) >= 3)
    assert status["simulated"] is False
    assert {status["values"][name] for name in (*INPUTS, "temperature", "scale")} == {None}
    said = " ".join(alarm["message"] for alarm in status["alarms"])
    assert all(part in said for part in ("ADS1115", "NAU7802", "probe")), said
    assert "FAILED" in pi.pipebench("doctor", exit_code=1)
    assert pi.unit("pipebench", "NRestarts") == "0"
    assert pi.run("ls /sys/class/net").split() == ["lo"]

    pi.wire_up()
    # At a pin, 0.3 V is no pressure and 2.7 V is the top of the range.
    parts = {"dp": 0.2, "p3": 0.7, "p4": 0.6, "p5": 0.5, "p6": 0.4, "p7": 0.3, "p8": 0.1}
    pi.apply(PULSES, pump=1.5, **{name: 0.3 + 2.4 * part for name, part in parts.items()})
    # 0.35 mV/V of a 10 kg cell's 1 mV/V, of which the bucket is 0.5 kg.
    pi.turn(bridge="350,100")
    wanted = {name: part * (100e2 if name == "dp" else 345e2) for name, part in parts.items()}
    wanted |= {"pump": 1e5, "rail": 5.0, "temperature": 21.5, "scale": 3.0}
    pi.run("sleep 5")
    pi.status_once(lambda status: None not in map(status["values"].get, wanted))
    pi.run("sleep 3")
    values = pi.json("status")["values"]
    assert {name: values[name] for name in wanted} == pytest.approx(wanted, rel=0.002)
    assert values["flow"] == FLOW


def test_the_doctor_finds_a_sound_bench_well(bench):
    bench.run("sleep 12")
    bench.pipebench("doctor --report /tmp/report.json")
    assert '"board": "Raspberry Pi 4' in bench.run("cat /tmp/report.json")


def test_the_second_load_cell_is_read_on_its_own_input(bench):
    # 0.6 mV/V of a 2 kg cell's 1 mV/V, of which the jug is 0.2 kg.
    bench.turn(bridge="350,600")
    bench.pipebench("start --section laminar-tube")
    values = bench.status_once(lambda status: status["values"]["jug"])["values"]
    assert (values["jug"], values["scale"]) == (pytest.approx(1.0, rel=0.002), None)


@pytest.mark.parametrize("library", ["gpiod", "lgpio"])
def test_the_meter_counts_after_each_of_15_restarts(pi, library):
    rig = pi.built_in("lab").replace("log_from_boot = false", "log_from_boot = true")
    pi.begin_anew(rig.replace('gpio = "gpiod"', f'gpio = "{library}"'), pulses=PULSES)
    assert f'gpio = "{library}"' in pi.run(f"cat {DATA}/rig.toml")
    for step in ["restart"] * 15 + ["stop"]:
        pi.run(f"sleep 4; systemctl {step} pipebench")
    last = "SELECT value, max(time) FROM readings WHERE channel = 'flow' GROUP BY run"
    flows = [flow and flow / 60e3 for flow, _ in pi.query(last)]
    assert flows == [FLOW] * 16
