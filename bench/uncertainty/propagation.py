"""First-order propagation of uncertainty, as in the GUM, by nudging each source of error."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from bench.arrays import Column, Floats
from bench.declarations.experiment import UNEVEN, Estimate, Experiment, Results
from bench.declarations.given import Given
from bench.declarations.quantity import REPEATS, SCATTER_PART, UNCERTAINTY, Limit, Quantity
from bench.records import SCATTER
from bench.table import Table
from bench.text import Text
from bench.uncertainty import COVERAGE
from bench.uncertainty.intervals import half_width, least_half_width

# Small enough to be linear, and large enough to stand clear of rounding.
_NUDGE = 1e-4
_MOST_PATTERNS = 32
_MOST_STACKED = 200
_MANY_ROWS = 2000

Contributions = dict[str, dict["Source", Floats]]


@dataclass(frozen=True, eq=False)
class Source:
    """One cause of error in one input. A shared one is the same at every point of a run.

    `freedom` is given where the amounts come from a few repeats, and is infinite in other rows.
    """

    quantity: Quantity
    cause: str
    amounts: Floats
    shared: bool
    freedom: Floats | None = None


def sources_of(experiment: Experiment, given: Given, table: Table) -> list[Source]:
    """For each input: what its sensor reported, else what was stated, else its instrument's."""
    found: list[Source] = []
    for name, column in given.columns.items():
        if column.dtype == object or name.endswith((UNCERTAINTY, REPEATS)):
            continue
        quantity = experiment.input(name)
        same_in_all = name not in table.columns or quantity in experiment.parameters
        known = np.zeros(column.shape, bool)
        repeats = given.columns.get(name + REPEATS)
        freedom = None if repeats is None else np.where(repeats > 1, repeats - 1, np.inf)
        for (owner, cause), amounts in table.errors.items():
            if owner == name:
                few = freedom if cause == SCATTER else None
                found.append(Source(quantity, Text(cause), amounts, cause != SCATTER, few))
                known |= amounts != 0
        if name + UNCERTAINTY in given.columns:
            stated = np.where(known, np.nan, given[name + UNCERTAINTY])
            # Where the part that is new in each row is stated too, the rest is shared.
            split = given.columns.get(name + SCATTER_PART, np.full(column.shape, np.nan))
            own = np.where(np.isnan(split), 0 if same_in_all else stated, np.fmin(split, stated))
            own = np.nan_to_num(own + 0 * stated)
            found.append(Source(quantity, Text("stated"), own, False, freedom))
            shared = np.sqrt(np.nan_to_num(stated) ** 2 - own**2)
            parts = [shared] if np.isnan(split).all() else _zero_and_gain(shared, column)
            found += [Source(quantity, Text("stated"), part, True) for part in parts]
            known |= ~np.isnan(stated)
        if instrument := quantity.instrument:
            size = np.nan_to_num(column)
            reading = np.where(known, 0, np.hypot(instrument.reading, instrument.wobble * size))
            calibration = np.where(known, 0, instrument.calibration * size)
            if name + SCATTER_PART in given.columns:
                # Repeats that scatter more than the instrument should are believed.
                seen = np.where(known, 0, np.nan_to_num(given[name + SCATTER_PART]))
                reading = reading / np.sqrt(1 if repeats is None else np.fmax(repeats, 1))
                found.append(Source(quantity, SCATTER, seen * (seen > reading), False, freedom))
                reading = reading * (seen <= reading)
            found.append(Source(quantity, instrument.label, reading, same_in_all))
            found.append(Source(quantity, instrument.label, calibration, True))
    return [part for source in found for part in _by_entry(source) if part.amounts.any()]


def _zero_and_gain(shared: Floats, readings: Floats) -> list[Floats]:
    """Parts a sensor's shared error into a fixed one and one that grows with the reading.

    They are independent, and only the fixed one bends a fitted line.
    """
    # A meter at rest has an error of its own, which fits neither.
    rows = (shared > 0) & (np.abs(readings) > 0)
    if rows.sum() < 2:
        return [shared]
    relative = np.column_stack([np.ones(rows.sum()), readings[rows] ** 2]) / shared[rows, None] ** 2
    scales = np.maximum(relative.max(axis=0), np.finfo(float).tiny)
    variance = np.linalg.lstsq(relative / scales, np.ones(rows.sum()))[0][0] / scales[0]
    fixed = np.minimum(np.sqrt(max(variance, 0.0)), shared)
    return [fixed, np.sqrt(shared**2 - fixed**2)]


def propagate(
    experiment: Experiment, given: Given, results: Results, sources: list[Source]
) -> Contributions:
    """How far one standard uncertainty of each source moves each numeric result."""
    moves: Contributions = {name: {} for name, v in results.items() if v.dtype != object}
    # Independent errors must not move in step where one row is held against another.
    patterns: dict[Source, list[Floats] | list[float]] = {
        source: list(_patterns(given.size)) if experiment.coupled and not source.shared else [1.0]
        for source in sources
    }
    trials = (
        _nudged(given, s, way * signs) for s in sources for signs in patterns[s] for way in (1, -1)
    )
    if sources and _is_short(experiment, given.size):
        stacked = _stacked(experiment, given.size, list(trials))
        for name, by_source in moves.items():
            base = results[name]
            up, down = stacked[name].reshape(len(sources), 2, *base.shape).swapaxes(0, 1)
            all_moves = _gentler(up - base, base - down)
            moved = np.count_nonzero(all_moves.reshape(len(sources), -1), axis=1)
            by_source.update(compress(zip(sources, all_moves, strict=True), moved))
        return moves
    computed = map(experiment.compute, trials)
    for source in sources:
        pairs = [(next(computed), next(computed)) for _ in patterns[source]]
        for name, by_source in moves.items():
            base = results[name]
            each = [_gentler(up[name] - base, base - down[name]) for up, down in pairs]
            move = each[0] if len(each) == 1 else np.sqrt(np.mean(np.square(each), axis=0))
            if move.any():
                by_source[source] = move
    return moves


def _is_short(experiment: Experiment, size: int) -> bool:
    """A short table's trials go through as one long table: numpy's cost is then in the calls."""
    return not experiment.coupled and size <= _MOST_STACKED


def _stacked(experiment: Experiment, size: int, trials: list[Given]) -> Results:
    first = trials[0]
    columns = {
        name: np.concatenate([each.columns[name] for each in trials]) for name in first.columns
    }
    return experiment.compute(Given(size * len(trials), columns, first.convention))


def _computed(experiment: Experiment, size: int, trials: Iterator[Given]) -> Iterator[Results]:
    if not _is_short(experiment, size):
        yield from map(experiment.compute, trials)
        return
    waiting = list(trials)
    stacked = _stacked(experiment, size, waiting)
    for start in range(0, size * len(waiting), size):
        yield {name: column[start : start + size] for name, column in stacked.items()}


def combined(moves: Mapping[Source, Floats], like: Floats) -> Floats:
    """The root sum of squares; missing where the value is."""
    return np.asarray(np.sqrt(sum((move**2 for move in moves.values()), 0 * like)))


def unevenness(experiment: Experiment, results: Results, contributions: Contributions) -> Results:
    """`UNEVEN`: the key result's relative uncertainty, less what scales all points alike."""
    key = experiment.key_result or ""
    if key not in contributions:
        return {}
    variance = 0 * results[key]
    for source, move in contributions[key].items():
        part = move / abs(results[key])
        usable = part[np.isfinite(part)]
        variance = variance + (part - (usable.min() if source.shared and usable.size else 0)) ** 2
    return {UNEVEN: np.sqrt(variance)}


def own_parts(experiment: Experiment, results: Results, contributions: Contributions) -> Results:
    """Of each result that is `fitted`, the uncertainty that is new in every row."""
    return {
        name + SCATTER_PART: combined(
            {source: move for source, move in contributions[name].items() if not source.shared},
            results[name],
        )
        for name in experiment.fitted
        if name in contributions
    }


def interval(moves: Mapping[Source, Floats], uncertainty: Floats) -> Floats:
    """Half of a result's 95 % interval, in each row."""
    few = [(move.T, source.freedom) for source, move in moves.items() if source.freedom is not None]
    return np.asarray(half_width(uncertainty.T, few).T) if few else COVERAGE * uncertainty


def summary_uncertainty(
    experiment: Experiment,
    given: Given,
    spread: Results,
    fitted: Mapping[str, Estimate],
    sources: list[Source],
    part: float = 1.0,
) -> dict[str, tuple[float, float]]:
    """The standard uncertainty of each fitted figure, and half its 95 % interval.

    A shared source moves all points together, so it does not average away. The others do; their
    part is what they predict or what the points scatter, whichever is larger. `given` may be a
    sample that holds this `part` of the points.
    """
    if not fitted:
        return {}
    patterns: list[list[Floats] | list[float]] = [
        [1.0] if source.shared else list(_patterns(given.size)) for source in sources
    ]

    def trials() -> Iterator[Given]:
        yield given.changed({})
        for source, own in zip(sources, patterns, strict=True):
            yield from (_nudged(given, source, way * signs) for signs in own for way in (1, -1))

    def values(trial: Given, results: Results) -> Floats:
        again = experiment.summarise(trial, results, spread) if experiment.summarise else {}
        return np.array([getattr(again.get(name), "value", np.nan) for name in fitted])

    fits = map(values, trials(), _computed(experiment, given.size, trials()))
    centre = next(fits)
    shared, separate = np.zeros_like(centre), np.zeros_like(centre)
    repeated = []
    for source, own in zip(sources, patterns, strict=True):
        moves = [_gentler(next(fits) - centre, next(fits) - centre) for _ in own]
        variance = np.mean(np.square(moves), axis=0)
        if source.shared:
            shared += variance
            continue
        separate += variance * part
        if source.freedom is not None:
            repeated.append((np.sqrt(variance * part), _pooled_freedom(source) / part))
    found = {}
    for at, (name, each) in enumerate(fitted.items()):
        total = float(np.sqrt(shared[at] + max(separate[at], each.scatter**2)))
        seen = [(each.scatter, each.freedom)] if each.freedom > 0 else []
        is_seen = each.scatter**2 > separate[at]
        parts = seen if is_seen else [(errors[at], freedom) for errors, freedom in repeated]
        found[name] = total, float(np.fmax(half_width(total, parts), least_half_width(seen)))
    return found


def _pooled_freedom(source: Source) -> float:
    """Of a sum over the rows, by Welch and Satterthwaite."""
    variances = (source.amounts / source.amounts.max()) ** 2
    return float(
        np.nan_to_num(
            variances.sum() ** 2 / np.sum(variances**2 / source.freedom), nan=np.inf, posinf=np.inf
        )
    )


def _patterns(size: int) -> Iterator[Floats]:
    """Signs for the rows, such that cross terms cancel when the squared effects are averaged.

    Hadamard's patterns make that exact. Past 32 rows the points' own scatter is a sound estimate,
    and some random patterns do as a floor under it.
    """
    if size > _MOST_PATTERNS:
        yield from np.random.default_rng(0).choice(
            [-1.0, 1.0], (16 if size <= _MANY_ROWS else 2, size)
        )
        return
    signs = np.ones((1, 1))
    while len(signs) < size:
        signs = np.block([[signs, signs], [signs, -signs]])
    yield from signs[:, :size]


def _nudged(given: Given, source: Source, signs: Floats | float) -> Given:
    name = source.quantity.name
    column = given[name] + (source.amounts.T * signs).T * _NUDGE
    # A value at the edge of its range can go one way only; `_gentler` then takes the other side.
    outside = source.quantity.limit.broken_by(column) & (source.quantity.limit is not Limit.COUNT)
    return given.changed({name: np.where(outside, np.nan, column)})


def _gentler(up: Floats, down: Floats) -> Floats:
    """The smaller of two one-sided slopes: a jump between two formulas is no sensitivity."""
    slope = np.fmin(abs(up), abs(down))
    return np.where(np.isfinite(slope), slope / _NUDGE, 0.0)


def _by_entry(source: Source) -> Iterator[Source]:
    """Each entry of a list, such as each tap's area, has an error of its own."""
    amounts: Column = source.amounts
    if amounts.ndim == 1:
        yield source
        return
    for entry in np.eye(amounts.shape[1]):
        yield Source(source.quantity, source.cause, amounts * entry, source.shared)
