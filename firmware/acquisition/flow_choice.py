"""On a bench with a weigh tank: whether a point takes its flow from the scale or from the meter."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from bench.live import Steadiness
from bench.records import Reading
from bench.text import Text
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Measured
from firmware.acquisition.settling import Settled, settle
from firmware.acquisition.weighing import (
    BORROWED,
    EMPTYING,
    FULL,
    GOOD_ENOUGH,
    Weighed,
    shared_parts,
    weigh,
)

_BEYOND_DOUBT = 3.0
# The scale is waited for only if it will be so many times better than the meter.
_WORTH_THE_WAIT = 3.0
_NOISY = 5.0
_HARMLESS = {"uncalibrated", "spikes"}


@dataclass(frozen=True)
class Chosen:
    """`by_weight` says that the flow is the scale's, or will be.

    `gap` is how far the two are apart, if that is more than their uncertainties allow.
    """

    settled: Settled
    weighed: Weighed
    by_weight: bool
    gap: float = 0.0

    @property
    def flow(self) -> Reading | None:
        return self.weighed.reading if self.by_weight else None

    def widened(self, flow: Reading) -> Reading:
        """Nobody knows which of the two is wrong."""
        doubt = {Text("meter against scale"): self.gap / math.sqrt(3)} if self.gap else {}
        return replace(flow, errors=flow.errors | doubt)


def choose_flow(acquisition: Acquisition, sensors: Mapping[str, str], scale: str) -> Chosen:
    settled = settle(acquisition, sensors)
    meter = settled.window.measure(sensors["flow"]) if "flow" in sensors else None
    is_sound = meter is not None and _is_sound(meter)
    others = sensors if is_sound else {k: v for k, v in sensors.items() if k != "flow"}
    weighed = weigh(acquisition, scale, [v for k, v in others.items() if k != "temperature"])

    if meter and meter.reading and is_sound:
        flow, by_meter = _size_and_doubt(meter.reading)
        if weighed.reading and weighed.is_final and not settled.channel:
            own, by_scale = _size_and_doubt(weighed.reading)
            gap = abs(own - flow) * (
                abs(own - flow) > _BEYOND_DOUBT * math.hypot(by_meter, by_scale)
            )
            if by_scale < by_meter:
                return Chosen(_over(settled, weighed, scale), weighed, True, gap)
            return Chosen(settled, weighed, False, gap)
        hoped = math.hypot(GOOD_ENOUGH, *shared_parts(acquisition.scales[scale], flow).values())
        if weighed.why or by_meter < _WORTH_THE_WAIT * hoped * flow:
            return Chosen(settled, weighed, False)
    elif meter and weighed.why and not _may_hide_a_trickle(meter, weighed):
        return Chosen(settled, weighed, False)
    elif meter:
        settled = settle(acquisition, others)
    return Chosen(_over(settled, weighed, scale), weighed, True)


def _is_sound(meter: Measured) -> bool:
    return bool(meter.reading and meter.reading.value and meter.flags <= _HARMLESS)


def _may_hide_a_trickle(meter: Measured, weighed: Weighed) -> bool:
    """A meter that stands cannot tell one from nothing. The tank can, once it has been emptied."""
    return weighed.why in (FULL, EMPTYING, BORROWED) and not (meter.reading and meter.reading.value)


def _size_and_doubt(flow: Reading) -> tuple[float, float]:
    assert isinstance(flow.value, float)
    return flow.value, math.hypot(*flow.errors.values())


def _over(settled: Settled, weighed: Weighed, scale: str) -> Settled:
    """The other sensors are read over the same seconds as the scale, if those are more."""
    if weighed.why:
        return replace(settled, state=Steadiness.INCOMPLETE, channel="")
    window = settled.window
    if weighed.window and len(weighed.window.samples) > len(window.samples):
        window = weighed.window
    if settled.channel:
        return replace(settled, window=window)
    if not weighed.is_final:
        state = Steadiness.AVERAGING if weighed.reading else Steadiness.WAITING
        return Settled(window, state, scale)
    return replace(settled, window=window, is_noisy=settled.is_noisy or weighed.roughness > _NOISY)
