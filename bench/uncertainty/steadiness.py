"""Whether a window of samples is steady, and what its mean is worth."""

from dataclasses import dataclass

import numpy as np

from bench.arrays import Floats, median
from bench.live import Steadiness

_SPIKE_DEVIATIONS = 5.0
# More wild samples than this are no spikes but a change.
_MOST_SPIKES = 0.12
# One burst that strikes at once and then fades may fill this much of the window.
_LONGEST_SPIKE = 0.4
_MAD_TO_DEVIATION = 1.4826
# A change counts once it is this many standard errors, which noise alone hardly ever gives.
_SIGNIFICANT = 4.5
LEAST_SAMPLES = 5


@dataclass(frozen=True)
class Window:
    """`scatter` is the standard uncertainty of `mean`. Both leave the `spikes` out."""

    state: Steadiness
    mean: float
    scatter: float
    spikes: int = 0


def assess(samples: Floats, tolerance: float = 0.01, floor: float = 0.0) -> Window:
    """Judge equally spaced samples, of which missing ones are NaN.

    A change is ignored if it is below `tolerance` of the mean, below `floor` (the sensor's own
    step, say), or no more than the noise explains.

    >>> noise = np.random.default_rng(1).normal(10, 0.05, 30)
    >>> assess(noise).state.value, assess(noise + np.linspace(0, 0.5, 30)).state.value
    ('steady', 'drifting')
    """
    present = samples[~np.isnan(samples)]
    if present.size < max(LEAST_SAMPLES, 0.7 * samples.size):
        return Window(Steadiness.WAITING, float(present.mean()) if present.size else np.nan, np.nan)
    allowed = max(tolerance * abs(median(present)), floor)
    kept = _without_spikes(present, allowed)
    return Window(
        _state(kept, allowed), float(kept.mean()), _scatter_of_mean(kept), present.size - kept.size
    )


def _without_spikes(samples: Floats, allowed: float) -> Floats:
    excess = samples - median(samples)
    noise = _MAD_TO_DEVIATION * median(abs(excess))
    wild = abs(excess) > max(_SPIKE_DEVIATIONS * noise, allowed)
    # A spike comes back. Wild samples that run on to an end of the window may be a new level.
    if not wild.any() or wild[-2:].all() or wild[:2].all():
        return samples
    places = np.flatnonzero(wild)
    first, last = places[0], places[-1]
    is_one_burst = len(places) == last - first + 1 and np.argmax(abs(excess)) <= first + 2
    if is_one_burst and len(places) > 2 and wild.mean() <= _LONGEST_SPIKE:
        # A meter's own filter gives a spike a tail, which sinks into the noise only slowly.
        while last + 1 < samples.size and 0 < excess[last + 1] / excess[last] < 1:
            last += 1
        wild[first : last + 1] = True
    elif wild.mean() > _MOST_SPIKES:
        return samples
    return samples[~wild]


def _state(samples: Floats, allowed: float) -> Steadiness:
    count = samples.size
    centred = samples - samples.mean()
    time = np.linspace(-0.5, 0.5, count)
    trend = float(time @ centred / (time @ time))
    residual = centred - trend * time

    # The best split into two levels, with at least two samples in each.
    before = np.arange(2, count - 1)
    sums = np.cumsum(centred)[1:-2]
    explained = sums**2 * count / (before * (count - before))
    best = int(np.argmax(explained))
    jump = abs(sums[best]) * count / (before[best] * (count - before[best]))
    left_by_step = max(float(centred @ centred - explained[best]), 0.0)
    left_by_trend = float(residual @ residual)

    stepped = jump > allowed and explained[best] > _SIGNIFICANT**2 * left_by_step / (count - 2)
    sloped = abs(trend) > allowed and (
        trend**2 * (time @ time) > _SIGNIFICANT**2 * left_by_trend / (count - 2)
    )
    swing = np.sqrt(left_by_trend / count)
    # Noise is new in every sample. In a surge, each is much like the one before.
    smooth = float(residual[1:] @ residual[:-1]) > 0.5 * left_by_trend
    surging = swing > 1.5 * allowed and smooth
    if stepped and left_by_step < 0.5 * left_by_trend:
        return Steadiness.MOVING
    if sloped and not (surging and abs(trend) < 3 * swing):
        return Steadiness.MOVING if abs(trend) > 10 * allowed else Steadiness.DRIFTING
    if surging:
        return Steadiness.SURGING
    return Steadiness.MOVING if stepped else Steadiness.STEADY


def _scatter_of_mean(samples: Floats) -> float:
    """The standard error, with as many samples as are in effect independent of each other."""
    count = samples.size
    centred = samples - samples.mean()
    power = float(centred @ centred)
    if power == 0:
        return 0.0
    lag_one = float(centred[1:] @ centred[:-1]) / power
    # A short window underestimates its own correlation by about (1 + 3r) / n.
    correlation = np.clip(lag_one + (1 + 3 * lag_one) / count, 0.0, 0.9)
    independent = max(count * (1 - correlation) / (1 + correlation), 2.0)
    return float(np.sqrt(power / count / (independent - 1)))
