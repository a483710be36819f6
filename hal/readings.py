"""What every sensor gives."""

from enum import StrEnum
from typing import NamedTuple


class Quality(StrEnum):
    """`GOOD`, or what is wrong. Only `GOOD`, `COARSE` and `NO_PULSES` come with a value."""

    GOOD = "good"
    WAITING = "waiting"
    NO_ANSWER = "no-answer"
    STUCK = "stuck"
    RESET = "chip-reset"
    GARBLED = "garbled"
    CLIPPED = "clipped"
    COARSE = "coarse-converter"
    NO_PULSES = "no-pulses"
    IRREGULAR = "irregular-pulses"
    BOUNCING = "bouncing"
    NO_GPIO = "no-gpio"
    PROBE_MISSING = "probe-missing"
    PROBE_SILENT = "probe-silent"
    PROBE_RESET = "probe-reset"
    PROBE_AMBIGUOUS = "probe-ambiguous"
    SCALE_MISSING = "scale-missing"
    SCALE_IDLE = "scale-idle"
    CELL_OPEN = "cell-open"


class RawReading(NamedTuple):
    """`value` is a converter's code, a pulse rate in mHz, or a temperature in m°C."""

    value: int | None
    time: float
    quality: Quality = Quality.GOOD
