"""Straight lines and parabolas through a run's points, and figures that follow from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bench.arrays import Floats
from bench.declarations.experiment import Estimate

_NUDGE = 1e-3
# Values of x within this part of the largest are repeats of one setting.
_ONE_SETTING = 0.08


@dataclass(frozen=True)
class Polynomial:
    """`terms` start with the constant. The points' scatter moves them by each row of `moves`."""

    terms: Floats
    moves: Floats
    freedom: int

    def __call__(self, x: Floats | float) -> Floats:
        return np.asarray(np.polyval(self.terms[::-1], x))

    def term(self, power: int) -> Estimate:
        scatter = float(np.linalg.norm(self.moves[:, power]))
        return Estimate(float(self.terms[power]), scatter, self.freedom)


def settings_among(x: Floats) -> int:
    """How many clearly different values there are, counted up to the twelve or so that can be.

    >>> settings_among(np.array([0.0, 5.0, 5.1, 10.0]))
    3
    """
    count, step = 0, _ONE_SETTING * np.max(abs(x), initial=0)
    while x.size:
        count, x = count + 1, x[x > x.min() + step]
    return count


def polynomial(x: Floats, y: Floats, degree: int, errors: Floats) -> Polynomial:
    """By plain least squares, as a spreadsheet's trend line is. It takes degree + 1 different x.

    The points are taken to scatter in proportion to their `errors` in y.

    >>> x = np.arange(4.0)
    >>> polynomial(x, 9 - x**2, 2, np.ones(4)).terms.round(9) + 0
    array([ 9.,  0., -1.])
    """
    scales = np.abs(x).max() ** np.arange(degree + 1)
    powers = np.vander(x, degree + 1, increasing=True) / scales
    shares = np.linalg.pinv(powers)
    sizes = errors if (errors > 0).all() else np.ones_like(x)
    # The best weights give the true size of the scatter, which the plain fit then passes on.
    weighted, freedom = powers / sizes[:, None], x.size - degree - 1
    left = y / sizes - weighted @ np.linalg.lstsq(weighted, y / sizes)[0]
    excess = np.sqrt(left @ left / freedom) if freedom else 0.0
    moves = np.linalg.qr((shares * sizes).T).R * excess
    return Polynomial(shares @ y / scales, moves / scales, freedom)


def following(figures: Callable[..., Floats], *fits: Polynomial) -> list[Estimate]:
    """Figures that are a function of the fits' terms, with the scatter that those hand on."""
    terms = [each.terms for each in fits]
    centre = figures(*terms)
    variance = np.zeros_like(centre)
    for place, fit in enumerate(fits):
        for move in fit.moves:
            nudged = [*terms[:place], fit.terms + _NUDGE * move, *terms[place + 1 :]]
            variance += ((figures(*nudged) - centre) / _NUDGE) ** 2
    freedom = min(each.freedom for each in fits)
    pairs = zip(centre.tolist(), np.sqrt(variance).tolist(), strict=True)
    return [Estimate(value, scatter, freedom) for value, scatter in pairs]
