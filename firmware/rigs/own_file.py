"""The data folder's rig file: replacing it, the earlier ones, and why it would not start."""

import contextlib
import json
import zlib
from pathlib import Path

from bench.errors import BenchError
from bench.text import Text
from firmware.files.atomic import drafted, own_folder, write_text
from firmware.files.failures import as_messages
from firmware.rigs import checked_rig, load_rig
from firmware.rigs.model import Rig

FILE, EARLIER = "rig.toml", "earlier-rigs"
LAST_STARTED = f"{EARLIER}/last-started.toml"
CHANGED = Text("The rig file has changed, but the old one is still in use. Restart the bench.")
_FAILURE = "start-failure.json"


def own_rig(folder: Path, given: str | None = None) -> Rig:
    return load_rig(given or (folder / FILE if (folder / FILE).exists() else "kit"))


def replace_rig(folder: Path, text: str) -> None:
    """The old file is kept first, whatever is in it."""
    new = checked_rig(text, FILE).text.encode()
    with as_messages():
        old = (folder / FILE).read_bytes() if (folder / FILE).exists() else None
        if old == new:
            return
        if old is not None:
            number = max((int(path.stem[4:]) for path in earlier_rigs(folder)), default=0) + 1
            with own_folder(folder / EARLIER) as kept, drafted(kept / f"rig-{number:04}.toml") as d:
                d.write_bytes(old)
        write_text(folder / FILE, text)


def earlier_rigs(folder: Path) -> list[Path]:
    """Newest first. They are numbered, since the date cannot be relied on."""
    return sorted((folder / EARLIER).glob("rig-[0-9][0-9][0-9][0-9].toml"), reverse=True)


def note_start(folder: Path, rig: Rig) -> None:
    """A copy of the rig file, so that damage to it does not cost the measured sizes."""
    copy = folder / LAST_STARTED
    with contextlib.suppress(OSError, BenchError):
        (folder / _FAILURE).unlink(missing_ok=True)
        is_kept = copy.exists() and copy.read_bytes() == rig.text.encode()
        if (folder / FILE).exists() and not is_kept:
            with own_folder(copy.parent):
                write_text(copy, rig.text)


def note_start_failure(folder: Path, problem: str) -> None:
    """The service's last word to the screen, which cannot read the journal."""
    with contextlib.suppress(OSError):
        # The service tries every 5 s, which must not wear the card.
        if problem != start_failure(folder):
            write_text(folder / _FAILURE, json.dumps([_stamp(folder), problem]))


def start_failure(folder: Path) -> str | None:
    """Why the service could not start with the rig file as it is now."""
    with contextlib.suppress(OSError, ValueError, TypeError):
        stamp, problem = json.loads((folder / _FAILURE).read_bytes())
        if stamp == _stamp(folder):
            return str(problem)
    return None


def _stamp(folder: Path) -> int | None:
    try:
        return zlib.crc32((folder / FILE).read_bytes())
    except OSError:
        return None
