"""ADS1115 converters, through Adafruit's driver.

Wiring: VDD to 3.3 V, GND, SDA to GPIO2, SCL to GPIO3. ADDR to GND, VDD, SDA or SCL gives the
address 0x48, 0x49, 0x4A or 0x4B. No input may rise above VDD + 0.3 V, whatever the gain.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

from adafruit_ads1x15.ads1x15 import Mode
from adafruit_ads1x15.ads1115 import ADS1115

from hal.board import I2CBus
from hal.clock import Clock
from hal.converter_facts import FULL_CODE, MUX_CODES, RANGES
from hal.readings import Quality, RawReading

_TO_RESULT, _TO_CONFIG = b"\x00", b"\x01"
_IDLE = 0x8000
_POWER_ON_CONFIG = 0x8583
# The chip's oscillator is good to 10 %.
_FASTEST, _SLOWEST, _GIVE_UP = 0.9, 1.1, 1.3
# This many codes in a row that are multiples of 16 are no accident.
_COARSE_RUN = 12
# A Pi 5 takes a second to give up on a chip. One that does so twice running is rested.
_BLOCKING, _FIRST_REST, _LONGEST_REST = 0.2, 10.0, 60.0
# Python 3.11 is slow to look up a member of an enum.
_GOOD = Quality.GOOD


@dataclass(frozen=True)
class AnalogInput:
    """`pins` is one of `MUX_CODES`; `full_scale`, in volts, one of `RANGES`."""

    address: int
    pins: str
    full_scale: float


class _Driver(ADS1115):
    """The driver's single-shot read, in halves: its own polls without a pause or a timeout.

    It sets the chip up and composes each start. What is repeated goes straight to the bus, which
    has one user: the layers in between cost more than all the checks.
    """

    def __init__(self, bus: I2CBus, gain: float, data_rate: int, address: int) -> None:
        super().__init__(bus, gain, data_rate, address=address)
        self._bus, self._address, self._word = bus, address, bytearray(2)
        self._starts: dict[str, bytes] = {}

    def start(self, pins: str) -> int:
        """Start a conversion. Returns the configuration that was sent."""
        if command := self._starts.get(pins):
            self._bus.writeto(self._address, command)
        else:
            self._write_config(MUX_CODES[pins])
            command = self._starts[pins] = bytes(self.buf)
        return command[1] << 8 | command[2]

    def configuration(self) -> int:
        word = self._word
        self._bus.writeto_then_readfrom(self._address, _TO_CONFIG, word)
        return word[0] << 8 | word[1]

    def result(self) -> int | None:
        """I2C has no checksum, so a flipped bit shows only in a second read. That gives None."""
        word = self._word
        self._bus.writeto_then_readfrom(self._address, _TO_RESULT, word)
        high, low = word
        self._bus.readfrom_into(self._address, word)
        if word[0] != high or word[1] != low:
            return None
        return (high - 256 if high > 127 else high) << 8 | low


class _ReadError(Exception):
    def __init__(self, quality: Quality) -> None:
        self.quality = quality


class _Chip:
    def __init__(self, bus: I2CBus, clock: Clock, address: int, data_rate: int) -> None:
        self._bus, self._clock, self._address, self._data_rate = bus, clock, address, data_rate
        self._period = 1 / data_rate
        self._wait = self._period
        # One driver a gain, since changing a driver's gain costs two transactions.
        self._drivers: dict[float, _Driver] = {}
        # Another program may have left the chip converting.
        self._maybe_busy = True
        self._coarse_run = 0
        self._timeouts = 0
        self.rests_until = -math.inf

    def note_last_step(self, seconds: float) -> None:
        """How long the step that ended a scan held the bus."""
        self._timeouts = self._timeouts + 1 if self._maybe_busy and seconds > _BLOCKING else 0
        if self._timeouts > 1:
            rest = min(_FIRST_REST * (self._timeouts - 1), _LONGEST_REST)
            self.rests_until = self._clock.monotonic() + rest

    def read(
        self, inputs: Sequence[tuple[int, AnalogInput]], into: list[RawReading]
    ) -> Generator[float, None, None]:
        """Read the inputs in turn. Yields each time until which the chip needs no attention."""
        for done, (index, wired) in enumerate(inputs):
            try:
                code = yield from self._convert(wired)
            except (OSError, _ReadError) as error:
                # The rest waits for the next scan, so a sick chip never slows the others.
                now, self._maybe_busy = self._clock.monotonic(), True
                quality = getattr(error, "quality", Quality.NO_ANSWER)
                for skipped, _ in inputs[done:]:
                    into[skipped] = RawReading(None, now, quality)
                return
            into[index] = self._judged(code)

    def _convert(self, wired: AnalogInput) -> Generator[float, None, int]:
        driver = self._drivers.get(wired.full_scale) or self._driver(wired.full_scale)
        if self._maybe_busy:
            # A busy chip ignores a start, and this input would get the last one's result.
            driver.mode = Mode.SINGLE
            yield from self._until_idle(driver, self._clock.monotonic(), poll=0.25)
            self._maybe_busy = False
        sent = driver.start(wired.pins)
        started = self._clock.monotonic()
        yield started + self._wait
        config, polls = yield from self._until_idle(driver, started, poll=0.03)
        # Learn this chip's own speed: a little sooner each time, later when it was not ready.
        learned = self._wait * 0.998 * 1.02**polls
        self._wait = min(max(learned, _FASTEST * self._period), _SLOWEST * self._period)
        _check(config, sent)
        if not (code := driver.result()):
            # A chip that has just been reset gives exactly zero, with no error.
            _check(driver.configuration(), sent)
        if code is None:
            raise _ReadError(Quality.GARBLED)
        return code

    def _until_idle(
        self, driver: _Driver, started: float, poll: float
    ) -> Generator[float, None, tuple[int, int]]:
        """Returns the configuration, and how often the chip was still busy."""
        polls = 0
        while True:
            waited = self._clock.monotonic() - started
            if (config := driver.configuration()) & _IDLE:
                return config, polls
            if waited > _GIVE_UP * self._period:
                raise _ReadError(Quality.STUCK)
            polls += 1
            yield self._clock.monotonic() + poll * self._period

    def _driver(self, full_scale: float) -> _Driver:
        if full_scale not in self._drivers:
            try:
                self._drivers[full_scale] = _Driver(
                    self._bus, RANGES[full_scale], self._data_rate, self._address
                )
            except ValueError as error:
                raise _ReadError(Quality.NO_ANSWER) from error
        return self._drivers[full_scale]

    def _judged(self, code: int) -> RawReading:
        now = self._clock.monotonic()
        if not -FULL_CODE < code < FULL_CODE - 16:
            return RawReading(None, now, Quality.CLIPPED)
        if code:
            self._coarse_run = 0 if code % 16 else self._coarse_run + 1
        coarse = self._coarse_run >= _COARSE_RUN
        return RawReading(code, now, Quality.COARSE if coarse else _GOOD)


def _check(config: int, sent: int) -> None:
    if config != sent:
        raise _ReadError(Quality.RESET if config == _POWER_ON_CONFIG else Quality.GARBLED)


class Converters:
    """All the ADS1115 on one bus, converting at the same time. Use it from one thread only."""

    def __init__(
        self, bus: I2CBus, clock: Clock, inputs: Sequence[AnalogInput], data_rate: int
    ) -> None:
        self._clock = clock
        self._count = len(inputs)
        self._chips = [
            (
                _Chip(bus, clock, address, data_rate),
                [(i, wired) for i, wired in enumerate(inputs) if wired.address == address],
            )
            for address in sorted({wired.address for wired in inputs})
        ]

    def scan(self) -> list[RawReading]:
        """One reading of every input, in the order given. It never raises and never hangs."""
        now = self._clock.monotonic()
        readings = [RawReading(None, now, Quality.NO_ANSWER)] * self._count
        due = [
            (0.0, i, chip.read(own, readings))
            for i, (chip, own) in enumerate(self._chips)
            if chip.rests_until <= now
        ]
        while due:
            time, order, reading = heappop(due)
            now = self._clock.monotonic()
            self._clock.sleep(time - now)
            if (later := next(reading, None)) is not None:
                heappush(due, (later, order, reading))
            else:
                self._chips[order][0].note_last_step(self._clock.monotonic() - max(time, now))
        return readings
