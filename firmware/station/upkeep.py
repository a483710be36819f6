"""What a technician does besides calibrating: checks, the date, and room on the card.

Each job's code is loaded when it is asked for, since a log needs none of it.
"""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bench.errors import InputError
from bench.live import Check
from bench.text import Text
from firmware.acquisition.loop import Acquisition
from firmware.hardware import Hardware
from firmware.store.writer import Store

if TYPE_CHECKING:
    from firmware.doctor.tank import Wait


class Upkeep:
    def __init__(self, acquisition: Acquisition, hardware: Hardware, store: Store) -> None:
        self._acquisition, self._hardware, self._store = acquisition, hardware, store

    def doctor(self, wait: "Wait | None") -> list[Check]:
        from firmware.doctor.examination import examine

        acquisition = self._acquisition
        return examine(acquisition.rig, self._hardware, self._store.folder, acquisition, wait)

    def timing(self) -> dict[str, Any]:
        from firmware.doctor.examination import timing

        return timing(self._acquisition)

    def set_time(self, moment: str) -> None:
        """Take the date from a person, in ISO 8601. It holds until the bench is next started."""
        try:
            parsed = datetime.fromisoformat(moment.strip()).astimezone()
        except (ValueError, OverflowError, OSError):
            parsed = None
        if parsed is None or not 2020 <= parsed.year <= 2200:
            raise InputError(Text("Write the date and time like 2026-12-20 14:30."), "time")
        self._acquisition.watch.set_time(parsed)

    def prune(self, names: Sequence[str]) -> int:
        from firmware.store.pruning import prune

        return prune(self._store, names)

    def merge(self, name: str) -> dict[str, Any]:
        """Take in a database that has been put in the data folder."""
        from firmware.store.merging import merge_file

        return vars(merge_file(self._store, self._store.folder / Path(name).name))
