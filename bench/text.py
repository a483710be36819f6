"""Text for people, written in English and translatable after it has been built."""

from collections.abc import Callable
from typing import Any, Self

DECIMAL = "{whole}.{part}"


class Text(str):
    """An English string that remembers its template and fields.

    >>> message = Text("Give the {what}.", what=Text("length"))
    >>> message
    'Give the length.'
    >>> translate(message, {"Give the {what}.": "{what} angeben.", "length": "Länge"}.__getitem__)
    'Länge angeben.'
    """

    __slots__ = ("fields", "template")
    template: str
    fields: dict[str, str]

    def __new__(cls, template: str, /, **fields: object) -> Self:
        words = {key: v if isinstance(v, str) else str(v) for key, v in fields.items()}
        text = super().__new__(cls, template.format(**words) if words else template)
        text.template = template
        text.fields = words
        return text

    def __deepcopy__(self, memo: object) -> Self:
        return self


def translate(text: str, lookup: Callable[[str], str]) -> str:
    """Put a `Text` into another language. Plain strings, such as a user's own, stay as they are."""
    if not isinstance(text, Text):
        return text
    template = lookup(text.template)
    fields = {key: translate(value, lookup) for key, value in text.fields.items()}
    return template.format(**fields) if fields else template


def serialised(text: str) -> object:
    """As JSON can hold it, and still translatable.

    >>> deserialised(serialised(Text("Give the {what}.", what=Text("length")))).fields
    {'what': 'length'}
    """
    if not isinstance(text, Text):
        return text
    return [text.template, [[key, serialised(value)] for key, value in text.fields.items()]]


def deserialised(stored: Any) -> Text:
    """The fields may be pairs or a mapping: an older stick's keeper wrote the second."""
    template, fields = stored
    words = {key: v if isinstance(v, str) else deserialised(v) for key, v in dict(fields).items()}
    return Text(template, **words)


def decimal(number: str) -> str:
    """A number for a message, so that its reader gets their own decimal mark.

    >>> translate(decimal("1.25 V"), {DECIMAL: "{whole},{part}"}.__getitem__)
    '1,25 V'
    """
    whole, point, part = number.partition(".")
    return Text(DECIMAL, whole=whole, part=part) if point else number


def joined(parts: list[str], separator: str = " ") -> Text:
    """Several texts as one, each still translatable."""
    template = separator.join(f"{{part{i}}}" for i in range(len(parts)))
    return Text(template, **{f"part{i}": part for i, part in enumerate(parts)})
