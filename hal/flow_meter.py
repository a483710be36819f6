"""A flow meter that gives pulses, read from the times of their edges.

Wiring: the signal to a GPIO pin, through a divider if the meter runs on 5 V. Pins take 3.3 V only.
"""

import math
from collections import deque
from itertools import islice, pairwise
from operator import sub

from hal.board import Board
from hal.edges import DEBOUNCE, CallbackEdges, Edge, KernelEdges
from hal.errors import HardwareError
from hal.readings import Quality, RawReading

_LEAST_PERIODS = 3
_TIMEOUT = 1.5
# How late a callback may run on a busy Pi.
_LATENCY = 0.03
# A lone glitch is dropped. So many in so short a time are a fault of the wiring.
_MANY_GLITCHES, _GLITCH_TIME = 4, 0.5
# A pulse too many or too few changes the time of two periods by a third or more.
_MOST_UNEVEN = 1.35
_TIME, _HIGH, _SEEN = range(3)


class PulseMeter:
    """Gives the pulse rate in mHz. `highest_rate` (Hz) is the top of the meter's range."""

    def __init__(self, board: Board, gpio: int, highest_rate: float) -> None:
        self._clock = board.clock
        self._exact = board.exact_edges
        self._too_short = 0.25 / highest_rate
        self._pulses: deque[Edge] = deque(maxlen=1024)
        self._glitches: deque[float] = deque(maxlen=_MANY_GLITCHES)
        self._last_edge: Edge | None = None
        self._opened = self._clock.monotonic()
        self._turning = False
        try:
            self._source = (
                KernelEdges(board.line(gpio)) if board.line else CallbackEdges(board, gpio)
            )
        except HardwareError:
            raise
        except Exception as error:
            raise HardwareError(
                f"The flow meter's pin GPIO{gpio} cannot be watched ({error}).\n"
                "Check that no other program uses it. If edge detection failed, set "
                'gpio = "gpiod" in the rig file.'
            ) from error
        self.close = self._source.close

    def read(self) -> RawReading:
        """The mean rate since the last read, and over at least a few periods."""
        now = self._clock.monotonic()
        try:
            new = self._collect()
        except OSError:
            return RawReading(None, now, Quality.NO_GPIO)
        silence = now - (self._pulses[-1][_SEEN] if self._pulses else self._opened)
        if silence > _TIMEOUT:
            self._pulses.clear()
            self._turning = False
        if len(self._glitches) == _MANY_GLITCHES and now - self._glitches[0] < _GLITCH_TIME:
            return RawReading(None, now, Quality.BOUNCING)
        if len(self._pulses) <= _LEAST_PERIODS:
            if now - self._opened < _TIMEOUT:
                return RawReading(None, now, Quality.WAITING)
            # A stray pulse or two in still water are no flow.
            if not self._turning:
                return RawReading(0, now, Quality.NO_PULSES)
            return RawReading(None, now, Quality.IRREGULAR)
        self._turning = True
        return self._rate(self._recent(max(new, _LEAST_PERIODS) + 1), silence, now)

    def _rate(self, times: list[float], silence: float, now: float) -> RawReading:
        # A rotor's poles are not evenly spaced, so periods are taken two at a time.
        count = (len(times) - 1) // 2 * 2
        mean = (times[-1] - times[-1 - count]) / count
        pairs = list(map(sub, times[2:], times))
        # Late callbacks bunch up, so without the kernel's stamps a few short periods are normal.
        short = 0 if self._exact else sum(b - a < self._too_short for a, b in pairwise(times))
        if short > 0.3 * count:
            return RawReading(None, now, Quality.BOUNCING)
        slack = 0.0 if self._exact else 2 * _LATENCY
        if max(pairs) > _MOST_UNEVEN * min(pairs) + slack or silence > 2 * mean + _LATENCY:
            return RawReading(None, now, Quality.IRREGULAR)
        return RawReading(round(1000 / mean), now)

    def _collect(self) -> int:
        """Returns how many pulses are new. Two edges too close for any rotor cancel each other."""
        edges, lost = self._source.fetch()
        if lost:
            self._pulses.clear()
            self._last_edge = None
        count, last, pulses = 0, self._last_edge, self._pulses
        too_short = self._too_short if self._exact else -math.inf
        for edge in edges:
            time, high, seen = edge
            if not last or (gap := time - last[_TIME]) >= too_short:
                last = edge
                if not high:
                    pulses.append(edge)
                    count += 1
            elif high == last[_HIGH]:
                # The kernel reads the level late, and can miss the other half of a glitch.
                last = edge
            else:
                if gap >= DEBOUNCE:
                    self._glitches.append(seen)
                if high and pulses:
                    pulses.pop()
                    count -= 1
                last = None
        self._last_edge = last
        return count

    def _recent(self, count: int) -> list[float]:
        """The last pulses; half a second of them where their times are not exact."""
        span, newest_first = 0.0 if self._exact else 0.5, reversed(self._pulses)
        times = [pulse[_TIME] for pulse in islice(newest_first, count)]
        for pulse in newest_first:
            if times[0] - times[-1] >= span:
                break
            times.append(pulse[_TIME])
        return times[::-1]
