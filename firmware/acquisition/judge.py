"""Turns a scan's raw readings into values, each with a verdict from its own sensor's limits."""

import math
from collections.abc import Mapping, Sequence

from bench.live import Measures
from firmware.acquisition.layout import RAIL_LIMITS, Sample, Slot
from firmware.acquisition.qualities import GOOD, UNUSABLE
from firmware.acquisition.rail import Rail
from firmware.acquisition.scale import Scale
from firmware.acquisition.scanner import Raw
from firmware.rigs.model import Analog, Cell, Channel

_NOISE_CODES = 8
_SAFE_OVERLOAD = 1.2
FULL = 0.92
"""Above this part of its volume, a tank may be splashing over."""


class _Limits:
    """The signals at which an analog sensor has stopped following the water."""

    def __init__(self, channel: Channel) -> None:
        self.open = self.under = self.rest = -math.inf
        self.over = math.inf
        source = channel.source
        if not isinstance(source, Analog):
            return
        low, high = source.output
        if channel.measures is Measures.RAIL:
            self.open, self.over = (source.code(high * part) for part in RAIL_LIMITS)
            return
        self.over = source.code(low + 1.05 * (high - low))
        if low > 0:
            self.open = source.code(0.12 * low)
            # NAMUR's limit for a current loop; for a voltage, near where output stages saturate.
            self.under = source.code((0.9 if source.signal == "current" else 0.4) * low)
        elif channel.measures is Measures.FLOW:
            self.rest = source.code(0.004 * high)
        else:
            self.rest = _NOISE_CODES


class _Sensor:
    """What judging one sensor needs, worked out once for each calibration."""

    def __init__(self, place: int, slot: Slot, scale: Scale) -> None:
        assert slot.raw is not None
        self.place, self.raw, self.scale = place, slot.raw, scale
        channel, self.limits = scale.channel, _Limits(scale.channel)
        self.cell = channel.source if isinstance(channel.source, Cell) else None
        self.is_flow, self.is_rail = slot.measures is Measures.FLOW, slot.measures is Measures.RAIL
        self.is_corrected = slot.rail is not None
        self.is_supplied = self.is_corrected or channel.ignores_the_rail
        low, high = channel.range
        self.lowest, self.highest = -math.inf, math.inf
        if self.is_flow:
            # Uncalibrated, a meter may read that much over the top of its range within it.
            self.lowest, self.highest = low, high * (1 + channel.tolerance * (not scale.calibrated))
        elif slot.measures.is_pressure:
            self.lowest, self.highest = low - 0.05 * channel.span, high


class Judge:
    """`supply` is what is wrong with the 5 V rail, by its own reading or by the Pi's alarm."""

    def __init__(self, slots: Sequence[Slot], scales: Mapping[str, Scale]) -> None:
        self.use(slots, scales)
        self._previous: Sample | None = None
        self._rail = Rail(slots, scales)
        self.supply = GOOD

    def use(self, slots: Sequence[Slot], scales: Mapping[str, Scale]) -> None:
        sensors = [_Sensor(i, s, scales[s.name]) for i, s in enumerate(slots) if s.raw is not None]
        # Each as one value, since another thread may be judging a scan.
        self._plan = slots, sensors
        self.setting = slots, scales

    def sample(self, time: float, raws: Sequence[Raw], undervoltage: bool) -> Sample:
        """Judge a scan. It may also take back the values of the one before."""
        (slots, sensors), rail = self._plan, self._rail
        rail.read(raws)
        self.supply = "undervoltage" if undervoltage else rail.quality
        sample = Sample(time, [raw for raw, _ in raws], [None] * len(slots), [GOOD] * len(slots))
        for sensor in sensors:
            judged = self._channel(sensor, raws[sensor.raw], rail.part)
            sample.values[sensor.place], sample.qualities[sensor.place] = judged
        if rail.jumped:
            _take_back(sample, slots)
            if self._previous:
                _take_back(self._previous, slots)
        _subtract(sample, slots)
        self._previous = sample
        return sample

    def _channel(self, sensor: _Sensor, raw: Raw, rail: float | None) -> tuple[float | None, str]:
        code, quality = raw
        if code is None:
            return None, quality
        if quality == "no-pulses":
            return 0.0, quality
        signal = code / rail if rail and sensor.is_corrected else code
        limits, scale = sensor.limits, sensor.scale
        if signal < limits.open:
            return None, "wire-open"
        if signal < limits.under:
            return None, "under-range"
        if signal > limits.over:
            return None, "over-range"
        if sensor.is_flow and signal < limits.rest:
            return None, "at-rest"

        value = scale.curve(signal)
        if sensor.cell:
            return _weighed(value, scale.channel, sensor.cell)
        if sensor.is_corrected and rail is None:
            return value, "no-rail"
        if sensor.is_supplied and self.supply not in (GOOD, "no-rail"):
            return value, self.supply
        if sensor.is_rail and self._rail.quality != GOOD:
            return value, self._rail.quality
        if quality != GOOD:
            return value, quality
        if signal < limits.rest:
            return value, "at-limit"
        if not sensor.lowest <= value <= sensor.highest:
            if not sensor.is_flow:
                return value, "beyond-range"
            return value, "flow-below-range" if value < sensor.lowest else "flow-above-range"
        if scale.needs_zero:
            return value, "not-zeroed"
        is_trusted = scale.trusted[0] <= value <= scale.trusted[1]
        return value, GOOD if is_trusted else "beyond-calibration"


def _weighed(mass: float, channel: Channel, cell: Cell) -> tuple[float | None, str]:
    if mass + cell.tare > _SAFE_OVERLOAD * cell.load:
        return None, "cell-overloaded"
    return mass, "tank-full" if mass > FULL * channel.span else GOOD


def _take_back(sample: Sample, slots: Sequence[Slot]) -> None:
    for i, slot in enumerate(slots):
        if slot.rail is not None and sample.qualities[i] not in UNUSABLE:
            sample.values[i], sample.qualities[i] = None, "rail-jump"
    _subtract(sample, slots)


def _subtract(sample: Sample, slots: Sequence[Slot]) -> None:
    for i, slot in enumerate(slots):
        if slot.parts:
            upstream, downstream = slot.parts
            high, low = sample.values[upstream], sample.values[downstream]
            first, second = sample.qualities[upstream], sample.qualities[downstream]
            sample.values[i] = None if high is None or low is None else high - low
            sample.qualities[i] = first if first == second else max(first, second, key=_badness)


def _badness(quality: str) -> tuple[bool, bool]:
    return quality in UNUSABLE, quality != GOOD
