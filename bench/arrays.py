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


def first_given(*ways: Floats) -> Floats:
    """For each row, the first of several columns that is not missing."""
    chosen = ways[0]
    for way in ways[1:]:
        chosen = np.where(np.isnan(chosen), way, chosen)
    return chosen


def where_positive(values: Floats) -> Floats:
    """The values above zero; the others missing."""
    return np.where(values > 0, values, np.nan)
