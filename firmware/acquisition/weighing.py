"""The flow into the weigh tank, over as many seconds as it needs to be good enough."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from bench import water
from bench.arrays import Floats
from bench.declarations.fluid import ASSUMED_TEMPERATURE
from bench.live import CELL_DATASHEET, Steadiness
from bench.records import SCATTER, Reading, Value
from bench.text import Text
from bench.uncertainty.weighing import Course, Rise, rise_of, steps_late, volume_flow
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Window
from firmware.acquisition.qualities import IDLE, VERDICTS
from firmware.acquisition.scale import TOLERANCE, Scale
from firmware.rigs.sections import TOLERANCE_TO_UNCERTAINTY
from hal.converter_facts import SCALE_RATE

_WINDOWS = (8.0, 11.0, 16.0, 22.0, 30.0, 38.0, 45.0, 50.0)
LONGEST_WEIGHING = _WINDOWS[-1]
# A window's first seconds must lie on the line too, but are not counted: a small bend there, from
# the flow before, would go unseen.
_LEAD, _LEAD_PART = 1.6, 0.05
GOOD_ENOUGH = 0.002
"""The window stops growing when scatter and drift are this part of the flow."""
# Water splashes out, more at a high flow; and the cell's zero wanders by this part of its tank
# over a window.
_SPLASHED_OUT, _HIGH_FLOW, _WANDER = 0.001, 5e-4, 1.5e-5
# A conversion is up to one period old when it is read: a standard uncertainty, in seconds.
_LATE = 0.3 / SCALE_RATE
_UNKNOWN_DENSITY = 0.002
_TOO_ROUGH = 0.03
_FOR_THE_PROBE = 30
# Noise beyond this part of the tank, and so many seconds of the flow, is no splashing.
_SHAKEN, _SPLASHING = 0.002, 0.25
# The next window is about so many times as long, with the time to empty the tank.
_NEXT_WINDOW = 2.0
# A cell that is uncalibrated, or whose zero has moved, may show a full tank as this part of it.
_MAY_BE_FULL = 0.6
# A rise of this part of the tank in a second is water, and no drift.
_LEAST_TRICKLE = 2e-5
CREEP, DRIFT = Text("creep"), Text("zero drift of the scale")

NOT_FILLING = Text("The tank is not filling. Lead the water into it, and shut its drain.")
FULL = Text("The tank is full. Empty it.")
STANDING = Text("The tank's mass stands still. If it overflows, empty it.")
EMPTYING = Text("The tank is emptying. Shut its drain when it is empty.")
BORROWED = Text(
    "The other scale is being calibrated or checked. Finish that, or choose the section again."
)
RESTLESS = Text("The scale is restless. Keep hoses and hands off the tank, and shut its drain.")


@dataclass(frozen=True)
class Weighed:
    """With no `reading`, `why` says what the tank needs, or nothing if it needs only time.

    `is_final` says that more time would not make the reading better.
    """

    reading: Reading | None = None
    window: Window | None = None
    is_final: bool = False
    why: str = ""
    is_broken: bool = False

    @property
    def roughness(self) -> float:
        assert self.reading and isinstance(self.reading.value, float)
        errors = self.reading.errors
        return math.hypot(errors[SCATTER], errors[DRIFT]) / self.reading.value / GOOD_ENOUGH


def weigh(acquisition: Acquisition, channel: str, watched: Collection[str] = ()) -> Weighed:
    """The window ends at the last bend in the tank's rise, or step in a `watched` channel."""
    if acquisition.scale_choice.in_use != channel:
        return Weighed(why=BORROWED)
    everything = since_its_turn(acquisition.window(LONGEST_WEIGHING), channel)
    if everything is None:
        return Weighed()
    recent = everything.last(round(acquisition.rig.rate)).qualities(channel)
    usual = max(recent, key=recent.count)
    if advice := VERDICTS[usual].advice:
        wire = acquisition.rig.channels[channel].wire.rpartition(" ")[0]
        return Weighed(why=Text(advice.template, channels=channel, wire=wire), is_broken=True)
    if recent.count("tank-full") > 1:
        return Weighed(why=FULL)

    rate, tank = acquisition.rig.rate, everything.scale(channel).channel.span
    times, masses = _masses_in(everything, channel)
    straight: list[int] = []
    why, is_final = "", False
    for seconds in _WINDOWS:
        if is_final or (count := round(seconds * rate)) > len(times):
            break
        rise = _unless_shaken(times[-count:], masses[-count:], tank)
        if rise.course is Course.STILL and not straight:
            # A longer look may yet show a trickle.
            why = STANDING if np.nanmax(masses[-count:]) > _MAY_BE_FULL * tank else NOT_FILLING
        elif rise.course is Course.FILLING:
            straight.append(count)
            counted = _counted(seconds)
            own = math.hypot(rise.scatter * (seconds / counted) ** 1.5, _WANDER * tank / counted)
            is_good = math.hypot(own / rise.rate, _LATE / counted) <= GOOD_ENOUGH
            would_overflow = rise.rate * seconds * _NEXT_WINDOW > tank
            is_final = is_good or would_overflow or seconds == LONGEST_WEIGHING
        else:
            if not (straight or why):
                why = (
                    EMPTYING
                    if rise.course is Course.EMPTYING
                    else _restless(times, masses, count, tank)
                )
            break

    for count in reversed(straight):
        whole = everything.last(count)
        window = whole.last(round(_counted(count / rate) * rate))
        rise = rise_of(times[-len(window.samples) :], masses[-len(window.samples) :])
        if rise.course is Course.FILLING and not any(_has_moved(whole, each) for each in watched):
            reading = flow_reading(window, channel, rise, acquisition.creep.rates[channel])
            found = Weighed(reading, window, is_final and count == straight[-1])
            is_useless = found.is_final and found.roughness * GOOD_ENOUGH > _TOO_ROUGH
            return Weighed(why=RESTLESS) if is_useless else found
    return Weighed(why="" if straight else why)


def is_filling(acquisition: Acquisition, channel: str) -> bool:
    """Whether water runs in now. The shorter look sees a flow that has only just been set."""
    window = since_its_turn(acquisition.window(_WINDOWS[0]), channel)
    if window is None:
        return False
    times, masses = _masses_in(window, channel)
    least = _LEAST_TRICKLE * window.scale(channel).channel.span + acquisition.creep.rates[channel]
    rises = (rise_of(times[start:], masses[start:]) for start in (0, len(times) // 2))
    return any(rise.course is Course.FILLING and rise.rate > least for rise in rises)


def since_its_turn(window: Window, channel: str) -> Window | None:
    """The samples since the converter last turned to this scale, if there are any."""
    count = [IDLE, *window.qualities(channel)][::-1].index(IDLE)
    return window.last(count) if count else None


def stated_temperature(
    readings: Mapping[str, Reading], settings: Mapping[str, Value]
) -> float | None:
    """Of a point's water, if a person gave it in the place of the probe."""
    own = readings.get("temperature")
    value = settings.get("temperature") if own is None else None if own.channel else own.value
    return value if isinstance(value, float) and water.FREEZING <= value <= water.BOILING else None


def weighed_again(window: Window, before: Reading, temperature: float | None) -> Reading | None:
    """The same samples, under the window's calibration, and at a stated `temperature`."""
    assert before.channel is not None
    rise = rise_of(*_masses_in(window, before.channel))
    if rise.course is not Course.FILLING:
        return None
    again = flow_reading(window, before.channel, rise, 0.0, temperature)
    return Reading(again.value, again.errors | {CREEP: before.errors[CREEP]}, again.channel)


def flow_reading(
    window: Window, channel: str, rise: Rise, creep: float, temperature: float | None = None
) -> Reading:
    if temperature is None:
        temperature = window.last(_FOR_THE_PROBE).temperature()
    density = float(water.density(ASSUMED_TEMPERATURE if temperature is None else temperature))
    flow, scale = volume_flow(rise.rate, density), window.scale(channel)
    seconds = window.samples[-1].time - window.samples[0].time
    scatter = math.hypot(rise.scatter / rise.rate, _LATE / seconds)
    parts = {
        SCATTER: scatter,
        CREEP: creep * TOLERANCE_TO_UNCERTAINTY / rise.rate,
        DRIFT: _WANDER * scale.channel.span / seconds / rise.rate,
        **shared_parts(scale, flow),
    }
    if temperature is None:
        parts[Text("density")] = _UNKNOWN_DENSITY
    return Reading(flow, {cause: part * flow for cause, part in parts.items()}, channel)


def shared_parts(scale: Scale, flow: float) -> dict[str, float]:
    """The standard uncertainties that no time lessens, as parts of the flow."""
    parts: dict[str, float] = {Text("splashing"): _SPLASHED_OUT * flow / _HIGH_FLOW}
    if scale.calibrated:
        return parts | {Text("calibration"): scale.calibrated.relative}
    cause = TOLERANCE if scale.channel.certified else CELL_DATASHEET
    return parts | {cause: scale.channel.tolerance * TOLERANCE_TO_UNCERTAINTY}


def _has_moved(window: Window, channel: str) -> bool:
    is_moving = window.measure(channel).steadiness is Steadiness.MOVING
    return is_moving or steps_late(window.values(channel))


def _counted(seconds: float) -> float:
    return seconds * (1 - _LEAD_PART) - _LEAD


def _masses_in(window: Window, channel: str) -> tuple[Floats, Floats]:
    """With their times. A full tank's are missing."""
    masses = window.values(channel)
    masses[[quality == "tank-full" for quality in window.qualities(channel)]] = np.nan
    return np.array([sample.time for sample in window.samples]), masses


def _unless_shaken(times: Floats, masses: Floats, tank: float) -> Rise:
    rise = rise_of(times, masses)
    noise = rise.scatter * np.ptp(times) * math.sqrt(len(times) / 12)
    is_shaken = noise > _SHAKEN * tank + _SPLASHING * abs(rise.rate)
    return Rise(Course.UNEVEN) if is_shaken and rise.course is not Course.EMPTYING else rise


def _restless(times: Floats, masses: Floats, count: int, tank: float) -> str:
    """A moved valve bends one window. What bends three in a row is something else."""
    parts = [slice(end - count, end) for end in range(len(times), count - 1, -count)[:3]]
    bent = [_unless_shaken(times[part], masses[part], tank).course for part in parts]
    return RESTLESS if bent == [Course.UNEVEN] * 3 else ""
