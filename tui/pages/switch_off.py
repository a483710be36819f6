"""Switching the bench off: the question, and the last page."""

from collections.abc import Iterable

from rich.text import Text as Styled

from bench.live import WHEN_TO_UNPLUG
from bench.text import Text, joined
from tui.pages.menu import Item, MenuPage
from tui.pages.page import Page
from tui.pages.reading import ReadingPage, heading
from tui.run_text import run_name
from tui.session import Session
from tui.widgets.scroller import Passage


def switch_off_menu(session: Session) -> MenuPage:
    said: list[str] = [WHEN_TO_UNPLUG]
    if (run := session.open_run) and run.setup.experiment:
        kept = Text(
            "The run {run} is open. It is kept, and can be continued under Runs.",
            run=run_name(session, run),
        )
        said.insert(0, kept)
    items = [
        Item(Text("Switch off now"), lambda: page.call(session.bench.switch_off)),
        Item(Text("Leave it on"), lambda: page.action_back()),
    ]
    page = MenuPage(session, Text("Switch off"), items, joined(said, "\n\n"))
    return page


class LastPage(ReadingPage):
    """It comes up by itself, however the bench was told to switch off."""

    KEYS = ()

    def __init__(self, session: Session) -> None:
        super().__init__(session, Text("Switch off"))

    def content(self) -> Iterable[Passage]:
        yield heading(self.session, Text("Switching off. Do not pull the plug yet."))
        yield Styled(f"\n{self.session.text(WHEN_TO_UNPLUG)}")

    def update(self) -> None:
        if not self.session.is_switching_off and self.app.screen is self:
            self.action_back()
            self.app.call_later(self._say_that_it_failed)

    def _say_that_it_failed(self) -> None:
        if isinstance(page := self.app.screen, Page):
            page.complain(Text("The bench did not switch off. Try again."))
