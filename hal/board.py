"""What the sensors are plugged into: a Pi, or something that behaves as one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from hal.clock import Clock

PinFactory = Any
"""A gpiozero pin factory."""


class I2CBus(Protocol):
    """The part of CircuitPython's `busio.I2C` that the Adafruit driver calls."""

    def try_lock(self) -> bool: ...

    def unlock(self) -> None: ...

    def writeto(
        self, address: int, buffer: bytes, *, start: int = 0, end: int | None = None
    ) -> None: ...

    def readfrom_into(
        self, address: int, buffer: bytearray, *, start: int = 0, end: int | None = None
    ) -> None: ...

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
    ) -> None: ...


class LineRequest(Protocol):
    """The part of `gpiod.LineRequest` that the flow meter calls."""

    def wait_edge_events(self, timeout: float, /) -> bool: ...

    def read_edge_events(self) -> Sequence[Any]: ...

    def release(self) -> None: ...


@dataclass(frozen=True)
class Board:
    """The bus and the pins are opened on first use, so that each can fail on its own.

    `root` is the folder that holds `sys`, `dev` and `run`. `exact_edges` says whether the kernel
    stamps a pin's edges, or only the Python callback does. With `line`, a pin's edges come from the
    kernel's queue; without, from gpiozero's callbacks, whose thread `wake_callbacks` rouses.
    """

    bus: Callable[[], I2CBus]
    pins: Callable[[], PinFactory]
    root: Path
    clock: Clock
    exact_edges: bool = True
    line: Callable[[int], LineRequest] | None = None
    wake_callbacks: Callable[[], None] = lambda: None
