"""Calibration: the bench gives each step, and this page shows it."""

import math
from collections.abc import Iterable
from datetime import datetime
from functools import partial

from rich.text import Text as Styled
from textual.widget import Widget

from bench.live import Measures
from bench.presentation.calibration_prompts import (
    ACTIONS,
    FIELDS,
    KINDS,
    WATCH,
    WITH_VALUES,
    Prompt,
)
from bench.presentation.first_start import CALIBRATED_BY
from bench.records import Calibration, Run
from bench.text import Text, joined
from tui import live_text
from tui.keys import Key
from tui.pages.controls import VALVE_KEYS, BenchControls
from tui.pages.form import FormPage, Values
from tui.pages.menu import CHOOSE, OPEN, Item, MenuPage
from tui.pages.page import BACK, HELP, Page
from tui.palette import GOOD, WARNING, WATER
from tui.run_text import run_detail, run_label
from tui.session import Session
from tui.widgets.bench_view import seen_by_eye, simulator_words
from tui.widgets.drawn import Lines
from tui.widgets.fields import Field

_CALIBRATED_BY = CALIBRATED_BY | {"temperature": (Measures.TEMPERATURE,)}
_MOST_LISTED = 100
_WATCH_EVERY = 1.0
_FROM_A_RUN = Text("Take a meter's curve over from a run")


class CalibrationMenu(MenuPage):
    def update(self) -> None:
        advice = self.session.snapshot.calibration if self.session.snapshot else None
        self.intro = joined([advice.detail, advice.fix]) if advice else ""
        super().update()


def begin(on: Page, kind: str, channel: str = "") -> None:
    first = partial(on.session.bench.calibrate, Prompt(kind, channel))
    on.call(first, lambda prompt: on.open(CalibrationPage(on.session, prompt)))


def sensors_for(session: Session, kind: str) -> list[str]:
    info = session.info
    return [name for name in info.sensors if info.channels[name] in _CALIBRATED_BY.get(kind, ())]


def calibration_menu(session: Session) -> MenuPage:
    def choose(kind: str) -> None:
        names = sensors_for(session, kind)
        if len(names) < 2:
            begin(menu, kind)
            return
        which = MenuPage(session, KINDS[kind], intro=Text("Which sensor?"))
        which.items = [Item(name, partial(begin, which, kind, name)) for name in names]
        menu.open(which)

    def list_runs(runs: list[Run]) -> None:
        def take_over(run: Run) -> None:
            review = partial(session.bench.calibrate_from_run, run.uuid)
            which.call(review, lambda prompt: which.replace(CalibrationPage(session, prompt)))

        fitting = [run for run in reversed(runs) if run.setup.experiment == "meter-calibration"]
        items = [Item(run_label(session, r), partial(take_over, r), run_detail(r)) for r in fitting]
        none = Text("There is no run of a meter's calibration yet. Do that experiment first.")
        which = MenuPage(session, _FROM_A_RUN, items, "" if items else none)
        menu.open(which)

    kinds = [kind for kind in KINDS if kind != "scale" or session.channels(Measures.MASS)]
    items = [Item(KINDS[kind], partial(choose, kind)) for kind in kinds]
    items.append(Item(_FROM_A_RUN, lambda: menu.call(session.library.runs, list_runs)))
    items.append(Item(Text("History"), lambda: menu.open(HistoryPage(session))))
    menu = CalibrationMenu(session, Text("Calibration"), items)
    return menu


class CalibrationPage(MenuPage, BenchControls):
    ABOUT = Text(
        "Nothing changes until you accept the fit. A residual is how far a point lies from the "
        "fitted curve. You can go back to an earlier calibration in the history."
    )
    KEYS = (CHOOSE, OPEN, *VALVE_KEYS, BACK, HELP)

    def __init__(self, session: Session, prompt: Prompt) -> None:
        title = joined([part for part in (prompt.channel, KINDS[prompt.kind]) if part], ": ")
        super().__init__(session, title)
        self._step, self._watched_at = prompt, -math.inf
        self._live, self._findings = Lines("strip"), Lines("findings")
        self.items = self._actions()
        self.add_class("calibration")

    def body(self) -> Iterable[Widget]:
        intro, actions, detail = super().body()
        return intro, self._live, self._findings, actions, detail

    def update(self) -> None:
        session, prompt = self.session, self._step
        # On a small screen the instruction makes way for the points, and moves to the help.
        self.intro = prompt.text if self.roomy or not prompt.rows else ""
        self.ABOUT = joined([prompt.text, CalibrationPage.ABOUT], "\n\n")
        super().update()
        live = Styled()
        if prompt.watches and self.is_active and session.now() > self._watched_at + _WATCH_EVERY:
            self._watched_at = session.now()
            watch = partial(session.bench.calibrate, prompt, WATCH)
            self.call(watch, partial(self._watched, prompt))
        if prompt.kind in ("pressure", "scale") and prompt.fields:
            shown, colour = live_text.reading(session, prompt.channel)
            unit = live_text.unit_of(session, prompt.measures)
            live = Styled(f"{prompt.channel} {shown} {unit}", f"bold {colour}")
        elif prompt.fields or prompt.kind == "zero":
            controls = [Styled(words, GOOD) for words in simulator_words(session) if words]
            live = live_text.live_lines(
                session, self.size.width - 2, controls, at_rest=prompt.kind == "zero"
            )
        self._live.show(live)
        self._findings.show(self._table_and_findings())

    def action_back(self) -> None:
        if "cancel" in self._step.actions and not self.session.lost:
            self._do("cancel")
        else:
            super().action_back()

    def _table_and_findings(self) -> Styled:
        prompt, lines = self._step, []
        if table := prompt.table(self.session.display):
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            rows = ["  ".join(map(str.rjust, row, widths)) for row in table]
            room = max(self.size.height - (13 if self.roomy else 11) - 3 * len(prompt.doubts), 2)
            hidden = ["…"] * (len(rows) - 1 > room)
            lines = [Styled(rows[0], WATER), *map(Styled, [*hidden, *rows[1:][-room:]])]
        said = filter(None, [*prompt.findings, prompt.status])
        lines += [Styled(self.session.text(each)) for each in said]
        lines += [Styled(f"! {self.session.text(doubt)}", WARNING) for doubt in prompt.doubts]
        return Styled("\n").join(lines)

    def _actions(self) -> list[Item]:
        offered = [action for action in self._step.actions if action != "cancel"]
        return [Item(ACTIONS[action], partial(self._do, action)) for action in offered]

    def _do(self, action: str) -> None:
        bench, prompt = self.session.bench, self._step
        if action not in WITH_VALUES:
            self.call(partial(bench.calibrate, prompt, action), self._show)
            return

        def send(form: FormPage, values: Values) -> None:
            def done(following: Prompt) -> None:
                form.action_back()
                self._show(following, stay_on="add")

            form.call(partial(bench.calibrate, prompt, action, values), done, form.refuse)

        quantities = [FIELDS[name] for name in prompt.fields]
        fields = [
            Field.of(self.session, q, required=q is quantities[0] and prompt.kind != "scale")
            for q in quantities
        ]
        self.open(
            FormPage(
                self.session, ACTIONS[action], fields, send, seen_by_eye(self.session, quantities)
            )
        )

    def _watched(self, before: Prompt, after: Prompt) -> None:
        """A person may have moved on meanwhile."""
        if self._step is before:
            self._step = after
            if after.actions != before.actions:
                self.set_items(self._actions())

    def _show(self, prompt: Prompt, stay_on: str = "") -> None:
        self._step = prompt
        self.say("")
        if prompt.actions:
            self._at = prompt.actions.index(stay_on) if stay_on in prompt.actions else 0
            self.set_items(self._actions())
            return
        Page.action_back(self)
        if isinstance(behind := self.app.screen, Page):
            behind.say(prompt.text)


class HistoryPage(MenuPage):
    ABOUT = Text("The newest is first. Going back to one adds it to the history again.")
    KEYS = (
        CHOOSE,
        Key(OPEN.cap, OPEN.presses, Text("Use again"), Text("Go back to this calibration.")),
        BACK,
        HELP,
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session, Text("History"))

    def on_mount(self) -> None:
        self._load()

    def _load(self) -> None:
        bench = self.session.bench
        self.call(lambda: (bench.calibrations(), bench.snapshot().spans), self._found)

    def _found(self, found: tuple[list[Calibration], tuple[str, ...]]) -> None:
        """The newest is not in use if the rig file has changed since."""
        history, in_use = found
        spans = [each for each in reversed(history) if each.kind == "span"]
        names = dict.fromkeys(each.channel for each in reversed(spans))
        self.intro = "" if spans else Text("No sensor has been calibrated yet.")
        items = [self._item(each, each.id in in_use) for each in spans[:_MOST_LISTED]]
        original = Text("the rig file's values")
        items += [
            Item(joined([name, original], "  "), partial(self._restore, name)) for name in names
        ]
        self.set_items(items)

    def _item(self, calibration: Calibration, in_use: bool) -> Item:
        date = f"{datetime.fromisoformat(calibration.created).astimezone():%Y-%m-%d %H:%M}"
        parts: list[str] = [
            calibration.channel,
            date + "?" * (not calibration.clock_trusted),
            calibration.id,
        ]
        parts += [Text("(in use)")] * in_use
        detail = Text("Points: {count}", count=len(calibration.points))
        return Item(
            joined(parts, "  "),
            partial(self._restore, calibration.id),
            detail if calibration.points else Text("the rig file's values"),
        )

    def _restore(self, name: str) -> None:
        def restored(each: Calibration) -> None:
            self.say(
                Text(
                    "The calibration {name} of {channel} is in use.",
                    name=each.id,
                    channel=each.channel,
                )
            )
            self._at = 0
            self._load()

        def confirmed() -> None:
            question.action_back()
            self.call(partial(self.session.bench.restore_calibration, name), restored)

        items = [
            Item(Text("Cancel"), lambda: question.action_back()),
            Item(Text("Use again"), confirmed),
        ]
        question = MenuPage(self.session, self.heading, items, Text("Go back to this calibration."))
        self.open(question)
