"""What the screens need from a bench. Any method may raise a `BenchError` meant for the user."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from bench.declarations.experiment import Experiment
from bench.live import BenchInfo, Check, Snapshot
from bench.presentation.calibration_prompts import Prompt
from bench.presentation.display import Display
from bench.presentation.first_start import Guide, RigOffer, Wiring
from bench.presentation.marking import Attempts
from bench.presentation.preferences import Preferences
from bench.presentation.table_questions import Answers
from bench.records import Calibration, Correction, Point, Run, Setup, Value
from bench.table import Table


class Bench(Protocol):
    """The live bench: in this process, or behind the service's socket."""

    def describe(self) -> BenchInfo: ...

    def snapshot(self) -> Snapshot: ...

    def choose_section(self, name: str) -> None: ...

    def start_run(self, setup: Setup) -> Run: ...

    def resume_run(self, name: str) -> Run: ...

    def stop_run(self) -> Run: ...

    def zero(self, force: bool = False) -> list[str]: ...

    def check_zero(self) -> dict[str, float]: ...

    def record(
        self, typed: Mapping[str, Value] | None = None, note: str = "", force: bool = False
    ) -> Point: ...

    def edit_run(self, name: str, deleted: bool | None = None, note: str | None = None) -> None: ...

    def edit_point(
        self,
        run: str,
        number: int,
        deleted: bool | None = None,
        note: str | None = None,
        answers: Mapping[str, float] | None = None,
    ) -> None: ...

    def correct_run(
        self, name: str, settings: Mapping[str, Value | None], group: str | None = None
    ) -> None: ...

    def correct_point(self, run: str, number: int, typed: Mapping[str, Value | None]) -> None: ...

    def save_run(self, setup: Setup, points: Sequence[Point]) -> Run: ...

    def set_time(self, moment: str) -> None: ...

    def simulate(
        self, pump: float | None = None, valve: float | None = None, opening: float | None = None
    ) -> None: ...

    def empty_the_tank(self) -> None: ...

    def set_fault(self, name: str, active: bool) -> None: ...

    def calibrate(
        self, prompt: Prompt, action: str = "", values: Mapping[str, Value] | None = None
    ) -> Prompt: ...

    def calibrate_from_run(self, name: str, channel: str = "") -> Prompt: ...

    def calibrations(self) -> list[Calibration]: ...

    def restore_calibration(self, name: str) -> Calibration: ...

    def reevaluate(self, name: str) -> Run: ...

    def doctor(self) -> list[Check]: ...

    def doctor_report(self) -> str: ...

    def switch_off(self) -> None: ...

    def is_guide_due(self) -> bool: ...

    def open_guide(self) -> Guide: ...

    def leave_guide(self, for_good: bool) -> None: ...

    def guide(self) -> Guide: ...

    def skip_step(self, step: str) -> Guide: ...

    def calibrations_under(self, text: str) -> tuple[list[str], list[str]]:
        """The sensors whose calibration would hold with that rig, and those whose would not."""

    def use_rig(self, text: str | None = None) -> bool:
        """Returns whether the bench starts again for it, as `use_sizes` does."""

    def wiring(self) -> Wiring: ...

    def check_wiring(self) -> list[Check]: ...

    def type_sizes(self, section: str, values: Mapping[str, Value]) -> Guide: ...

    def use_sizes(self, keep: bool = True) -> bool: ...


class ImportedSeries(Protocol):
    """The points of one run. `settings` are the values that the file gives once."""

    @property
    def name(self) -> str: ...

    @property
    def table(self) -> Table: ...

    @property
    def settings(self) -> dict[str, Value]: ...


class ImportedTable(Protocol):
    """`notes` say how a file was read. It has a series for each fitting or table."""

    @property
    def series(self) -> Sequence[ImportedSeries]: ...

    @property
    def notes(self) -> list[str]: ...


class Library(Protocol):
    """The stored runs, the files around them, and the languages."""

    def runs(self, deleted: bool = False) -> list[Run]: ...

    def run(self, name: str) -> Run: ...

    def points(self, run: Run, deleted: bool = False) -> list[Point]: ...

    def corrections(self, run: Run) -> list[Correction]: ...

    def attempts(self, run: Run) -> Attempts: ...

    def export_folder(self) -> str:
        """Where an export goes when there is no stick."""

    def export_formats(self) -> Sequence[str]: ...

    def export(
        self,
        runs: Sequence[Run],
        to: str | None,
        formats: Sequence[str],
        language: str,
        progress: Callable[[float], None],
    ) -> str:
        """To a folder, or with None to the USB stick. Returns what to tell the user."""

    def write_lab_report(
        self,
        runs: Sequence[Run],
        to: str | None,
        suffix: str,
        language: str,
        marking: bool = False,
        answers: bool = False,
    ) -> str:
        """Runs and solved problems as one "html" or "xlsx" file, which replaces no other.

        `to` is as for `export`. With `marking` it is the teacher's report of the worksheets.
        """

    def tables_on_sticks(self) -> list[str]:
        """The paths of the files that may be tables. The sticks stay in use until given back."""

    def give_sticks_back(self) -> None: ...

    def rigs(self) -> list[RigOffer]: ...

    def rigs_on_sticks(self) -> list[RigOffer]:
        """The sticks have been given back by the time that this returns."""

    def start_failure(self) -> str | None:
        """Why the bench cannot start with its rig file, if it has said so."""

    def rescue_with(self, rig: RigOffer) -> None:
        """Replace the rig file of a bench that cannot start."""

    def write_doctor_report(self, report: str, to: str | None) -> str: ...

    def read_table(self, path: str, experiment: Experiment, answers: Answers) -> ImportedTable:
        """Raises `Questions` while the answers leave something open."""

    def languages(self) -> Mapping[str, str]:
        """Each one's own name, by its code."""

    def display(self, preferences: Preferences) -> Display: ...

    def preferences(self) -> Preferences: ...

    def save_preferences(self, preferences: Preferences) -> None: ...
