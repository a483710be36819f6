"""The real driver's registers, over the simulated chip."""

from random import Random

import pytest

from hal.nau7802 import LoadCell
from hal.readings import Quality
from hardware_sim.clock import SimClock
from hardware_sim.faults import Faults
from hardware_sim.i2c import SimBus
from hardware_sim.nau7802 import ADDRESS, Nau7802

# The datasheet's full scale is half the reference over the gain, which is 128.
CODES_PER_MV_PER_V = 1e-3 / (0.5 / 128) * 2**23
ON_B = 0.125


class Bench:
    def __init__(self, noise=0.0, inputs="A"):
        self.clock, self.faults, self.bridge = SimClock(), Faults(), 0.5e-3
        bridges = {"A": lambda: self.bridge, "B": lambda: ON_B / 1000}
        bridges = {pins: bridges[pins] for pins in inputs}
        self.chip = Nau7802(self.clock, self.faults, bridges, noise, Random(1))
        self.clock.on_advance = lambda: self.chip.convert_until(self.clock.monotonic())
        bus = SimBus({ADDRESS: self.chip}, self.clock, self.faults, Random(2))
        self.cell, self.longest = LoadCell(bus, self.clock, inputs), 0.0

    def scan(self, seconds, pins="A"):
        readings = []
        for _ in range(round(seconds * 10)):
            before = self.clock.monotonic()
            readings.append(self.cell.read(pins))
            self.longest = max(self.longest, self.clock.monotonic() - before)
            self.clock.sleep(0.1)
        return readings


@pytest.mark.parametrize("millivolts", [0.5, -0.2])
def test_it_starts_without_holding_up_a_scan_and_gives_no_unsettled_code(millivolts):
    bench = Bench()
    bench.bridge = millivolts / 1000
    readings = bench.scan(3)
    assert readings[0].quality is Quality.WAITING
    assert {each.value for each in readings} == {None, round(millivolts * CODES_PER_MV_PER_V)}
    assert bench.longest < 0.004


def test_neither_a_new_conversion_nor_a_noisy_bus_gives_a_wrong_code():
    bench = Bench(noise=100)
    # Just where the two low bytes roll over, a torn read would be 65536 off.
    bench.bridge = 0x100000 / CODES_PER_MV_PER_V / 1000
    bench.faults.active = frozenset({"i2c-noise"})
    codes = [each.value for each in bench.scan(200) if each.value is not None]
    assert len(codes) > 1200
    assert max(abs(code - 0x100000) for code in codes) < 1200


def test_a_chip_that_lost_its_power_is_set_up_again():
    bench = Bench()
    right = bench.scan(3)[-1].value
    bench.chip.reset()
    readings = bench.scan(3)
    assert readings[0].quality is Quality.RESET
    assert {each.value for each in readings} == {None, right}


def test_a_chip_that_stops_converting_does_not_repeat_its_last_code():
    bench = Bench()
    bench.scan(3)
    bench.clock.on_advance = lambda: None
    assert {(each.value, each.quality) for each in bench.scan(4)[8:25]} == {(None, Quality.STUCK)}


@pytest.mark.parametrize("faults", [(), ("i2c-noise",)])
def test_an_input_never_gives_the_other_cells_code_or_a_mixture(faults):
    bench, random = Bench(inputs="AB"), Random(3)
    bench.faults.active = frozenset(faults)
    seen = {"A": set(), "B": set()}
    for pins in "BA" * 40:
        seconds = random.choice([0.1, 0.3, 0.8, 3])
        seen[pins] |= {each.value for each in bench.scan(seconds, pins)}
    assert seen["A"] == {None, round(0.5 * CODES_PER_MV_PER_V)}
    assert seen["B"] == {None, round(ON_B * CODES_PER_MV_PER_V)}


def test_a_switch_takes_half_a_second_holds_up_no_scan_and_outlasts_a_reset():
    bench = Bench(inputs="AB")
    bench.scan(3)
    readings = bench.scan(0.6, "B")
    assert {each.quality for each in readings} == {Quality.WAITING, Quality.GOOD}
    bench.chip.reset()
    assert {each.value for each in bench.scan(3, "B")} == {None, readings[-1].value}
    assert bench.longest < 0.004


def test_a_chip_that_stops_at_a_switch_does_not_give_the_code_before():
    bench = Bench(inputs="AB")
    bench.scan(3)
    bench.clock.on_advance = lambda: None
    assert {each.value for each in bench.scan(3, "B")} == {None}


def test_a_chip_that_blocked_the_bus_is_missing_on_both_inputs(monkeypatch):
    bench = Bench(inputs="AB")
    bench.scan(3)
    monkeypatch.setattr(bench.chip, "answers", lambda: bench.clock.sleep(1.0))
    readings = bench.scan(1) + bench.scan(3, "B")
    assert {each.quality for each in readings} == {Quality.SCALE_MISSING}
