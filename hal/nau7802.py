"""One or two load cells on a NAU7802, through Cedar Grove's driver.

Wiring: VIN to 3.3 V, GND, SDA to GPIO2, SCL to GPIO3. The cell's supply goes to E+ and E-, and its
signal to A+ and A-. A second cell shares E+ and E-, and its signal goes to B+ and B-.
"""

import math
from collections.abc import Collection, Iterator

from adafruit_bus_device.i2c_device import I2CDevice
from adafruit_register.i2c_bits import ROBits
from cedargrove_nau7802 import NAU7802

from hal.board import I2CBus
from hal.clock import Clock
from hal.converter_facts import SCALE_ADDRESS, SCALE_FULL_CODE, SCALE_RATE
from hal.readings import Quality, RawReading

_POWERED, _READY = 0b1000_1110, 0b0010_0000
# The driver's own pauses after a reset and after each part is powered.
_RESET_TIME, _POWER_TIME = 0.1, 0.75
# Twelve conversions: the chip's filter holds the other input for the first few.
_SWITCH_TIME = 12 / SCALE_RATE
_STUCK_AFTER = 0.5
# A Pi 5 takes a second to give up on a chip. One that does so is left alone for a while.
_BLOCKING, _REST = 0.2, 10.0


class _Driver(NAU7802):  # type: ignore[misc]
    """Its constructor sleeps for 1.6 s, and its `read` can take three bytes of two conversions."""

    status = ROBits(8, 0x00, 0)
    code = ROBits(24, 0x12, 0, 3, lsb_first=False, signed=True)

    def __init__(self, bus: I2CBus, has_b: bool) -> None:
        self.i2c_device = I2CDevice(bus, SCALE_ADDRESS, probe=False)
        self._has_b, self.wants_b = has_b, False

    def start(self) -> Iterator[float]:
        """What the constructor does. Yields each pause, in seconds."""
        self._pu_reg_reset = True
        yield _RESET_TIME
        self._pu_reg_reset = False
        self._pu_digital = True
        yield _POWER_TIME
        self.ldo_voltage, self.gain, self.poll_rate = "3V0", 128, SCALE_RATE
        # The amplifier's filter capacitor would sit on the pins of input B.
        self._pc_cap_enable, self._c2_chan_select = not self._has_b, self.wants_b
        self._pu_ldo_source = self._pu_analog = True
        self._adc_chop_clock, self._pga_ldo_mode = 0x3, False
        self._pu_cycle_start = True
        yield _POWER_TIME

    def switch(self) -> Iterator[float]:
        """What setting `channel` does, which waits for up to a second, and not for the filter."""
        self._c2_chan_select = self.wants_b
        yield _SWITCH_TIME
        # Reading the result clears the ready bit, so the next one is surely of this input.
        _ = self.code

    def is_set_up(self) -> bool:
        """A bit that flipped while it was set up would scale every reading, or swap the cells."""
        found = self._c1_gains, self._c2_conv_rate, self._c2_chan_select, self._pc_cap_enable
        return found == (0x7, 0x2, self.wants_b, not self._has_b)


class LoadCell:
    """Gives the chip's code. It never sleeps: a start or a switch is spread over the scans.

    `inputs` are those that have a cell.
    """

    def __init__(self, bus: I2CBus, clock: Clock, inputs: Collection[str] = ("A",)) -> None:
        self._driver, self._clock = _Driver(bus, "B" in inputs), clock
        self._starting: Iterator[float] | None = self._driver.start()
        self._until, self._meanwhile = -math.inf, Quality.WAITING
        self._converted_at, self._has_converted = -math.inf, False

    def read(self, pins: str = "A") -> RawReading:
        now, driver = self._clock.monotonic(), self._driver
        if driver.wants_b != (pins == "B"):
            driver.wants_b = pins == "B"
            self._starting = driver.start() if self._starting else driver.switch()
            if self._meanwhile is not Quality.SCALE_MISSING:
                self._meanwhile = Quality.WAITING
        if now < self._until:
            return RawReading(None, now, self._meanwhile)
        try:
            return self._go_on_starting(now) if self._starting else self._converted(now)
        except OSError:
            if self._clock.monotonic() - now > _BLOCKING:
                self._until = now + _REST
            self._meanwhile = Quality.SCALE_MISSING
            self._starting = self._starting and self._driver.start()
            return RawReading(None, now, Quality.SCALE_MISSING)

    def _go_on_starting(self, now: float) -> RawReading:
        assert self._starting is not None
        if (pause := next(self._starting, None)) is not None:
            self._until = now + pause
        elif self._driver.is_set_up():
            self._starting, self._converted_at, self._has_converted = None, now, False
        else:
            return self._start_again(now, Quality.GARBLED)
        if self._meanwhile is Quality.SCALE_MISSING:
            self._meanwhile = Quality.WAITING
        return RawReading(None, now, self._meanwhile)

    def _converted(self, now: float) -> RawReading:
        driver = self._driver
        if (status := driver.status) & _POWERED != _POWERED:
            # I2C has no checksum, so only a second read tells a reset from a flipped bit.
            if driver.status & _POWERED == _POWERED:
                return RawReading(None, now, Quality.GARBLED)
            return self._start_again(now, Quality.RESET)
        if status & _READY:
            self._converted_at, self._has_converted = now, True
        elif now - self._converted_at > _STUCK_AFTER:
            return self._start_again(now, Quality.STUCK)
        elif not self._has_converted:
            return RawReading(None, now, self._meanwhile)
        # A conversion may end between two reads, but not between both pairs of three.
        code, again = driver.code, driver.code
        if code != again and (code := driver.code) != again:
            return RawReading(None, now, Quality.GARBLED)
        if abs(code) >= SCALE_FULL_CODE - 1:
            return RawReading(None, now, Quality.CELL_OPEN)
        return RawReading(code, now)

    def _start_again(self, now: float, why: Quality) -> RawReading:
        self._starting, self._meanwhile = self._driver.start(), why
        return RawReading(None, now, why)
