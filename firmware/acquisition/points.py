"""A point from the last window of samples, and from what a person typed."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bench.declarations.experiment import Experiment
from bench.declarations.ways_to_read import DP_WAYS, FLOW_WAYS
from bench.errors import InputError, UnsteadyError
from bench.live import STEADINESS_WORDS, Steadiness
from bench.records import SCATTER, Point, Reading, Value
from bench.text import Text
from firmware.acquisition.flow_choice import Chosen, choose_flow
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Measured, Window
from firmware.acquisition.qualities import VERDICTS
from firmware.acquisition.scale import LEAST_WANDER, ZERO_DRIFT
from firmware.acquisition.settling import MAY_DRIFT, is_dead, settle
from firmware.acquisition.weighing import stated_temperature, weighed_again

_TOO_SLOW = ("at-rest", "creeping")


def take_point(
    experiment: Experiment,
    acquisition: Acquisition,
    sensors: Mapping[str, str],
    typed: Mapping[str, Value],
    force: bool = False,
    scale: str | None = None,
    settings: Mapping[str, Value] | None = None,
) -> tuple[Point, Window]:
    """A typed reading takes the place of its sensor. An unsteady one is refused unless forced.

    `scale` is the channel that can weigh the flow, and `settings` are the run's.
    """
    meter = sensors.get("flow") if typed else None
    is_meter_sound = meter is not None and _is_sound(acquisition.window().measure(meter))
    sensed = {
        name: channel
        for name, channel in sensors.items()
        if not _is_typed(experiment, name, typed, is_meter_sound)
    }
    readings = {name: Reading(value) for name, value in typed.items()}
    flags = {"typed"} if len(sensed) < len(sensors) else set()
    chosen = None
    # Behind a shut valve there is nothing to weigh, whatever the tank holds.
    is_shut = typed.get("opening") == 0 and "flow" in sensed
    if scale and not is_shut and not _is_typed(experiment, "flow", typed, "flow" in sensed):
        chosen = choose_flow(acquisition, sensed, scale)
    settled = chosen.settled if chosen else settle(acquisition, sensed)
    if chosen and chosen.by_weight:
        sensed.pop("flow", None)
        readings["flow"] = _by_weight(chosen)
        flags |= {"uncalibrated"} if acquisition.scales[scale or ""].is_uncalibrated else set()
    for name, channel in sensed.items():
        measured = settled.window.measure(channel)
        if measured.reading and name == "frequency":
            readings[name] = settled.window.pulse_rate(channel)
        elif measured.reading:
            readings[name] = _wandering(measured.reading) if name in MAY_DRIFT else measured.reading
            flags |= measured.flags
        elif name == "flow" and typed.get("opening") == 0 and measured.quality in _TOO_SLOW:
            # The meter cannot tell a trickle from nothing, but a person has shut the valve.
            readings[name] = Reading(0.0)
            flags.add("typed")
        elif name != "temperature" or measured.quality == "waiting":
            raise _no_reading(name, channel, measured)
    stated = stated_temperature(readings, settings or {})
    if chosen and chosen.flow and chosen.weighed.window and stated is not None:
        readings["flow"] = weighed_again(chosen.weighed.window, chosen.flow, stated) or chosen.flow
    if chosen and chosen.gap:
        readings["flow"] = chosen.widened(readings["flow"])
        flags.add("flows-disagree")
    if settled.channel and not force:
        raise UnsteadyError(
            Text(
                "{channel} is not steady ({state}). Wait, or force the point.",
                channel=settled.channel,
                state=STEADINESS_WORDS[settled.state],
            )
        )
    if settled.is_noisy or settled.state is Steadiness.AVERAGING:
        flags.add("noisy")
    elif settled.channel:
        flags.add("unsteady")
    return Point(0, readings, tuple(sorted(flags))), settled.window


def _by_weight(chosen: Chosen) -> Reading:
    if chosen.flow:
        return chosen.flow
    if chosen.weighed.is_broken:
        raise InputError(chosen.weighed.why, "flow")
    collecting = Text("Still collecting readings. Try again in a few seconds.")
    raise UnsteadyError(chosen.weighed.why or collecting)


def _wandering(reading: Reading) -> Reading:
    """Where the change between points is the result, the zero's wander is no shared error."""
    wander = LEAST_WANDER * reading.errors.get(ZERO_DRIFT, 0.0)
    scatter = math.hypot(reading.errors.get(SCATTER, 0.0), wander)
    return replace(reading, errors=reading.errors | {SCATTER: scatter})


def _is_sound(measured: Measured) -> bool:
    return measured.reading is not None and measured.flags <= {"uncalibrated", "spikes"}


def _is_typed(experiment: Experiment, name: str, typed: Mapping[str, Value], sound: bool) -> bool:
    if name in typed:
        return True
    if name == "flow":
        # An experiment that holds the meter against a collected flow needs both.
        compares = sound and any(result.name == "flow_collected" for result in experiment.results)
        return not compares and any(way in typed for way in FLOW_WAYS)
    if name == "dp":
        return any(way in typed for way in DP_WAYS)
    return name.startswith("p") and f"h{name[1:]}" in typed


def _no_reading(name: str, channel: str, measured: Measured) -> Exception:
    if not is_dead(measured):
        return UnsteadyError(Text("Still collecting readings. Try again in a few seconds."))
    return InputError(
        Text(
            "{channel} gives no reading ({why}). Type {name} yourself, or run `pipebench doctor`.",
            channel=channel,
            why=VERDICTS[measured.quality].words,
            name=name,
        ),
        name,
    )
