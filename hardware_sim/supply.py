"""The 5 V rail, and the mains that hums beside it."""

import math
from random import Random

from hardware_sim.circuit import Circuit
from hardware_sim.faults import Faults
from hardware_sim.noise import Arrivals, normal
from hardware_sim.parts import Parts

NOMINAL_RAIL = 5.0
_LOAD_STEPS_A_SECOND = 0.3


class Supply:
    def __init__(self, circuit: Circuit, faults: Faults, parts: Parts, random: Random) -> None:
        self._circuit, self._faults, self._normal = circuit, faults, normal(random)
        self.level = random.uniform(4.92, 5.15)
        self._noise, self._step, self._sag = (
            random.uniform(*size) for size in (parts.rail_noise, parts.load_step, parts.pump_sag)
        )
        self._switches, self._load = Arrivals(_LOAD_STEPS_A_SECOND, random), 0.5
        offset = 10.0 if random.random() < parts.mains_60_share else 0.0
        self.mains_hz = random.uniform(*parts.mains_hz) + offset
        self.pump_hz = random.uniform(*parts.pump_hz)

    def volts(self) -> float:
        """Without its fast noise."""
        time, active = self._circuit.time, self._faults.active
        while self._switches.next <= time:
            self._switches.advance()
            self._load = -self._load
        level = 4.5 if "undervoltage" in active else 5.9 if "overvoltage" in active else self.level
        sag = self._sag * self._circuit.pump + self._step * self._load
        return level - sag + 0.02 * math.sin(time / 7)

    def noise(self) -> float:
        """New for each conversion."""
        return self._normal() * self._noise if self._noise else 0.0
