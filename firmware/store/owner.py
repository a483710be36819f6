"""Owning a data folder: opening it, repairing it, and committing to both of its copies."""

import contextlib
import functools
import logging
import sqlite3
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Concatenate, ParamSpec, Self, TypeVar

from sqlite_utils import Database

from bench.errors import BenchError
from bench.records import RunState
from bench.text import Text
from firmware.store import backups, identity, space
from firmware.store.archive import Archive
from firmware.store.data_folder import (
    ask_for_a_check,
    ask_for_a_repair,
    is_check_wanted,
    unfinished_repair,
)
from firmware.store.database import FILE_NAME, is_damage, open_for_writing
from firmware.store.lock import OwnerLock
from firmware.store.record_tables import record_tables
from firmware.store.recovery import repair_if_needed
from firmware.store.sealing import Sealer
from firmware.store.second_copy import SecondCopy
from firmware.store.watching import FileWatch

AnOwner = TypeVar("AnOwner", bound="Owner")
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_CLONED = Text(
    "This card was copied from another bench, and is now a bench of its own. Its sensors are "
    "others, so calibrate them."
)


class StorageError(BenchError):
    """A write failed. What was stored before is whole."""


class CardFullError(StorageError):
    def __init__(self, folder: Path, cause: object) -> None:
        super().__init__(
            Text(
                "Nothing more can be stored in {folder} ({cause}). Export the runs, then "
                "free space with `pipebench prune`.",
                folder=folder,
                cause=cause,
            )
        )


class CardFaultError(StorageError):
    """The database is damaged, or the card refuses it. `Owner.repair` may help."""

    def __init__(self, cause: object) -> None:
        super().__init__(
            Text(
                "The card or its database has a fault ({cause}). The bench tries to repair it. "
                "Wait a moment, then do this again.",
                cause=getattr(cause, "cause", cause),
            )
        )


def insistent(
    change: Callable[Concatenate[AnOwner, Arguments], Result],
) -> Callable[Concatenate[AnOwner, Arguments], Result]:
    """Makes a change again after a repair, or on a full card with room from the reserve."""

    @functools.wraps(change)
    def insisting(
        owner: AnOwner, /, *arguments: Arguments.args, **options: Arguments.kwargs
    ) -> Result:
        return owner.insist(lambda: change(owner, *arguments, **options))

    return insisting


class _OwnersArchive(Archive):
    def _has_an_owner(self) -> bool:
        return True


class Owner:
    """Every writer opens a data folder through this, so each one finds and repairs damage.

    `notices` are what a person must be told, by the alarm's code. `is_faulty` holds from a fault
    until its repair.
    """

    def __init__(
        self, folder: Path, command: str, lock: OwnerLock | None = None, thorough: bool = False
    ) -> None:
        self.folder, self._path = folder, folder / FILE_NAME
        self.notices: dict[str, Text] = {}
        self.is_faulty = False
        self.on_fault: Callable[[], None] = lambda: None
        self._lock = lock or OwnerLock(folder, command)
        self._turn, self._depth = threading.RLock(), 0
        self._db: Database | None = None
        self._has_saved, self._open_runs = False, set[str]()
        try:
            with space.reserve_lent(folder):
                self.archive = _OwnersArchive(folder, self._open(thorough))
                self._begin()
                self._has_saved = False
            space.keep_a_reserve(folder, small=space.free_bytes(folder) > 5 * space.LOW_SPACE)
        except BaseException:
            self._disconnect()
            self._lock.release()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._turn:
            self._disconnect()
            self._lock.release()
        if self._has_saved and not self.is_faulty:
            self._has_saved = False
            backups.make_backup_if_due(self.folder)

    @contextlib.contextmanager
    def transaction(self, frees_room: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing, in both copies. It nests, so that several changes can be made one.

        One that `frees_room` goes on even if the card has no room for the second copy.
        """
        with self.outside_transactions() as connection:
            if self._depth:
                assert self._db
                with self._db.atomic():
                    yield connection
                return
            self._depth = 1
            try:
                connection.execute("BEGIN")
                yield connection
                self._commit(connection, frees_room)
            finally:
                self._depth = 0
                self._sealer.forget()
                connection.rollback()

    @contextlib.contextmanager
    def outside_transactions(self) -> Iterator[sqlite3.Connection]:
        """The connection, for reading and for what SQLite will not do in a transaction."""
        with self._turn:
            if self._db is None:
                raise CardFaultError("it is not repaired yet")
            try:
                with contextlib.nullcontext() if self._depth else self._watch.writing():
                    yield self._db.conn
            except (sqlite3.DatabaseError, BenchError, OSError) as error:
                if isinstance(error, StorageError):
                    raise
                if space.is_full(error):
                    raise CardFullError(self.folder, error) from error
                if is_damage(error) or isinstance(error, sqlite3.OperationalError):
                    raise self._fault(error) from error
                raise

    def needs_a_check(self) -> bool:
        """Cheap enough for every second."""
        with self._turn:
            if self.is_faulty or self._db is None or is_check_wanted(self.folder):
                return True
            return self._second.was_disturbed or self._watch.was_disturbed(self._db.conn)

    def insist(self, change: Callable[[], Result]) -> Result:
        """Within a transaction nothing can be done again, so that is left to its caller."""
        try:
            return change()
        except (CardFaultError, CardFullError) as error:
            with self._turn:
                if self._depth:
                    raise
            if isinstance(error, CardFaultError):
                self.repair()
        with space.spare_reserve_lent(self.folder):
            return change()

    def repair(self) -> None:
        """Read everything through, and repair what is damaged. Runs that are open stay open."""
        with self._turn:
            self.on_fault()
            self._rescue_deleted_file()
            self._disconnect()
            try:
                with space.reserve_lent(self.folder):
                    self.archive.connection = self._open(thorough=True)
            except (sqlite3.Error, BenchError, OSError) as error:
                self._disconnect()
                raise self._fault(error) from error
            self.is_faulty = False

    def _open(self, thorough: bool) -> sqlite3.Connection:
        finding, account = repair_if_needed(self.folder, thorough, self._open_runs)
        if account:
            self._tell("restored", account)
        self._db = open_for_writing(self._path)
        self._sealer = Sealer(self._db.conn)
        self._second = SecondCopy(self.folder, finding.copy_in_step)
        self._watch = FileWatch(self._path)
        # On a full card it is made by the first commit that finds room.
        if not self._second.in_step:
            with contextlib.suppress(OSError):
                self._second.rewrite(self._db.conn)
        return self._db.conn

    def _begin(self) -> None:
        bench = self.archive.bench_row()
        if changes := identity.changes_for(bench, identity.whereabouts(self.folder)):
            with contextlib.suppress(CardFullError), self.transaction() as connection:
                columns = ", ".join(f"{name} = :{name}" for name in changes)
                connection.execute(f"UPDATE bench SET {columns}", changes)
            if "id" in changes:
                self._tell("cloned", _CLONED)

    def _commit(self, connection: sqlite3.Connection, frees_room: bool) -> None:
        if (commit := self._sealer.seal()) is None:
            connection.commit()
            return
        if self._second.was_disturbed:
            # The database must prove sound before it replaces what is left of that.
            raise self._fault("the second copy was removed or cut short")
        try:
            second = self._second
            with second.adding(commit) if second.in_step else second.replacing(connection):
                connection.commit()
        except OSError as error:
            if not connection.in_transaction:
                self._finish_second_copy(connection)
            elif not space.is_full(error):
                raise self._fault(error) from error
            elif frees_room:
                self._second.fall_behind()
                connection.commit()
            else:
                raise
        self._has_saved = True
        for run in (
            record_tables()[name].row_of(v) for name, v in commit.written if name == "runs"
        ):
            self._open_runs.discard(run["uuid"])
            if run["state"] == RunState.RUNNING:
                self._open_runs.add(run["uuid"])

    def _finish_second_copy(self, connection: sqlite3.Connection) -> None:
        """The database has the change already, so it must not be made again."""
        try:
            self._second.rewrite(connection)
        except OSError as error:
            self._fault(error)
            message = Text(
                "This is stored in one place only: the card has a fault ({cause}).", cause=error
            )
            raise StorageError(message) from error

    def _fault(self, error: object) -> CardFaultError:
        self.is_faulty = True
        # If this process ends first, the next owner reads everything through.
        ask_for_a_check(self.folder)
        if getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_CORRUPT:
            ask_for_a_repair(self.folder, str(error))
        self.on_fault()
        return CardFaultError(error)

    def _tell(self, code: str, notice: Text) -> None:
        self.notices[code] = notice
        logging.getLogger(__name__).warning(notice)

    def _rescue_deleted_file(self) -> None:
        """The open connection can still read it."""
        if self._db and not self._path.exists():
            aside = unfinished_repair(self.folder)
            with contextlib.suppress(sqlite3.Error, OSError):
                aside.mkdir(parents=True, exist_ok=True)
                with contextlib.closing(sqlite3.connect(aside / "rescued.db")) as rescued:
                    self._db.conn.backup(rescued)

    def _disconnect(self) -> None:
        db, self._db = self._db, None
        if db:
            db.conn.close()
