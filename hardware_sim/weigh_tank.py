"""A bucket on a load cell, under the bench's outlet."""

import math
from random import Random

from hardware_sim.circuit import STEP, Circuit
from hardware_sim.faults import Faults
from hardware_sim.noise import Arrivals, Wander
from hardware_sim.parts import Parts
from hardware_sim.physics import GRAVITY, bore_area
from hardware_sim.spec import ScaleSpec

# A cell is sold by what it reads for steel weights in air.
AIR, _STEEL = 1.2, 8000.0
_OUTLET, _FALL = bore_area(0.019), 0.15
# Kilograms a second through the drain, from a full tank; and through one that is not quite shut.
_DRAIN, _DRIBBLE = 3.0, 0.25
_KNOCK_HZ, _KNOCK_TIME, _SLOSH_HZ = 7.0, 0.25, 1.7
_CREEP_TIME, _DRIFT_MEMORY = 400.0, 3600.0
# A hose that touches takes this part of the load, and pulls this many kilograms about.
_HOSE_TAKES, _HOSE_PULLS = 0.05, 0.012


class WeighTank:
    """`water` is in the tank, in kg. `weight` is what a person has put on it to calibrate it."""

    def __init__(
        self, spec: ScaleSpec, circuit: Circuit, faults: Faults, parts: Parts, random: Random
    ) -> None:
        self.spec, self.water, self.weight, self.is_emptying = spec, 0.0, 0.0, False
        self._circuit, self._faults, self._random = circuit, faults, random
        draw = random.uniform
        if spec.certified_to is None:
            gain, offset = draw(*parts.cell_gain), draw(*parts.cell_offset)
        else:
            gain, offset = draw(-spec.certified_to, spec.certified_to), 0.0
        self._gain = 1 + (gain if spec.gain_error is None else spec.gain_error)
        self._offset, self._bow = offset * spec.load, draw(*parts.cell_bow)
        self._creep, self._crept = draw(*parts.cell_creep), 0.0
        self._drift_size = spec.load * draw(*parts.cell_drift)
        self._splashing, self._spilt = draw(*parts.splashing), draw(*parts.splashed_out)
        self._knocks = Arrivals(draw(*parts.knocks_a_second), random)
        self._knocked_at, self._knock = -math.inf, 0.0
        self._drift, self._pull = Wander(_DRIFT_MEMORY, random.gauss), Wander(2.0, random.gauss)
        self._drifted = self._drift_due = self._inflow = 0.0

    def step(self, flow: float) -> None:
        """`flow` runs into it."""
        circuit, active = self._circuit, self._faults.active
        density, time = circuit.water.density, circuit.time
        self._inflow = flow * density
        self.water += self._inflow * (1 - self._spilt * flow / 5e-4) * STEP
        full = self.spec.volume * density
        if self.is_emptying or "drain-open" in active:
            rate = _DRAIN if self.is_emptying else _DRIBBLE
            self.water -= rate * math.sqrt(self.water / full) * STEP
            self.is_emptying &= self.water > 0.04 * full
        self.water = min(max(self.water, 0.0), full)
        self._crept += (self.water + self.weight - self._crept) * STEP / _CREEP_TIME
        if time >= self._drift_due:
            self._drifted, self._drift_due = self._drift_size * self._drift.at(time), time + 0.5
        is_pestered = "tank-knocked" in active and time > self._knocked_at + 1.5
        if time >= self._knocks.next or is_pestered:
            self._knocked_at, self._knock = time, self._random.uniform(0.1, 1.5)
            if not is_pestered:
                self._knocks.advance()

    def bridge(self) -> float:
        """The cell's output, as a part of its supply."""
        active, spec = self._faults.active, self.spec
        if "cell-unplugged" in active:
            # An open input floats to a rail.
            return 1.0
        load = spec.tare + self.weight + self._felt_of_the_water() + self._creep * self._crept
        if (since := self._circuit.time - self._knocked_at) < 10 * _KNOCK_TIME:
            ringing = math.cos(2 * math.pi * _KNOCK_HZ * since) * math.exp(-since / _KNOCK_TIME)
            load += self._knock * ringing
        if "hose-touches" in active:
            load += _HOSE_PULLS * self._pull.at(self._circuit.time) - _HOSE_TAKES * self.water
        if "cell-overloaded" in active:
            load += 1.4 * spec.load
        load += 4 * self._bow * load * (1 - load / spec.load)
        return (load * self._gain + self._offset + self._drifted) / spec.load * spec.output

    def _felt_of_the_water(self) -> float:
        circuit, inflow = self._circuit, self._inflow
        density = circuit.water.density
        in_air = self.water * (1 - AIR / density) / (1 - AIR / _STEEL)
        if not inflow:
            return in_air
        jet = inflow * math.sqrt((inflow / density / _OUTLET) ** 2 + 2 * GRAVITY * _FALL) / GRAVITY
        slosh = math.sin(2 * math.pi * _SLOSH_HZ * circuit.time)
        return in_air + jet * (1 + self._splashing * (self._random.gauss(0, 1) + slosh))
