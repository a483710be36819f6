"""The ADS1115's settings and limits. Apart from the driver, so a rig file is checked without it."""

from collections.abc import Sequence

ADDRESS_PINS = {0x48: "GND", 0x49: "VDD", 0x4A: "SDA", 0x4B: "SCL"}
MUX_CODES = {"A0-A1": 0, "A0-A3": 1, "A1-A3": 2, "A2-A3": 3, "A0": 4, "A1": 5, "A2": 6, "A3": 7}
RANGES = {6.144: 2 / 3, 4.096: 1, 2.048: 2, 1.024: 4, 0.512: 8, 0.256: 16}
"""Full scale in volts, and the gain that gives it."""
DATA_RATES = (8, 16, 32, 64, 128, 250, 475, 860)
FULL_CODE = 32768
GAIN_TOLERANCE = 0.0015

# Four transactions at 400 kHz, and the waking of the thread that makes them.
_BUS_TIME = 0.55e-3


def fastest_scan_rate(addresses: Sequence[int], data_rate: int) -> float:
    """Scans a second that can be kept up, with one address for each input, on the slowest chips.

    >>> int(fastest_scan_rate([0x48] * 4 + [0x49] * 4, 128))
    26
    """
    if not addresses:
        return 1000.0
    longest = max(addresses.count(address) for address in addresses)
    chip_bound = longest * (1.1 / data_rate + _BUS_TIME) + 2 * _BUS_TIME
    return 1 / max(chip_bound, len(addresses) * _BUS_TIME + 1.1 / data_rate)


SCALE_ADDRESS, SCALE_RATE, SCALE_FULL_CODE = 0x2A, 40, 2**23
"""A NAU7802's address, the conversions a second that we set, and its largest code."""
SCALE_INPUTS = ("A", "B")
SCALE_FULL_RATIO = 0.5 / 128
"""The bridge's output, as a part of its supply, that gives the largest code at a gain of 128."""
