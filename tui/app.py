"""The Textual application: it starts the first page, and keeps the readings coming."""

import asyncio
import contextlib
import gc
import math
import signal
import time
from collections.abc import Sequence

from textual import events
from textual.app import App
from textual.filter import LineFilter
from textual.theme import Theme

from bench.errors import BenchError
from bench.presentation.first_start import Guide
from tui.console import ConsoleFilter
from tui.pages.first_start import FirstStartPage
from tui.pages.first_start.rig import RescuePage
from tui.pages.help import HelpPage
from tui.pages.home import HomePage
from tui.pages.page import Page
from tui.pages.settings import LanguagePage
from tui.pages.setup import next_run_page
from tui.pages.switch_off import LastPage
from tui.pages.teacher import as_teacher
from tui.palette import BACKGROUND, BAD, FAINT, GOOD, MUTED, PANEL, TEXT, WARNING, WATER
from tui.session import Session

REFRESH_SECONDS = 1 / 3
_TO_ANSWER_A_KEY = 0.06
# Drawing one page makes many times Python's usual 700.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
THEME = Theme(
    name="pipebench",
    primary=WATER,
    accent=WATER,
    warning=WARNING,
    error=BAD,
    success=GOOD,
    foreground=TEXT,
    background=BACKGROUND,
    surface=BACKGROUND,
    panel=PANEL,
    text_alpha=1.0,
    variables={"muted": MUTED, "faint": FAINT},
)


class PipebenchApp(App[None]):
    """With `polls` off, the readings change only when `poll` is called: for virtual time."""

    CSS_PATH = "pipebench.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    TITLE = "pipebench"

    def __init__(self, session: Session, polls: bool = True) -> None:
        super().__init__()
        self.session, self._polls = session, polls
        self._key_at = -math.inf
        self._console_filters = [ConsoleFilter()] if session.console else []
        self.animation_level = "none"
        # Textual would give every page a widget for each, and we show neither.
        self._disable_tooltips = self._disable_notifications = True
        self.register_theme(THEME)
        self.theme = THEME.name

    def get_line_filters(self) -> Sequence[LineFilter]:
        # Textual's own turns ANSI colours into true ones, and the console wants the reverse.
        return self._console_filters or super().get_line_filters()

    async def on_mount(self) -> None:
        # Left alone, these signals end Textual without restoring the terminal.
        for name in ("SIGTERM", "SIGHUP"):
            with contextlib.suppress(AttributeError, NotImplementedError, RuntimeError):
                asyncio.get_running_loop().add_signal_handler(getattr(signal, name), self.exit)
        await self.poll()
        if self._polls:
            # All that is loaded by now stays. Left in, it makes each full collection a pause.
            gc.freeze()
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
            self.run_worker(self._keep_polling())

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            self._key_at = time.monotonic()
        await super().on_event(event)

    def on_unmount(self) -> None:
        # A point whose key was pressed is still recorded.
        self.session.commands.shutdown()

    def on_page_help_wanted(self, wanted: Page.HelpWanted) -> None:
        if self.screen is wanted.page:
            wanted.page.open(HelpPage(wanted.page))

    def on_page_next_run_wanted(self, wanted: Page.NextRunWanted) -> None:
        if isinstance(self.screen, Page):
            self.screen.start_over(next_run_page(self.session, wanted.after))

    async def poll(self) -> None:
        # Behind the commands, so that an old snapshot never arrives after a newer one.
        self.session.take(
            await asyncio.wrap_future(self.session.commands.submit(self.session.poll))
        )
        if not self.screen_stack:
            return
        session = self.session
        is_in_rescue = any(isinstance(page, RescuePage) for page in self.screen_stack)
        has_turned = not session.lost if is_in_rescue else session.start_failure
        if len(self.screen_stack) == 1 or has_turned:
            await self._begin()
        elif session.is_switching_off and not isinstance(self.screen, LastPage):
            await self.push_screen(LastPage(session))
        elif isinstance(self.screen, Page):
            self.screen.redraw()

    async def _begin(self) -> None:
        """From the first page, or from the way out if the bench does not start."""
        session = self.session
        while len(self.screen_stack) > 1:
            await self.pop_screen()
        if session.lost:
            await self.push_screen(RescuePage(session))
        else:
            guide = await asyncio.wrap_future(session.commands.submit(self._guide_if_due))
            await self.push_screen(home := HomePage(session))
            if guide:
                as_teacher(home, lambda: home.open(FirstStartPage(session, guide)))
        if session.preferences.language is None:
            await self.push_screen(LanguagePage(session))

    def _guide_if_due(self) -> Guide | None:
        with contextlib.suppress(BenchError):
            if self.session.bench.is_guide_due():
                return self.session.bench.guide()
        return None

    async def _keep_polling(self) -> None:
        while True:
            await asyncio.sleep(REFRESH_SECONDS)
            # A key is answered first. Only one wait, so a key held down does not stop the readings.
            await asyncio.sleep(self._key_at + _TO_ANSWER_A_KEY - time.monotonic())
            await self.poll()
