"""A list of the first start, whose lines say what is done."""

from collections.abc import Sequence
from dataclasses import replace

from textual import events

from bench.presentation.first_start import Guide
from tui.pages.menu import Item, MenuPage
from tui.session import Session


class Checklist(MenuPage):
    """It asks the bench again whenever it comes to the front, or the bench comes back."""

    def __init__(self, session: Session, title: str, guide: Guide) -> None:
        super().__init__(session, title)
        self.guide, self._is_stale = guide, False
        self._shown: object = None

    def lines(self) -> Sequence[tuple[Item, str]]:
        """Each with its state."""
        raise NotImplementedError

    def next_line(self, before: Guide | None) -> int | None:
        """Where the mark goes, now that the guide is no longer as `before`."""
        return None

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        self._is_stale = True

    def update(self) -> None:
        session = self.session
        if session.lost or session.is_changing_rig:
            self._is_stale = True
        elif self._is_stale and self.is_active:
            self._is_stale = False
            self.call(session.bench.guide, self.take)
        if self._shown != (shown := (self.guide, session.display, session.info, self.app.size)):
            if self._shown is None:
                self._at = self.next_line(None) or 0
            self._shown = shown
            self.set_items(self._aligned())
        super().update()

    def take(self, guide: Guide) -> None:
        before, self.guide = self.guide, guide
        if guide != before and (place := self.next_line(before)) is not None:
            self._at = place

    def _aligned(self) -> list[Item]:
        text = self.session.text
        lines = [(item, text(item.label), text(state)) for item, state in self.lines()]
        room = self.app.size.width - 9 - max(len(state) for *_, state in lines)
        width = min(max(len(label) for _, label, _ in lines), room)
        return [
            replace(item, label=f"{_cut(label, width):{width}}  {state}") if state else item
            for item, label, state in lines
        ]


def _cut(label: str, width: int) -> str:
    return label if len(label) <= width else f"{label[: width - 1]}…"
