"""A NAU7802, register by register. It converts by its own clock, whenever it has power."""

import math
from collections.abc import Callable, Mapping
from random import Random

from hal.clock import Clock
from hardware_sim.faults import Faults

ADDRESS = 0x2A
_PU_CTRL, _CTRL1, _CTRL2, _RESULT, _REVISION = 0x00, 0x01, 0x02, 0x12, 0x1F
_RESET, _DIGITAL, _ANALOG, _POWER_READY, _CYCLE_READY, _OWN_SUPPLY = 1, 2, 4, 8, 32, 128
_POWER_CONTROL = 0x1C
_START_CALIBRATION, _INPUT_B, _CAPACITOR_ON_B = 4, 128, 128
_RATES = {0: 10, 1: 20, 2: 40, 3: 80, 7: 320}
_LARGEST = 2**23 - 1
# The first conversions after power-up, or after a change of the input, are wrong.
_UNSETTLED = 6


class Nau7802:
    """`bridges` gives each input's signal, as a part of the supply.

    `noise` is in codes, at 10 SPS.
    """

    def __init__(
        self,
        clock: Clock,
        faults: Faults,
        bridges: Mapping[str, Callable[[], float]],
        noise: float,
        random: Random,
    ) -> None:
        self._clock, self._faults, self._bridges = clock, faults, bridges
        self._noise, self._random = noise, random
        self._speed = 1 + random.uniform(-0.03, 0.03)
        self.reset()

    def reset(self) -> None:
        self._registers, self._pointer = bytearray(0x20), 0
        self._registers[_REVISION] = 0x0F
        self._next_at, self._count = math.inf, 0
        self._signal = self._left_over = 0.0

    def answers(self) -> bool:
        if is_missing := "scale-missing" in self._faults.active:
            self.reset()
        return not is_missing

    def holds_the_bus(self) -> bool:
        return False

    def write(self, data: bytes) -> None:
        if data:
            self._pointer = data[0] & 0x1F
        if len(data) < 2:
            return
        registers, value = self._registers, data[1]
        if self._pointer == _CTRL2 and (value ^ registers[_CTRL2]) & _INPUT_B:
            self._count, self._left_over = 0, self._signal
        if self._pointer != _PU_CTRL:
            # Its own calibration is over at once.
            registers[self._pointer] = value & ~(_START_CALIBRATION * (self._pointer == _CTRL2))
        elif value & _RESET:
            self.reset()
            self._registers[_PU_CTRL] = _RESET
        else:
            kept = registers[_PU_CTRL] & _CYCLE_READY | _POWER_READY * bool(value & _DIGITAL)
            registers[_PU_CTRL] = value & ~(_POWER_READY | _CYCLE_READY) | kept
            if not (value & _DIGITAL and value & _ANALOG):
                self._next_at, self._count = math.inf, 0
            elif self._next_at == math.inf:
                self._next_at = self._clock.monotonic() + self._period()

    def send(self, count: int) -> bytes:
        """From the pointer on. Nothing holds the result still between two transactions."""
        data = bytes(self._registers[self._pointer : self._pointer + count]).ljust(count, b"\0")
        if self._pointer == _RESULT:
            self._registers[_PU_CTRL] &= ~_CYCLE_READY
        return data

    def convert_until(self, now: float) -> None:
        """The simulator calls it as time passes, so a result is as old as a real one."""
        while self._next_at <= now:
            self._next_at += self._period()
            self._count += 1
            registers = self._registers
            gain, is_supplied = 2 ** (registers[_CTRL1] & 7), registers[_PU_CTRL] & _OWN_SUPPLY
            settled = min(self._count / _UNSETTLED, 1.0)
            self._signal = self._input() * settled + self._left_over * (1 - settled)
            code = self._signal * bool(is_supplied) * gain * 2 * (_LARGEST + 1)
            code += self._random.gauss(0, self._noise / math.sqrt(10 * self._period()))
            whole = min(max(round(code), -_LARGEST - 1), _LARGEST)
            registers[_RESULT : _RESULT + 3] = whole.to_bytes(3, "big", signed=True)
            registers[_PU_CTRL] |= _CYCLE_READY

    def _input(self) -> float:
        is_b = self._registers[_CTRL2] & _INPUT_B
        bridge = self._bridges.get("B" if is_b else "A")
        if "B" in self._bridges and self._registers[_POWER_CONTROL] & _CAPACITOR_ON_B:
            # B's pins are then the amplifier's output, and a cell on them spoils both inputs.
            bridge = None
        # An open input floats to a rail.
        return bridge() if bridge else 1.0

    def _period(self) -> float:
        return 1 / (_RATES.get(self._registers[_CTRL2] >> 4 & 7, 10) * self._speed)
