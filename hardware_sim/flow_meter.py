"""A rotor that drives a pin, and the false pulses that its cable picks up."""

import math
from itertools import pairwise
from random import Random
from typing import Protocol

from hardware_sim.faults import Faults
from hardware_sim.noise import Arrivals, normal
from hardware_sim.parts import Parts
from hardware_sim.spec import MeterSpec

# Below this part of its lowest flow, friction stops the rotor.
_STALL = 0.5
_STRAY_WIDTHS = (0.3e-3, 5e-3)
_JITTER, _LATEST_EDGE = 5e-6, 1e-3


class Pin(Protocol):
    def level(self, high: bool, at: float) -> None: ...

    def settle(self, now: float) -> None: ...


class Rotor:
    def __init__(
        self, spec: MeterSpec, pin: Pin, mains: float, faults: Faults, parts: Parts, random: Random
    ) -> None:
        self.spec = spec
        self._pin, self._mains, self._faults, self._random = pin, mains, faults, random
        self._normal = normal(random)
        self._lines = [(*low, *high) for low, high in pairwise(spec.curve)]
        self._bend, self._slip = 0.0, spec.slip
        if spec.certified_to is not None:
            drawn = random.uniform(-spec.certified_to, spec.certified_to)
        else:
            drawn = parts.meter_gain_sigma * min(max(self._normal(), -3), 3)
            self._bend = random.uniform(*parts.meter_bend)
            self._slip += spec.lowest_flow * random.uniform(*parts.meter_slip)
        self._gain = 1 + (drawn if spec.gain_error is None else spec.gain_error)
        self._uneven = random.uniform(*parts.uneven_rotor)
        self._strays = Arrivals(random.uniform(*parts.stray_pulses_a_second), random)
        self._stray_ends = math.inf
        self._turned, self._edges, self._high = 0.0, 0, True

    def pulse_rate(self, flow: float) -> float:
        spec = self.spec
        if flow < _STALL * spec.lowest_flow or "flow-stall" in self._faults.active:
            return 0.0
        sag = 1.0 if flow > spec.lowest_flow else 0.6 + 0.4 * flow / spec.lowest_flow
        # The pulses for a litre change by `_bend` for each tenfold of the flow.
        bent = 1 + (self._bend and self._bend * math.log10(flow / (10 * spec.lowest_flow)))
        flow -= self._slip
        for q0, f0, q1, f1 in self._lines:  # noqa: B007
            if flow <= q1:
                break
        rate = f0 + (flow - q0) * (f1 - f0) / (q1 - q0)
        return rate * self._gain * sag * bent if rate > 0 else 0.0

    def turn(self, flow: float, start: float, end: float) -> None:
        """Make the edges that fall between two times."""
        edges_a_second, uneven = 2 * self.pulse_rate(flow), self._uneven
        if not edges_a_second and "flow-hum" in self._faults.active:
            edges_a_second, uneven = 2 * self._mains, 0.0
        turned = self._turned + edges_a_second * (end - start)
        # An edge may be a little late, so a stray pulse just after the step counts too.
        is_clean = self._strays.next > end + _LATEST_EDGE and self._stray_ends == math.inf
        is_clean = is_clean and "flow-bounce" not in self._faults.active
        # Every other pulse is the longer one.
        while turned >= (gap := 1 + uneven if self._edges & 2 == 0 else 1 - uneven):
            turned -= gap
            self._edges += 1
            at = (
                end - turned / edges_a_second if edges_a_second else end
            ) + self._normal() * _JITTER
            if is_clean:
                self._high = not self._high
                self._pin.level(self._high, at)
            else:
                self._edge(at)
        self._turned = turned
        if not is_clean:
            self._stray_until(end)
        self._pin.settle(end)

    def _edge(self, at: float) -> None:
        self._stray_until(at)
        self._high = not self._high
        if self._stray_ends == math.inf:
            self._pin.level(self._high, at)
        if "flow-bounce" in self._faults.active:
            for level in (not self._high, self._high) * 2:
                at += self._random.uniform(0.05e-3, 0.5e-3)
                self._pin.level(level, at)

    def _stray_until(self, now: float) -> None:
        """A stray pulse holds the wire at the other level, whatever the rotor does meanwhile."""
        while (at := min(self._strays.next, self._stray_ends)) <= now:
            if at == self._stray_ends:
                self._pin.level(self._high, at)
                self._stray_ends = math.inf
            else:
                self._pin.level(not self._high, at)
                shortest, longest = _STRAY_WIDTHS
                self._stray_ends = at + shortest * (longest / shortest) ** self._random.random()
                self._strays.advance()
