"""The flow and the pressure difference, from whichever way they were given."""

from dataclasses import dataclass

import numpy as np

from bench.arrays import Column, Floats, Mask, first_given, where_positive
from bench.declarations import manometer
from bench.declarations.fluid import Fluid, fluid, is_gas
from bench.declarations.given import Given
from bench.pipe_flow import circle_area, reynolds_number
from bench.text import Text

TRANSITION_ZONE = (2000, 4000)
# Past either of these, in m/s and Pa, a gas changes its density by over 4 %.
_GAS_SPEED, _GAS_DROP = 100.0, 4000.0

# No shape has less area than the circle of its hydraulic diameter. A slit of 1 to 80 has this much.
_AREA_RATIOS = (0.97, 26)

FLOW_WAYS = ("flow", "volume", "mass", "level_change", "orifice_dp", "orifice_head")
DP_WAYS = ("dp", "head", "h1", "h2", "p1", "p2")
_CORRECTIONS = {"z1", "z2", "pump_pressure"}


@dataclass(frozen=True)
class Stream:
    """A liquid flowing through one cross-section."""

    fluid: Fluid
    flow: Floats
    velocity: Floats
    reynolds: Floats
    regime: Column

    def results(self) -> dict[str, Column]:
        own = {name: value for name, value in vars(self).items() if name != "fluid"}
        return self.fluid.results() | own


def collected_flow(given: Given, density: Floats) -> Floats:
    """The flow by a stopwatch and a cylinder, a balance or a tank; NaN where there is none."""
    if "time" not in given.columns:
        return given["time"]
    mass = first_given(given["mass"] * given["lever_ratio"], given["mass"])
    return first_given(given["volume"], mass / density, tank_volume(given)) / given["time"]


def tank_volume(given: Given) -> Floats:
    """What a change of the level in a tank amounts to."""
    surface = first_given(given["tank_area"], given["tank_length"] * given["tank_width"])
    return given["level_change"] * surface


def flow(given: Given, density: Floats, required: bool = True, may_rest: bool = False) -> Floats:
    """The flow in m³/s: from the meter, else collected, else from the measuring orifice."""
    result = first_given(given["flow"], collected_flow(given, density))
    if "orifice_diameter" in given.columns:
        per_level = manometer.pressure_per_level(given, density, given.has("orifice_head"))
        drop = first_given(given["orifice_dp"], abs(per_level) * given["orifice_head"])
        area = circle_area(given["orifice_diameter"])
        result = first_given(result, given["orifice_alpha"] * area * np.sqrt(2 * drop / density))
    given.flag("no-flow", (result == 0) & (not may_rest))

    missing = np.isnan(result) & ~np.isnan(density)
    if not missing.any():
        return result
    for way, needs in (
        ("volume", "time"),
        ("mass", "time"),
        ("level_change", "time, tank_area (tank_length, tank_width)"),
        ("orifice_dp", "orifice_diameter, orifice_alpha"),
        ("orifice_head", "orifice_diameter, orifice_alpha"),
    ):
        why = Text("To find the flow from {way}, also give: {needs}.", way=way, needs=needs)
        given.refuse(missing & given.has(way), why, needs.split(",")[0])
    if required:
        why = Text("The flow is missing. Give flow, or volume and time, or mass and time.")
        given.refuse(missing, why, "flow")
    return result


def flow_area(given: Given, bore: Floats, name: str = "area") -> Floats:
    """The stated area of a channel whose hydraulic diameter is `bore`, or else the circle's."""
    circle: Floats = circle_area(bore)
    if name not in given.columns:
        return circle
    ratio = given[name] / circle
    given.flag("area-does-not-fit", (ratio < _AREA_RATIOS[0]) | (ratio > _AREA_RATIOS[1]))
    return first_given(given[name], circle)


def stream(given: Given, area: Floats | None = None, flow_required: bool = True) -> Stream:
    """The flow through the bore `diameter`, or through `area` where that is another."""
    liquid = fluid(given)
    return stream_of(given, liquid, flow(given, liquid.density, flow_required), area)


def stream_of(
    given: Given,
    liquid: Fluid,
    total: Floats,
    area: Floats | None = None,
    bore: Floats | None = None,
) -> Stream:
    """The same, of a flow that is already known."""
    bore = given["diameter"] if bore is None else bore
    velocity = total / (circle_area(bore) if area is None else area)
    reynolds = reynolds_number(velocity, bore, liquid.kinematic_viscosity)
    given.flag(
        "transition-zone", (reynolds >= TRANSITION_ZONE[0]) & (reynolds < TRANSITION_ZONE[1])
    )
    given.flag("gas-compressible", is_gas(liquid.density) & (velocity > _GAS_SPEED))
    return Stream(liquid, total, velocity, reynolds, given.convention.regime(reynolds))


def pressure_difference(given: Given, density: Floats, required: bool = True) -> Floats:
    """Upstream less downstream, in Pa, with its sign, as if both taps were at one height."""
    single, levels = given["dp"], given["h1"] - given["h2"]
    on_scale = np.isnan(single) & (given.has("head") | ~np.isnan(levels))
    if on_scale.any():
        per_level = manometer.pressure_per_level(given, density, on_scale)
        single, levels = first_given(single, abs(per_level) * given["head"]), per_level * levels
    if "dp_is" in given.columns:
        single = np.where(given.rows_by("dp_is").get("rise", False), -single, single)
    result = first_given(single, levels, given["p1"] - given["p2"])
    if required:
        why = Text("The pressure difference is missing. Give dp, head, h1 and h2, or p1 and p2.")
        given.refuse(np.isnan(result) & ~np.isnan(density), why, "dp")

    if "manometer_density" in given.columns or "manometer_slope" in given.columns:
        described = given.has("manometer_density") | given.has("manometer_slope")
        read = given.has("head") | given.has("h1") | given.has("orifice_head")
        given.flag("manometer-not-used", described & ~read & ~np.isnan(result))
    check_gas(given, density, result)
    if "z1" in given.columns or "z2" in given.columns:
        fall = np.nan_to_num(given["z1"]) - np.nan_to_num(given["z2"])
        # A gauge in the open air does not feel the weight of the air in the pipe.
        weight = np.where(on_scale | is_gas(density), 0.0, density * given.gravity)
        given.flag("dp-at-the-taps", given.has("dp") & (weight * fall != 0))
        for tap in ("z1", "z2"):
            given.assume(tap, 0.0, ~given.has(tap) & (weight * fall != 0))
        result = result + weight * fall
    return result


def check_gas(given: Given, density: Floats, dp: Floats) -> None:
    given.flag("gas-compressible", is_gas(density) & (abs(dp) > _GAS_DROP))


def is_dp_as_read(given: Given) -> bool:
    """Whether the result `dp`, given back as the reading `dp`, would come out the same."""
    return not (_CORRECTIONS | {"dp_is"}) & set(given.columns)


def pressure_drop(given: Given, through: Stream, required: bool = True) -> Floats:
    """A pressure difference that must be positive. If it never is, the taps are swapped."""
    dp = pressure_difference(given, through.fluid.density, required)
    if "h1" in given.columns:
        dp = np.where(_in_either_order(given, through.fluid.density), abs(dp), dp)
    if "pump_pressure" in given.columns:
        dp = dp + np.nan_to_num(given["pump_pressure"])
    flowing = dp[(through.flow != 0) & (dp != 0) & ~np.isnan(dp)]
    # After a correction, a wrong sign may as well be the correction's: turning it would hide that.
    corrected = any(np.nan_to_num(given[name]).any() for name in _CORRECTIONS & set(given.columns))
    if flowing.size and (flowing < 0).all() and not corrected:
        given.flag("taps-swapped", ~np.isnan(dp))
        return 0.0 - dp
    given.flag("negative-dp", (dp < 0) & (through.flow != 0))
    return dp


def _in_either_order(given: Given, density: Floats) -> Mask:
    """People call either leg of a U-tube the first. Beside a pump, the sign matters after all."""
    by_levels = ~given.has("dp") & ~given.has("head") & given.has("h1") & given.has("h2")
    return by_levels & manometer.has_own_liquid(given, density) & ~given.has("pump_pressure")


def wall_friction(
    given: Given, reynolds: Floats, diameter: Floats
) -> tuple[Floats, dict[str, Column]]:
    """The friction factor by the convention, and the results that report it."""
    why = Text(
        "roughness must be less than half the bore. Check its unit: in a command, a bare number "
        "is metres."
    )
    relative = given["roughness"] / diameter
    relative = relative * given.refuse(relative >= 0.5, why, "roughness")
    factor = given.convention.friction_factor(reynolds, relative)
    formula = given.convention.friction_formula(reynolds, relative)
    turbulent = reynolds >= given.convention.laminar_below
    beyond_blasius = given.convention.uses_blasius(reynolds, relative) & (reynolds > 1e5)
    given.flag("formula-out-of-range", turbulent & (beyond_blasius | (relative > 0.05)))
    return factor, {
        "friction_factor_theory": factor,
        "friction_formula": formula,
        "bore_over_roughness": 1 / where_positive(relative * turbulent),
        "wall": given.convention.wall(reynolds, relative),
    }
