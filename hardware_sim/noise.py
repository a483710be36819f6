"""Random signals that are worked out only when they are looked at."""

import math
from collections.abc import Callable, Iterator
from random import Random

Normal = Callable[[], float]


def normal(random: Random) -> Normal:
    """Draws what `random.gauss()` would, in half the time. For one thread at a time.

    >>> ours, theirs = normal(Random(1)), Random(1)
    >>> all(ours() == theirs.gauss(0, 1) for _ in range(9))
    True
    """

    def box_muller(uniform: Callable[[], float]) -> Iterator[float]:
        cos, sin, sqrt, log, tau = math.cos, math.sin, math.sqrt, math.log, math.tau
        while True:
            angle, radius = uniform() * tau, sqrt(-2.0 * log(1.0 - uniform()))
            yield cos(angle) * radius
            yield sin(angle) * radius

    return box_muller(random.random).__next__


class Wander:
    """Keeps a standard deviation of 1, and forgets its past over `memory` seconds."""

    def __init__(self, memory: float, draw: Normal) -> None:
        self._memory, self._draw = memory, draw
        self._value, self._time = draw(), 0.0

    def at(self, time: float) -> float:
        if not self._memory:
            return self._draw()
        kept = math.exp((self._time - time) / self._memory)
        kick = math.sqrt(1 - kept * kept) * self._draw()
        self._value, self._time = self._value * kept + kick, time
        return self._value


class Arrivals:
    """Events that come by chance, so many a second. `next` is the time of the coming one."""

    def __init__(self, rate: float, random: Random) -> None:
        self._rate, self._random = rate, random
        self.next = 0.0
        self.advance()

    def advance(self) -> None:
        self.next += self._random.expovariate(self._rate) if self._rate else math.inf


def mean_of_tone(hertz: float, phase: float, start: float, end: float) -> float:
    """Of a sine of amplitude 1 between two times, which is what a converter makes of it.

    >>> round(mean_of_tone(50, 1.0, 0.0, 0.02), 9) + 0
    0.0
    """
    turn = 2 * math.pi * hertz
    return (math.cos(turn * start + phase) - math.cos(turn * end + phase)) / (turn * (end - start))
