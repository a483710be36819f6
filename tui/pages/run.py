"""The guided run: its steps, the live readings, and the points as they are recorded."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from rich.text import Text as Styled
from textual.widget import Widget

from bench.declarations.experiment import Action
from bench.errors import BenchError, InputError, UnsteadyError
from bench.live import Measures
from bench.presentation.flow_sources import flow_source
from bench.presentation.guidance import next_flow, next_opening, readings_to_type
from bench.presentation.rounding import significant
from bench.records import Point, Run
from bench.text import Text
from tui import live_text
from tui.keys import Key, letter, minor
from tui.pages.controls import RECORD, SIMULATOR_KEYS, ZERO, BenchControls
from tui.pages.export import EXPORT
from tui.pages.finish import FinishPage
from tui.pages.page import BACK, HELP, Page
from tui.pages.recording import Recording
from tui.pages.results import ANSWER, CURSOR, DETAILS, EDITING_KEYS, VIEW, ResultsPage
from tui.pages.run_steps import Steps
from tui.pages.summary import SummaryPage
from tui.pages.typed_readings import TypedReadingsPage
from tui.palette import WATER
from tui.session import Session
from tui.widgets.bench_view import BenchView
from tui.widgets.drawn import Drawn, Lines
from tui.widgets.live_top import LiveTop
from tui.widgets.results_view import Results

# Nobody turns a valve so fast: the key was pressed twice.
_LEAST_BETWEEN_OPENINGS = 2.0
_ABOUT_BY_HAND = Text(
    "Follow the step at the top, and press R to type a point's readings. Each point is stored at "
    "once. ± gives the 95 % interval, and a line in the chart is theory."
)


class RunPage(ResultsPage, BenchControls):
    ABOUT = Text(
        "Follow the step at the top. A point is the mean of the last seconds, and is taken when "
        "the lamp says steady. Each point is stored at once. ± gives the 95 % interval, and a line "
        "in the chart is theory."
    )
    DEFAULT_CLASSES = "live"
    KEYS = (
        Key(
            Text("Enter"),
            {"enter": "next_step"},
            Text("Next step"),
            Text("Do this step, and go to the next."),
            "steps",
        ),
        Key(Text("Enter"), {"enter": "next_step"}, ZERO.label, ZERO.help, "zero step"),
        Key(
            "Tab",
            {"tab": "step(1)", "backspace": "step(-1)"},
            "",
            Text("Skip this step. Backspace goes one back."),
        ),
        replace(RECORD, needs="sensors"),
        replace(RECORD, help=Text("Type the readings of a point."), needs="by hand"),
        *SIMULATOR_KEYS,
        replace(ZERO, label=""),
        letter(
            "f", "force", "", Text("Force a point that is not steady. It is flagged."), "sensors"
        ),
        minor("t", "type", Text("Type"), Text("Type a reading in place of a sensor's."), "sensors"),
        letter("t", "type", "", Text("Type the readings of a point."), "by hand"),
        CURSOR,
        ANSWER,
        replace(DETAILS, needs="points"),
        VIEW,
        *EDITING_KEYS,
        replace(EXPORT, needs="points", minor=True),
        letter("s", "finish", Text("Finish"), Text("End the run, and show its summary.")),
        Key("Esc", BACK.presses, "", Text("Go back to the bench. The run stays open.")),
        HELP,
    )

    def __init__(self, session: Session, run: Run, record_at_once: bool = False) -> None:
        self.section = session.info.sections.get(run.setup.section or "")
        super().__init__(session, run)
        if not self.is_live:
            self.ABOUT = _ABOUT_BY_HAND
        self._record_at_once, self._finishing = record_at_once, False
        self._steps = Steps(self.experiment, bool(run.points or record_at_once))
        self._recording = Recording(self, "F", self._recorded, self._refused)
        self._seen_revision, self._recorded_at = run.revision, -math.inf
        self._instruction, self._top = Lines("instruction"), LiveTop(session)

    @property
    def is_live(self) -> bool:
        return self.section is not None

    def left_panes(self) -> list[Drawn]:
        view = BenchView(self.session)
        return [Drawn(view.schematic, "schematic"), Drawn(view.trend, "trend")] * self.is_live

    def body(self) -> Iterable[Widget]:
        top = (self._top.panel, self._top.strip) if self.is_live else ()
        return self._instruction, *top, *super().body()

    def has(self, need: str) -> bool:
        if need == "zero step":
            return self._steps.current.action is Action.ZERO and self._senses_pressure()
        if need == "steps":
            return not self._steps.is_last and not self.has("zero step")
        if need == "by hand":
            return self.section is None
        if need == "points":
            return self.view.point is not None
        if need in ("simulator", "sensors", "setting") and self.section is None:
            return False
        return super().has(need)

    def layouts(self) -> list[tuple[str, ...]]:
        results = super().layouts()
        if not self.is_live:
            return results
        if self.wide:
            return [("panel", "schematic", "trend", *results[0]), ("panel", *results[0])]
        bench: tuple[str, ...]
        if self.roomy:
            measuring, bench = [("panel", *results[0]), *results[-2:]], ("panel", "schematic")
        else:
            measuring, bench = [("panel", "table"), *results, ("panel",)], ("schematic",)
        return [*measuring, bench] if self._steps.is_measuring else [bench, *measuring]

    def show(self, results: Results) -> None:
        super().show(results)
        if self._record_at_once:
            self._record_at_once = False
            self.action_record()

    def update(self) -> None:
        super().update()
        session, opening = self.session, self._next_opening()
        self._instruction.show(self._steps.instruction(session))
        if self.is_live:
            offered = None if opening is None else (self.experiment.input("opening"), opening)
            self._top.view.offered = offered
            at_rest = self._steps.current.action is Action.ZERO
            self._top.update(self.shown, self.app.size.width - 2, self._advice(), at_rest)
            self.panes.redraw("schematic", "trend", "chart")
        if session.snapshot is None or self._finishing:
            return
        self._recording.update()
        # The bench's own button, or another screen, may have changed the run.
        open_run = session.snapshot.run
        if open_run is None or open_run.uuid != self.run.uuid:
            self._finishing = True
            self.call_later(self._ended_elsewhere)
        elif open_run.revision != self._seen_revision:
            self._seen_revision = open_run.revision
            if open_run.revision != self.run.revision:
                self.reload()

    def open(self, page: Page) -> None:
        self._recording.cancel()
        super().open(page)

    def action_back(self) -> None:
        if self._recording.is_waiting:
            self._recording.cancel()
        else:
            super().action_back()

    def action_setting(self, steps: int) -> None:
        """A point that still waits would get the next opening's flow."""
        self._recording.cancel()
        super().action_setting(steps)

    def action_step(self, by: int) -> None:
        self._steps.move(by)
        self.repaint()

    def action_next_step(self) -> None:
        if self.has("zero step"):
            self.call(self.session.bench.zero, self.zeroed, self._zero_refused)
        else:
            self.action_step(1)

    def zeroed(self, channels: list[str]) -> None:
        if self._steps.current.action is Action.ZERO:
            self.action_step(1)
        super().zeroed(channels)

    def action_record(self, force: bool = False) -> None:
        session, opening = self.session, self._next_opening()
        if force and self.has("zero step") and not self._recording.is_waiting:
            self.call(partial(session.bench.zero, True), self.zeroed)
        elif not self._to_type():
            self._recording.want({}, force=force)
        elif opening is None or self._to_type() != ["opening"]:
            self.action_type()
        elif opening == 0 and session.value(session.channel_for("flow", Measures.FLOW)):
            why = Text("Water flows. Shut the valve first, or type its opening.")
            self.action_type(InputError(why, "opening"))
        elif max(session.touched_at, session.now() - _LEAST_BETWEEN_OPENINGS) < self._recorded_at:
            self.complain(Text("Set the next opening first."))
        else:
            self._recording.want({"opening": opening}, force=force)

    def action_force(self) -> None:
        self.action_record(force=True)

    def action_type(self, problem: InputError | None = None) -> None:
        needed, offered = self._to_type(), dict(self._steps.current.offers)
        if (opening := self._next_opening()) is not None:
            offered["opening"] = opening
        if problem and problem.field and problem.field not in needed:
            needed.append(problem.field)
        page = TypedReadingsPage(self.session, self.run, needed, offered, self._recorded, problem)
        self.open(page)

    def action_finish(self) -> None:
        def finish() -> Results:
            return Results.load(self.session.library, self.session.bench.stop_run().uuid)

        def failed(error: BenchError) -> None:
            self._finishing = False
            self.complain(error.message)

        def confirmed() -> None:
            self._finishing = True
            self.call(finish, self._summarise, failed)

        self.open(FinishPage(self.session, self.heading, confirmed))

    def _summarise(self, results: Results) -> None:
        self.replace(ResultsPage(self.session, results.run, self.view))
        self.open(SummaryPage(self.session, results, just_finished=True))

    def _ended_elsewhere(self) -> None:
        """After a restart of the service the run is interrupted: take it up again unasked."""
        session = self.session

        def resumed(run: Run) -> None:
            self._finishing = False
            self.reload(Text("The run was taken up again after an interruption."))

        self._recording.cancel()
        resume = partial(session.resume_run, self.run)
        self.call(resume, resumed, lambda _: self.replace(ResultsPage(session, self.run)))

    def _recorded(self, point: Point) -> None:
        snapshot, self._recorded_at = self.session.snapshot, self.session.now()
        if not self.has("zero step") or (snapshot and snapshot.zeroed):
            self._steps.after_a_point()
        if snapshot and snapshot.run:
            self._seen_revision = snapshot.run.revision
        if flow_source(point, self.session.info.channels) == "scale":
            self.say(Text("Point {n} is stored. Its flow is by weight.", n=point.number))
        else:
            self.say(Text("Point {n} is stored.", n=point.number))
        self.once_said(self.reload)

    def _refused(self, error: BenchError) -> None:
        if isinstance(error, InputError) and error.field == "flow" and self._to_type():
            self.action_type(error)
            return
        if isinstance(error, InputError) and live_text.too_little_flow(self.session):
            error = BenchError(Text("The flow is too small for the meter. Open the valve further."))
        key = (
            Text("F forces it.")
            if isinstance(error, UnsteadyError)
            else Text("T lets you type it.")
        )
        self.complain_of_the_bench(_with_a_way_on(error, key))

    def _zero_refused(self, error: BenchError) -> None:
        key = Text("F forces the zero, and Tab goes on without one.")
        self.complain_of_the_bench(_with_a_way_on(error, key))

    def _senses_pressure(self) -> bool:
        channels = self.section.sensors.values() if self.section else ()
        return any(self.session.info.channels[channel].is_pressure for channel in channels)

    def _to_type(self) -> list[str]:
        return readings_to_type(self.experiment, self.section, self.run.setup.settings)

    def _recorded_values(self, name: str) -> list[float]:
        column = self.view.results.full.values.get(name) if self.view.results else None
        return [] if column is None else [each for each in column.tolist() if each == each]

    def _next_opening(self) -> float | None:
        if "opening" not in self.experiment.asked or self.view.results is None:
            return None
        full = self.run.setup.settings.get("full_opening")
        simulator = self.session.snapshot.simulator if self.session.snapshot else None
        if full is None and self.is_live and simulator and simulator.opening_range:
            full = float(simulator.opening_range[1])
        return next_opening(
            self._recorded_values("opening"), full if isinstance(full, float) else None
        )

    def _advice(self) -> list[Styled]:
        session, flows = self.session, self.section.flows if self.section else None
        if (opening := self._next_opening()) is not None and "panel" not in self.shown:
            at = session.display.number(self.experiment.input("opening"), opening)
            words = Text("next opening: {at}", at=at)
        elif not flows or not self._steps.is_measuring or "opening" in self.experiment.asked:
            return []
        elif (flow := next_flow(flows, self._recorded_values("flow"))) is None:
            words = Text("range covered")
        else:
            unit = live_text.live_unit(session, Measures.FLOW)
            # Rounded to 16, an offer of 16.5 would seem to be the 15.6 that was just recorded.
            digits = 3 if f"{unit.from_si(flow):e}"[0] == "1" else 2
            amount = session.display.digits(significant(unit.from_si(flow), digits))
            words = Text("next: {flow}", flow=f"{amount} {unit.pretty}")
        return [Styled(session.text(words), f"bold {WATER}")]


def _with_a_way_on(error: BenchError, key: str) -> BenchError:
    return BenchError(Text("{problem} {fix}", problem=error.message, fix=key))
