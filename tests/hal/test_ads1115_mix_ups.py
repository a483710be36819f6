"""One mishap at each transaction of a scan in turn. No input may get a wrong number."""

from itertools import product

import pytest

from hal.ads1115 import AnalogInput, Converters
from hal.readings import Quality

PERIOD = 1 / 128
APART, TWO_ALIKE = (0.25, 1.0, 2.0, 3.0), (0.25, 1.0, 1.0, 3.0)
TWO_CLOSE = (0.25, 0.256, 2.0, 3.0)
CALM, HURRIED = 0.05, 0.0
# More than one chip's scan has.
TRANSACTIONS = range(24)


class Meddler:
    """One chip on a bus whose chosen transactions go wrong."""

    def __init__(self, breadboard, volts=APART, pause=HURRIED):
        self.clock, self.chip = breadboard.clock, breadboard.chips[0x48]
        self.pause, self.volts, self.overlaps, self.mishaps, self.count = pause, volts, 0, {}, 0
        self.chip.inputs = {pin: lambda *times, pin=pin: self.volts[pin] for pin in range(4)}
        self._answers, self._write, self._send = self.chip.answers, self.chip.write, self.chip.send
        self.chip.answers, self.chip.write, self.chip.send = self.answers, self.write, self.send
        inputs = [AnalogInput(0x48, f"A{pin}", 4.096) for pin in range(4)]
        self.converters = Converters(breadboard.bus, self.clock, inputs, 128)

    def answers(self):
        self.kind, self.size = self.mishaps.get(self.count, (None, 0))
        self.count += 1
        if self.kind == "delay":
            self.clock.sleep(self.size * PERIOD)
        elif self.kind == "reset":
            self.chip.reset()
        return self._answers()

    def write(self, data):
        self._write(self.flipped(data) if self.kind == "written" else data)

    def send(self, count):
        data = self._send(count)
        self.overlaps += self.chip._pointer == 0 and self.chip._converting is not None
        return self.flipped(data) if self.kind == "read" else data

    def flipped(self, data):
        bit = 1 << self.size & (1 << 8 * len(data)) - 1
        return (int.from_bytes(data) ^ bit).to_bytes(len(data))

    def scan(self, mishaps=()):
        """Returns how many inputs have no value."""
        self.clock.sleep(self.pause)
        self.mishaps, self.count = dict(mishaps), 0
        readings = self.converters.scan()
        for reading, volts in zip(readings, self.volts, strict=True):
            # The datasheet's gain error, and ten codes for offset and noise.
            error = 0 if reading.value is None else abs(reading.value - 8000 * volts)
            assert error < 0.0015 * 8000 * volts + 10, mishaps
        return sum(reading.value is None for reading in readings)

    def suffer(self, mishaps):
        """From a steady state, and with the scan after it. Returns how many values were lost."""
        for scans in range(100):
            before = self.overlaps
            self.scan()
            if scans > 1 and (self.pause == CALM or self.overlaps > before):
                break
        else:
            pytest.fail("It has stopped overlapping.")
        lost = self.scan(mishaps)
        return lost + self.scan()


@pytest.fixture(params=[CALM, HURRIED], ids=["calm", "hurried"])
def pause(request):
    return request.param


def test_only_a_scan_in_a_hurry_reads_while_the_chip_converts(breadboard, pause):
    meddler = Meddler(breadboard, pause=pause)
    meddler.suffer({})
    before = meddler.overlaps
    meddler.scan()
    assert meddler.overlaps - before == (8 if pause == HURRIED else 0)


def test_in_a_hurry_a_conversion_costs_under_a_quarter_of_a_millisecond_more(breadboard):
    meddler = Meddler(breadboard)
    for _ in range(20):
        meddler.scan()
    started = meddler.clock.monotonic()
    for _ in range(50):
        meddler.scan()
    assert (meddler.clock.monotonic() - started) / 200 < meddler.chip.slowness * PERIOD + 0.25e-3


@pytest.mark.parametrize("volts", [APART, TWO_ALIKE])
def test_a_thread_delayed_past_the_next_conversion_loses_nothing(breadboard, volts, pause):
    meddler = Meddler(breadboard, volts, pause)
    for place, conversions in product(TRANSACTIONS, (0.97 * meddler.chip.slowness, 3)):
        assert meddler.suffer({place: ("delay", conversions)}) == 0


def test_a_thread_delayed_at_every_step_loses_nothing(breadboard):
    meddler = Meddler(breadboard)
    for first in TRANSACTIONS:
        assert meddler.suffer(dict.fromkeys(range(first, 99), ("delay", 1.2))) == 0


def test_a_reset_gives_no_wrong_number(breadboard, pause):
    meddler = Meddler(breadboard, pause=pause)
    assert sum(meddler.suffer({place: ("reset", 0)}) for place in TRANSACTIONS)


# Read: "idle", a bit of the code. Written: "start", the input, the rate, the pointer's two.
@pytest.mark.parametrize(
    "flip", [("read", 15), ("read", 9), *(("written", bit) for bit in (15, 12, 6, 16, 0))]
)
def test_a_flipped_bit_gives_no_wrong_number(breadboard, pause, flip):
    meddler = Meddler(breadboard, pause=pause)
    for place in TRANSACTIONS:
        meddler.suffer({place: flip})
    assert meddler.scan() == 0


@pytest.mark.parametrize("volts", [APART, TWO_CLOSE])
def test_a_busy_chip_that_seems_idle_does_not_give_the_last_inputs_result(breadboard, volts, pause):
    meddler = Meddler(breadboard, volts, pause)
    for place in TRANSACTIONS:
        meddler.chip.slowness = 0.9
        for _ in range(14):
            meddler.scan()
        # From the next start on, every first poll comes well before the end.
        meddler.chip.slowness = 1.1
        meddler.scan({place: ("read", 15)})


@pytest.mark.slow
@pytest.mark.parametrize("other", [("reset", 0), ("read", 15), ("written", 15), ("written", 6)])
@pytest.mark.parametrize("volts", [APART, TWO_ALIKE])
def test_a_delay_with_a_reset_or_a_flipped_bit_gives_no_wrong_number(breadboard, volts, other):
    meddler = Meddler(breadboard, volts)
    for delayed, conversions, place in product(TRANSACTIONS, (0.5, 1.2), TRANSACTIONS):
        meddler.suffer({delayed: ("delay", conversions), place: other})
    assert meddler.scan() == 0


def test_a_conversion_started_ahead_is_not_used_after_a_pause(breadboard):
    meddler = Meddler(breadboard)
    meddler.suffer({})
    meddler.clock.sleep(2 * PERIOD)
    # The chip works a result out when it is next spoken to.
    meddler.chip.send(2)
    meddler.volts = APART[::-1]
    assert meddler.scan() == 0


def test_a_fast_12_bit_chip_is_right_and_not_much_slower_in_a_hurry(breadboard):
    meddler = Meddler(breadboard)
    meddler.suffer({})
    breadboard.fail("adc-12bit")
    started = meddler.clock.monotonic()
    assert sum(meddler.scan() for _ in range(100)) == 0
    assert (meddler.clock.monotonic() - started) / 400 < 1.1 * PERIOD
    assert meddler.converters.scan()[0].quality is Quality.COARSE
