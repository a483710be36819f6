"""The kinds of sensor that a rig file can name, against the simulator's truth."""

import pytest

from firmware.rigs import load_rig
from firmware.scripted_operator.experiments import Operator
from firmware.station.opening import open_station
from hal.errors import HardwareError
from hardware_sim.simulator import Simulator
from tests.conftest import edited_rig

RATIOMETRIC = 'output = ["0.5 V", "4.5 V"]\nratiometric = true\ndivider = ["22 kohm", "33 kohm"]'
LOOP = 'output = ["4 mA", "20 mA"]\nshunt = "150 ohm"'
BRIDGE = 'output = ["20 mV", "220 mV"]\nfull_scale = "0.256 V"\nratiometric = true'
PROBE = '[channels.temperature]\nkind = "temperature"\n'
OFFSET = ('offset_tolerance = "2.5 %"', 'offset_tolerance = "0.5 %"')


def flowing_values(station):
    Operator(station).zero()
    Operator(station).set_a_middling_flow()
    station.acquisition.run(3)
    window = station.acquisition.window()
    assert {live.quality for live in station.snapshot().values.values()} == {"good"}
    return {name: window.measure(name).reading.value for name in station.rig.channels}


@pytest.mark.parametrize(
    "changes",
    [
        [(RATIOMETRIC, LOOP), OFFSET],
        [
            (RATIOMETRIC, BRIDGE),
            ('address = 0x48\ninput = "A0"', 'address = 0x4B\ninput = "A2-A3"'),
        ],
        [("address = 0x48", "address = 0x4A"), ("address = 0x49", "address = 0x4B")],
    ],
    ids=["4-20 mA", "differential input with gain", "four chips"],
)
def test_other_ways_to_wire_a_transducer(open_bench, changes):
    station = open_bench(edited_rig("kit", *changes))
    assert flowing_values(station)["dp"] == pytest.approx(
        station.controls().truth()["dp"], rel=0.015
    )


def test_a_broken_current_loop_is_no_reading(open_bench):
    station = open_bench(edited_rig("kit", (RATIOMETRIC, LOOP), OFFSET))
    station.set_fault("wire-open", True)
    station.acquisition.run(1)
    assert station.snapshot().values["dp"].quality == "wire-open"


def test_the_rail_corrects_a_ratiometric_transducer(station):
    before = flowing_values(station)
    station.controls().simulator.supply.level *= 1.04
    station.acquisition.run(4)
    after = station.acquisition.window().measure("dp").reading.value
    assert after == pytest.approx(before["dp"], rel=0.003)


def test_a_k_curve_is_followed(open_bench):
    curve = 'pulses_per_litre = [["2 L/min", 400], ["10 L/min", 480], ["30 L/min", 500]]'
    station = open_bench(edited_rig("kit", ("pulses_per_litre = 450", curve)))
    assert station.acquisition.scales["flow"].curve(80_000) == pytest.approx(10 / 60_000)
    assert flowing_values(station)["flow"] == pytest.approx(
        station.controls().truth()["flow"], rel=0.016
    )


def test_several_probes(open_bench):
    second = PROBE.replace(".temperature", ".outlet")
    two = f'{PROBE}serial = "28-00000000000a"\n{second}serial = "28-00000000000b"\n'
    station = open_bench(edited_rig("kit", (PROBE, two)))
    values, truth = flowing_values(station), station.controls().truth()["temperature"]
    assert values["temperature"] != values["outlet"]
    assert [values["temperature"], values["outlet"]] == pytest.approx([truth, truth], abs=0.55)


def test_a_log_does_not_start_with_a_chip_missing(data, monkeypatch):
    chips = Simulator._chips
    monkeypatch.setattr(Simulator, "_chips", lambda simulator: {0x48: chips(simulator)[0x48]})
    complaint = r"0x49 on I2C bus 1 \(p6, p7, p8, rail\).\nCheck that its ADDR pin goes to VDD"
    with (
        pytest.raises(HardwareError, match=complaint),
        open_station(data, load_rig("kit"), "log", True, needs_every_part=True),
    ):
        pass
    assert not data.exists()


@pytest.mark.parametrize("rate", [0.5, 25, 100])
def test_other_rates_keep_their_times(cli, rate):
    run = cli.json("log", "--sim", "--fast", "--rate", rate, "--duration", "6s")
    assert (run["samples"], run["duration"]) == (6 * rate, pytest.approx(6 - 1 / rate))


def test_a_rig_that_asks_for_lgpio_reads_its_meter(open_bench):
    station = open_bench(edited_rig("mini", ('"gpiod"', '"lgpio"')))
    flow = flowing_values(station)["flow"]
    assert flow == pytest.approx(station.controls().truth()["flow"], rel=0.016)
