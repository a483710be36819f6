"""What the instrument panel shows: the flow, the pressure, the main result, and the lamp."""

from bench.declarations.quantity import Quantity
from bench.live import STEADINESS_WORDS, Measures, Steadiness
from bench.presentation.rounding import significant
from bench.text import Text
from tui import live_text
from tui.drawing.canvas import Canvas
from tui.drawing.panel import Lamp, Readout, draw_panel
from tui.live_results import live_results
from tui.palette import BAD, GOOD, MUTED, TEXT, VIOLET, WARNING, WATER
from tui.session import Session

_READOUTS = 3


class PanelView:
    """`offered` is a reading that R will store with the next point, in the result's place."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.offered: tuple[Quantity, float] | None = None
        self.shown: dict[str, Readout] = {}

    def draw(self, width: int, height: int) -> Canvas:
        return draw_panel(list(self.shown.values()), self._lamp(), width, height)

    def read(self) -> None:
        """Take the latest readings."""
        self.shown = self._readouts()

    def _readouts(self) -> dict[str, Readout]:
        """By symbol. The temperature fills a place that is left."""
        session, found = self._session, {}
        sensed = [*live_text.section_flow(session), *live_text.section_pressure(session)]
        for symbol, name, measures in sensed:
            colour = VIOLET if measures.is_pressure else WATER
            if channel := session.channel_for(name, measures):
                found[symbol] = self._sensed(symbol, channel, colour)
        if session.weighed_flow:
            number, unit = (
                live_text.weighed_flow(session),
                live_text.unit_of(session, Measures.FLOW),
            )
            caption = f"Q {number} {unit} ({session.text(Text('weighed'))})"
            # Below 1, the room is that of the digits: a narrow panel drops the leading zero.
            room = "." + "8" * (len(number) - 2) if number[0] == "0" else "88.8"
            found["Q"] = Readout(caption, number, WATER, room=room)
        elif session.awaits_the_scale:
            found["Q"] = self._live("Q", Measures.FLOW, None, live_text.MISSING, MUTED)
        found |= self._to_the_throat() | self._result()
        if channel := session.channel_for("temperature", Measures.TEMPERATURE):
            found["T"] = self._sensed("T", channel, TEXT)
        return dict(list(found.items())[:_READOUTS])

    def _sensed(self, symbol: str, channel: str, colour: str) -> Readout:
        shown, tone = live_text.reading(self._session, channel)
        value, measures = self._session.value(channel), self._session.info.channels[channel]
        return self._live(symbol, measures, value, shown, colour if tone == TEXT else tone)

    def _live(
        self, symbol: str, measures: Measures, value: float | None, shown: str, colour: str
    ) -> Readout:
        session, large = self._session, shown.rstrip("?")
        unit = live_text.live_unit(session, measures)
        if value is not None and len(large.lstrip("-0.,")) > 4:
            large = session.display.digits(significant(unit.from_si(value), 3))
        room = "8.888" if unit.size >= 1e3 or unit.symbol in ("m3/h", "L/s") else "88.8"
        return Readout(f"{symbol} {shown} {unit.pretty}", large, colour, "?" in shown, room)

    def _to_the_throat(self) -> dict[str, Readout]:
        """Of a row of taps, the drop from the first to the narrowest."""
        session, areas = self._session, self._session.section.settings.get("areas")
        if not isinstance(areas, tuple):
            return {}
        tap = areas.index(min(areas)) + 1
        channels = [session.section.sensors.get(f"p{each}", "") for each in (1, tap)]
        if tap == 1 or not all(channels):
            return {}
        first, second = map(session.value, channels)
        drop = None if first is None or second is None else first - second
        doubt = "?" * any("?" in live_text.reading(session, each)[0] for each in channels)
        shown = live_text.number(session, Measures.GAUGE, drop) + doubt
        colour = MUTED if drop is None else WARNING if doubt else VIOLET
        return {"Δp": self._live(f"Δp(1→{tap})", Measures.GAUGE, drop, shown, colour)}

    def _result(self) -> dict[str, Readout]:
        session, display = self._session, self._session.display
        if self.offered:
            quantity, opening = self.offered
            number = display.number(quantity, opening)
            caption = session.text(Text("next opening: {at}", at=number))
            return {quantity.symbol: Readout(caption, number, TEXT, room="88.88")}
        live = live_results(session)
        chosen = live.experiment
        if session.hides_results or "frequency" in chosen.sensed:
            return {}
        if "flow" not in chosen.sensed or not chosen.key_result:
            return {}
        quantity = chosen.quantity("reynolds" if chosen.coupled else chosen.key_result)
        unit, value = display.unit(quantity), live.values.get(quantity.name)
        if quantity.dimension == "flow":
            unit = live_text.live_unit(session, Measures.FLOW)
        number, doubt = live_text.MISSING, value is not None and live.is_doubtful
        if value is not None:
            number = display.digits(significant(unit.from_si(value), 3))
        caption = f"{quantity.symbol} {number}{'?' * doubt} {unit.pretty}".rstrip()
        advice = session.snapshot.calibration if session.snapshot else None
        if advice and advice.fix:
            caption += f" ({session.text(Text('uncalibrated'))})"
        colour = MUTED if value is None else WARNING if doubt else TEXT
        return {quantity.symbol: Readout(caption, number, colour, doubt, "8.8888")}

    def _lamp(self) -> Lamp:
        session, snapshot = self._session, self._session.snapshot
        state = snapshot.steadiness if snapshot else Steadiness.WAITING
        words, sensors = session.text(STEADINESS_WORDS[state]), session.section.sensors.values()
        if state is Steadiness.INCOMPLETE and (why := live_text.too_little_flow(session)):
            return Lamp(session.text(why), WARNING, False)
        if snapshot is None or state is Steadiness.INCOMPLETE:
            return Lamp(words, BAD, False)
        if any(set(alarm.channels) & set(sensors) for alarm in snapshot.alarms):
            return Lamp(session.text(Text("fault")), BAD, False)
        return Lamp(words, *((GOOD, True) if state is Steadiness.STEADY else (WARNING, False)))
