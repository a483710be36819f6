"""Writing runs to a stick or a folder, with progress."""

import asyncio
from collections.abc import Sequence

from bench.errors import BenchError
from bench.presentation.groups import group_key
from bench.problems.stored import problem_of
from bench.records import Run
from bench.text import Text
from tui.keys import letter
from tui.pages.form import FormPage, Values
from tui.pages.page import Page
from tui.palette import TEXT
from tui.run_text import run_name, run_title, section_label, started
from tui.session import Session
from tui.widgets.fields import Field

_FORMATS = {
    "csv": Text("CSV, with decimal points"),
    "csv-semicolon": Text("CSV, with decimal commas"),
    "xlsx": Text("Workbook"),
    "html": Text("Lab report"),
    "sqlite": Text("Database, for the teacher"),
}
_BAR, _MOST_IN_A_REPORT = 24, 40


EXPORT = letter("x", "export", Text("Export"), Text("Write this run to a USB stick or a folder."))
REPORT = letter("l", "report", Text("Report"), Text("Write one document for a group's whole lab."))


class WritingPage(FormPage):
    """`write` runs off the screen's thread, and returns what to tell the user."""

    def __init__(self, session: Session, title: str, fields: Sequence[Field], intro: str) -> None:
        self._done: float | None = None
        places: dict[str, str] = {"stick": Text("USB stick"), "folder": Text("the folder below")}
        usual, folder = (
            "folder" if session.info.simulated else "stick",
            session.library.export_folder(),
        )
        where = [
            Field(session, "place", Text("to"), usual, places),
            Field(session, "folder", Text("folder"), folder, required=True),
        ]
        super().__init__(session, title, [*fields, *where], intro=intro)

    def write(self, values: Values, to: str | None, language: str) -> str:
        raise NotImplementedError

    def advance(self, done: float) -> None:
        self._done = done

    def update(self) -> None:
        super().update()
        if self._done is not None:
            self.say(f"{'█' * round(self._done * _BAR):░<{_BAR}} {self._done * 100:.0f} %", TEXT)

    def submit(self, values: Values) -> None:
        if self._done is None:
            self._done = 0.0
            self.redraw()
            self.run_worker(self._write(values))

    def action_back(self) -> None:
        # Leaving would hide the moment at which the stick may be pulled.
        if self._done is None:
            super().action_back()

    async def _write(self, values: Values) -> None:
        to = str(values["folder"]) if values["place"] == "folder" else None
        language = self.session.preferences.language or "en"
        try:
            said = await asyncio.to_thread(self.write, values, to, language)
        except BenchError as error:
            self._done = None
            self.complain(error.message)
        else:
            self._done = None
            self.say("")
            self.intro = said
        self.redraw()


class ExportPage(WritingPage):
    ABOUT = Text("Each run gets a folder of its own. Leave a stick in until it is said to be safe.")

    def __init__(self, session: Session, run: Run, listed: Sequence[Run] = ()) -> None:
        """The `listed` runs can be chosen in place of the one."""
        self._runs = {"one": [run], "all": _allowed(session, listed)}
        offered = session.library.export_formats()
        table = "csv-semicolon" if session.display.decimal_comma else "csv"
        usual = " ".join(name for name in (table, "xlsx", "html") if name in offered) or offered[0]
        formats: dict[str, str] = {usual: Text("Tables and report")}
        formats |= {name: _FORMATS[name] for name in offered}
        fields = [Field(session, "format", Text("format"), usual, formats)]
        if (count := len(self._runs["all"])) > 1:
            which = {"one": Text("this one"), "all": Text("all {n} in the list", n=count)}
            fields.insert(0, Field(session, "runs", Text("runs"), "one", which))
        super().__init__(session, Text("Export"), fields, run_name(session, run))

    def write(self, values: Values, to: str | None, language: str) -> str:
        runs, formats = self._runs[str(values.get("runs", "one"))], str(values["format"]).split()
        return self.session.library.export(runs, to, formats, language, self.advance)


class ReportPage(WritingPage):
    ABOUT = Text(
        "A group's runs and solved problems go into one document. Leave a stick in until it is "
        "said to be safe."
    )

    def __init__(self, session: Session, runs: Sequence[Run], marking: bool = False) -> None:
        self._runs, self._marking = runs, marking
        formats = {name: _FORMATS[name] for name in ("html", "xlsx")}
        fields = [Field(session, "format", Text("format"), "html", formats)]
        if not marking and len(runs) > 1:
            choices = {"no": Text("leave out"), "yes": Text("include")}
            labels = zip(runs, _told_apart(session, runs), strict=True)
            fields += [Field(session, run.uuid, label, "yes", choices) for run, label in labels]
        intro = (
            Text("Runs in the report: {count}", count=len(runs))
            if marking
            else runs[-1].setup.group
        )
        super().__init__(session, Text("Marking") if marking else Text("Lab report"), fields, intro)

    def write(self, values: Values, to: str | None, language: str) -> str:
        runs = [run for run in self._runs if values.get(run.uuid) != "no"]
        if not runs:
            raise BenchError(Text("Include at least one run."))
        write = self.session.library.write_lab_report
        return write(runs, to, str(values["format"]), language, self._marking, self._marking)


def open_report(page: Page, run: Run) -> None:
    """Of the run and its group's other work. A run with no group stands alone."""
    session, group = page.session, group_key(run.setup.group)

    def belongs(other: Run) -> bool:
        has_results = other.points or problem_of(other.setup)
        return bool(group and has_results and group_key(other.setup.group) == group)

    def found(runs: list[Run]) -> None:
        others = _allowed(session, [each for each in runs if belongs(each)])[-_MOST_IN_A_REPORT:]
        is_among = run.uuid in [each.uuid for each in others]
        page.open(ReportPage(session, others if is_among else [*others, run]))

    page.call(session.library.runs, found)


def _allowed(session: Session, runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if run.setup.worksheet or not session.is_locked]


def _told_apart(session: Session, runs: Sequence[Run]) -> list[str]:
    names = [session.text(section_label(session, run) or run_title(run)) for run in runs]
    return [
        name + f" ({started(run):%m-%d %H:%M})" * (names.count(name) > 1)
        for name, run in zip(names, runs, strict=True)
    ]
