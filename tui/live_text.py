"""Live readings as short texts. A doubt or a gap shows in the characters, not in colour alone."""

import math
from collections.abc import Container, Sequence
from dataclasses import replace

from rich.text import Text as Styled

from bench.declarations.channels import channel_quantity
from bench.experiments import experiment
from bench.live import STEADINESS_WORDS, Measures, Steadiness
from bench.presentation.rounding import significant
from bench.text import Text
from bench.units import Unit
from tui.live_results import live_results
from tui.palette import BAD, GOOD, MUTED, TEXT, WARNING, WATER
from tui.session import Session

MISSING = "---"
_TANK_BAR = 10
# The last digit worth showing of each kind of reading, in SI.
_RESOLUTION = {
    "flow": 1e-5 / 60,
    "pressure": 1.0,
    "temperature": 0.1,
    "voltage": 0.01,
    "mass": 0.001,
}


def number(session: Session, measures: Measures, value: float | None) -> str:
    if value is None:
        return MISSING
    quantity, unit = channel_quantity(measures), live_unit(session, measures)
    shown = unit.from_si(value)
    decimals = max(round(-math.log10(_RESOLUTION[quantity.dimension] / unit.size)), 0)
    decimals = min(decimals, max(3 - math.floor(math.log10(abs(shown) or 1e-9)), 0))
    return session.display.digits(f"{round(shown, decimals) + 0.0:.{decimals}f}")


def unit_of(session: Session, measures: Measures) -> str:
    return live_unit(session, measures).pretty


def live_unit(session: Session, measures: Measures) -> Unit:
    """A flow in m³/s would be mostly zeros."""
    quantity = channel_quantity(measures)
    unit = session.display.unit(quantity)
    return quantity.unit if unit.symbol == "m3/s" else unit


def reading(session: Session, channel: str) -> tuple[str, str]:
    """A channel's number, with "?" if it is doubtful, and its colour."""
    live = session.snapshot.values.get(channel) if session.snapshot else None
    if live is None or live.value is None:
        return MISSING, BAD if live and live.doubtful else MUTED
    shown = number(session, session.info.channels[channel], session.value(channel))
    return (f"{shown}?", WARNING) if live.doubtful else (shown, TEXT)


def too_little_flow(session: Session) -> str:
    """The meter's words for it, if nothing else is amiss. A rotameter at rest has no fault."""
    snapshot, sensors = session.snapshot, session.section.sensors
    if snapshot is None or snapshot.alarms or "flow" not in sensors:
        return ""
    missing = [each for each in sensors.values() if snapshot.values[each].value is None]
    meter = snapshot.values[sensors["flow"]]
    return meter.health if missing == [sensors["flow"]] and meter.quality == "at-rest" else ""


def weighed_flow(session: Session) -> str:
    flow = live_unit(session, Measures.FLOW).from_si(session.weighed_flow or 0.0)
    return session.display.digits(significant(flow, 3))


def tank_parts(session: Session, at_rest: bool = False) -> list[Styled]:
    """The weigh tank as a bar that fills, and what it needs, unless the water must be `at_rest`."""
    tank = session.snapshot.tank if session.snapshot else None
    if tank is None:
        return []
    if at_rest:
        tank = replace(tank, advice="")
    if tank.filled is None:
        # A broken scale has its alarm, but one that a calibration keeps from the section has none.
        is_untold = tank.is_used and session.snapshot and not session.snapshot.alarms
        advice = Styled(session.text(tank.advice), f"bold {WARNING}")
        return [advice] if tank.advice and is_untold else []
    bar = f"{'█' * round(tank.filled * _TANK_BAR):░<{_TANK_BAR}}"
    colour = WARNING if tank.filled > 0.85 else WATER
    # Of two, the name says where the hose belongs. The usual name says nothing.
    name = session.section.scale
    label = name if name and name != "scale" else Text("tank")
    gauge = Styled.assemble((f"{session.text(label)} ", MUTED), (bar, colour))
    # An idle tank beside a meter that serves is nobody's concern.
    matters = tank.advice and (tank.is_used or tank.flow or tank.filled > 0.85)
    return [gauge, *[Styled(session.text(tank.advice), f"bold {WARNING}")] * bool(matters)]


def section_flow(session: Session) -> list[tuple[str, str, Measures]]:
    """As `section_pressure`. A draining tank's water, or a closed vessel's, passes no meter."""
    has_one = any("flow" in experiment(name).sensed for name in session.section.experiments)
    return [("Q", "flow", Measures.FLOW)] * has_one


def section_pressure(session: Session) -> list[tuple[str, str, Measures]]:
    """The symbol, reading and kind of the one pressure that the section is about, if any."""
    gauges = (("p", name, Measures.GAUGE) for name in ("pressure", "pressure_out"))
    known = (*gauges, ("Δp", "dp", Measures.DIFFERENTIAL))
    return [each for each in known if each[1] in session.section.sensors][:1]


def live_lines(
    session: Session,
    width: int,
    more: Sequence[Styled] = (),
    but: Container[str] = (),
    at_rest: bool = False,
) -> Styled:
    """The readings, and under them the steadiness and `more`: the height must not flicker."""
    state = session.snapshot.steadiness if session.snapshot else Steadiness.WAITING
    mark, colour = ("●", GOOD) if state is Steadiness.STEADY else ("≈", WARNING)
    steadiness = Styled(f"{mark} {session.text(STEADINESS_WORDS[state])}", f"bold {colour}")
    return Styled("\n").join(
        [
            flowed(readings(session, but), width),
            flowed([steadiness, *more, *tank_parts(session, at_rest)], width),
        ]
    )


def readings(session: Session, but: Container[str] = ()) -> list[Styled]:
    """Q, the section's pressure, T and Re, less those whose symbol is in `but`."""
    parts = []
    for symbol, name, measures in (
        ("Q", "flow", Measures.FLOW),
        *section_pressure(session),
        ("T", "temperature", Measures.TEMPERATURE),
    ):
        if symbol not in but and (channel := session.channel_for(name, measures)):
            shown, colour = reading(session, channel)
            if name == "flow" and session.weighed_flow:
                shown, colour = weighed_flow(session), TEXT
            elif name == "flow" and session.awaits_the_scale:
                shown, colour = MISSING, MUTED
            unit = unit_of(session, measures)
            parts.append(
                Styled.assemble((f"{symbol} ", MUTED), (shown, f"bold {colour}"), f" {unit}")
            )
    if not session.hides_results and "diameter" in session.section.settings and "Re" not in but:
        live = live_results(session)
        reynolds = live.values.get("reynolds")
        shown = MISSING if reynolds is None else session.display.digits(significant(reynolds, 3))
        doubt = reynolds is not None and live.is_stream_doubtful
        style = f"bold {WARNING if doubt else TEXT}"
        parts.append(Styled.assemble(("Re ", MUTED), (shown + "?" * doubt, style)))
    return parts


def flowed(parts: list[Styled], width: int, gap: str = "  ") -> Styled:
    """The parts side by side, on as many lines as they need. None is split."""
    lines, used = Styled(end=""), 0
    for part in parts:
        if used:
            fits = used + len(gap) + part.cell_len <= width
            lines.append(gap if fits else "\n")
            used = used + len(gap) if fits else 0
        lines.append_text(part)
        used += part.cell_len
    return lines
