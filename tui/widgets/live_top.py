"""The top of a live page: the instrument panel, and in small print what it leaves out."""

from collections.abc import Sequence

from rich.text import Text as Styled

from tui import live_text
from tui.palette import GOOD
from tui.session import Session
from tui.widgets.bench_view import simulator_words
from tui.widgets.drawn import Drawn, Lines
from tui.widgets.panel_view import PanelView


class LiveTop:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.view = PanelView(session)
        self.panel, self.strip = Drawn(self.view.draw, "panel"), Lines("strip")

    def update(
        self, shown: Sequence[str], width: int, advice: Sequence[Styled] = (), at_rest: bool = False
    ) -> None:
        """`shown` are the page's panes. Without "panel", the small print has it all."""
        session, has_panel = self._session, "panel" in shown
        if self.panel.display != has_panel:
            self.panel.display = has_panel
        self.panel.set_class(len(shown) > 1, "above")
        more = [*(Styled(words, GOOD) for words in simulator_words(session) if words), *advice]
        idle = () if live_text.section_flow(session) else ("Q",)
        if has_panel:
            self.view.read()
            self.panel.redraw()
            rest = live_text.readings(session, but=(*self.view.shown, *idle))
            tank = live_text.tank_parts(session, at_rest)
            self.strip.show(live_text.flowed([*rest, *more, *tank], width))
        else:
            self.strip.show(live_text.live_lines(session, width, more, but=idle, at_rest=at_rest))
