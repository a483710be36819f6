"""The service reads its rig once. After an edit it would go on with the old sizes, unnoticed."""

from collections.abc import Callable
from pathlib import Path

from bench.live import Alarm
from firmware.acquisition.loop import Acquisition
from firmware.rigs.own_file import CHANGED

RIG_CHANGED = Alarm("rig-changed", (), CHANGED)


def watch_rig_file(acquisition: Acquisition, path: Path) -> Callable[[], None]:
    """Raises an alarm while the file is not as it is now. Returns what stops the watch."""
    loaded = _content(path)

    def look() -> None:
        if _content(path) == loaded:
            acquisition.other_alarms.pop(RIG_CHANGED.code, None)
        else:
            acquisition.other_alarms[RIG_CHANGED.code] = RIG_CHANGED

    return acquisition.clock.every(2.0, look)


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
