"""ADS1115 converters, through Adafruit's driver.

Wiring: VDD to 3.3 V, GND, SDA to GPIO2, SCL to GPIO3. ADDR to GND, VDD, SDA or SCL gives the
address 0x48, 0x49, 0x4A or 0x4B. No input may rise above VDD + 0.3 V, whatever the gain.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from adafruit_ads1x15.ads1x15 import Mode

from hal.ads1115_driver import Driver
from hal.board import I2CBus
from hal.clock import Clock
from hal.converter_facts import FULL_CODE, RANGES
from hal.readings import Quality, RawReading

_IDLE = 0x8000
_POWER_ON_CONFIG = 0x8583
# The chip's oscillator is good to 10 %.
_FASTEST, _SLOWEST, _GIVE_UP = 0.9, 1.1, 1.3
# This many codes in a row that are multiples of 16 are no accident.
_COARSE_RUN = 12
# A Pi 5 takes a second to give up on a chip. One that does so twice running is rested.
_BLOCKING, _FIRST_REST, _LONGEST_REST = 0.2, 10.0, 60.0
# A scan hurries if it follows the last within this part of a conversion.
_NO_PAUSE = 0.25
# Above this rate the bus is the limit, and an overlap gains nothing.
_TOP_RATE_TO_OVERLAP = 250
_MOST_FAILURES = 6
# Codes so close may be equal in the next scan.
_CLOSE = 64
# Python 3.11 is slow to look up a member of an enum.
_GOOD = Quality.GOOD


@dataclass(frozen=True)
class AnalogInput:
    """`pins` is one of `MUX_CODES`; `full_scale`, in volts, one of `RANGES`."""

    address: int
    pins: str
    full_scale: float


class _Pace(NamedTuple):
    """What the wait for a result is multiplied by: each time, and for each poll that was too soon.

    `poll` is the pause after such a poll, in conversions.
    """

    sooner: float
    later: float
    poll: float


_CALM, _HURRIED = _Pace(0.998, 1.02, 0.03), _Pace(0.9985, 1.012, 0.0)


class _ReadError(Exception):
    def __init__(self, quality: Quality) -> None:
        self.quality = quality


class _Chip:
    """`inputs` are its own, each with its place in the scan.

    Its generators yield each time until which the chip needs no attention.
    """

    def __init__(
        self, bus: I2CBus, clock: Clock, inputs: Sequence[tuple[int, AnalogInput]], data_rate: int
    ) -> None:
        self._bus, self._now, self._inputs, self._data_rate = (
            bus,
            clock.monotonic,
            inputs,
            data_rate,
        )
        self._period = 1 / data_rate
        self._wait = self._period
        # One driver a gain, since changing a driver's gain costs two transactions.
        self._drivers: dict[float, Driver] = {}
        # Another program may have left the chip converting.
        self._maybe_busy = True
        # What the result register holds, where that is known.
        self._held: int | None = None
        # The configuration and the time of a start that the last scan made for this one.
        self._ahead: tuple[int, float] | None = None
        self._can_overlap = len(inputs) > 1 and data_rate <= _TOP_RATE_TO_OVERLAP
        self._codes = [0] * len(inputs)
        self._hurried_scans = self._failures = self._coarse_run = self._timeouts = 0
        self.rests_until = -math.inf

    def note_last_step(self, seconds: float) -> None:
        """How long the step that ended a scan held the bus."""
        self._timeouts = self._timeouts + 1 if self._maybe_busy and seconds > _BLOCKING else 0
        if self._timeouts > 1:
            rest = min(_FIRST_REST * (self._timeouts - 1), _LONGEST_REST)
            self.rests_until = self._now() + rest

    def read(self, into: list[RawReading], hurry: bool) -> Generator[float, None, None]:
        """Read the inputs in turn."""
        inputs, done, pace = self._inputs, 0, _HURRIED if hurry else _CALM
        overlap = hurry and self._may_overlap()
        if self._ahead and self._now() - self._ahead[1] > self._period:
            # It ended before this scan began.
            self._ahead, self._maybe_busy = None, True
        try:
            while done < len(inputs):
                wired = inputs[done][1]
                driver = self._drivers.get(wired.full_scale) or self._driver(wired)
                if self._maybe_busy:
                    yield from self._take_back(driver)
                if overlap and self._held is not None and (run := self._distinct(done)):
                    if not (results := (yield from self._overlapped(run))):
                        self._maybe_busy, overlap = True, False
                        self._failures = min(self._failures + 1, _MOST_FAILURES)
                else:
                    code = yield from self._convert(driver, wired, self._codes[done], pace)
                    results = [(code, self._now())]
                for code, time in results:
                    self._codes[done], into[inputs[done][0]] = code, self._judged(code, time)
                    done += 1
            if overlap:
                self._failures = 0
        except (OSError, _ReadError) as error:
            # The rest waits for the next scan, so a sick chip never slows the others.
            now, self._maybe_busy = self._now(), True
            quality = getattr(error, "quality", Quality.NO_ANSWER)
            for skipped, _ in inputs[done:]:
                into[skipped] = RawReading(None, now, quality)

    def _may_overlap(self) -> bool:
        """A failed overlap costs a second scan, so after each one in a row it is tried less."""
        self._hurried_scans += 1
        return self._can_overlap and self._hurried_scans % 2**self._failures == 0

    def _start(self, driver: Driver, wired: AnalogInput) -> tuple[int, float]:
        ahead, self._ahead = self._ahead, None
        return ahead or (driver.start(wired.pins), self._now())

    def _convert(
        self, driver: Driver, wired: AnalogInput, expected: int, pace: _Pace
    ) -> Generator[float, None, int]:
        """A new code shows that the conversion took place. The same code again needs proof."""
        is_second_try = False
        while True:
            held = self._held
            sent, started = self._start(driver, wired)
            may_repeat = held is None or abs(expected - held) < _CLOSE
            has_begun = may_repeat and driver.configuration() == sent & ~_IDLE
            yield started + self._wait
            yield from self._until_done(driver, sent, started, pace)
            code = driver.result()
            if is_repeated := code is not None and held in (code, None):
                # The bit that said "idle" may have flipped.
                _check((yield from self._until_idle(driver, started, _CALM.poll))[0], sent)
                code = driver.result()
            if not code:
                # A chip that has just been reset gives exactly zero, with no error.
                _check(driver.configuration(), sent)
            if code is None:
                raise _ReadError(Quality.GARBLED)
            self._held = code
            # So may the bit that said "start". Twice running, it has not.
            if has_begun or not is_repeated or is_second_try:
                return code
            is_second_try = True

    def _distinct(self, first: int) -> range:
        """The inputs from this one on that were far from zero, and from the one before them."""
        codes = self._codes
        for place in range(first, len(codes)):
            if min(abs(codes[place]), abs(codes[place] - codes[place - 1])) < _CLOSE:
                return range(first, place)
        return range(first, len(codes))

    def _overlapped(self, run: range) -> Generator[float, None, list[tuple[int, float]]]:
        """Reads each result while the next input converts. Gives codes and times, all or none.

        A result that is read too late is the next input's, and is read again in that input's turn.
        One that is read too early, or after a start that was ignored, is the last input's. So a
        mix-up shows as the same code twice running, whatever the clock says, and a reset as zero.
        """
        steps = [(self._driver(wired), wired) for _, wired in self._inputs]
        results, goes_round = [], run.stop == len(steps)
        sent, started = self._start(*steps[run.start])
        for place in run:
            driver = steps[place][0]
            yield started + self._wait
            yield from self._until_done(driver, sent, started, _HURRIED)
            ended = self._now()
            if place + 1 in run or goes_round:
                sent, started = self._start(*steps[(place + 1) % len(steps)])
                # Another chip that is due goes first: it is idle, and this one is not.
                yield started
            if not (code := driver.result()) or code == self._held:
                return []
            self._held = code
            results.append((code, ended))
        if goes_round:
            # No read of this scan follows, so the chip and the clock must both say "in time".
            yield started
            is_busy = driver.configuration() == sent & ~_IDLE
            if not is_busy or self._now() - ended > _FASTEST * self._period:
                return []
            self._ahead = sent, started
        return results

    def _take_back(self, driver: Driver) -> Generator[float, None, None]:
        """A busy chip ignores a start, and the next input would get the last one's result."""
        driver.mode, self._held = Mode.SINGLE, None
        # Twice, since the bit that says so may have flipped.
        for _ in range(2):
            yield from self._until_idle(driver, self._now(), poll=0.25)
        self._maybe_busy = False

    def _until_done(
        self, driver: Driver, sent: int, started: float, pace: _Pace
    ) -> Generator[float, None, None]:
        """Learns this chip's own speed: a little sooner each time, later when it was not ready."""
        config, polls = yield from self._until_idle(driver, started, pace.poll)
        learned = self._wait * pace.sooner * pace.later**polls
        self._wait = min(max(learned, _FASTEST * self._period), _SLOWEST * self._period)
        _check(config, sent)

    def _until_idle(
        self, driver: Driver, started: float, poll: float
    ) -> Generator[float, None, tuple[int, int]]:
        """Returns the configuration, and how often the chip was still busy."""
        polls = 0
        while True:
            waited = self._now() - started
            if (config := driver.configuration()) & _IDLE:
                return config, polls
            if waited > _GIVE_UP * self._period:
                raise _ReadError(Quality.STUCK)
            polls += 1
            if poll:
                yield self._now() + poll * self._period

    def _driver(self, wired: AnalogInput) -> Driver:
        if wired.full_scale not in self._drivers:
            try:
                self._drivers[wired.full_scale] = Driver(
                    self._bus, RANGES[wired.full_scale], self._data_rate, wired.address
                )
            except ValueError as error:
                raise _ReadError(Quality.NO_ANSWER) from error
        return self._drivers[wired.full_scale]

    def _judged(self, code: int, time: float) -> RawReading:
        if not -FULL_CODE < code < FULL_CODE - 16:
            return RawReading(None, time, Quality.CLIPPED)
        if code:
            self._coarse_run = 0 if code % 16 else self._coarse_run + 1
        return RawReading(code, time, Quality.COARSE if self._coarse_run >= _COARSE_RUN else _GOOD)


def _check(config: int, sent: int) -> None:
    if config != sent:
        raise _ReadError(Quality.RESET if config == _POWER_ON_CONFIG else Quality.GARBLED)


class Converters:
    """All the ADS1115 on one bus, converting at the same time. Use it from one thread only.

    A scan that follows the last at once hurries: it polls more, and overlaps reads and conversions.
    """

    def __init__(
        self, bus: I2CBus, clock: Clock, inputs: Sequence[AnalogInput], data_rate: int
    ) -> None:
        self._clock, self._count, self._data_rate = clock, len(inputs), data_rate
        self._chips = [
            _Chip(bus, clock, [(i, w) for i, w in enumerate(inputs) if w.address == at], data_rate)
            for at in sorted({wired.address for wired in inputs})
        ]
        self._ended = -math.inf

    def scan(self) -> list[RawReading]:
        """One reading of every input, in the order given. It never raises and never hangs."""
        clock = self._clock
        now = clock.monotonic()
        readings = [RawReading(None, now, Quality.NO_ANSWER)] * self._count
        hurry = (now - self._ended) * self._data_rate < _NO_PAUSE
        due = [
            (0.0, i, chip.read(readings, hurry))
            for i, chip in enumerate(self._chips)
            if chip.rests_until <= now
        ]
        while due:
            time, order, reading = heappop(due)
            if time > (now := clock.monotonic()):
                clock.sleep(time - now)
            if (later := next(reading, None)) is not None:
                heappush(due, (later, order, reading))
            else:
                self._chips[order].note_last_step(clock.monotonic() - max(time, now))
        self._ended = clock.monotonic()
        return readings
