"""Results in words and rounded numbers. The command line, the screen and the report share them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from bench.declarations.quantity import Quantity
from bench.evaluation import Cell, Evaluation, PointResult, cells_of
from bench.presentation.rounding import NOTHING, significant, usual_intervals, with_interval
from bench.records import Value
from bench.text import DECIMAL, Text, translate
from bench.uncertainty import COVERAGE
from bench.uncertainty.summary import Group
from bench.units import Unit, unit

YES, NO = Text("yes"), Text("no")
CANNOT_TELL = Text("cannot tell")


def as_spread(interval: Cell) -> Cell:
    """The `spread` for which `Display.number` shows this half of an interval."""
    if isinstance(interval, list):
        return [each and each / COVERAGE for each in interval]
    return interval / COVERAGE if isinstance(interval, float) else None


def shown_groups(evaluation: Evaluation) -> list[Group]:
    """Among several groups, a single point has nothing to add to its own row."""
    groups = evaluation.groups
    return [group for group in groups if len(groups) == 1 or len(group.rows) > 1]


@dataclass(frozen=True)
class Display:
    """One reader's language and units. `units` maps a dimension to the unit that they prefer.

    `letters` maps a dimension to the letter that starts our symbols, and the one that they write.
    """

    lookup: Callable[[str], str] = str
    units: Mapping[str, str] = field(default_factory=dict)
    decimal_comma: bool = False
    letters: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def text(self, text: str) -> str:
        return translate(
            text, lambda template: (self.digits if template == DECIMAL else self.lookup)(template)
        )

    def unit(self, quantity: Quantity) -> Unit:
        preferred = self.units.get(quantity.dimension)
        return unit(preferred, quantity.dimension) if preferred else quantity.unit

    def digits(self, number: str) -> str:
        return number.replace(".", ",") if self.decimal_comma else number

    def symbol(self, quantity: Quantity) -> str:
        ours, theirs = self.letters.get(quantity.dimension, ("", ""))
        symbol = quantity.symbol
        return theirs + symbol.removeprefix(ours) if symbol.startswith(ours) else symbol

    def name(self, quantity: Quantity) -> str:
        """The symbol, or the label where there is none."""
        return self.symbol(quantity) or self.text(quantity.label)

    def heading(self, quantity: Quantity, long: bool = False) -> str:
        """Such as "Q [L/min]"."""
        name = self.text(quantity.label) if long else self.name(quantity)
        symbol = self.unit(quantity).pretty
        return f"{name} [{symbol}]" if symbol else name

    def number(
        self, quantity: Quantity, value: Cell | Value, spread: Cell = None, interval: bool = True
    ) -> str:
        """A value in the reader's unit, rounded to its standard uncertainty `spread`."""
        if value is None:
            return NOTHING
        if isinstance(value, bool):
            return self.text(YES if value else NO)
        if isinstance(value, str):
            return self.text(quantity.word_for(value) if value in quantity.choices else value)
        if isinstance(value, list | tuple):
            spreads = spread if isinstance(spread, list) else [None] * len(value)
            pairs = zip(value, spreads, strict=True)
            return "; ".join(self.number(quantity, *pair, interval) for pair in pairs)
        shown_in = self.unit(quantity)
        scaled = spread / shown_in.size if isinstance(spread, float) else None
        shown, half = with_interval(shown_in.from_si(value), scaled)
        if not half and "." in shown and "e" not in shown:
            shown = shown.rstrip("0").rstrip(".")
        return self.digits(f"{shown} ± {half}" if half and interval else shown)

    def amount(self, quantity: Quantity, value: Cell | Value, spread: Cell = None) -> str:
        """A number with its unit."""
        symbol = "" if value is None else self.unit(quantity).pretty
        return f"{self.number(quantity, value, spread)} {symbol}".rstrip()

    def of_point(self, quantity: Quantity, point: PointResult, interval: bool = True) -> str:
        """One of a point's values, with its own interval."""
        half = point.interval.get(quantity.name)
        return self.number(quantity, point.values.get(quantity.name), as_spread(half), interval)

    def column(self, evaluation: Evaluation, quantity: Quantity) -> list[str]:
        """What `number` gives for each point. An input that was set once shows in every row."""
        values = evaluation.values.get(quantity.name, evaluation.given[quantity.name])
        spreads = evaluation.interval.get(quantity.name, np.zeros(values.shape)) / COVERAGE
        usual: list[str | None] = [None] * len(values)
        if values.ndim == 1 and values.dtype != object:
            shown_in = self.unit(quantity)
            usual = usual_intervals(shown_in.from_si(values), spreads / shown_in.size)
        pairs = zip(usual, cells_of(values), cells_of(spreads), strict=True)
        return [
            self.digits(text) if text else self.number(quantity, *pair) for text, *pair in pairs
        ]

    def summary(self, evaluation: Evaluation) -> list[tuple[str, str]]:
        """The run's own figures, as label and amount. A group's are led by what sets it apart."""
        lines = []
        for group in shown_groups(evaluation):
            lead = self.group(evaluation, group)
            for each in evaluation.experiment.summary:
                label = ": ".join(filter(None, [lead, self.text(each.label)]))
                if (value := group.summary.get(each.name)) is not None:
                    spread = as_spread(group.interval.get(each.name))
                    lines.append((label, self.amount(each, value, spread)))
                elif each.name in group.reasons:
                    lines.append((label, self.text(CANNOT_TELL)))
        return lines

    def group(self, evaluation: Evaluation, group: Group) -> str:
        """Such as "d = 15 mm". Empty for a whole run."""
        parts = ((evaluation.experiment.input(name), value) for name, value in group.label.items())
        return ", ".join(
            self.amount(q, value) if q.is_text else f"{self.name(q)} = {self.amount(q, value)}"
            for q, value in parts
        )

    def agreement(self, evaluation: Evaluation) -> str:
        """How all the points stand to theory; empty if there is no theory."""
        count = evaluation.agreement()
        inside = Text(
            "Theory lies within the uncertainty at {agree} of {all} points.",
            agree=count.agree,
            all=count.total,
        )
        if not (count.too_uncertain or count.theory_fails):
            return self.text(inside) if count.total else ""
        tally = (
            (count.agree, Text("Agree with theory: {n}.", n=count.agree)),
            (
                count.too_uncertain,
                Text("Match theory, but are too uncertain to judge: {n}.", n=count.too_uncertain),
            ),
            (count.disagree, Text("Disagree: {n}.", n=count.disagree)),
            (
                count.theory_fails,
                Text(
                    "Not judged, since the theory does not hold there: {n}.", n=count.theory_fails
                ),
            ),
        )
        said = [Text("Points: {n}.", n=count.total), *(words for n, words in tally if n)]
        return " ".join(map(self.text, said))

    def assumptions(self, assumed: Mapping[str, Value], quantity: Callable[[str], Quantity]) -> str:
        """The values that nobody gave, in a sentence; empty if there are none."""
        values = ", ".join(
            f"{self.text(quantity(name).label)} = {self.amount(quantity(name), value)}"
            for name, value in assumed.items()
        )
        return self.text(Text("Not given, so assumed: {values}.", values=values)) if values else ""

    def remarks(self, evaluation: Evaluation) -> list[str]:
        """All that is said of a run under its figures."""
        assumed = self.assumptions(evaluation.assumed, evaluation.experiment.input)
        said = [self.agreement(evaluation), *map(self.text, evaluation.notes), assumed]
        return [each for each in said if each]

    def budget(self, evaluation: Evaluation, result: str, row: int) -> list[str]:
        """Such as "bore (calliper): 61 %", the largest first."""
        return [
            f"{self.text(part.quantity.label)} ({self.text(part.cause)}): {part.share * 100:.0f} %"
            for part in evaluation.budget(result, row)
            if part.share >= 0.005
        ]

    def worked(self, evaluation: Evaluation, row: int) -> list[tuple[str, str, str]]:
        """One point's calculation in SI: each formula in symbols, in numbers, and its result."""
        experiment, point = evaluation.experiment, evaluation.point(row)
        known = {name: column[row] for name, column in evaluation.given.columns.items()}
        stated = {name for name, value in known.items() if _is_scalar(value)}
        known |= {**point.values, "g": evaluation.given.gravity}
        if experiment.tap_list:
            # Of the lists, the tap with the smallest area is the one worth following.
            sizes = list(known[experiment.tap_list])
            tap = sizes.index(min(sizes))
            by_tap = (n for n, v in known.items() if np.ndim(v) and len(v) == len(sizes))
            known |= {name: known[name][tap] for name in list(by_tap)}

        def symbol(name: re.Match[str]) -> str:
            if name[1] == "g":
                return "g"
            return self.symbol(experiment.quantity(name[1])) or known[name[1]]

        def number(name: re.Match[str]) -> str:
            value = known[name[1]]
            if isinstance(value, str):
                return value
            return self.digits(f"({significant(value)})" if value < 0 else significant(value))

        lines = []
        for result in experiment.results:
            formula = result.formula_with(stated)
            operands = [known.get(name) for name in _OPERAND.findall(formula)]
            value = known.get(result.name)
            if operands and isinstance(value, float) and all(map(_is_scalar, operands)):
                answer = self.digits(f"{significant(value)} {result.si_unit.pretty}".rstrip())
                in_symbols = f"{self.symbol(result)} = {_OPERAND.sub(symbol, formula)}"
                lines.append((in_symbols, _OPERAND.sub(number, formula), answer))
        return lines


_OPERAND = re.compile(r"\{(\w+)\}")


def _is_scalar(value: object) -> bool:
    return isinstance(value, str | float) and value == value
