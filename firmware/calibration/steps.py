"""The steps of each calibration. The screen and the command line only show them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from bench.declarations.channels import channel_quantity
from bench.declarations.fluid import ASSUMED_TEMPERATURE
from bench.errors import BenchError, InputError, UnsteadyError, suggestion
from bench.evaluation import Evaluation
from bench.live import STEADINESS_WORDS, Measures, Steadiness
from bench.presentation.calibration_prompts import FIELDS, KINDS, WATCH, CalibrationPoint, Prompt
from bench.records import Calibration, Value
from bench.text import Text, decimal
from bench.uncertainty import COVERAGE
from bench.uncertainty.steadiness import assess
from firmware.acquisition.layout import layout_of
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Window
from firmware.acquisition.qualities import IDLE, OF_THE_RAIL, VERDICTS
from firmware.acquisition.scale import Scale
from firmware.calibration.by_weight import calibrated_scale, with_points_of, with_weighed_point
from firmware.calibration.fit import Fit, fit_scale, fit_sensor
from firmware.calibration.history import SPAN, History
from firmware.calibration.rail_check import judge_rail
from firmware.calibration.references import FIELDS_OF, Reference, reference_of
from firmware.hardware import Hardware
from firmware.rigs.model import Cell

_TEXTS = {
    "zero": Text("Close the valve, and bleed the hoses. Wait until the water is still."),
    "pressure": Text(
        "Put a clear hose of water on the sensor's high port, and leave the other port open. Take "
        "five or more points, up to the highest column that you can make and down again. At the "
        "top, with the valve shut, switch the pump over and take that point again."
    ),
    "scale": Text(
        "Shut the valve. Take one point with the tank empty, as 0. Then put in a mass that a shop "
        "has weighed, or measured water, of about {mass} kg, and take another."
    ),
    "flow": Text(
        "Set a steady flow. Collect the water for 30 s or more, and leave it running while you "
        "type the time and the volume or mass. Take five or more flows, from low to high."
    ),
    "temperature": Text(
        "Put a good thermometer beside the probe. Wait a minute, and type what it reads."
    ),
}
_BY_WEIGHT = Text(
    "Lead the water into the weigh tank. Set a flow and leave it: the bench takes the point. Set "
    "six or more flows, from low to high, and empty the tank when it says so."
)
_SCALE_FIRST = Text("The scale is not calibrated. Once it is, the bench takes these points itself.")
_KIND_OF = {
    Measures.FLOW: "flow",
    Measures.TEMPERATURE: "temperature",
    Measures.MASS: "scale",
    Measures.RAIL: "",
}
KNOWN_MASS = 0.55
"""A fitting one, as a part of what the tank holds."""
_SAME_COLUMN = 0.05
# A scale must be much quieter than is good enough for a pressure.
_STILL_SCALE = 0.1
_UNFIT = {*OF_THE_RAIL, "at-limit"}


class Sensors(Protocol):
    """What a calibration needs of the live bench."""

    acquisition: Acquisition
    hardware: Hardware
    history: History

    def zero(self, force: bool) -> list[str]: ...

    def apply(self, calibrations: Sequence[Calibration]) -> None: ...


def advance(sensors: Sensors, prompt: Prompt, action: str, values: Mapping[str, Value]) -> Prompt:
    """Do one of the prompt's actions. With none, begin."""
    if not action:
        prompt = _begin(sensors, prompt)
        _borrow_a_scale(sensors, prompt)
        return prompt
    if action == WATCH and prompt.watches:
        _borrow_a_scale(sensors, prompt)
        weighs = calibrated_scale(sensors.acquisition)
        prompt = with_weighed_point(sensors.acquisition, prompt, weighs) if weighs else prompt
        return _collecting(sensors, prompt, _scale(sensors, prompt))
    if action not in prompt.actions:
        raise InputError(Text("'{name}' cannot be done at this step.", name=action))
    _borrow_a_scale(sensors, prompt)
    if prompt.kind == "zero":
        zeroed = ", ".join(sensors.zero(action == "insist")) if action != "cancel" else ""
        return Prompt("zero", text=Text("Zeroed: {channels}.", channels=zeroed) if zeroed else "")

    scale = _scale(sensors, prompt)
    typed = {
        name: FIELDS[name].checked(value) for name, value in values.items() if name in prompt.fields
    }
    numbers = {name: value for name, value in typed.items() if isinstance(value, float)}
    if action == "add":
        prompt = _with_point(sensors, prompt, scale, numbers)
    elif action == "pour":
        _reference(sensors, "pressure", numbers)
        sensors.hardware.simulator_controls().pour(prompt.channel, numbers["height"])
    elif action == "load":
        _reference(sensors, "scale", numbers)
        load = numbers.get("known_mass", 0.0), numbers.get("known_volume", 0.0)
        sensors.hardware.simulator_controls().put_on_the_scale(*load, prompt.channel)
    elif action == "rail":
        prompt = _with_rail_pair(sensors, prompt, scale)
    elif action == "undo":
        prompt = replace(prompt, points=prompt.points[:-1])
    elif action == "review":
        return _review(prompt, _fit(sensors, prompt, scale)[1])
    elif action != "back":
        return _finish(sensors, prompt, scale, keep=action != "cancel")
    return _collecting(sensors, prompt, scale)


def from_a_run(sensors: Sensors, run: Evaluation | None, channel: str) -> Prompt:
    """The review of a meter's calibration whose points are those of a run."""
    prompt = _begin(sensors, Prompt("flow", channel))
    scale = _scale(sensors, prompt)
    prompt = _collecting(sensors, with_points_of(run, prompt, scale.channel), scale)
    return _review(prompt, _fit(sensors, prompt, scale)[1])


def _begin(sensors: Sensors, prompt: Prompt) -> Prompt:
    if prompt.kind not in KINDS:
        fix = suggestion(prompt.kind, KINDS)
        raise InputError(Text("There is no calibration '{name}'. {fix}", name=prompt.kind, fix=fix))
    if prompt.kind == "zero":
        return Prompt("zero", text=_TEXTS["zero"], actions=("accept", "insist", "cancel"))
    scale = _scale(sensors, prompt)
    return _collecting(
        sensors, Prompt(prompt.kind, scale.channel.name, scale.channel.measures), scale
    )


def _borrow_a_scale(sensors: Sensors, prompt: Prompt) -> None:
    """At every step, since a loan runs out."""
    choice = sensors.acquisition.scale_choice
    if prompt.kind == "scale":
        choice.borrow(_scale(sensors, prompt).channel.name)
    elif prompt.watches and choice.largest:
        choice.borrow(choice.largest)
        if sensors.hardware.controls:
            sensors.hardware.controls.lead_into(choice.largest)


def _scale(sensors: Sensors, prompt: Prompt) -> Scale:
    fitting = {
        name: scale
        for name, scale in sensors.acquisition.scales.items()
        if _KIND_OF.get(scale.channel.measures, "pressure") == prompt.kind
    }
    if not fitting:
        raise InputError(
            Text(
                "The rig '{rig}' has no sensor of this kind. Choose another rig, or add one to "
                "its file.",
                rig=sensors.acquisition.rig.name,
            )
        )
    name = prompt.channel or next(iter(fitting))
    if name not in fitting:
        fix = suggestion(name, fitting)
        if name in sensors.acquisition.rig.channels:
            fix = Text("These can be calibrated: {names}.", names=", ".join(fitting))
        raise InputError(Text("The rig has no such sensor '{name}'. {fix}", name=name, fix=fix))
    return fitting[name]


def _collecting(sensors: Sensors, prompt: Prompt, scale: Scale) -> Prompt:
    can_test_rail = bool(prompt.points) and _is_on_the_rail(sensors, prompt)
    can_pour = prompt.kind == "pressure" and sensors.hardware.simulated
    watches = prompt.kind == "flow" and calibrated_scale(sensors.acquisition) is not None
    actions = (
        ("pour",) * can_pour
        + ("load",) * (prompt.kind == "scale" and sensors.hardware.simulated)
        + ("review",) * (watches and bool(prompt.points))
        + ("add",)
        + ("rail",) * can_test_rail
        + ("review", "undo")[watches:] * bool(prompt.points)
        + ("cancel",)
    )
    rows = tuple((p.reference, scale.curve(_signal(p, scale))) for p in prompt.points)
    text, fields = _BY_WEIGHT if watches else _TEXTS[prompt.kind], FIELDS_OF[prompt.kind]
    if prompt.kind == "scale":
        text = Text(
            text.template, mass=decimal(f"{float(f'{KNOWN_MASS * scale.channel.span:.1g}'):g}")
        )
    prompt = replace(prompt, text=text, fields=fields, actions=actions, rows=rows, watches=watches)
    could_watch = prompt.kind == "flow" and sensors.acquisition.rig.measuring(Measures.MASS)
    return replace(prompt, findings=(_SCALE_FIRST,) * bool(could_watch and not watches), doubts=())


def _with_point(
    sensors: Sensors, prompt: Prompt, scale: Scale, typed: Mapping[str, float]
) -> Prompt:
    reference, scatter, shared = _reference(sensors, prompt.kind, typed)
    if isinstance(cell := scale.channel.source, Cell) and reference > cell.load:
        # Grams, typed as kilograms. The fit would blame the cell.
        why = Text(
            "That is {mass} kg, and this cell takes {load} kg. Check the unit.",
            mass=decimal(f"{reference:.4g}"),
            load=decimal(f"{cell.load:g}"),
        )
        raise InputError(why, "known_mass" if "known_mass" in typed else "known_volume")
    # The meter is held against the bucket over about the time in which that was filled.
    window = sensors.acquisition.window(typed.get("time"))
    point = _point(sensors, window, scale, reference, scatter)
    return replace(
        prompt, points=(*prompt.points, point), reference_error=max(shared, prompt.reference_error)
    )


def _with_rail_pair(sensors: Sensors, prompt: Prompt, scale: Scale) -> Prompt:
    last = prompt.points[-1]
    again = _point(sensors, sensors.acquisition.window(), scale, last.reference, last.scatter)
    if abs(again.signal / last.signal - 1) > _SAME_COLUMN:
        raise BenchError(Text("The water column has changed. Take a point at this height first."))
    return replace(prompt, rail_pair=(last, again))


def _point(
    sensors: Sensors, window: Window, scale: Scale, reference: float, scatter: float
) -> CalibrationPoint:
    name = scale.channel.name
    if IDLE in window.qualities(name):
        raise UnsteadyError(Text("Still collecting readings. Try again in a few seconds."))
    measured = window.measure(name)
    unfit = measured.flags & _UNFIT if reference else set()
    if measured.reading is None or unfit or measured.quality == "no-pulses":
        why = VERDICTS[min(unfit, default=measured.quality)].words
        error = UnsteadyError if measured.quality == "waiting" else BenchError
        raise error(Text("{channel} cannot be calibrated now: {why}.", channel=name, why=why))
    is_knocked = scale.channel.measures is Measures.MASS and measured.roughness > _STILL_SCALE
    if measured.steadiness is not Steadiness.STEADY or is_knocked:
        state = STEADINESS_WORDS[Steadiness.SURGING if is_knocked else measured.steadiness]
        raise UnsteadyError(
            Text(
                "{channel} is not steady ({state}). Wait, and try again.", channel=name, state=state
            )
        )
    # As the rig file has it wired, whatever an earlier calibration found.
    rig = sensors.acquisition.rig
    signals = Window(window.samples, layout_of(rig), sensors.acquisition.scales).signals(name)
    signal, codes = assess(signals), np.where(np.isnan(signals), np.nan, window.codes(name))
    return CalibrationPoint(reference, scatter, signal.mean, signal.scatter, assess(codes).mean)


def _signal(point: CalibrationPoint, scale: Scale) -> float:
    return point.code if scale.channel.ignores_the_rail else point.signal


def _is_on_the_rail(sensors: Sensors, prompt: Prompt) -> bool:
    slots = {slot.name: slot for slot in layout_of(sensors.acquisition.rig)}
    return prompt.kind == "pressure" and slots[prompt.channel].rail is not None


def _fit(sensors: Sensors, prompt: Prompt, scale: Scale) -> tuple[Scale, Fit]:
    """Also returns the sensor as the calibration has found it."""
    declared = sensors.acquisition.rig.channels[prompt.channel]
    is_tested = _is_on_the_rail(sensors, prompt) and (prompt.rail_pair or not declared.certified)
    rail = judge_rail(prompt.rail_pair) if is_tested else None
    if rail and prompt.rail_pair and rail.ignores_it != scale.channel.ignores_the_rail:
        scale = Scale(declared.off_the_rail() if rail.ignores_it else declared)
    step = scale.step * (prompt.kind in ("pressure", "scale"))
    points = [
        (_signal(p, scale), p.reference, math.hypot(p.scatter, p.noise * step))
        for p in prompt.points
    ]
    fit = (fit_scale if prompt.kind == "scale" else fit_sensor)(
        scale, points, prompt.reference_error
    )
    if rail is None:
        return scale, fit
    live_zero = abs(scale.unzeroed(0.0))
    return scale, replace(
        fit,
        relative=math.hypot(fit.relative, rail.doubt),
        absolute=math.hypot(fit.absolute, rail.doubt * live_zero),
        remarks=(rail.words,),
    )


def _reference(sensors: Sensors, kind: str, typed: Mapping[str, float]) -> Reference:
    return reference_of(kind, typed, _water_temperature(sensors))


def _water_temperature(sensors: Sensors) -> float:
    sample, slots = sensors.acquisition.fresh_sample(), sensors.acquisition.slots
    values = zip(slots, sample.values if sample else (), strict=False)
    known = (value for slot, value in values if slot.measures is Measures.TEMPERATURE)
    return next(
        (value for value in known if value is not None and 0 <= value <= 100), ASSUMED_TEMPERATURE
    )


def _review(prompt: Prompt, fit: Fit) -> Prompt:
    unit = channel_quantity(prompt.measures).unit
    low, high = (
        f"{unit.from_si(end(p.reference for p in prompt.points)):.3g}" for end in (min, max)
    )
    if prompt.measures is Measures.TEMPERATURE:
        change, interval = f"{fit.change:+.2f} K", f"{COVERAGE * fit.absolute:.2f} K"
    else:
        change, interval = f"{fit.change * 100:+.1f} %", f"{COVERAGE * fit.relative * 100:.1f} %"
    findings = (
        Text("Correction to the rig file: {change}", change=decimal(change)),
        Text(
            "Range: {low} to {high} {unit}", low=decimal(low), high=decimal(high), unit=unit.pretty
        ),
        Text("Uncertainty (95 %): ± {interval}", interval=decimal(interval)),
        *fit.remarks,
    )
    rows = tuple((*row[:2], left) for row, left in zip(prompt.rows, fit.residuals, strict=True))
    actions = ("back", "insist", "cancel") if fit.doubts else ("accept", "back", "cancel")
    return replace(
        prompt,
        text="",
        fields=(),
        actions=actions,
        rows=rows,
        findings=findings,
        doubts=tuple(fit.doubts),
        watches=False,
        status="",
    )


def _finish(sensors: Sensors, prompt: Prompt, scale: Scale, keep: bool) -> Prompt:
    if prompt.kind == "pressure" and sensors.hardware.controls:
        sensors.hardware.simulator_controls().pour(prompt.channel, None)
    if prompt.kind == "scale" and sensors.hardware.controls:
        sensors.hardware.simulator_controls().put_on_the_scale(scale=prompt.channel)
    if prompt.kind in ("scale", "flow"):
        sensors.acquisition.scale_choice.give_back()
        if sensors.hardware.controls:
            sensors.hardware.controls.connect(sensors.acquisition.section.name)
    if not keep:
        return Prompt(prompt.kind, prompt.channel)
    scale, fit = _fit(sensors, prompt, scale)
    points = tuple((_signal(point, scale), point.reference) for point in prompt.points)
    made = sensors.history.draft(SPAN, scale.channel, points, fit.knots, fit.relative, fit.absolute)
    sensors.apply([made])
    said = Text(
        "The calibration {name} of {channel} is in use.", name=made.id, channel=prompt.channel
    )
    return Prompt(prompt.kind, prompt.channel, text=said)
