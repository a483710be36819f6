"""The errors that a user is meant to read."""

from collections.abc import Iterable

from bench.text import Text


class BenchError(Exception):
    """Something could not be done. The message says what, where, and how to fix it."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message


class InputError(BenchError, ValueError):
    """What the user gave is wrong. `field` names the quantity at fault, where there is one."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class UnsteadyError(BenchError):
    """The readings are still moving. The point can be forced."""


class UnreachableError(BenchError):
    """The process that owns the bench does not answer. It may come back."""


def still_open(run: str) -> BenchError:
    return BenchError(Text("The run {run} is still open. Finish it first.", run=run))


def suggestion(word: str, known: Iterable[str]) -> Text:
    """The fix for a name that is not known.

    >>> suggestion("lenght", ["length", "diameter"])
    "Did you mean 'length'?"
    """
    from difflib import get_close_matches

    names = list(known)
    if close := get_close_matches(word, names, n=1, cutoff=0.7):
        return Text("Did you mean '{name}'?", name=close[0])
    return Text("Use one of: {names}.", names=", ".join(names))
