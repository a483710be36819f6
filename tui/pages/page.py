"""What every page has: a title, the alarms, a line for messages, its keys and its help."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar, TypeVar

from rich.style import Style
from rich.text import Text as Styled
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.geometry import Size
from textual.message import Message
from textual.screen import Screen
from textual.widget import Widget

from bench.errors import BenchError
from bench.records import Run
from bench.text import Text
from tui.keys import Key, Keys
from tui.live_text import flowed
from tui.palette import BACKGROUND, BAD, GOOD, MUTED, TEXT, WARNING, WATER
from tui.session import Session
from tui.widgets.drawn import Lines

T = TypeVar("T")
BACK = Key("Esc", {"escape": "back"}, Text("Back"), Text("Go back."))
HELP = Key("F1", {"f1": "help", "question_mark": "help"}, Text("Help"), Text("Show this help."))
_MESSAGE_SECONDS = 12


class Page(Screen[Any]):
    """A subclass gives `KEYS`, `ABOUT` and `body`, and redraws in `update`.

    `convention` names the manual whose units it shows. `is_simulated` is None unless the page is
    about one run, and the pages that it opens inherit that.
    """

    KEYS: ClassVar[Keys] = (BACK, HELP)
    ABOUT: str = ""

    def __init_subclass__(cls, **options: Any) -> None:
        cls.BINDINGS = [binding for key in cls.KEYS for binding in key.bindings()]
        super().__init_subclass__(inherit_bindings=False, **options)

    @dataclass
    class HelpWanted(Message):
        page: "Page"

    @dataclass
    class NextRunWanted(Message):
        """For the group that made this run."""

        after: Run

    def __init__(self, session: Session, heading: str) -> None:
        super().__init__()
        self.session, self.heading = session, heading
        self._title = Lines("title")
        self.convention: str | None = None
        self.is_simulated: bool | None = None
        self._alarms, self._keys = Lines("alarms"), Lines("keys")
        self._message = Lines("message", keeps_a_row=True)
        self._barred: object = None
        self._laid_out_for = Size()
        self._said_at: float | None = None
        self._said_of: object = None

    def compose(self) -> ComposeResult:
        self._dress(update=False)
        yield self._title
        yield self._alarms
        yield Vertical(*self.body(), id="body")
        yield self._message
        yield self._keys

    def body(self) -> Iterable[Widget]:
        return ()

    def update(self) -> None:
        """Called for each new reading, and whenever the page comes to the front."""

    def has(self, need: str) -> bool:
        return need == "simulator" and self.session.info.simulated

    @property
    def roomy(self) -> bool:
        return self.app.size.width >= 90 and self.app.size.height >= 26

    @property
    def wide(self) -> bool:
        return self.app.size.width >= 140 and self.app.size.height >= 40

    def redraw(self) -> None:
        if not self.is_mounted:
            return
        if self.convention and self.is_active:
            self.session.use_units_of(self.convention)
        is_old = self._said_at is not None and self.session.now() - self._said_at > _MESSAGE_SECONDS
        if is_old or self._said_of not in (None, self._state_of_the_bench()):
            self.say("")
        self._dress(update=True)
        self.update()
        self._title.show(self._title_line(self.app.size.width))
        self._alarms.show(self.alarm_text())
        if (barred := (self.keys_in_bar(), self.session.display, self.app.size)) != self._barred:
            self._barred = barred
            self._keys.show(self._key_bar())

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        # Textual would style the page twice, and lay it out twice, before it answers a key.
        event.refresh_styles, self._laid_out_for = False, self.app.size
        self.redraw()

    def on_resize(self, event: events.Resize) -> None:
        if event.size == self._laid_out_for:
            event.prevent_default().stop()
        else:
            self._laid_out_for = event.size
            self.redraw()

    def on_key(self) -> None:
        """This comes before the key's action, which may say something new."""
        self.say("")

    def say(self, message: str, colour: str = GOOD) -> None:
        """Until the next key, or for some seconds."""
        self._said_at, self._said_of = self.session.now() if message else None, None
        self._message.show(Styled(self.session.text(message), colour))

    def once_said(self, work: Callable[[], object]) -> None:
        """Slow work waits until the message is drawn."""
        # The page learns that its message has changed only when that widget has had its turn.
        self._message.call_later(self.call_after_refresh, work)

    def complain(self, message: str) -> None:
        self.say(Text("! {problem}", problem=message), WARNING)

    def complain_of_the_bench(self, error: BenchError) -> None:
        """It goes as soon as the bench is in another state."""
        self.complain(error.message)
        self._said_of = self._state_of_the_bench()

    def call(
        self,
        command: Callable[[], T],
        then: Callable[[T], object] = lambda result: None,
        failed: Callable[[BenchError], object] | None = None,
        redraws: bool = True,
    ) -> None:
        """Run a command of the bench off the screen's thread, and come back with its result.

        Unless it `redraws`, with new readings, the answer is on the screen sooner.
        """
        session = self.session

        def run() -> tuple[T, Any]:
            return command(), session.poll() if redraws else None

        async def work() -> None:
            try:
                result, snapshot = await asyncio.wrap_future(started)
            except BenchError as error:
                (failed or (lambda error: self.complain(error.message)))(error)
                return
            if redraws:
                session.take(snapshot)
            then(result)
            if redraws and isinstance(front := self.app.screen, Page):
                front.redraw()

        started = session.commands.submit(run)
        self.run_worker(work())

    def open(self, page: "Page") -> None:
        if page.is_simulated is None:
            page.is_simulated = self.is_simulated
        self.app.push_screen(page)

    def replace(self, page: "Page") -> None:
        if self.app.screen is self:
            self.app.switch_screen(page)

    def start_over(self, page: "Page") -> None:
        """Open a page straight over the first, so that Esc does not walk back through forms.

        That ends the teacher's turn, as the first page itself does.
        """
        app = self.app
        self.session.lock()
        while len(app.screen_stack) > 2:
            app.pop_screen()
        app.push_screen(page)

    def offered_keys(self) -> list[Key]:
        return [key for key in self.KEYS if not key.needs or self.has(key.needs)]

    def keys_in_bar(self) -> list[Key]:
        return [key for key in self.offered_keys() if key.label and (self.roomy or not key.minor)]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        named = [
            k for k in self.KEYS if any(a.partition("(")[0] == action for a in k.presses.values())
        ]
        return not named or any(not key.needs or self.has(key.needs) for key in named)

    def action_back(self) -> None:
        if self.app.screen is self:
            self.app.pop_screen()

    def action_help(self) -> None:
        self.post_message(self.HelpWanted(self))

    def _dress(self, update: bool) -> None:
        self.set_class(self.roomy, "roomy", update=update)
        self.set_class(self.wide, "wide", update=update)

    def _state_of_the_bench(self) -> object:
        snapshot = self.session.snapshot
        return snapshot and (snapshot.steadiness, snapshot.alarms, snapshot.zeroed)

    def _clock(self) -> str:
        snapshot = self.session.snapshot
        if snapshot is None:
            return ""
        local = datetime.fromisoformat(snapshot.wall).astimezone()
        return f"{local:%H:%M}{'' if snapshot.clock_trusted else '?'}"

    def _title_line(self, width: int) -> Styled:
        right = Styled(f" {self._clock()} ")
        if self.session.info.simulated if self.is_simulated is None else self.is_simulated:
            badge = f" {self.session.text(Text('SIMULATED'))} "
            right = Styled.assemble((badge, f"bold {BACKGROUND} on {WARNING}"), right)
        line = Styled.assemble((f" {self.session.text(self.heading)}", "bold"), no_wrap=True)
        line.truncate(max(width - right.cell_len, 1), overflow="ellipsis", pad=True)
        return line + right

    def alarm_text(self) -> Styled:
        session = self.session
        if session.is_switching_off:
            return Styled()
        if session.is_changing_rig:
            return Styled(session.text(Text("Starting again with the new rig…")), f"bold {WATER}")
        if session.lost:
            lost = Text("No connection to the bench. Recorded points are safe. Trying again…")
            return Styled(f"! {session.text(lost)}", f"bold {BAD}")
        alarms = session.snapshot.alarms if session.snapshot else ()
        shown = alarms[: 2 if self.roomy else 1]
        more = f" (+{len(alarms) - len(shown)})" if len(alarms) > len(shown) else ""
        lines = "\n".join(f"! {session.text(alarm.message)}" for alarm in shown)
        said = [Styled(lines + more, f"bold {BAD}")] if lines else []
        if session.snapshot and session.snapshot.notice:
            said.append(Styled(session.text(session.snapshot.notice), f"bold {WATER}"))
        return Styled("\n").join(said)

    def _key_bar(self) -> Styled:
        parts = []
        for key in self.keys_in_bar():
            part = Styled.assemble(
                (self.session.text(key.cap), f"bold {WATER}"),
                (f" {self.session.text(key.label)}", TEXT if self.roomy else MUTED),
            )
            click = f"screen.{next(iter(key.presses.values()), 'help')}"
            part.stylize(Style.from_meta({"@click": click}))
            parts.append(part)
        return flowed(parts, self.app.size.width - 2)
