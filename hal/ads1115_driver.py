"""Adafruit's driver for the ADS1115, cut into the steps of a conversion."""

from adafruit_ads1x15.ads1115 import ADS1115

from hal.board import I2CBus
from hal.converter_facts import MUX_CODES

_TO_RESULT, _TO_CONFIG = b"\x00", b"\x01"


class Driver(ADS1115):
    """The driver's single-shot read, in halves: its own polls without a pause or a timeout.

    It sets the chip up and composes each start. What is repeated goes straight to the bus, which
    has one user: the layers in between cost more than all the checks.
    """

    def __init__(self, bus: I2CBus, gain: float, data_rate: int, address: int) -> None:
        super().__init__(bus, gain, data_rate, address=address)
        self._bus, self._address, self._word = bus, address, bytearray(2)
        self._end_of_config = self.buf[2]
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
        if low == self._end_of_config:
            # A flipped bit in the pointer gives the configuration, and would give it again.
            self._bus.writeto_then_readfrom(self._address, _TO_RESULT, word)
        else:
            self._bus.readfrom_into(self._address, word)
        if word[0] != high or word[1] != low:
            return None
        return (high - 256 if high > 127 else high) << 8 | low
