"""The check of the whole kit."""

from collections.abc import Callable, Iterable

from rich.table import Table
from rich.text import Text as Styled

from bench.live import Check
from bench.text import Text
from tui.keys import Key, letter
from tui.pages.export import WritingPage
from tui.pages.form import Values
from tui.pages.page import BACK, HELP
from tui.pages.reading import SCROLL, ReadingPage
from tui.palette import BAD, GOOD, MUTED, WARNING
from tui.session import Session
from tui.widgets.scroller import Passage

# The worst comes first.
_STATUS = {
    "failed": (Text("FAILED"), BAD),
    "warning": (Text("warning"), WARNING),
    "ok": (Text("ok"), GOOD),
}
_PARTS = {
    "sensors": Text("sensors"),
    "supply": Text("supply"),
    "clock": Text("clock"),
    "data folder": Text("data folder"),
    "free space": Text("free space"),
    "database": Text("database"),
}
_FOR_A_HELPER = Text("Write the checks and the rig file as one file, for someone who can help.")


class DoctorReportPage(WritingPage):
    ABOUT = _FOR_A_HELPER

    def __init__(self, session: Session) -> None:
        super().__init__(session, Text("Report"), [], _FOR_A_HELPER)

    def write(self, values: Values, to: str | None, language: str) -> str:
        session = self.session
        report = session.commands.submit(session.bench.doctor_report).result()
        return session.library.write_doctor_report(report, to)


class DoctorPage(ReadingPage):
    ABOUT = Text("Run it with the pump off. What fails comes first, with its fix.")
    KEYS = (
        Key(Text("Enter"), {"enter": "again"}, Text("Again"), Text("Run the checks again.")),
        letter("x", "report", Text("Export"), _FOR_A_HELPER),
        SCROLL,
        BACK,
        HELP,
    )

    def __init__(self, session: Session, check: Callable[[], list[Check]] | None = None) -> None:
        super().__init__(session, Text("Check the kit"))
        self._check = check or session.bench.doctor
        self._checks: list[Check] | None = None

    def on_mount(self) -> None:
        self.action_again()

    def action_again(self) -> None:
        def found(checks: list[Check] | None) -> None:
            self._checks = checks
            self.rewrite()

        found(None)
        self.call(self._check, found)

    def action_report(self) -> None:
        self.open(DoctorReportPage(self.session))

    def content(self) -> Iterable[Passage]:
        text = self.session.text
        if self._checks is None:
            yield Styled(text(Text("Checking…")))
            return
        if not any(check.status == "failed" or check.name == "sensors" for check in self._checks):
            yield Styled(f"{text(Text('Nothing has failed.'))}\n", f"bold {GOOD}")
        table = Table.grid(padding=(0, 1))
        for _ in range(3):
            table.add_column(overflow="fold")
        table.columns[0].no_wrap = table.columns[1].no_wrap = True
        for check in sorted(self._checks, key=lambda check: list(_STATUS).index(check.status)):
            word, colour = _STATUS[check.status]
            detail = Styled(text(check.detail))
            if check.fix:
                detail.append(f"\n{text(check.fix)}", colour)
            name = text(_PARTS.get(check.name, check.name))
            table.add_row(Styled(text(word), colour), Styled(name, MUTED), detail)
        yield table
