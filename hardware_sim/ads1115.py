"""An ADS1115 at the level of its registers."""

from collections.abc import Callable
from random import Random

from hal.clock import Clock
from hardware_sim.faults import Faults
from hardware_sim.noise import normal
from hardware_sim.transducers import FLOATING

_RESULT, _CONFIG = 0, 1
_POWER_ON = (0x0000, 0x0583, 0x8000, 0x7FFF)
_IDLE, _SINGLE_SHOT = 0x8000, 0x0100
_MUX = ((0, 1), (0, 3), (1, 3), (2, 3), (0, None), (1, None), (2, None), (3, None))
_FULL_SCALE = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATES = (8, 16, 32, 64, 128, 250, 475, 860)
_ADS1015_RATES = (128, 250, 490, 920, 1600, 2400, 3300, 3300)
_INPUT_LIMIT = 3.6


class Ads1115:
    """`inputs` gives the mean volts on each pin between two times. Any other pin floats."""

    def __init__(self, clock: Clock, faults: Faults | None, random: Random) -> None:
        self.inputs: dict[int, Callable[[float, float], float]] = {}
        self.slowness = random.uniform(0.9, 1.1)
        self._clock, self._faults, self._random = clock, faults or Faults(), random
        self._normal = normal(random)
        self._gain = 1 + random.uniform(-0.0015, 0.0015)
        self._offset = random.uniform(-3, 3)
        self.reset()

    def reset(self) -> None:
        self._registers = list(_POWER_ON)
        self._pointer = _RESULT
        self._converting: int | None = None
        self._started = self._done_at = 0.0

    def answers(self) -> bool:
        """Whether the chip acknowledges its address. The bus asks before every transaction."""
        if not self._faults.active:
            return True
        if "adc-missing" in self._faults.active:
            self.reset()
            return False
        if "adc-reset" in self._faults.active and self._random.random() < 0.3:
            self.reset()
        return True

    def holds_the_bus(self) -> bool:
        return "i2c-timeout" in self._faults.active

    def write(self, data: bytes) -> None:
        if data:
            self._pointer = data[0] & 3
        if len(data) < 3 or self._pointer == _RESULT:
            return
        if self._converting is not None:
            self._catch_up(self._converting)
        word = data[1] << 8 | data[2]
        self._registers[self._pointer] = word & ~_IDLE if self._pointer == _CONFIG else word
        wanted = word & _IDLE or not word & _SINGLE_SHOT
        # A start while busy is ignored: the conversion under way ends on its old settings.
        if self._pointer == _CONFIG and wanted and self._converting is None:
            self._start(self._clock.monotonic())

    def send(self, count: int) -> bytes:
        if self._converting is not None:
            self._catch_up(self._converting)
        word = self._registers[self._pointer]
        if self._pointer == _CONFIG and self._converting is None:
            word |= _IDLE
        return word.to_bytes(2) if count == 2 else word.to_bytes(2).ljust(count, b"\xff")[:count]

    def _start(self, now: float) -> None:
        self._converting = config = self._registers[_CONFIG]
        rates = _ADS1015_RATES if "adc-12bit" in self._faults.active else _RATES
        self._started = now
        self._done_at = now + self.slowness / rates[config >> 5 & 7] + 20e-6

    def _catch_up(self, config: int) -> None:
        now, active = self._clock.monotonic(), self._faults.active
        if now < self._done_at or "adc-stuck" in active:
            return
        plus, minus = _MUX[config >> 12 & 7]
        volts = self._volts(plus) if minus is None else self._volts(plus) - self._volts(minus)
        exact = volts * self._gain / _FULL_SCALE[config >> 9 & 7] * 32768
        code = round(exact + self._offset + self._normal())
        code = -32768 if code < -32768 else 32767 if code > 32767 else code
        self._registers[_RESULT] = code & (0xFFF0 if "adc-12bit" in active else 0xFFFF)
        self._converting = None
        if not self._registers[_CONFIG] & _SINGLE_SHOT:
            self._start(now)

    def _volts(self, pin: int) -> float:
        if pin not in self.inputs:
            return FLOATING + 0.02 * self._normal()
        volts = self.inputs[pin](self._started, self._done_at)
        return volts if volts < _INPUT_LIMIT else _INPUT_LIMIT
