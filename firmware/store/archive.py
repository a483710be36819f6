"""Everything that can be read from the store. It needs no lock, and changes nothing."""

import contextlib
import json
import logging
import socket
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from bench.errors import InputError
from bench.evaluate import evaluate
from bench.evaluation import Evaluation
from bench.experiments import experiment
from bench.live import Measures
from bench.presentation.flow_sources import held_against_the_liquid, with_flow_sources
from bench.presentation.worksheet import without_results
from bench.records import Calibration, Correction, Event, Point, Run, RunState
from bench.text import Text
from firmware.acquisition.hindsight import with_hindsight
from firmware.acquisition.layout import Sample, Slot
from firmware.store import corrections, edit_history, identity, lock, rows, samples, second_copy
from firmware.store.checksums import UnsoundRowError
from firmware.store.database import (
    FILE_NAME,
    DamagedDatabaseError,
    as_damage,
    has_tables,
    open_for_reading,
)
from firmware.store.record_tables import select, select_one
from firmware.store.rows import Row
from firmware.store.sense import NONSENSE, require


class Archive:
    """The runs in a data folder, or in one database file.

    What fails its checksum raises a `BenchError`. Only `runs` goes on without such a run, and
    notes why in `unreadable`.
    """

    def __init__(self, place: Path | str, connection: sqlite3.Connection | None = None) -> None:
        place = Path(place)
        self.path = place if place.is_file() else place / FILE_NAME
        self.folder = self.path.parent
        self.unreadable: list[DamagedDatabaseError] = []
        self.connection = connection or open_for_reading(self.path)
        had_data = self.path.name == FILE_NAME and (self.folder / second_copy.FILE_NAME).exists()
        if had_data and not has_tables(self.connection):
            self.connection.close()
            raise DamagedDatabaseError(self.path, "it is missing or empty")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    def bench_name(self) -> str:
        """The computer's name, and a few digits to tell it from the other raspberrypis."""
        return f"{socket.gethostname().partition('.')[0]}-{self.bench_row()['tag']}"

    def bench_id(self) -> str:
        return str(self.bench_row()["id"])

    def made_here(self, run: Run) -> bool:
        """False for a run that was merged in. The computer may have been renamed since."""
        return run.bench.rpartition("-")[2] in identity.tags(self.bench_row())

    def runs(self, deleted: bool = False) -> list[Run]:
        """Oldest first, by the order of storing: the date cannot be relied on."""
        found, self.unreadable = [], []
        for key in self._keys():
            try:
                found.append(self._run(key))
            except DamagedDatabaseError as error:
                self.unreadable.append(error)
                logging.getLogger(__name__).warning("A run is left out: %s.", error.cause)
        return [run for run in found if deleted or not run.deleted]

    def run(self, name: str) -> Run:
        """By its short id, its uuid, or "last"."""
        name = name.strip().lower().encode(errors="replace").decode()
        if name == "last":
            found = (run for run in map(self._run, reversed(self._keys())) if not run.deleted)
        else:
            found = (self._run(key) for key in self._keys("WHERE id = ?1 OR uuid = ?1", name))
        if (run := next(found, None)) is None:
            raise InputError(
                Text(
                    "There is no run '{name}' in {folder}. `pipebench runs` lists them.",
                    name=name,
                    folder=self.folder,
                )
            )
        if name not in ("last", run.id, run.uuid):
            raise DamagedDatabaseError(self.path, "the index of its runs is wrong")
        return run

    def points(self, run: Run, deleted: bool = False) -> list[Point]:
        """Corrected by the run's zero checks, and with the uncertainty that is known today."""
        stored = self.corrected_points(run, deleted)
        return with_hindsight(stored, run, self.rig_file(run), self.calibrations_used(run))

    def corrected_points(self, run: Run, deleted: bool = False) -> list[Point]:
        """As they were stored, but for typed readings that have been put right."""
        with self._reading():
            stored = self.stored_points(run, deleted)
            return corrections.corrected_points(self.connection, self.key(run), stored)

    def corrections(self, run: Run) -> list[Correction]:
        with self._reading():
            row = self.run_row(run)
            first = rows.run_of(row, run.state, 0, 0, 0.0).setup
            points = partial(self.stored_points, run, deleted=True)
            return corrections.listed(self.connection, row["key"], first, points)

    def attempts(self, run: Run) -> dict[int, list[dict[str, float]]]:
        """Every set of answers that was given for each point of a worksheet, the oldest first."""
        found: dict[int, list[dict[str, float]]] = {}
        with self._reading():
            edits = edit_history.history(self.connection, self.key(run)).values()
            for edit in edit_history.in_order(e for e in edits if e["field"] == "answers"):
                found.setdefault(edit["point"], []).append(json.loads(json.loads(edit["value"])))
        return found

    def stored_points(self, run: Run, deleted: bool = False) -> list[Point]:
        with self._reading():
            own = self.run_row(run)
            found = select(self.connection, "points", "run = ? ORDER BY number", own["key"])
            require(len(found) >= own["points_held"], f"run {run.id} lacks points")
            return [rows.point_of(row) for row in found if deleted or not row["deleted"]]

    def evaluate(
        self, run: Run, answers: bool = False, points: Sequence[Point] | None = None
    ) -> Evaluation | None:
        """The results, or None for a plain log. A worksheet's are hidden without `answers`."""
        if run.setup.experiment is None:
            return None
        points = self.points(run) if points is None else points
        channels = self.measures(run)
        points = held_against_the_liquid(points, run.setup.settings, channels)
        full = evaluate(experiment(run.setup.experiment), run.setup.settings, points, strict=False)
        full = with_flow_sources(full, points, channels)
        return without_results(full) if run.setup.worksheet and not answers else full

    def channels(self, run: Run) -> list[Slot]:
        with self._reading():
            return samples.slots_of(self.connection, self.key(run))

    def measures(self, run: Run) -> dict[str, Measures]:
        return {slot.name: slot.measures for slot in self.channels(run)}

    def samples(self, run: Run) -> Iterator[samples.SampleBatch]:
        with self._reading():
            row, count = self.run_row(run), 0
            for batch in samples.batches(self.connection, row["key"]):
                count += len(batch.time)
                yield batch
            require(count >= (row["samples"] or 0), f"run {run.id} lacks samples")

    def raw_samples(self, run: Run, start: float, end: float) -> list[Sample]:
        with self._reading():
            return samples.raw_samples(self.connection, self.key(run), start, end)

    def events(self, run: Run) -> list[Event]:
        with self._reading():
            return [
                Event(
                    e["time"],
                    e["code"],
                    e["change"],
                    tuple(json.loads(e["channels"])),
                    e["message"],
                )
                for e in select(
                    self.connection, "events", "run = ? ORDER BY time, key", self.key(run)
                )
            ]

    def rig_file(self, run: Run) -> str | None:
        text: str | None = self.run_row(run)["rig_file"]
        return text

    def calibrations(self, scope: str | None = None) -> list[Calibration]:
        """Oldest first: all of them, or those of one set of sensors."""
        with self._reading():
            found = select(self.connection, "calibrations", "1 ORDER BY key")
            return [rows.calibration_of(row) for row in found if scope in (None, row["scope"])]

    def calibrations_used(self, run: Run) -> list[tuple[float, Calibration, bool]]:
        """Each with the time into the run from which it held, and whether a zero was fresh."""
        with self._reading():
            used = [
                (use, select_one(self.connection, "calibrations", "id = ?", use["calibration"]))
                for use in select(self.connection, "run_calibrations", "run = ?", self.key(run))
            ]
            used.sort(key=lambda pair: (pair[0]["since_ms"], pair[1]["key"]))
            return [
                (use["since_ms"] / 1000, rows.calibration_of(row), bool(use["fresh"]))
                for use, row in used
            ]

    def key(self, run: Run) -> int:
        """The run's number in this database, by which the other tables name it."""
        return int(self.run_row(run)["key"])

    def run_row(self, run: Run) -> Row:
        with self._reading():
            return select_one(self.connection, "runs", "uuid = ?", run.uuid)

    def bench_row(self) -> Row:
        with self._reading():
            return select_one(self.connection, "bench")

    def _keys(self, where: str = "", *parameters: object) -> list[int]:
        with self._reading():
            query = f"SELECT key FROM runs {where} ORDER BY key"
            return [key for (key,) in self.connection.execute(query, parameters)]

    def _run(self, key: int) -> Run:
        with self._reading():
            row = select_one(self.connection, "runs", "key = ?", key)
            state = RunState(row["state"])
            if state is RunState.RUNNING and not self._has_an_owner():
                state = RunState.INTERRUPTED
            count, end = row["samples"], 0
            if count is None:
                count, end = samples.extent(self.connection, key)
            query = "SELECT count(*) FROM points WHERE run = ? AND NOT deleted"
            (points,) = self.connection.execute(query, [key]).fetchone()
            run = rows.run_of(row, state, count, points, max(end, row["duration_ms"]) / 1000)
            return replace(run, setup=corrections.corrected_setup(self.connection, key, run.setup))

    def _has_an_owner(self) -> bool:
        return self.path.name == FILE_NAME and bool(lock.owner(self.folder))

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        with as_damage(self.path):
            try:
                yield
            except NONSENSE as error:
                raise UnsoundRowError(str(error)) from error
