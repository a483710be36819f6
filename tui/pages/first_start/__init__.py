"""The first start: the steps that make a new bench ready, in their order."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

from bench.presentation.calibration_prompts import KINDS
from bench.presentation.first_start import CALIBRATED_BY, DONE, SKIPPED, TO_DO, Guide
from bench.text import Text
from tui.keys import Key
from tui.pages.calibration import begin, sensors_for
from tui.pages.first_start.checklist import Checklist
from tui.pages.first_start.rig import RigMenu
from tui.pages.first_start.sizes import SectionsPage
from tui.pages.first_start.wiring import wiring_menu
from tui.pages.form import FormPage, Values
from tui.pages.menu import CHOOSE, OPEN, Item
from tui.pages.page import BACK, HELP, Page
from tui.session import Session
from tui.widgets.fields import Field

_STEPS = {
    "rig": (Text("Rig"), Text("Say which sensors and pipes this bench has.")),
    "wiring": (Text("Wiring"), Text("See the wires to make, and check them.")),
    "sizes": (Text("Bore and length"), Text("Measure your pipes. 1 % in the bore is 5 % in λ.")),
    "date": (Text("Date and time"), Text("A Pi with no clock needs it after every start.")),
    "zero": (KINDS["zero"], Text("The hoses must be full of still water.")),
    "scale": (Text("Calibrate the scale"), Text("You need a known mass, or measured water.")),
    "flow": (
        Text("Calibrate the flow meter"),
        Text("You need a bucket and a stopwatch, or the weigh tank."),
    ),
    "pressure": (Text("Calibrate the pressures"), Text("You need a clear hose and a tape.")),
}
_STATES = {DONE: Text("done"), SKIPPED: Text("skipped"), TO_DO: ""}


class FirstStartPage(Checklist):
    ABOUT = Text(
        "Do the steps from the top. Each can be skipped, and done again. You can switch off in "
        "between: the bench comes back to this page. Later it is in the menu, as First start."
    )
    KEYS = (
        CHOOSE,
        OPEN,
        Key("Tab", {"tab": "skip"}, Text("Skip"), Text("Leave this step for later."), at_once=True),
        replace(BACK, label=Text("Leave")),
        HELP,
    )

    def __init__(self, session: Session, guide: Guide) -> None:
        super().__init__(session, Text("First start"), guide)
        self.intro = Text("These steps make the bench ready.")

    def lines(self) -> Sequence[tuple[Item, str]]:
        lines = []
        for number, (step, state) in enumerate(self.guide.steps.items(), 1):
            title, about = _STEPS[step]
            label = Text("{number} {title}", number=number, title=title)
            lines.append((Item(label, partial(self._do, step), about), self._state(step, state)))
        about = Text("Go to the bench. This page stays in the menu.")
        return [*lines, (Item(Text("Finish"), partial(self._leave, True), about), "")]

    def next_line(self, before: Guide | None) -> int | None:
        states = list(self.guide.steps.values())
        if before and before.steps == self.guide.steps:
            return None
        return states.index(TO_DO) if TO_DO in states else len(states)

    def action_skip(self) -> None:
        steps, place = list(self.guide.steps), self.marked or 0
        if place < len(steps):
            # At once, so that a second Tab is for the next step.
            self._at = place + 1
            self.set_items(self.items)
            self.call(partial(self.session.bench.skip_step, steps[place]), self._skipped)

    def action_back(self) -> None:
        self._leave(False)

    def _skipped(self, guide: Guide) -> None:
        self.guide = guide

    def _leave(self, for_good: bool) -> None:
        def left(_: object) -> None:
            Page.action_back(self)

        # A full card, or a bench that does not answer, must not hold anyone on this page.
        self.call(partial(self.session.bench.leave_guide, for_good), left, left)

    def _state(self, step: str, state: str) -> str:
        guide = self.guide
        if step == "rig" and state == DONE:
            return Text("done: {what}", what=self.session.info.rig)
        if step == "sizes" and state == DONE and len(guide.measured) < len(guide.sizes):
            return Text("done: {what}", what=_part(len(guide.measured), len(guide.sizes)))
        if step in CALIBRATED_BY and state != DONE:
            sensors = sensors_for(self.session, step)
            if ready := set(sensors) - set(guide.uncalibrated):
                return _part(len(ready), len(sensors))
        return _STATES[state]

    def _do(self, step: str) -> None:
        session = self.session
        if session.lost or session.is_changing_rig:
            self.complain(Text("Wait until the bench has started."))
        elif step == "rig":
            self.open(RigMenu(session, self))
        elif step == "wiring":
            self.open(wiring_menu(session))
        elif step == "sizes":
            self.open(SectionsPage(session, self.guide))
        elif step == "date":
            self.open(_date_form(session))
        elif len(sensors_for(session, step)) > 1:
            self.open(_SensorsPage(session, self.guide, step))
        else:
            begin(self, step)


class _SensorsPage(Checklist):
    def __init__(self, session: Session, guide: Guide, kind: str) -> None:
        super().__init__(session, KINDS[kind], guide)
        self._kind, self._names = kind, sensors_for(session, kind)
        self.intro = Text("Which sensor?")

    def lines(self) -> Sequence[tuple[Item, str]]:
        return [
            (
                Item(name, partial(begin, self, self._kind, name)),
                _STATES[TO_DO if name in self.guide.uncalibrated else DONE],
            )
            for name in self._names
        ]

    def next_line(self, before: Guide | None) -> int | None:
        lacking = self.guide.uncalibrated
        return next((place for place, name in enumerate(self._names) if name in lacking), None)


def _date_form(session: Session) -> FormPage:
    """Empty, so that Enter alone cannot make a wrong date a trusted one."""

    def accept(form: FormPage, values: Values) -> None:
        set_time = partial(session.bench.set_time, str(values["time"]))
        form.call(set_time, lambda _: form.action_back(), form.refuse)

    intro = Text("Write the date and time like 2026-12-20 14:30.")
    if session.snapshot:
        now = f"{datetime.fromisoformat(session.snapshot.wall).astimezone():%Y-%m-%d %H:%M}"
        intro = Text("The bench's clock says {time}. {how}", time=now, how=intro)
    field = Field(session, "time", Text("date and time"), required=True)
    return FormPage(session, Text("Date and time"), [field], accept, intro)


def _part(count: int, of: int) -> Text:
    return Text("{count} of {all}", count=count, all=of)
