"""A file that cannot be used, as a message for its user."""

from collections.abc import Iterator
from contextlib import contextmanager

from bench.errors import BenchError
from bench.text import Text


@contextmanager
def as_messages(*others: type[Exception]) -> Iterator[None]:
    """For the system's errors, and those of the `others` kinds."""
    kinds: tuple[type[Exception], ...] = (OSError, *others)
    try:
        yield
    except kinds as error:
        message = Text(
            "A file could not be used: {cause}. Check the path and the free space.", cause=error
        )
        raise BenchError(message) from error
