"""Choosing a rig: in the first start, and when the bench cannot start with the one that it has."""

import asyncio
from collections.abc import Iterable, Sequence
from functools import partial

from rich.text import Text as Styled

from bench.presentation.first_start import RigOffer
from bench.text import Text, joined
from tui.keys import Key, letter
from tui.pages.first_start.wiring import wiring_passages
from tui.pages.menu import OPEN, Item, MenuPage
from tui.pages.page import BACK, HELP, Page
from tui.pages.reading import SCROLL, ReadingPage, pairs
from tui.pages.teacher import as_teacher
from tui.palette import BAD, WARNING
from tui.session import Session
from tui.widgets.scroller import Passage

_MOST_NAMED = 6


class RigMenu(MenuPage):
    """It goes back to the page `behind` when a rig has been chosen."""

    ABOUT = Text(
        "A rig file lists the sensors and the sections. For a bench of your own, edit one on "
        "another computer, and bring it on a USB stick."
    )

    def __init__(self, session: Session, behind: Page) -> None:
        super().__init__(session, Text("Rig"))
        self._behind, self._is_rescue = behind, isinstance(behind, RescuePage)

    def on_mount(self) -> None:
        self.call(self.session.library.rigs, self._list_rigs)

    def item(self, offer: RigOffer) -> Item:
        if offer.problem:
            label = Text("{name} (cannot be used)", name=offer.label)
            return Item(label, lambda: self.open(_ProblemPage(self.session, offer)))
        detail = Text("Sensors: {names}", names=", ".join(offer.sensors))
        return Item(offer.label, partial(self._show, offer), detail)

    def use(self, offer: RigOffer | None, asking: Page) -> None:
        session, before = self.session, self.session.info

        def used(starts_again: bool | None) -> None:
            if starts_again:
                session.expect_another_rig(before)
            while self._behind in self.app.screen_stack[:-1]:
                self.app.pop_screen()

        if offer and self._is_rescue:
            asking.call(partial(session.library.rescue_with, offer), used)
        else:
            text = offer.text if offer else None
            asking.call(partial(session.bench.use_rig, text), used, redraws=False)

    def _list_rigs(self, offers: list[RigOffer]) -> None:
        session = self.session
        keep = Item(
            Text("Keep the rig '{name}'", name=session.info.rig),
            partial(self.use, None, self),
            Text("Sensors: {names}", names=", ".join(session.info.sensors)),
        )
        stick = Item(
            Text("From a USB stick"),
            lambda: self.open(_StickPage(session, self)),
            Text("A file whose name ends in .toml."),
        )
        self.set_items([keep] * (not self._is_rescue) + [*map(self.item, offers), stick])

    def _show(self, offer: RigOffer) -> None:
        def show(calibrations: tuple[Sequence[str], Sequence[str]]) -> None:
            if self.app.screen is front:
                self.open(_OfferPage(self.session, self, offer, *calibrations))

        front = self.app.screen
        if self._is_rescue:
            show(((), ()))
        elif isinstance(front, Page):
            front.call(partial(self.session.bench.calibrations_under, offer.text), show)


class _StickPage(MenuPage):
    ABOUT = RigMenu.ABOUT

    def __init__(self, session: Session, menu: RigMenu) -> None:
        super().__init__(session, Text("From a USB stick"))
        self._menu = menu

    def on_mount(self) -> None:
        self._look()

    def _look(self) -> None:
        self.intro = Text("Looking for a USB stick…")
        self.set_items([])
        self.run_worker(self._list_files())

    async def _list_files(self) -> None:
        offers = await asyncio.to_thread(self.session.library.rigs_on_sticks)
        none = Text("No rig file was found. Plug in a stick with a file whose name ends in .toml.")
        self.intro = "" if offers else none
        self.set_items([*map(self._menu.item, offers), Item(Text("Look again"), self._look)])


class _OfferPage(ReadingPage):
    ABOUT = Text("Nothing changes until you press Enter.")
    KEYS = (Key(OPEN.cap, {"enter": "use"}, Text("Use this rig"), ABOUT), SCROLL, BACK, HELP)

    def __init__(
        self,
        session: Session,
        menu: RigMenu,
        offer: RigOffer,
        holding: Sequence[str],
        lapsing: Sequence[str],
    ) -> None:
        super().__init__(session, offer.label)
        self._menu, self._offer, self._holding, self._lapsing = menu, offer, holding, lapsing

    def content(self) -> Iterable[Passage]:
        session, offer = self.session, self._offer
        said = [Text("It replaces the rig file, with its sizes. The old file is kept.")]
        if self._lapsing:
            said.append(Text("To calibrate again: {names}.", names=", ".join(self._lapsing)))
        if self._holding:
            names = ", ".join(self._holding)
            said.append(Text("Still calibrated, unless you exchange them: {names}.", names=names))
        yield Styled(f"{session.text(joined(list(said)))}\n", WARNING)
        sections = [*offer.sections[:_MOST_NAMED]]
        if more := len(offer.sections) - len(sections):
            sections.append(f"… (+{more})")
        rows = [
            (Text("sensors"), ", ".join(offer.sensors)),
            (Text("sections"), joined(sections, "; ")),
        ]
        yield pairs(session, rows)
        yield from wiring_passages(session, offer.wiring, self.app.size.width - 4)

    def action_use(self) -> None:
        self._menu.use(self._offer, self)


class _ProblemPage(ReadingPage):
    ABOUT = RigMenu.ABOUT

    def __init__(self, session: Session, offer: RigOffer) -> None:
        super().__init__(session, offer.label)
        self._problem = offer.problem

    def content(self) -> Iterable[Passage]:
        text = self.session.text
        advice = Text("Nothing was changed. Correct the file on another computer, and try again.")
        return Styled(f"{text(self._problem)}\n", BAD), Styled(text(advice))


class RescuePage(ReadingPage):
    """The only page while the bench cannot start. The application takes it away again."""

    ABOUT = Text("The runs and the calibrations are safe.")
    KEYS = (
        Key(OPEN.cap, {"enter": "choose"}, Text("Choose a rig"), RigMenu.ABOUT),
        SCROLL,
        HELP,
        letter("q", "app.quit", Text("Quit"), Text("Leave the program.")),
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session, "pipebench")
        self._shown: object = None

    def alarm_text(self) -> Styled:
        return Styled()

    def update(self) -> None:
        if self._shown != (shown := (self.session.start_failure, self.session.display)):
            self._shown = shown
            self.rewrite()

    def content(self) -> Iterable[Passage]:
        text, problem = self.session.text, self.session.start_failure
        if problem is None:
            return [Styled(text(Text("Wait until the bench has started.")))]
        advice = Text("If the rig file is the cause, press Enter to go back or to choose another.")
        return [
            Styled(text(Text("The bench cannot start.")), f"bold {BAD}"),
            Styled(f"\n{text(problem)}\n"),
            Styled(text(joined([self.ABOUT, advice]))),
        ]

    def action_choose(self) -> None:
        as_teacher(self, lambda: self.open(RigMenu(self.session, self)))
