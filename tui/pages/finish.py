"""The end of a run, which guides the check of the zero."""

from collections.abc import Callable, Iterable

from rich.text import Text as Styled
from textual.widget import Widget

from bench.declarations.channels import channel_quantity
from bench.text import Text, joined
from tui import live_text
from tui.pages.controls import VALVE_KEYS, BenchControls
from tui.pages.menu import CHOOSE, OPEN, Item, MenuPage
from tui.pages.page import BACK, HELP
from tui.palette import GOOD
from tui.session import Session
from tui.widgets.bench_view import simulator_words
from tui.widgets.drawn import Lines

_FINAL = Text("A finished run takes no more points.")


class FinishPage(MenuPage, BenchControls):
    ABOUT = Text(
        "A sensor's zero moves while it works. The check measures how far, and corrects the run's "
        "points. Without it, they are as uncertain as the datasheet says."
    )
    KEYS = (CHOOSE, OPEN, *VALVE_KEYS, BACK, HELP)

    def __init__(self, session: Session, title: str, finish: Callable[[], None]) -> None:
        super().__init__(session, title)
        self._finish, self._live = finish, Lines("strip")
        self._is_due = self._was_due = bool(session.snapshot and session.snapshot.zero_check_due)
        self.items = self._choices()

    def body(self) -> Iterable[Widget]:
        intro, choices, detail = super().body()
        return intro, self._live, choices, detail

    def has(self, need: str) -> bool:
        return self._is_due and super().has(need)

    def update(self) -> None:
        session = self.session
        if session.snapshot and session.snapshot.zero_check_due != self._is_due:
            self._is_due, self._was_due, self._at = not self._is_due, True, 0
            self.set_items(self._choices())
        self.intro = joined([*[Text("The zero was checked.")] * self._was_due, _FINAL])
        live = Styled()
        if self._is_due:
            self.intro = Text("Last step: close the valve, so that the zero can be checked.")
            controls = [Styled(words, GOOD) for words in simulator_words(session) if words]
            live = live_text.live_lines(session, self.size.width - 2, controls, at_rest=True)
        self._live.show(live)
        super().update()

    def _choices(self) -> list[Item]:
        def finish() -> None:
            self.action_back()
            self._finish()

        go_on = Item(Text("Go on measuring"), self.action_back)
        if not self._is_due:
            again = [Item(Text("Check the zero again"), self._check)] * self._was_due
            return [Item(Text("Finish the run"), finish), *again, go_on]
        return [
            Item(Text("Finish without the check"), finish, _FINAL),
            Item(Text("The water is still: check now"), self._check),
            go_on,
        ]

    def _check(self) -> None:
        self.call(self.session.bench.check_zero, self._checked, self.complain_of_the_bench)

    def _checked(self, drifts: dict[str, float]) -> None:
        session, largest = self.session, max(drifts, key=lambda name: abs(drifts[name]))
        quantity = channel_quantity(session.info.channels[largest], largest)
        amount = session.display.amount(quantity, round(drifts[largest]))
        self.say(
            Text("The zero of {channel} has moved by {amount}.", channel=largest, amount=amount)
        )
