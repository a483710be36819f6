"""How far the first start has come, in the data folder, so that it outlasts a power cut."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from firmware.files.atomic import write_text
from firmware.files.failures import as_messages

NEW, OPEN, CLOSED = "new", "open", "closed"


@dataclass(frozen=True)
class Progress:
    """`confirmed` has a stamp of each thing as a person saw it, so it lapses when that changes.

    `draft` is the rig file with the sizes that have been typed for the sections `typed`. It holds
    only while the rig's stamp is `draft_of`.
    """

    state: str = CLOSED
    skipped: list[str] = field(default_factory=list)
    confirmed: dict[str, int] = field(default_factory=dict)
    draft: str = ""
    draft_of: int = 0
    typed: list[str] = field(default_factory=list)


def progress_file(folder: Path, simulated: bool) -> Path:
    """A check of simulated wires says nothing of real ones."""
    return folder / f"first-start{'-simulated' * simulated}.json"


def read_progress(path: Path) -> Progress:
    """A file that cannot be used counts as none: the bench must always start."""
    try:
        found, blank = Progress(**json.loads(path.read_bytes())), Progress()
    except (OSError, ValueError, TypeError):
        return Progress()
    is_sound = all(type(value) is type(vars(blank)[key]) for key, value in vars(found).items())
    return found if is_sound else blank


def write_progress(path: Path, progress: Progress) -> None:
    with as_messages():
        write_text(path, json.dumps(vars(progress), indent=1))
