"""Blinka's I2C bus, with the transaction that a scan repeats most made ready only once."""

import errno
import fcntl
from ctypes import POINTER, c_uint8, cast, create_string_buffer
from typing import Any

from adafruit_extended_bus import ExtendedI2C
from Adafruit_PureIO.smbus import I2C_M_RD, I2C_RDWR, SMBus, make_i2c_rdwr_data


class _Requests(SMBus):  # type: ignore[misc]
    """`read_i2c_block_data` builds the kernel's request each time, which is most of its cost."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self._ready: dict[tuple[int, bytes, int], tuple[Any, Any, Any]] = {}

    def ask(self, address: int, question: bytes, count: int) -> bytes:
        key = address, question, count
        if key not in self._ready:
            sent, answer = create_string_buffer(question), create_string_buffer(count)
            messages = [
                (address, 0, len(question), cast(sent, POINTER(c_uint8))),
                (address, I2C_M_RD, count, cast(answer, POINTER(c_uint8))),
            ]
            self._ready[key] = make_i2c_rdwr_data(messages), sent, answer
        request, _, answer = self._ready[key]
        # After only one of the two messages, the buffer would still hold the last answer.
        if fcntl.ioctl(self._device.fileno(), I2C_RDWR, request) != request.nmsgs:
            raise OSError(errno.EIO, "The I2C transfer was cut short")
        return bytes(answer.raw)


class Bus(ExtendedI2C):  # type: ignore[misc]
    """For one thread. A caller that gives no slices must have only a few different questions."""

    def __init__(self, number: int) -> None:
        # The bus speed is set in config.txt; asking for one here only raises a warning.
        super().__init__(number, frequency=None)
        self._requests = _Requests(number)

    def writeto_then_readfrom(
        self, address: int, out_buffer: bytes, in_buffer: bytearray, **slices: int | None
    ) -> None:
        if slices:
            super().writeto_then_readfrom(address, out_buffer, in_buffer, **slices)
        else:
            in_buffer[:] = self._requests.ask(address, bytes(out_buffer), len(in_buffer))
