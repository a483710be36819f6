"""A pipeline or a siphon between two water levels."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bench import local_losses, water
from bench.arrays import Floats
from bench.declarations import common_inputs as q
from bench.declarations import ways_to_read
from bench.declarations.experiment import Chart
from bench.declarations.fluid import ASSUMED_TEMPERATURE
from bench.declarations.quantity import TEXT, Limit, Quantity
from bench.errors import InputError
from bench.pipe_flow import circle_area, velocity_head
from bench.problems.declaration import LIQUID_PARAMETERS, Answers, Case, Problem
from bench.problems.pipe import FLOW, root
from bench.problems.pump import Pump, pump_of
from bench.text import Text, decimal

# How far a stated density and viscosity may be from water's. Exercises often take those of 10 °C.
_LIKE_WATER = (0.05, 0.35)


def pipeline(case: Case) -> Answers:
    density, viscosity = case.liquid()
    lengths = case.given["lengths"][0]
    bores, roughness, local = (
        _by_segment(case, name, len(lengths))
        for name in ("diameters", "roughnesses", "loss_coefficients")
    )
    elevations = _elevations(case, lengths)
    local = _with_bore_steps(case, bores, local)
    # An outlet above the lower level ends in the open air, and its jet takes its speed with it.
    in_the_open = bool(elevations[-1] > case["downstream_level"])
    case.given.flag("free-outfall", in_the_open)
    exit_loss = max(case["exit_loss"], 1.0) if in_the_open else case["exit_loss"]
    fall = case["upstream_level"] - max(case["downstream_level"], float(elevations[-1]))
    if (roughness >= bores / 2).any():
        raise InputError(
            Text(
                "roughness must be less than half the bore. Check its unit: in a command, a bare "
                "number is metres."
            ),
            "roughnesses",
        )

    def state(flow: float) -> tuple[Floats, Floats, Floats]:
        velocity = flow / circle_area(bores)
        reynolds = velocity * bores / viscosity
        factors = case.given.convention.friction_factor(reynolds, roughness / bores)
        return velocity_head(velocity, case.gravity), reynolds, factors

    def total_loss(flow: float) -> float:
        kinetic, _, factors = state(flow)
        return float((factors * lengths / bores + local) @ kinetic + exit_loss * kinetic[-1])

    flow, pump = _duty(case, total_loss, fall, circle_area(bores.min()), in_the_open)
    kinetic, reynolds, factors = state(flow)
    low, high = ways_to_read.TRANSITION_ZONE
    case.given.flag("transition-zone", bool(((reynolds >= low) & (reynolds < high)).any()))
    for each, bore, wall in zip(reynolds, bores, roughness, strict=True):
        segment = case.given.sharing({"roughness": np.array([wall])})
        ways_to_read.wall_friction(segment, np.array([each]), np.array([bore]))

    # Two stations a segment: its start, just after its local loss, and its end.
    drops = np.column_stack([local * kinetic, factors * lengths / bores * kinetic]).ravel()
    if pump is not None:
        drops[2 * _pump_segment(case, len(lengths))] -= pump
    energy = case["upstream_level"] - np.cumsum(drops)
    # A line that ends at the datum must not end at 1e-16.
    piezometric, energy = (np.round(h, 12) + 0.0 for h in (energy - np.repeat(kinetic, 2), energy))
    stations = np.repeat(np.concatenate([[0.0], np.cumsum(lengths)]), 2)[1:-1]
    axis = np.repeat(elevations, 2)[1:-1]
    pressures = density * case.gravity * (np.round(piezometric - axis, 9) + 0.0)
    lowest = int(np.argmin(pressures))
    absolute = float(pressures[lowest]) + case["atmospheric_pressure"]
    vapour = _vapour_pressure(case, density, viscosity)
    case.given.flag("cavitation", absolute <= (vapour or 0.0))
    in_doubt = vapour is None and 0 < absolute < case["atmospheric_pressure"]
    case.given.flag("vapour-pressure-unknown", in_doubt)
    return {
        "flow": flow,
        "pump_head": pump,
        "pump_pressure": None if pump is None else density * case.gravity * pump,
        "hydraulic_power": None if pump is None else density * case.gravity * pump * flow,
        "velocity_max": float(flow / circle_area(bores.min())) if np.ptp(bores) else None,
        "velocity": float(flow / circle_area(bores[0])),
        "reynolds": float(reynolds[0]),
        "regime": case.given.convention.regime(reynolds)[0],
        "friction_factor": float(factors[0]),
        "lowest_pressure": float(pressures[lowest]),
        "lowest_pressure_absolute": absolute,
        "lowest_pressure_position": float(stations[lowest]),
        "cavitation_margin": None if vapour is None else absolute - vapour,
        "stations": stations.tolist(),
        "pipe_axis": axis.tolist(),
        "energy_line": energy.tolist(),
        "piezometric_line": piezometric.tolist(),
        "pressures": pressures.tolist(),
    }


def _duty(
    case: Case, loss: Callable[[float], float], fall: float, area: float, in_the_open: bool
) -> tuple[float, float | None]:
    """The flow, and the pump's head. Either follows from the other."""
    pump = pump_of(case)
    if "flow" in case:
        if (needed := loss(case["flow"]) - fall) < 0:
            raise InputError(Text("More than this flows with no pump. Leave flow out."), "flow")
        return case["flow"], needed
    if pump is not None:
        return _operating_point(case, pump, loss, fall, area)
    if fall <= 0:
        if in_the_open:
            raise InputError(
                Text("The outlet must be below upstream_level, or nothing flows."), "elevations"
            )
        raise InputError(
            Text("downstream_level must be below upstream_level, or nothing flows."),
            "downstream_level",
        )
    return root(loss, fall, 1e-12 * area, 1e3 * area, "flow"), None


def _operating_point(
    case: Case, pump: Pump, loss: Callable[[float], float], fall: float, area: float
) -> tuple[float, float]:
    """Where the pump gives just the head that the pipeline needs."""
    name = "pump_head" if "pump_head" in case else "pump_heads"
    if fall + pump.head(0) <= 0:
        why = Text(
            "The pump's head is too small to lift the water. It gives {head} m at no flow, and "
            "the water must rise by {lift} m.",
            head=decimal(f"{pump.head(0):.3g}"),
            lift=decimal(f"{0.0 - fall:.3g}"),
        )
        raise InputError(why, name)

    def part_used(flow: float) -> float:
        return loss(flow) / max(fall + pump.head(flow), 1e-12)

    flow = root(part_used, 1.0, 1e-12 * area, 1e3 * area, "flow")
    if pump.head(flow) < 0:
        why = Text("More flows with no pump than this pump can pass. It would only be in the way.")
        raise InputError(why, name)
    case.given.flag("beyond-pump-curve", not pump.flows[0] <= flow <= pump.flows[1])
    return flow, pump.head(flow)


def _pump_segment(case: Case, count: int) -> int:
    if "pump_segment" not in case:
        case.given.assume("pump_segment", 1.0, count > 1)
        return 0
    if case["pump_segment"] > count:
        raise InputError(
            Text("pump_segment is larger than the number of segments."), "pump_segment"
        )
    return int(case["pump_segment"]) - 1


def _with_bore_steps(case: Case, bores: Floats, local: Floats) -> Floats:
    """A change of bore with no coefficient of its own is a sudden one, unless declared smooth."""
    widening = np.concatenate([[1.0], (bores[1:] / bores[:-1]) ** 2])
    steps = (abs(widening - 1) > 1e-9) & (local == 0) & (case.values["bore_steps"] == "sudden")
    case.given.flag("bore-step", bool(steps.any()))
    return np.where(steps, local_losses.sudden_change(widening), local)


def _by_segment(case: Case, name: str, count: int) -> Floats:
    values = case.given[name][0]
    if len(values) not in (1, count):
        raise InputError(
            Text("{name} needs one value, or one for each of the lengths.", name=name), name
        )
    # One loss coefficient is the inlet's; one bore or roughness holds all along.
    if name == "loss_coefficients":
        return np.pad(values, (0, count - len(values)))
    return np.broadcast_to(values, count)


def _elevations(case: Case, lengths: Floats) -> Floats:
    elevations: Floats = case.given["elevations"][0]
    if len(elevations) != len(lengths) + 1:
        problem = Text("elevations needs the inlet's, and then one for the end of each segment.")
    elif (abs(np.diff(elevations)) > lengths * 1.001).any():
        problem = Text("A segment rises or falls by more than its length. Check the elevations.")
    elif elevations[0] > case["upstream_level"]:
        problem = Text("The inlet is above upstream_level, so it draws air. Check the elevations.")
    else:
        return elevations
    raise InputError(problem, "elevations")


def _vapour_pressure(case: Case, density: float, viscosity: float) -> float | None:
    """Known for water, be it named or described by a textbook's figures. Else it must be given."""
    if "vapour_pressure" in case:
        return case["vapour_pressure"]
    temperature = float(np.nan_to_num(case["temperature"], nan=ASSUMED_TEMPERATURE))
    if case.values["liquid"] != "water" or not water.FREEZING <= temperature <= water.BOILING:
        return None
    vapour = float(water.vapour_pressure(temperature))
    if not any(each.name in case for each in q.LIQUID_PARAMETERS[1:]):
        return vapour
    if abs(density / water.density(temperature) - 1) > _LIKE_WATER[0]:
        return None
    if abs(viscosity / water.kinematic_viscosity(temperature) - 1) > _LIKE_WATER[1]:
        return None
    case.given.assume("vapour_pressure", vapour)
    return vapour


def _height(name: str, label: str, symbol: str = "", is_list: bool = False) -> Quantity:
    return Quantity(
        name, label, symbol, "length", "m", required=True, is_list=is_list, usual=(0, 1e4)
    )


def _pressure(name: str, label: str) -> Quantity:
    return Quantity(name, label, "", "pressure", "kPa")


_PUMP_HEAD = replace(
    _height("pump_head", Text("head of the pump"), "Hpump"), limit=Limit.NOT_NEGATIVE
).optional()

PIPELINE = Problem(
    "pipeline",
    Text("Pipeline or siphon"),
    Text(
        "The flow between two levels, the energy and piezometric lines, and the risk of cavitation."
    ),
    (
        _height("upstream_level", Text("upstream level")),
        _height("downstream_level", Text("downstream level")),
        replace(
            _height("lengths", Text("length of each segment"), is_list=True),
            limit=Limit.POSITIVE,
            usual=(0, 5e6),
        ),
        _height("elevations", Text("elevation of the inlet and each end"), is_list=True),
        replace(q.DIAMETER, name="diameters", is_list=True),
        replace(q.ROUGHNESS, name="roughnesses", is_list=True, default=(0.0,)),
        Quantity(
            "loss_coefficients",
            Text("loss at the start of each segment"),
            "ζ",
            limit=Limit.NOT_NEGATIVE,
            default=(0.0,),
            is_list=True,
            usual=(0, 1e4),
        ),
        Quantity(
            "exit_loss",
            Text("loss coefficient of the outlet"),
            limit=Limit.NOT_NEGATIVE,
            default=1.0,
            usual=(0, 1e4),
        ),
        _PUMP_HEAD,
        Quantity(
            "pump_flows",
            Text("flows of the pump's curve"),
            "",
            "flow",
            "L/s",
            Limit.NOT_NEGATIVE,
            is_list=True,
            usual=(0, 50),
        ),
        replace(
            _PUMP_HEAD,
            name="pump_heads",
            label=Text("heads of the pump's curve"),
            symbol="",
            is_list=True,
        ),
        Quantity(
            "bore_steps",
            Text("changes of bore with no coefficient"),
            dimension=TEXT,
            default="sudden",
            choices=("sudden", "smooth"),
            words={"sudden": Text("sudden change"), "smooth": Text("no loss")},
        ),
        Quantity("pump_segment", Text("segment that starts with the pump"), limit=Limit.COUNT),
        Quantity(
            "pump_speed_ratio",
            Text("pump's speed over that of its curve"),
            shown_in="%",
            limit=Limit.POSITIVE,
            usual=(0.2, 2),
        ),
        replace(FLOW, label=Text("flow that a pump must give"), shown_in="L/s").optional(),
        replace(
            _pressure("atmospheric_pressure", Text("atmospheric pressure")),
            limit=Limit.POSITIVE,
            default=101325.0,
            usual=(4e4, 1.2e5),
        ),
        replace(_pressure("vapour_pressure", Text("vapour pressure")), limit=Limit.NOT_NEGATIVE),
        q.LIQUID,
        *LIQUID_PARAMETERS[1:],
    ),
    11,
    (
        replace(FLOW, shown_in="L/s"),
        _PUMP_HEAD,
        _pressure("pump_pressure", Text("pressure added by the pump")),
        Quantity("hydraulic_power", Text("hydraulic power"), "Ph", "power", "W"),
        q.VELOCITY,
        Quantity("velocity_max", Text("velocity in the narrowest segment"), "", "velocity", "m/s"),
        q.REYNOLDS,
        q.REGIME,
        Quantity("friction_factor", Text("friction factor"), "λ"),
        _pressure("lowest_pressure", Text("lowest gauge pressure")),
        _pressure("lowest_pressure_absolute", Text("lowest absolute pressure")),
        _height("lowest_pressure_position", Text("its distance from the inlet")).usually(0, np.inf),
        _pressure("cavitation_margin", Text("margin to cavitation")),
        _height("stations", Text("distance from the inlet"), "x", True).usually(0, np.inf),
        _height("pipe_axis", Text("pipe"), "z", True),
        _height("energy_line", Text("energy line"), "H", True),
        _height("piezometric_line", Text("piezometric line"), "Hp", True),
        Quantity("pressures", Text("gauge pressure"), "p", "pressure", "kPa", is_list=True),
    ),
    pipeline,
    Chart(
        Text("Energy and piezometric lines"),
        "stations",
        ("energy_line", "piezometric_line", "pipe_axis"),
    ),
)

PROBLEMS = (PIPELINE,)
