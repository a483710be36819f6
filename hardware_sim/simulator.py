"""The whole simulated bench: a `Board` for the drivers, and handles for a person's hands."""

import threading
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from hal.board import Board
from hardware_sim.ads1115 import Ads1115
from hardware_sim.circuit import STEP, Circuit
from hardware_sim.clock import SimClock
from hardware_sim.faults import Faults
from hardware_sim.flow_meter import Rotor
from hardware_sim.i2c import Chip, SimBus
from hardware_sim.lines import SimLine
from hardware_sim.nau7802 import ADDRESS, Nau7802
from hardware_sim.physics import GRAVITY, dye_pattern
from hardware_sim.sections import Vessel, build_section
from hardware_sim.spec import BenchSpec
from hardware_sim.supply import Supply
from hardware_sim.system_files import SystemFiles
from hardware_sim.transducers import Transducer
from hardware_sim.weigh_tank import WeighTank

if TYPE_CHECKING:
    from hardware_sim.pins import SimFactory

_CLOCK_JUMP = -3 * 3600.0
_FILE_UPDATES = 0.2


class Simulator:
    """Every error in it is drawn from `seed`, so a run in virtual time repeats exactly."""

    def __init__(self, spec: BenchSpec, seed: int) -> None:
        self._seed = seed
        self.clock = SimClock()
        self.faults = Faults()
        self.sections = {s.name: build_section(s, self._random(s.name)) for s in spec.sections}
        self.circuit = Circuit(
            next(iter(self.sections.values())), self.faults, self._random("flow")
        )
        self._parts = parts = spec.parts
        self.supply = Supply(self.circuit, self.faults, parts, self._random("supply"))
        self.transducers = self._transducers(spec)
        chips: dict[int, Chip] = {**self._chips()}
        streams = {each.name: self._random(each.name) for each in spec.scales}
        self.tanks = {
            each.name: WeighTank(each, self.circuit, self.faults, parts, streams[each.name])
            for each in spec.scales
        }
        self.lead_into(self.circuit.section.spec.scale)
        if self.tanks:
            random = streams[spec.scales[0].name]
            bridges = {tank.spec.pins: tank.bridge for tank in self.tanks.values()}
            noise = random.uniform(*parts.scale_noise)
            chips[ADDRESS] = self._scale = Nau7802(self.clock, self.faults, bridges, noise, random)
        self._known_masses = {
            name: 1 + random.uniform(*parts.known_mass) for name, random in streams.items()
        }
        self.bus = SimBus(chips, self.clock, self.faults, self._random("bus"), parts.bus_errors)
        lines = {meter.gpio: SimLine() for meter in spec.meters if spec.kernel_edges}
        self.rotors = [
            Rotor(
                meter,
                lines.get(meter.gpio) or self.pins.pin(meter.gpio),
                self.supply.mains_hz,
                self.faults,
                parts,
                self._random(meter.name),
            )
            for meter in spec.meters
        ]
        self._files = SystemFiles(
            spec.probes, spec.i2c_bus, self.faults, parts.probe_errors, self._random("probes")
        )
        self._files_due = 0.0
        self._eye = self._random("eye")
        self._cylinder, self._balance, self._tape = (
            1 + self._eye.gauss(0, sigma)
            for sigma in (parts.cylinder_sigma, parts.balance_sigma, parts.tape_sigma)
        )
        self._habit = self._eye.gauss(0, parts.stopwatch_habit_sigma)
        self._stepping = threading.Lock()
        self._files.update(self.circuit.water.temperature, 0.0)
        self.clock.on_advance = self._catch_up
        self.board = Board(
            lambda: self.bus,
            lambda: self.pins,
            self._files.root,
            self.clock,
            line=lines.__getitem__ if spec.kernel_edges else None,
        )

    @cached_property
    def pins(self) -> "SimFactory":
        # gpiozero is slow to load, and a log with no button does without it.
        from hardware_sim.pins import SimFactory

        return SimFactory(self.clock)

    def close(self) -> None:
        self.clock.on_advance = lambda: None
        self._files.close()

    def connect(self, section: str) -> None:
        """Move the hoses to another section, with the valve shut as a careful person would."""
        if self.circuit.section is not self.sections[section]:
            with self._stepping:
                self.circuit.valve = self.circuit.mean_flow = self.circuit.flow = 0.0
                self.circuit.section = self.sections[section]
        self.lead_into(self.circuit.section.spec.scale)

    def lead_into(self, scale: str | None) -> None:
        """Hang the outlet over this scale's tank, which is then `tank`."""
        self.tank = self.tanks.get(scale or "")

    def pour(self, channel: str, height: float | None) -> None:
        """Put a water column on a sensor's port, as high as a person's tape says. None ends it."""
        pressure = None
        if height is not None:
            height = height * self._tape + self._eye.gauss(0, self._parts.meniscus_sigma)
            pressure = self.circuit.water.density * GRAVITY * height
        self.transducers[channel].applied = pressure

    def put_on_the_scale(self, scale: str, mass: float = 0.0, volume: float = 0.0) -> None:
        """As much as a person believes: a weighed thing, or measured water, in an empty tank."""
        self.tanks[scale].weight = mass * self._known_masses[scale]
        self.tanks[scale].water = volume * self._cylinder * self.circuit.water.density

    def look(self) -> dict[str, float | str]:
        """What a person reads by eye, with a person's errors: a timed cylinder, dye, a scale."""
        section, water, eye = self.circuit.section, self.circuit.water, self._eye
        if isinstance(section, Vessel):
            return {k: round(v + eye.gauss(0, 0.7e-3), 3) for k, v in section.heights().items()}
        flow, seconds = self.circuit.mean_flow, eye.uniform(28, 32)
        seen: dict[str, float | str] = {
            "volume": float(f"{flow * seconds * self._cylinder:.4g}"),
            "mass": float(f"{flow * seconds * water.density * self._balance:.4g}"),
            "temperature": round(water.temperature + eye.gauss(0, 0.05), 1),
            "time": round(seconds + self._habit + eye.gauss(0, 0.2), 2),
        }
        if not section.spec.tapped and not section.opening_range:
            high, low = self.circuit.taps()[:2]
            head = (high - low) / (water.density * GRAVITY)
            seen["head"] = round(head + eye.gauss(0, 0.9e-3), 3)
        if section.opening_range:
            seen["opening"] = section.opening
        if section.spec.experiment == "reynolds":
            seen["observed"] = dye_pattern(water.reynolds(flow, section.diameter))
        return seen

    def _random(self, part: str) -> Random:
        # A stream for each part, so that adding one leaves the others' errors as they were.
        return Random(f"{self._seed}/{part}")

    def _transducers(self, spec: BenchSpec) -> dict[str, Transducer]:
        gauges = [each for each in spec.transducers if each.senses == "gauge"]
        victims = [each for each in spec.transducers if each.senses == "dp"][:1] or gauges[:2]
        return {
            each.name: Transducer(
                each,
                gauges.index(each) if each in gauges else 0,
                each in victims,
                self.circuit,
                self.supply,
                self.faults,
                spec.parts,
                self._random(each.name),
            )
            for each in spec.transducers
        }

    def _chips(self) -> dict[int, Ads1115]:
        """The converter faults strike the chip of the sensor that the other faults strike."""
        chips: dict[int, Ads1115] = {}
        for transducer in sorted(self.transducers.values(), key=lambda each: not each.victim):
            address, pins = transducer.spec.address, transducer.spec.pins
            if address not in chips:
                faults = None if chips else self.faults
                chips[address] = Ads1115(self.clock, faults, self._random(hex(address)))
            chips[address].inputs[pins[0]] = transducer.volts
            if len(pins) == 2:
                chips[address].inputs[pins[1]] = lambda start, end: 0.0
        return chips

    def _catch_up(self) -> None:
        circuit, now = self.circuit, self.clock.monotonic()
        if now < circuit.time + STEP:
            return
        with self._stepping:
            while circuit.time + STEP <= now:
                self.faults.advance(circuit.time + STEP)
                circuit.step()
                for rotor in self.rotors:
                    rotor.turn(circuit.flow, circuit.time - STEP, circuit.time)
                if self.tanks:
                    for tank in self.tanks.values():
                        tank.step(circuit.outflow() if tank is self.tank else 0.0)
                    self._scale.convert_until(circuit.time)
            self.clock.quiet_until = circuit.time + STEP
            self.clock.wall_error = _CLOCK_JUMP if "clock-jump" in self.faults.active else 0.0
            if now >= self._files_due:
                self._files_due = now + _FILE_UPDATES
                self._files.update(circuit.water.temperature, now)
