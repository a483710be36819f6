"""The pictures of the live bench: the schematic, the sensors, the trend and the Moody diagram."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from bench import water
from bench.conventions import CONVENTIONS
from bench.declarations.quantity import Quantity
from bench.live import Measures, Section, Snapshot
from bench.presentation.axis import Axis
from bench.presentation.moody import whole_axes
from bench.records import Value
from bench.text import Text, joined
from tui import live_text
from tui.drawing.canvas import Canvas
from tui.drawing.moody import MARGIN, draw_moody
from tui.drawing.plot import Plot, Trace
from tui.drawing.schematic import Scene, Tap, draw_schematic
from tui.live_results import live_results
from tui.palette import BAD, GOOD, MUTED, VIOLET, WARNING, WATER
from tui.session import TREND_SECONDS, Session
from tui.widgets.chart_view import LIVE_MARK, mark_live_point


class BenchView:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.as_columns = True
        self.differential = False
        self._trend: tuple[object, Canvas] | None = None
        self._moody: tuple[object, Plot] | None = None

    def schematic(self, width: int, height: int) -> Canvas:
        session = self._session
        section, live = session.section, live_results(session)
        shown = Text("above the last tap") if self.differential else Text("gauge pressure")
        taps = self._taps(live.settings)
        scene = Scene(
            live.experiment.name,
            live.settings,
            session.text(section.label),
            taps,
            bool(session.weighed_flow or session.value(session.channel_for("flow", Measures.FLOW))),
            f"{session.text(shown)} [{live_text.unit_of(session, Measures.GAUGE)}]" if taps else "",
            session.text(Text("energy line")),
            session.text(Text("speed")),
        )
        return draw_schematic(scene, width, height, self.as_columns, not session.console)

    def sensors(self, width: int, height: int) -> Canvas:
        session = self._session
        canvas = Canvas(width, height)
        channels, taps = session.info.channels, self._tap_channels()
        names = {
            name: name.replace("temperature", "T") if width < 52 else name for name in channels
        }
        for number, name in enumerate(taps, 1):
            names[name] += f" ({session.text(Text('tap {n}', n=number))})"
        name_width = min(max(map(len, names.values())), width // 3 + 2)
        units = {name: live_text.unit_of(session, kind) for name, kind in channels.items()}
        health_at = name_width + 10 + max(map(len, units.values()))
        # If the list is longer than the room, the section's own come first, and of them the bad.
        values = session.snapshot.values if session.snapshot else {}
        own = {*session.section.sensors.values(), *taps}
        bad = {name for name, live in values.items() if live.doubtful}
        dead = {name for name in bad if values[name].value is None}
        order = sorted(channels, key=lambda name: (name not in own | dead, name not in bad))
        for row, name in enumerate(order if len(order) > height else channels):
            shown, colour = live_text.reading(session, name)
            canvas.put(0, row, names[name][:name_width], MUTED)
            canvas.put(name_width, row, f"{shown:>8}" if "?" in shown else f"{shown:>7}", colour)
            canvas.put(name_width + 9, row, units[name], MUTED)
            if live := values.get(name):
                tone = GOOD if not live.doubtful else BAD if live.value is None else WARNING
                words = session.text(live.health)
                if health_at + len(words) > width:
                    # With no value, its place is free for the reason.
                    canvas.put(name_width, row, " " * (width - name_width) * (live.value is None))
                canvas.put(min(health_at, width - len(words)) - 1, row, f" {words}", tone)
        return canvas

    def moody(self, width: int, height: int) -> Canvas:
        """With only the point of this moment on it."""
        session, live = self._session, live_results(self._session)
        convention = CONVENTIONS[str(live.settings["convention"])]
        key = (width, height, convention.name, session.display)
        if self._moody is None or self._moody[0] != key:
            plot = Plot(width, height, not session.console, session.display.digits)
            backdrop = partial(draw_moody, convention=convention)
            key_only = Trace("λ", np.zeros(0), np.zeros(0), GOOD, LIVE_MARK)
            plot.draw([key_only], *whole_axes([], []), "Re", backdrop, MARGIN)
            self._moody = key, plot
        canvas = self._moody[1].canvas.copy()
        mark_live_point(canvas, self._moody[1], session, "reynolds", "friction_factor")
        return canvas

    def trend(self, width: int, height: int) -> Canvas:
        """Drawn again only for a new reading in the history."""
        history = self._session.history
        key = (history[-1].time if history else None, width, height, self._session.display)
        if self._trend is None or self._trend[0] != key:
            self._trend = key, self._drawn_trend(width, height)
        return self._trend[1]

    def _drawn_trend(self, width: int, height: int) -> Canvas:
        session, history = self._session, list(self._session.history)
        ages = np.array([each.time - history[-1].time for each in history])
        drawn = [*live_text.section_flow(session), *live_text.section_pressure(session)]
        traces: list[Trace] = []
        axes: list[Axis] = []
        for symbol, reading, measures in drawn:
            channel, is_flow = session.channel_for(reading, measures), measures is Measures.FLOW
            if channel or (is_flow and session.section.scale):
                unit = live_text.live_unit(session, measures)
                si = np.array([_traced(each, channel, is_flow) for each in history], dtype=float)
                # From zero, so that noise looks like noise. The second is drawn lower.
                least = _least_flow(session.section) if is_flow else 200.0
                room = np.array([0.0, least, np.nanmax(si, initial=0) * (1.6 if axes else 1.0)])
                axes.append(Axis.around([unit.from_si(si), unit.from_si(room)]))
                label = f"{symbol} [{unit.pretty}]"
                own, colour = axes[-1] if traces else None, WATER if is_flow else VIOLET
                traces.append(Trace(label, ages, unit.from_si(si), colour, line=True, own_axis=own))
        plot = Plot(width, height, not session.console, session.display.digits)
        y = axes[0] if axes else Axis(0, 1)
        return plot.draw(traces, Axis(-TREND_SECONDS, 0), y, "t [s]")

    def _tap_channels(self) -> list[str]:
        """The gauge at each tap, in the order of the taps."""
        session, sensors = self._session, self._session.section.sensors
        if alone := sensors.get("pressure") or sensors.get("pressure_out"):
            return [alone]
        numbered = [sensors[name] for name in sensors if name[0] == "p" and name[1:].isdigit()]
        return numbered or (session.channels(Measures.GAUGE)[:2] if "dp" in sensors else [])

    def _taps(self, settings: Mapping[str, Value]) -> list[Tap]:
        session, sensors = self._session, self._session.section.sensors
        channels = self._tap_channels()
        pressures = [session.value(channel) for channel in channels]
        texts = [live_text.reading(session, channel)[0] for channel in channels]

        if "dp" in sensors and (self.differential or len(channels) < 2):
            drop = live_text.reading(session, sensors["dp"])[0]
            return [Tap(session.value(sensors["dp"]), drop), Tap(0.0, "0")]
        if self.differential and channels:
            last, doubt = pressures[-1], "?" * any("?" in text for text in texts)
            pressures = [None if p is None or last is None else p - last for p in pressures]
            texts = [live_text.number(session, Measures.GAUGE, p) + doubt for p in pressures]

        areas, flow = settings.get("areas"), session.value(sensors.get("flow"))
        taps = []
        for i, (pressure, text) in enumerate(zip(pressures, texts, strict=True)):
            total = None
            if isinstance(areas, tuple) and i < len(areas) and flow and pressure is not None:
                total = pressure + water.density(20.0) / 2 * (flow / areas[i]) ** 2
            taps.append(Tap(pressure, text, total))
        return taps


def _traced(snapshot: Snapshot, channel: str | None, is_flow: bool) -> float | None:
    """A flow is the one that the panel showed then: a standing meter's zero may be a trickle."""
    sensed, tank = snapshot.values[channel].value if channel else None, snapshot.tank
    return (tank.flow or sensed or None) if is_flow and tank and tank.is_used else sensed


def _least_flow(section: Section) -> float:
    return min(1e-5, section.flows[1]) if section.flows else 1e-5


def simulator_words(session: Session) -> tuple[str, str]:
    """The simulated pump, and the valves, in words. Both are empty on a real bench."""
    state = session.snapshot.simulator if session.snapshot else None
    if state is None:
        return "", ""
    valves: list[str] = [Text("valve {open} %", open=f"{state.valve * 100:.0f}")]
    if state.opening is not None:
        valves.append(Text("setting {at}", at=session.display.digits(f"{state.opening:.3g}")))
    pump = Text("pump on") if state.pump else Text("pump off")
    return session.text(pump), session.text(joined(valves, ", "))


def seen_by_eye(session: Session, quantities: Iterable[Quantity]) -> str:
    """What a person would read of these on the simulated bench. Empty on a real one."""
    state, display = session.snapshot.simulator if session.snapshot else None, session.display
    seen = [
        f"{display.name(quantity)} {display.amount(quantity, state.seen[quantity.name])}"
        for quantity in quantities
        if state and quantity.name in state.seen
    ]
    return Text("On the simulated bench you see: {seen}", seen="; ".join(seen)) if seen else ""
