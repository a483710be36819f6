"""The water: a pump's curve against a valve, a section and the return line."""

import math
from dataclasses import replace
from random import Random

from hardware_sim.faults import Faults
from hardware_sim.noise import normal
from hardware_sim.physics import RUN_OUT_FLOW, SHUT_OFF_PRESSURE, Water
from hardware_sim.sections import DrainingTank, Pump, Section, Truth, build_section
from hardware_sim.spec import SectionSpec

STEP = 0.02
_LAG = 0.45
_APPROACH = 1 - math.exp(-STEP / _LAG)
_RIPPLE, _RIPPLE_HZ = 0.003, 2.9
_WANDER, _WANDER_TIME = 0.0015, 0.3
_KICK = _WANDER * math.sqrt(2 * STEP / _WANDER_TIME)
# The pump warms the tank towards this much above the room, over this many seconds.
_WARMING, _WARMING_TIME = 12.0, 7200.0
_LEAKED = 0.12


def nominal_taps(spec: SectionSpec, flow: float) -> list[float]:
    """The gauge pressure at each tap of a section of exactly its stated size, at 20 °C."""
    section = build_section(replace(spec, tolerances={}), Random(0))
    return [_return_loss(spec, flow) + tap for tap in section.taps(flow, Water(20.0))]


def _return_loss(spec: SectionSpec, flow: float) -> float:
    return spec.behaviour.get("back_pressure", 5e3) * (flow / spec.top_flow) ** 2


class Circuit:
    """`pump` and `valve` run from 0 to 1. `flow` passes the meter; a leak is downstream of it."""

    def __init__(self, section: Section, faults: Faults, random: Random) -> None:
        self.section = section
        self.pump = 0.0
        self.valve = 0.0
        self.time = 0.0
        self.flow = 0.0
        self.mean_flow = 0.0
        self._faults, self._normal = faults, normal(random)
        self._room = self._temperature = random.uniform(18, 24)
        self.water = Water(self._temperature)
        self._wander = 0.0
        self._trapped = 0.0
        self._throttle = 0.0
        self._settled_for: tuple[object, ...] = ()
        self._settled_flow = 0.0
        self._taps: list[float] | None = None

    def step(self) -> None:
        self.time += STEP
        self._taps = None
        warm = self._room + _WARMING * self.pump**3
        self._temperature += (warm - self._temperature) * STEP / _WARMING_TIME
        if abs(self._temperature - self.water.temperature) > 0.005:
            self.water = Water(self._temperature)

        self.mean_flow += (self._operating_point() - self.mean_flow) * _APPROACH
        if self.mean_flow < 1e-10:
            self.mean_flow = 0.0
        self._wander += self._normal() * _KICK - self._wander * STEP / _WANDER_TIME
        ripple = _RIPPLE * math.sin(2 * math.pi * _RIPPLE_HZ * self.time)
        self.flow = self.mean_flow * (1 + ripple + self._wander)

        # A return valve shut too far: most of the pump's pressure then stands in the section.
        shut = "overpressure" in self._faults.active and self.valve > 0
        wanted = 0.55 * SHUT_OFF_PRESSURE * self.pump**2 if shut else 0.0
        self._throttle += (wanted - self._throttle) * 3 * _APPROACH
        if self.section.sealed:
            self._hold_pressure()

    def taps(self) -> list[float]:
        """The gauge pressure at each tap, in Pa."""
        if self._taps is None:
            section, through = self.section, self.outflow()
            if isinstance(section, Pump):
                self._taps = [0.0] * section.spec.gauge + [self._pump_pressure(self.flow), 0.0]
            elif isinstance(section, DrainingTank):
                self._taps = [self._trapped, 0.0]
            else:
                outlet = _return_loss(section.spec, through) + self._throttle
                outlet += self._trapped if section.sealed else 0.0
                self._taps = [outlet + tap for tap in section.taps(through, self.water)]
        return self._taps

    def outflow(self) -> float:
        return self._in_section(self.flow)

    def truth(self) -> Truth:
        if isinstance(self.section, DrainingTank):
            return self.section.truth_at(self._trapped, self.water)
        if isinstance(self.section, Pump):
            return self.section.truth_at(
                self.mean_flow, self._pump_pressure(self.mean_flow), self.water
            )
        if self.section.sealed:
            return {"pressure": self._trapped, "decay_rate": self._trapped * self._seepage()}
        return self.section.truth(self._in_section(self.mean_flow), self.water)

    def _in_section(self, flow: float) -> float:
        return flow * (1 - _LEAKED) if "leak" in self._faults.active else flow

    def _seepage(self) -> float:
        return 1 / 60 if "leak" in self._faults.active else 1 / 12_000

    def _hold_pressure(self) -> None:
        if self.valve > 0:
            filled = self.section.filled_to * self.pump**2
            self._trapped += (filled - self._trapped) * _APPROACH
        elif isinstance(self.section, DrainingTank):
            self._trapped = max(
                self._trapped - self.section.fall(self._trapped, self.water) * STEP, 0
            )
        else:
            self._trapped -= self._trapped * self._seepage() * STEP

    def _operating_point(self) -> float:
        """The flow at which the pump gives just what the circuit takes."""
        section = self.section
        state = (self.pump, self.valve, section, section.opening, self.water, self._faults.active)
        if state == self._settled_for:
            return self._settled_flow
        self._settled_for = state
        low, high = 0.0, RUN_OUT_FLOW * self.pump
        if self.valve > 0 and not section.sealed:
            for _ in range(36):
                middle = (low + high) / 2
                low, high = (middle, high) if self._surplus(middle) > 0 else (low, middle)
        self._settled_flow = low if low > 1e-9 else 0.0
        return self._settled_flow

    def _pump_pressure(self, flow: float) -> float:
        return SHUT_OFF_PRESSURE * (self.pump**2 - (flow / RUN_OUT_FLOW) ** 2)

    def _surplus(self, flow: float) -> float:
        pump = self._pump_pressure(flow)
        if "overpressure" in self._faults.active:
            pump -= 0.55 * SHUT_OFF_PRESSURE * self.pump**2
        # Each section has a valve of its own size, which passes a little over its top flow.
        top = self.section.spec.top_flow
        spare = SHUT_OFF_PRESSURE * max(1 - (top / RUN_OUT_FLOW) ** 2, 0.1)
        valve = 0.86 * spare * (flow / (top * self.valve)) ** 2
        through = self._in_section(flow)
        return (
            pump
            - valve
            - self.section.loss(through, self.water)
            - _return_loss(self.section.spec, through)
        )
