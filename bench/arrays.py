"""The number types that the formulas share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.errors import InputError
from bench.text import Text

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Column = NDArray[Any]
"""One entry a point: numbers, text, or a row of numbers by tap."""
Number = Any
"""A float or an array of them. A formula returns the kind that it was given."""


def require_positive(name: str, value: Number) -> None:
    """Refuse zero and negative values. NaN, which stands for a missing value, passes through."""
    if np.less_equal(value, 0).any():
        raise InputError(Text("{name} must be greater than zero.", name=name), name)


def plain(value: Number) -> Number:
    """A 0-dimensional array as a Python scalar; other arrays as they are."""
    array = np.asarray(value)
    return array.item() if array.ndim == 0 else array


def median(values: Floats) -> float:
    """What `np.median` gives. That is five times slower on a window, and loads `numpy.ma`.

    >>> median(np.array([4.0, 1.0, 2.0, 8.0])), median(np.array([4.0, np.nan, 2.0]))
    (3.0, nan)
    """
    ordered, count = np.sort(values), values.size
    if not count or np.isnan(ordered[-1]):
        return np.nan
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2


def first_given(*ways: Floats) -> Floats:
    """For each row, the first of several columns that is not missing."""
    chosen = ways[0]
    for way in ways[1:]:
        chosen = np.where(np.isnan(chosen), way, chosen)
    return chosen


def where_positive(values: Floats) -> Floats:
    """The values above zero; the others missing."""
    return np.where(values > 0, values, np.nan)
