"""A section's measured sizes, read from a rig and written into its text."""

import math
from collections.abc import Mapping

import numpy as np

from bench.declarations.quantity import UNCERTAINTY, Quantity
from bench.errors import InputError
from bench.evaluate import check_settings
from bench.experiments import experiment
from bench.live import Section
from bench.presentation.first_start import LABEL, TOLERANCE, largest, sizes_to_measure, tolerance_of
from bench.records import Value
from bench.text import Text
from firmware.files.toml_edit import with_value
from firmware.rigs import checked_rig
from firmware.rigs.model import Rig
from firmware.rigs.sections import TOLERANCE_TO_UNCERTAINTY, for_experiment, section_named

_UNITS = {"length": ("mm", 1e-3), "area": ("mm2", 1e-6)}
# A form shows six digits.
_SAME = 6e-6


def sizes_of(section: Section) -> dict[str, Value]:
    """By their keys in the rig file, in SI."""
    sizes: dict[str, Value] = {}
    for size in sizes_to_measure(section):
        sizes[size.name] = section.settings[size.name]
        if isinstance(spread := section.settings.get(size.name + UNCERTAINTY), float):
            sizes[size.name + TOLERANCE] = spread / TOLERANCE_TO_UNCERTAINTY
    return sizes


def with_sizes(rig: Rig, name: str, values: Mapping[str, Value]) -> Rig:
    """A value that is the same as before keeps its spelling."""
    section, text = section_named(rig, name), rig.text
    before, left, table = sizes_of(section), dict(values), ("sections", name)
    for size in sizes_to_measure(section):
        for quantity in (size, tolerance_of(size)):
            if quantity.name in left:
                value = quantity.checked(left.pop(quantity.name))
                if not _is_same(value, before.get(quantity.name)):
                    written = _written(quantity, value)
                    text = with_value(text, table, quantity.name, written, size.name)
    if (label := str(left.pop(LABEL, section.label))) != section.label:
        text = with_value(text, table, LABEL, label, next(iter(before), "experiments"))
    if left:
        raise InputError(Text("This section has no size '{name}'.", name=next(iter(left))))
    changed = checked_rig(text, "rig.toml")
    _check(changed.sections[name])
    return changed


def _check(section: Section) -> None:
    sizes = sizes_of(section)
    for key, value in sizes.items():
        if (limit := sizes.get(key + TOLERANCE)) and largest(limit) >= largest(value) > 0:
            problem = Text("The tolerance is larger than the size. Check both units.")
            raise InputError(problem, key + TOLERANCE)
    for chosen in map(experiment, section.experiments):
        check_settings(chosen, for_experiment(section, chosen).settings)


def _is_same(new: Value, old: Value | None) -> bool:
    if old is None or np.shape(new) != np.shape(old):
        return False
    pairs = zip(np.ravel(new), np.ravel(old), strict=True)
    return all(math.isclose(one, other, rel_tol=_SAME) for one, other in pairs)


def _written(quantity: Quantity, value: Value) -> str | list[str]:
    symbol, size = _UNITS[quantity.dimension]
    texts = [f"{number / size:.7g} {symbol}" for number in np.ravel(value)]
    return texts if quantity.is_list else texts[0]
