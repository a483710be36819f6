"""An I2C bus at 400 kHz. Every transaction takes its time, so nothing can poll for free."""

import errno
from random import Random
from typing import Protocol

from hardware_sim.clock import SimClock
from hardware_sim.faults import Faults

_BIT = 1 / 400_000
# What a Pi's controller reports when nobody acknowledges. Only Linux has a name for it.
_EREMOTEIO = 121
# How long a Pi 5 waits for a chip that holds the bus.
_TIMEOUT = 1.0


class Chip(Protocol):
    def answers(self) -> bool: ...

    def holds_the_bus(self) -> bool: ...

    def write(self, data: bytes) -> None: ...

    def send(self, count: int) -> bytes: ...


class SimBus:
    def __init__(
        self,
        chips: dict[int, Chip],
        clock: SimClock,
        faults: Faults,
        random: Random,
        errors: float = 0.0,
    ) -> None:
        self.chips = chips
        self.transactions = 0
        self._errors = errors
        self._clock, self._faults, self._random = clock, faults, random

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        """Blinka's lock is only a flag, and guards nothing either."""

    def writeto(
        self, address: int, buffer: bytes, *, start: int = 0, end: int | None = None
    ) -> None:
        data = buffer[start:end]
        self._transact(address, 1 + len(data)).write(data)

    def readfrom_into(
        self, address: int, buffer: bytearray, *, start: int = 0, end: int | None = None
    ) -> None:
        count = (len(buffer) if end is None else end) - start
        data = self._transact(address, 1 + count).send(count)
        buffer[start:end] = self._spoilt(data) if self._faults.active else data

    def writeto_then_readfrom(
        self,
        address: int,
        out_buffer: bytes,
        in_buffer: bytearray,
        *,
        out_start: int = 0,
        out_end: int | None = None,
        in_start: int = 0,
        in_end: int | None = None,
    ) -> None:
        data = out_buffer[out_start:out_end]
        count = (len(in_buffer) if in_end is None else in_end) - in_start
        chip = self._transact(address, 2 + len(data) + count)
        chip.write(data)
        data = chip.send(count)
        in_buffer[in_start:in_end] = self._spoilt(data) if self._faults.active else data

    def _transact(self, address: int, size: int) -> Chip:
        self.transactions += 1
        self._clock.spend((9 * size + 2) * _BIT)
        chip = self.chips.get(address)
        if chip is None or not chip.answers():
            raise OSError(_EREMOTEIO, "Remote I/O error")
        if self._errors and self._random.random() < self._errors:
            raise OSError(_EREMOTEIO, "Remote I/O error")
        if not self._faults.active:
            return chip
        if chip.holds_the_bus():
            self._clock.sleep(_TIMEOUT)
            raise OSError(errno.ETIMEDOUT, "Connection timed out")
        if "i2c-noise" in self._faults.active and self._random.random() < 0.03:
            raise OSError(self._random.choice((errno.EIO, errno.ETIMEDOUT)), "I2C error")
        return chip

    def _spoilt(self, data: bytes) -> bytes:
        if "i2c-noise" in self._faults.active and self._random.random() < 0.005:
            flipped = int.from_bytes(data, "big") ^ 1 << self._random.randrange(8 * len(data))
            return flipped.to_bytes(len(data), "big")
        return data
