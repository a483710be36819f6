"""A sheet's own results are not used, but they show up a wrong unit, size or liquid."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bench.errors import InputError
from bench.evaluate import prepared
from bench.presentation.table_questions import Choice
from bench.records import Value
from bench.table import Table
from bench.text import Text, decimal
from bench.units import find_unit
from firmware.tables.cells.numbers import rough_values
from firmware.tables.layout.sources import Source
from firmware.tables.meaning.inquiry import Inquiry
from firmware.tables.meaning.questions import about
from firmware.tables.words.overrides import IGNORE, option
from firmware.tables.words.vocabulary import NOTE, RESULT, words

# Re from the radius, a velocity at the throat or Fanning's factor differs by less.
_FACTORS = {"reynolds": 5, "velocity": 5, "friction_factor": 8}
_FRICTION = (["f"], ["λ"], ["lambda"], ["friction", "factor"], ["friction", "factor", "f"])
_MOST_ROWS = 10_000


def compare(
    columns: Sequence[Source], table: Table, settings: Mapping[str, Value], inquiry: Inquiry
) -> None:
    """Asks where all the sheet's columns of one result are far from ours."""
    own = [(*found, each) for each in columns if (found := _result(each))]
    if not own or len(columns[0].cells) > _MOST_ROWS:
        return
    experiment = inquiry.experiment
    readings = {name: each for name, each in table.columns.items() if name != NOTE}
    try:
        with np.errstate(all="ignore"):
            given = prepared(experiment, settings, Table(table.size, readings))
            results = experiment.compute(given)
    except InputError:
        return
    for name, factor in _FACTORS.items():
        # In a narrow throat, the water is many times faster than in the pipe.
        narrows = {"throat_diameter", "diameter_out", "areas"} & set(experiment.inputs)
        ours = 0.0 if narrows and name == "velocity" else _middle(results.get(name, []))
        theirs = [(c, _middle(rough_values(c.cells)), size) for n, size, c in own if n == name]
        theirs = [each for each in theirs if each[1] and ours]
        if theirs and not any(1 / factor < x * size / ours < factor for _, x, size in theirs):
            _ask([each[0] for each in theirs], theirs[0][1], ours / theirs[0][2], inquiry)


def _ask(columns: Sequence[Source], theirs: float, ours: float, inquiry: Inquiry) -> None:
    text = Text(
        "The sheet has about {theirs}, but its readings give {ours}. Check the units, the sizes "
        "and the liquid, and correct them with --column or --set.",
        theirs=decimal(f"{float(f'{theirs:.2g}'):g}"),
        ours=decimal(f"{float(f'{ours:.2g}'):g}"),
    )
    left_out = tuple(option(each.handle, IGNORE) for each in columns)
    choice = Choice(Text("If the sheet's own result is wrong"), left_out)
    inquiry.ask(replace(about(columns, text, [choice]), weighs_values=True))


def _result(column: Source) -> tuple[str, float] | None:
    """Which result a column is, and the size of its unit."""
    found, heading = words(column.label), column.heading
    if column.override or heading.power or heading.names[-1:] not in ((), (RESULT,)):
        return None
    if found in (["re"], ["n", "re"], ["nre"]) or any(w.startswith("reynold") for w in found):
        return None if {"log", "ln", "lg"} & set(found) else ("reynolds", 1.0)
    if found in _FRICTION:
        return "friction_factor", 1.0
    unit = find_unit(heading.unit or "", "velocity")
    return ("velocity", unit.size) if unit and heading.names else None


def _middle(values: object) -> float:
    numbers = np.asarray(values, float)
    numbers = numbers[numbers > 0]
    return float(np.median(numbers)) if numbers.size else 0.0
