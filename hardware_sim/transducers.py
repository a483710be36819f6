"""Analog sensors: their errors, their drift, and what rides on their wires."""

import math
from random import Random

from hardware_sim.circuit import Circuit
from hardware_sim.faults import Faults
from hardware_sim.noise import Normal, Wander, mean_of_tone, normal
from hardware_sim.parts import Parts
from hardware_sim.spec import TransducerSpec
from hardware_sim.supply import NOMINAL_RAIL, Supply

_NOISE_OF_SPAN = 2e-4
# A converter's input with nothing on it.
FLOATING = 0.6
_WANDER_MEMORY = 600.0
# The lag of hysteresis builds up over this part of the span.
_HYSTERESIS_TRAVEL = 0.25


class Element:
    """From the value at the port to the value that the sensor believes."""

    def __init__(self, spec: TransducerSpec, parts: Parts, random: Random, draw: Normal) -> None:
        self._span = span = spec.span[1] - spec.span[0]
        is_pressure, certificate = spec.senses in ("dp", "gauge"), spec.certificate
        self._bow = self._lag_limit = self._wander_size = offset = shift = gain = 0.0
        self._shift_time = 1.0
        if certificate:
            gain, offset, shift = (random.uniform(-limit, limit) for limit in certificate)
        elif is_pressure:
            is_industrial = spec.output[0] == 0 or spec.divider > 1
            gain = random.uniform(*parts.gain)
            offset = random.uniform(*(parts.industrial_offset if is_industrial else parts.offset))
            shift, self._shift_time = (
                random.uniform(*s) for s in (parts.zero_shift, parts.drift_time)
            )
            self._bow = random.uniform(*parts.nonlinearity)
            self._lag_limit = span * random.uniform(*parts.hysteresis)
            in_70_s = span * random.uniform(*parts.zero_wander_in_70_s)
            self._wander_size = in_70_s * math.sqrt(_WANDER_MEMORY / (2 * 70))
        elif spec.senses == "flow":
            gain = draw() * parts.rotameter_gain_sigma
        self.gain = 1 + (gain if spec.gain_error is None else spec.gain_error)
        self._offset, self._shift = span * offset, span * shift
        self._wander = Wander(_WANDER_MEMORY, draw)
        self._drift = self._wet_for = self._time = self._lag = self._last = 0.0

    def believes(self, value: float, time: float, water_runs: bool) -> float:
        if time - self._time >= 0.2:
            # The zero moves once water runs, and does not come back.
            self._wet_for += (time - self._time) * (water_runs or self._wet_for > 0)
            self._drift = self._shift * (1 - math.exp(-self._wet_for / self._shift_time))
            self._drift += self._wander_size and self._wander_size * self._wander.at(time)
            self._time = time
        if self._lag_limit:
            travel, self._last = value - self._last, value
            aim = math.copysign(self._lag_limit, -travel)
            left = math.exp(-abs(travel) / (_HYSTERESIS_TRAVEL * self._span))
            self._lag = aim + (self._lag - aim) * left
        bow = self._bow and 4 * self._bow * value * (1 - abs(value) / self._span)
        return value * self.gain + bow + self._lag + self._offset + self._drift


class Transducer:
    """`tap` is which of the section's taps a gauge is on. Faults strike the `victim`."""

    def __init__(
        self,
        spec: TransducerSpec,
        tap: int,
        victim: bool,
        circuit: Circuit,
        supply: Supply,
        faults: Faults,
        parts: Parts,
        random: Random,
    ) -> None:
        self.spec = spec
        # A pressure put on the port by hand, in place of the bench's: a water column, say.
        self.applied: float | None = None
        self._tap, self.victim = tap, victim
        self._circuit, self._supply, self._faults = circuit, supply, faults
        self._span, self._normal = spec.span[1] - spec.span[0], normal(random)
        self._element = Element(spec, parts, random, self._normal)
        low, high = spec.output
        # The output stage stops a little beyond each end of the range.
        self._output = low, high - low, 0.25 * low, low + 1.07 * (high - low)
        upper, lower = (random.uniform(*parts.resistor) * (not spec.certificate) for _ in range(2))
        self._divider = spec.divider * (1 + max(1 - spec.divider, 0) * (lower - upper))
        is_pressure = spec.senses in ("dp", "gauge")
        mislabelled = random.random() < parts.ignore_the_rail_share and not spec.certificate
        self.follows_the_rail = spec.ratiometric and not (mislabelled and is_pressure)
        self._hum, self._hum_phase = random.uniform(*parts.hum), random.uniform(0, 2 * math.pi)
        self._pulsation = random.uniform(*parts.pulsation) * is_pressure
        self._turbulence = random.uniform(*parts.turbulence) if is_pressure else 0.003
        self._eddies = Wander(parts.turbulence_time, self._normal)

    def truth(self) -> float:
        """What a perfect sensor on sound hoses would read."""
        senses, circuit = self.spec.senses, self._circuit
        if self.applied is not None:
            return self.applied
        if senses == "rail":
            return self._supply.volts()
        if senses == "flow":
            return circuit.flow
        taps = circuit.taps() if circuit.section.spec.tapped else [0.0, 0.0]
        if senses == "dp":
            return taps[0] - taps[1]
        return taps[self._tap] if self._tap < len(taps) else 0.0

    def volts(self, start: float, end: float) -> float:
        """At the converter's pin, as the mean between two times."""
        spec, supply = self.spec, self._supply
        if "wire-open" in self._faults.active and self.victim and self._tap == 0:
            # A divider's lower resistor, or a current loop's shunt, pulls the pin down.
            return FLOATING + 0.02 * self._normal() if spec.divider == 1 else 0.0
        hum = self._hum and self._hum * mean_of_tone(supply.mains_hz, self._hum_phase, start, end)
        level = supply.volts()
        rail = level + supply.noise()
        if spec.senses == "rail":
            return rail * self._element.gain * self._divider + hum
        low, swing, least, most = self._output
        fraction = (self._sensed(level, start, end) - spec.span[0]) / self._span
        signal = low + fraction * swing
        signal = least if signal < least else most if signal > most else signal
        if spec.resistor is not None:
            return rail * signal / (signal + spec.resistor) * self._divider + hum
        # Outside its rated supply, even a sound transducer stops following.
        followed = (rail if rail < 5.4 else 5.4) / NOMINAL_RAIL if self.follows_the_rail else 1.0
        return signal * followed * self._divider + hum

    def _sensed(self, rail: float, start: float, end: float) -> float:
        value, circuit = self.at_port() if self._faults.active else self.truth(), self._circuit
        running = circuit.mean_flow > 0
        sensed = self._element.believes(value, end, running)
        if value and running and self.applied is None:
            if beat := self._pulsation:
                beat *= mean_of_tone(self._supply.pump_hz * (circuit.pump or 1.0), 0.0, start, end)
            sensed += value * (self._turbulence * self._eddies.at(end) + beat)
        if self.spec.ratiometric and rail < 4.75:
            sensed -= 0.04 * value
        return sensed + self._normal() * (_NOISE_OF_SPAN * self._span)

    def at_port(self) -> float:
        """What the hoses bring to it."""
        value, active = self.truth(), self._faults.active
        if not active or self.spec.senses == "flow":
            return value
        if "hoses-swapped" in active and self._circuit.section.spec.tapped:
            if self.spec.senses == "dp":
                value = -value
            elif self.victim and self._tap < 2:
                value = self._circuit.taps()[1 - self._tap]
        if "air-bubble" in active and self.victim and self._tap == 0:
            # The bubble takes the place of some water in a hose, and bobs.
            value += 300 + 80 * math.sin(2 * math.pi * 0.6 * self._circuit.time)
        return value
