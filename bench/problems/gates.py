"""The force of a liquid at rest on a plane gate and on a curved one."""

import math

import numpy as np

from bench.arrays import Floats, Number
from bench.declarations.experiment import Chart
from bench.declarations.quantity import TEXT, Limit, Quantity
from bench.errors import InputError
from bench.problems.declaration import STILL_LIQUID_PARAMETERS, Answers, Case, Problem
from bench.text import Text

_RIGHT_ANGLE = math.pi / 2
_DIAGRAM_POINTS = 11


def plane_gate(case: Case) -> Answers:
    """The liquid lies above the gate, so it pushes down: the vertical force is its size."""
    slope = _angle(case, "slope", 0.0, math.pi)
    if "diameter" in case and "width" not in case and "height" not in case:
        extent = case["diameter"]
        area, gyration = math.pi * extent**2 / 4, extent**2 / 16
    elif "width" in case and "height" in case and "diameter" not in case:
        extent = case["height"]
        area, gyration = case["width"] * extent, extent**2 / 12
    else:
        raise InputError(
            Text("Give diameter for a circle, or width and height for a rectangle."), "diameter"
        )
    half_rise = extent / 2 * math.sin(slope)
    if ("depth" in case) == ("top_depth" in case):
        raise InputError(
            Text("Give depth, of the gate's centre, or top_depth, of its upper edge."), "depth"
        )
    depth = case["depth"] if "depth" in case else case["top_depth"] + half_rise
    if depth < half_rise * (1 - 1e-9) or depth == 0:
        raise InputError(Text("At this depth the gate is not wholly under the surface."), "depth")

    weight = case.liquid(needs_viscosity=False)[0] * case.gravity
    force, along = weight * depth * area, np.linspace(0, extent, _DIAGRAM_POINTS)
    depths = np.maximum(depth - half_rise + along * math.sin(slope), 0)
    offset = gyration * math.sin(slope) / depth
    return {
        **_components(force * math.sin(slope), force * math.cos(slope)),
        "action_depth": depth + offset * math.sin(slope),
        "action_offset": offset,
        **_diagram(along, depths, weight, math.sin(slope), math.cos(slope)),
    }


def curved_gate(case: Case) -> Answers:
    """Angles run from the horizontal through the arc's centre, downwards."""
    radius, centre = case["radius"], case["centre_depth"]
    upper, lower = (
        _angle(case, name, -_RIGHT_ANGLE, _RIGHT_ANGLE) for name in ("angle_from", "angle_to")
    )
    if upper >= lower:
        raise InputError(Text("angle_to must be larger than angle_from."), "angle_to")
    if centre + radius * math.sin(lower) <= 0:
        raise InputError(
            Text("At this centre_depth the whole arc is above the surface."), "centre_depth"
        )
    # What stands above the surface carries nothing.
    upper = max(upper, math.asin(max(-centre / radius, -1.0)))

    def sideways(angle: float) -> float:
        return centre * math.sin(angle) + radius * math.sin(angle) ** 2 / 2

    def downwards(angle: float) -> float:
        return -centre * math.cos(angle) + radius * (angle - math.sin(angle) * math.cos(angle)) / 2

    weight = case.liquid(needs_viscosity=False)[0] * case.gravity
    load, down = weight * case["width"] * radius, 1 if case.values["side"] == "inside" else -1
    angles = np.linspace(upper, lower, _DIAGRAM_POINTS)
    depths = np.maximum(centre + radius * np.sin(angles), 0)
    horizontal = load * (sideways(lower) - sideways(upper))
    vertical = load * (downwards(lower) - downwards(upper))
    # Every part of the pressure points through the centre, and so does their sum.
    action = math.atan2(vertical, horizontal)
    return {
        **_components(horizontal, down * vertical),
        "action_depth": centre + radius * math.sin(action),
        "action_offset": radius * math.cos(action),
        **_diagram(
            radius * (angles - upper), depths, weight, np.cos(angles), down * np.sin(angles)
        ),
    }


def _diagram(along: Floats, depths: Floats, weight: float, across: Number, down: Number) -> Answers:
    """The pressure along the gate, and its parts. `across` and `down` are its direction's."""
    pressures = weight * depths
    return {
        "stations": along.tolist(),
        "depths": depths.tolist(),
        "pressures": pressures.tolist(),
        "pressures_horizontal": (pressures * np.round(across, 12) + 0.0).tolist(),
        "pressures_vertical": (pressures * np.round(down, 12) + 0.0).tolist(),
    }


def _components(horizontal: float, downward: float) -> Answers:
    # The cosine of a right angle is not quite zero.
    downward = 0.0 if abs(downward) < 1e-12 * horizontal else downward
    return {
        "force": math.hypot(horizontal, downward),
        "force_horizontal": horizontal,
        "force_vertical": downward,
        "direction": math.atan2(downward, horizontal),
    }


def _angle(case: Case, name: str, low: float, high: float) -> float:
    if not low - 1e-9 <= case[name] <= high + 1e-9:
        raise InputError(
            Text(
                "{name} must be from {low}° to {high}°. Write it like 45deg: in a command, a "
                "bare number is radians.",
                name=name,
                low=round(math.degrees(low)),
                high=round(math.degrees(high)),
            ),
            name,
        )
    return min(max(case[name], low), high)


def size(name: str, label: str, required: bool = False, limit: Limit = Limit.POSITIVE) -> Quantity:
    return Quantity(name, label, "", "length", "m", limit, required=required, usual=(0, 400))


def force(name: str, label: str) -> Quantity:
    return Quantity(name, label, "", "force", "kN")


def _degrees(name: str, label: str, default: float | None = None) -> Quantity:
    return Quantity(name, label, "", "angle", "deg", default=default)


_FORCES = (
    force("force", Text("force")),
    force("force_horizontal", Text("horizontal force")),
    force("force_vertical", Text("vertical force, downwards")),
    _degrees("direction", Text("direction below the horizontal")),
    size("action_depth", Text("depth of the point of action")),
)
_DIAGRAM = (
    Quantity(
        "stations", Text("distance from the upper wet edge"), "s", "length", "m", is_list=True
    ),
    Quantity("depths", Text("depth"), "h", "length", "m", is_list=True),
    *(
        Quantity(name, label, symbol, "pressure", "kPa", is_list=True)
        for name, label, symbol in (
            ("pressures", Text("gauge pressure"), "p"),
            ("pressures_horizontal", Text("horizontal part"), "px"),
            ("pressures_vertical", Text("downward part"), "pz"),
        )
    ),
)
_CHART = Chart(Text("Pressure on the gate"), "stations", tuple(each.name for each in _DIAGRAM[2:]))

PROBLEMS = (
    Problem(
        "plane-gate",
        Text("Force on a plane gate"),
        Text("A circle or a rectangle under water: the force, and where it acts."),
        (
            size("depth", Text("depth of the centre")),
            _degrees("slope", Text("slope from the horizontal"), _RIGHT_ANGLE),
            size("diameter", Text("diameter of a circle")),
            size("width", Text("width")),
            size("height", Text("height along the slope")),
            size("top_depth", Text("depth of the upper edge"), limit=Limit.NOT_NEGATIVE),
            *STILL_LIQUID_PARAMETERS,
        ),
        5,
        (
            *_FORCES,
            size("action_offset", Text("its distance below the centre, along the gate")),
            *_DIAGRAM,
        ),
        plane_gate,
        _CHART,
    ),
    Problem(
        "curved-gate",
        Text("Force on a curved gate"),
        Text("An arc of a circle under water. Angles run downwards from the horizontal."),
        (
            size("radius", Text("radius"), required=True),
            size("centre_depth", Text("depth of the centre"), limit=Limit.ANY).optional(0.0),
            _degrees("angle_from", Text("angle of the upper edge"), 0.0),
            _degrees("angle_to", Text("angle of the lower edge"), _RIGHT_ANGLE),
            Quantity(
                "side",
                Text("side of the liquid"),
                dimension=TEXT,
                default="inside",
                choices=("inside", "outside"),
                words={"inside": Text("inside"), "outside": Text("outside")},
            ),
            size("width", Text("width")).optional(1.0),
            *STILL_LIQUID_PARAMETERS,
        ),
        6,
        (
            *_FORCES,
            size("action_offset", Text("its distance from the centre, sideways")),
            *_DIAGRAM,
        ),
        curved_gate,
        _CHART,
    ),
)
