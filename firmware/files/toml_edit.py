"""Changes one value in a person's TOML file, and leaves every other character as it is."""

import contextlib
import json
import re
import tomllib
from collections.abc import Iterator, Sequence

from bench.errors import InputError
from bench.text import Text

_STRING = r"""(?s:\"{3}.*?\"{3}|'{3}.*?'{3})|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_VALUE = rf"(?:{_STRING}|\[(?:{_STRING}|#.*+|[^\]])*+\]|[^\s,}}#]++)"


def with_value(
    text: str, table: Sequence[str], key: str, value: str | list[str], beside: str
) -> str:
    """A key that the table lacks is put after its key `beside`.

    TOML can spell a table in many ways. So each place that looks right is tried, and the parser
    says whether that changed this value and nothing else.

    >>> print(with_value('[a]\\nx = 1 # one\\n[b]\\nx = 1 # two', ["b"], "x", "2 m", "x"))
    [a]
    x = 1 # one
    [b]
    x = "2 m" # two
    """
    wanted = inner = tomllib.loads(text)
    for name in table:
        inner = inner[name]
    is_new, inner[key] = key not in inner, value
    written = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    places = _assignments(text, beside if is_new else key, table[-1])
    for place in places:
        for edited in _added(place, key, written) if is_new else [_replaced(place, written)]:
            with contextlib.suppress(tomllib.TOMLDecodeError):
                if tomllib.loads(edited) == wanted:
                    return edited
    raise InputError(
        Text(
            "{name} cannot be changed in this rig file. Edit the file on another computer.",
            name=".".join([*table, key]),
        )
    )


def _assignments(text: str, key: str, table: str) -> list[re.Match[str]]:
    """Those after the table's name come first."""
    pattern = rf"""(?<![\w-])(["']?){re.escape(key)}\1[ \t]*=[ \t]*(?=(?P<value>{_VALUE}))"""
    start = text.find(table)
    return sorted(re.finditer(pattern, text), key=lambda place: place.start() < start)


def _replaced(place: re.Match[str], written: str) -> str:
    return place.string[: place.start("value")] + written + place.string[place.end("value") :]


def _added(place: re.Match[str], key: str, written: str) -> Iterator[str]:
    """On a line of its own, with its neighbour's indent and dotted name. Or within braces."""
    text, end = place.string, place.end("value")
    lead = text[text.rfind("\n", 0, place.start()) + 1 : place.start()]
    line_end = (text + "\n").index("\n", end)
    yield f"{text[:line_end]}\n{lead}{key} = {written}{text[line_end:]}"
    yield f"{text[:end]}, {key} = {written}{text[end:]}"
