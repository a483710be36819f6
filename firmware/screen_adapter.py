"""The stored runs and the files around them, as the screen asks for them."""

import os
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from bench.declarations.experiment import Experiment
from bench.errors import BenchError
from bench.presentation.display import Display
from bench.presentation.marking import Attempts
from bench.presentation.preferences import Preferences
from bench.presentation.table_questions import Answers
from bench.records import Correction, Point, Run
from bench.text import Text
from firmware import stick
from firmware.export import FORMATS
from firmware.export.runs import export_runs
from firmware.language import LANGUAGES, display_for
from firmware.store.access import opened
from firmware.store.archive import Archive
from firmware.store.preferences import read_preferences, write_preferences
from firmware.tables import SUFFIXES, Imported, Wanted, read_answered

_DEEPEST, _MOST_TABLES = 3, 200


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
        return [str(path) for root in self._borrow_sticks() for path in _tables_under(root)]

    def give_sticks_back(self) -> None:
        self._release_sticks()

    def read_table(self, path: str, experiment: Experiment, answers: Answers) -> Imported:
        given = experiment.checked(answers.settings())
        with _as_messages():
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
        with _as_messages():
            write_preferences(self._folder, preferences)

    def _written(self, to: str | None, write: Callable[[Archive, Path], Path]) -> str:
        """`write` fills the folder or the stick, and returns the place to tell the user of."""
        with self._archive() as archive:
            if to is not None:
                return Text("Exported to {place}", place=write(archive, Path(to).expanduser()))
            try:
                if not (lent := self._borrow_sticks()):
                    raise BenchError(
                        Text("No USB stick is ready. Plug one in, or choose a folder.")
                    )
                write(archive, lent[0])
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
        with _as_messages(), opened(self._folder) as archive:
            yield archive


def _tables_under(root: Path) -> Iterator[Path]:
    """A few folders deep, following no link."""
    found = 0
    for place, folders, files in os.walk(root):
        deep = len(Path(place).relative_to(root).parts) >= _DEEPEST
        folders[:] = [] if deep else sorted(name for name in folders if not name.startswith("."))
        for path in sorted(Path(place, name) for name in files if name[0] not in ".~"):
            if path.suffix.lower() in SUFFIXES and not path.is_symlink():
                found += 1
                yield path
        if found > _MOST_TABLES:
            return


@contextmanager
def _as_messages() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        message = Text(
            "A file could not be used: {cause}. Check the path and the free space.", cause=error
        )
        raise BenchError(message) from error
