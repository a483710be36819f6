"""The kernel's small files, for code that polls them.

Such code makes no new `Path`. Each one interns its parts, and that churn makes Python rebuild its
table of names every so often, which takes a megabyte or two.
"""

import os
from pathlib import Path

_PAGE = 4096


def read_small(path: Path | str) -> bytes:
    """A file in sysfs gives all that it has, at most a page, to the first read."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return os.read(descriptor, _PAGE)
    finally:
        os.close(descriptor)
