"""What goes over the socket: one line of JSON each way, holding our plain records and no others."""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path
from typing import Any

from bench import errors, live, records
from bench.presentation import calibration_prompts, first_start
from bench.text import Text, deserialised, serialised

SOCKET = "pipebench.sock"
# Parsing holds Python's one lock, so a longer request would hold up the scan.
LONGEST_REQUEST = 2_000_000
METHODS = frozenset(
    {
        "describe", "snapshot", "choose_section", "start_run", "resume_run", "stop_run", "zero",
        "record", "edit_run", "edit_point", "save_run", "set_time", "simulate", "set_fault",
        "calibrate", "calibrations", "restore_calibration", "reevaluate", "doctor", "timing",
        "prune", "merge", "check_zero", "correct_run", "correct_point", "empty_the_tank",
        "calibrate_from_run", "switch_off", "is_guide_due", "open_guide", "leave_guide", "guide",
        "skip_step", "use_rig", "calibrations_under", "wiring", "check_wiring", "type_sizes",
        "use_sizes", "doctor_report",
    }
)  # fmt: skip
ERRORS = {
    each.__name__: each for each in (errors.InputError, errors.UnsteadyError, errors.BenchError)
}
_TYPES: dict[str, Any] = {
    name: each
    for module in (live, calibration_prompts, first_start, records)
    for name, each in vars(module).items()
    if getattr(each, "__module__", "") == module.__name__ and isinstance(each, type)
}
# The longest path that a Unix socket can have, on the strictest system.
_LONGEST_PATH = 103


def encode(value: object) -> bytes:
    return json.dumps(_plain(value), allow_nan=False).encode() + b"\n"


def decode(line: bytes) -> Any:
    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a number")

    return json.loads(line, object_hook=_record, parse_constant=refuse)


@contextlib.contextmanager
def socket_path(folder: Path) -> Iterator[str]:
    """A path to the folder's socket that is short enough, however deep the folder lies."""
    if len(os.fsencode(folder / SOCKET)) <= _LONGEST_PATH:
        yield str(folder / SOCKET)
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        yield f"/proc/self/fd/{handle}/{SOCKET}"
    finally:
        os.close(handle)


def _plain(value: Any) -> Any:
    """Every container but a list becomes {its kind: its content}."""
    if isinstance(value, Enum):
        return {type(value).__name__: value.value}
    if isinstance(value, Text):
        return {"Text": serialised(value)}
    if is_dataclass(value):
        return {type(value).__name__: [_plain(getattr(value, f.name)) for f in fields(value)]}
    if isinstance(value, Mapping):
        return {"dict": [[_plain(key), _plain(each)] for key, each in value.items()]}
    if isinstance(value, tuple):
        return {"tuple": [_plain(each) for each in value]}
    return [_plain(each) for each in value] if isinstance(value, list) else value


def _record(tagged: dict[str, Any]) -> Any:
    ((kind, content),) = tagged.items()
    if kind == "Text":
        return deserialised(content)
    if kind in ("dict", "tuple"):
        return dict(content) if kind == "dict" else tuple(content)
    return _TYPES[kind](content) if issubclass(_TYPES[kind], Enum) else _TYPES[kind](*content)
