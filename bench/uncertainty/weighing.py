"""A flow from a tank's mass against time: whether it rises in a straight line, and how fast."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from bench.arrays import Floats, median

# Scales show what steel weights of that mass would weigh in air. Water displaces more of it.
_AIR, _STEEL = 1.2, 8000.0
_BLOCKS, _LEAST_IN_A_BLOCK = 10, 2
_WILD, _MAD_TO_DEVIATION = 5.0, 1.4826
_MOST_MISSING = 0.2
# A bend counts if noise hardly ever gives it, and if it is this part of what was collected.
_BEYOND_NOISE, _BEND = 2.0, 0.001
# In kg/s: a twentieth of a gram, about what a cell's own drift can reach.
_LEAST_RISE = 5e-5
# A step counts if it is so many times the usual change between blocks, and this part of the level.
_STEP_BLOCKS, _BEYOND_WANDER, _LEAST_STEP = 20, 6.0, 0.03


class Course(Enum):
    FILLING = auto()
    STILL = auto()
    EMPTYING = auto()
    UNEVEN = auto()


@dataclass(frozen=True)
class Rise:
    """`rate` is in kg/s as the scale shows it, and `scatter` is its standard uncertainty."""

    course: Course
    rate: float = math.nan
    scatter: float = math.nan


def rise_of(times: Floats, masses: Floats) -> Rise:
    """Missing masses are NaN. A knock is left out, unless it is at an end: it may be a change.

    >>> times = np.arange(100) / 10
    >>> rise_of(times, 0.2 * times).course.name, rise_of(times, 0.01 * times**2).course.name
    ('FILLING', 'UNEVEN')
    """
    kept = np.isfinite(masses)
    least = max(_BLOCKS * _LEAST_IN_A_BLOCK, (1 - _MOST_MISSING) * len(times))
    if kept.sum() < least:
        return Rise(Course.UNEVEN)
    times, masses = times[kept] - times[kept].mean(), masses[kept]
    half = len(times) // 2
    rate = median((masses[-half:] - masses[:half]) / (times[-half:] - times[:half]))
    off = masses - rate * times
    off = np.abs(off - median(off))
    calm = off <= _WILD * _MAD_TO_DEVIATION * median(off) + 1e-9
    if calm.sum() < least or not (calm[:3].any() and calm[-3:].any()):
        return Rise(Course.EMPTYING if rate < -_LEAST_RISE else Course.UNEVEN, rate)
    return _fitted(times[calm] - times[calm].mean(), masses[calm])


def steps_late(values: Floats) -> bool:
    """Whether a reading jumps in its second half. At a trickle, the mass shows that much later.

    >>> steps_late(np.repeat([10.0, 12.0], [95, 5])), steps_late(np.linspace(10, 12, 100))
    (True, False)
    """
    values = values[np.isfinite(values)]
    if len(values) < _STEP_BLOCKS * _LEAST_IN_A_BLOCK:
        return False
    levels = values[len(values) % _STEP_BLOCKS :].reshape(_STEP_BLOCKS, -1).mean(axis=1)
    changes = np.diff(levels)
    # The water takes seconds to follow a valve, so a step is shared between three changes.
    steps, half = np.abs(levels[3:] - levels[:-3]), _STEP_BLOCKS // 2
    place = half + int(np.argmax(steps[half:]))
    usual = math.sqrt(np.mean(np.delete(changes, range(place, place + 3)) ** 2))
    return bool(steps[place] > max(_BEYOND_WANDER * usual, _LEAST_STEP * abs(levels.mean())))


def volume_flow(rate: float, density: float) -> float:
    """From a `Rise`, with the air's buoyancy.

    >>> round(volume_flow(1.0, 998.2) * 998.2, 5)
    1.00105
    """
    return rate * (1 - _AIR / _STEEL) / (density - _AIR)


def _fitted(times: Floats, masses: Floats) -> Rise:
    spread = float(times @ times)
    rate = float(times @ masses) / spread
    left = masses - masses.mean() - rate * times
    blocks = left[len(left) % _BLOCKS :].reshape(_BLOCKS, -1)
    # Within the blocks there is only noise. Between them there is also any bend or wander.
    noise = math.sqrt(blocks.var(axis=1, ddof=1).mean())
    bend = math.sqrt(np.sum(blocks.mean(axis=1) ** 2) / (_BLOCKS - 2))
    as_noise = bend * math.sqrt(len(times) / _BLOCKS)
    scatter = max(noise, as_noise) / math.sqrt(spread)
    if abs(rate) < max(4 * scatter, _LEAST_RISE):
        is_calm = as_noise <= 2 * _BEYOND_NOISE * noise
        return Rise(Course.STILL if is_calm else Course.UNEVEN, rate, scatter)
    if rate < 0:
        return Rise(Course.EMPTYING, rate, scatter)
    is_bent = as_noise > _BEYOND_NOISE * noise and bend > _BEND * rate * np.ptp(times)
    return Rise(Course.UNEVEN if is_bent else Course.FILLING, rate, scatter)
