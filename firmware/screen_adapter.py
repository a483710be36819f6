"""The stored runs and the files around them, as the screen asks for them."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path

from bench.declarations.experiment import Experiment
from bench.errors import BenchError
from bench.presentation.display import Display
from bench.presentation.first_start import RigOffer
from bench.presentation.marking import Attempts
from bench.presentation.preferences import Preferences
from bench.presentation.table_questions import Answers
from bench.records import Correction, Point, Run
from bench.text import Text
from firmware import stick
from firmware.doctor.report import REPORT_NAME
from firmware.export import FORMATS
from firmware.export.runs import export_runs
from firmware.files.atomic import is_plain_file, write_text
from firmware.files.failures import as_messages
from firmware.language import LANGUAGES, display_for
from firmware.rigs import own_file
from firmware.rigs.offers import offer, offers_at_hand
from firmware.store.access import opened
from firmware.store.archive import Archive
from firmware.store.preferences import read_preferences, write_preferences
from firmware.tables import SUFFIXES, Imported, Wanted, read_answered

_DEEPEST, _MOST_TABLES, _MOST_RIGS = 3, 200, 30
# Notepad adds the second ending, and Windows hides it.
_RIG_ENDINGS = (".toml", ".toml.txt")


class FolderLibrary:
    """It only reads the database, each time afresh, so it works beside the service."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lent: set[Path] = set()
        self._wants_sticks = False

    def runs(self, deleted: bool = False) -> list[Run]:
        with self._archive() as archive:
            return archive.runs(deleted)

    def run(self, name: str) -> Run:
        with self._archive() as archive:
            return archive.run(name)

    def points(self, run: Run, deleted: bool = False) -> list[Point]:
        with self._archive() as archive:
            return archive.points(run, deleted)

    def corrections(self, run: Run) -> list[Correction]:
        with self._archive() as archive:
            return archive.corrections(run)

    def attempts(self, run: Run) -> Attempts:
        with self._archive() as archive:
            return archive.attempts(run)

    def export_folder(self) -> str:
        return str(self._folder / "exports")

    def export_formats(self) -> Sequence[str]:
        return FORMATS

    def export(
        self,
        runs: Sequence[Run],
        to: str | None,
        formats: Sequence[str],
        language: str,
        progress: Callable[[float], None],
    ) -> str:
        def write(archive: Archive, folder: Path) -> Path:
            current = [archive.run(run.uuid) for run in runs]
            # Nothing is read back from a stick, so it does not count as a copy that allows pruning.
            written = export_runs(
                archive, current, folder, formats, progress, language, remember=to is not None
            )
            return written[0] if len(written) == 1 else folder

        return self._written(to, write)

    def write_lab_report(
        self,
        runs: Sequence[Run],
        to: str | None,
        suffix: str,
        language: str,
        marking: bool = False,
        answers: bool = False,
    ) -> str:
        from firmware.export.lab_files import write_into

        def write(archive: Archive, folder: Path) -> Path:
            return write_into(folder, archive, runs, suffix, language, marking, answers)

        return self._written(to, write)

    def tables_on_sticks(self) -> list[str]:
        roots = self._borrow_sticks()
        return [str(path) for root in roots for path in _files_under(root, SUFFIXES, _MOST_TABLES)]

    def rigs(self) -> list[RigOffer]:
        return offers_at_hand(self._folder)

    def rigs_on_sticks(self) -> list[RigOffer]:
        try:
            return [
                offer(path, str(path.relative_to(root)))
                for root in self._borrow_sticks()
                for path in _files_under(root, _RIG_ENDINGS, _MOST_RIGS)
            ]
        finally:
            self._release_sticks()

    def start_failure(self) -> str | None:
        return own_file.start_failure(self._folder)

    def rescue_with(self, rig: RigOffer) -> None:
        own_file.replace_rig(self._folder, rig.text)

    def write_doctor_report(self, report: str, to: str | None) -> str:
        def write(folder: Path) -> Path:
            folder.mkdir(parents=True, exist_ok=True)
            first = folder / REPORT_NAME
            later = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
            path = next(each for each in chain([first], later) if not os.path.lexists(each))
            write_text(path, report)
            return path

        with as_messages(sqlite3.Error):
            return self._delivered(to, write)

    def give_sticks_back(self) -> None:
        self._release_sticks()

    def read_table(self, path: str, experiment: Experiment, answers: Answers) -> Imported:
        given = experiment.checked(answers.settings())
        with as_messages(sqlite3.Error):
            found = read_answered(
                Path(path).expanduser(), experiment, answers, given, Wanted.READINGS
            )
        series = [replace(each, settings=each.settings | given) for each in found.series]
        return replace(found, series=series)

    def languages(self) -> Mapping[str, str]:
        return LANGUAGES

    def display(self, preferences: Preferences) -> Display:
        return display_for(preferences.language, preferences.units)

    def preferences(self) -> Preferences:
        return read_preferences(self._folder)

    def save_preferences(self, preferences: Preferences) -> None:
        with as_messages(sqlite3.Error):
            write_preferences(self._folder, preferences)

    def _written(self, to: str | None, write: Callable[[Archive, Path], Path]) -> str:
        with self._archive() as archive:
            return self._delivered(to, partial(write, archive))

    def _delivered(self, to: str | None, write: Callable[[Path], Path]) -> str:
        """`write` fills the folder or the stick, and returns the place to tell the user of."""
        if to is not None:
            return Text("Exported to {place}", place=write(Path(to).expanduser()))
        try:
            if not (lent := self._borrow_sticks()):
                raise BenchError(Text("No USB stick is ready. Plug one in, or choose a folder."))
            write(lent[0])
        finally:
            safe = self._release_sticks()
        if safe:
            return Text("Exported. The stick is safe to remove.")
        return Text("Exported to {place}. Eject the stick before you pull it out.", place=lent[0])

    def _borrow_sticks(self) -> list[Path]:
        self._wants_sticks = True
        found = stick.sticks()
        self._lent.update(found)
        if not self._wants_sticks:
            # The page was left during the mount.
            self._release_sticks()
            return []
        return found

    def _release_sticks(self) -> bool:
        lent, self._lent, self._wants_sticks = self._lent, set(), False
        released = [stick.release(path) for path in lent]
        return all(released)

    @contextmanager
    def _archive(self) -> Iterator[Archive]:
        with as_messages(sqlite3.Error), opened(self._folder) as archive:
            yield archive


def _files_under(root: Path, endings: Iterable[str], most: int) -> Iterator[Path]:
    """A few folders deep, following no link."""
    found = 0
    for place, folders, files in os.walk(root):
        deep = len(Path(place).relative_to(root).parts) >= _DEEPEST
        folders[:] = [] if deep else sorted(name for name in folders if not name.startswith("."))
        for path in sorted(Path(place, name) for name in files if name[0] not in ".~"):
            if path.name.lower().endswith(tuple(endings)) and is_plain_file(path):
                found += 1
                yield path
        if found > most:
            return
