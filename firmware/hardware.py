"""Chooses between a real Pi and the simulator. Nothing else imports the simulator."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from bench.declarations.quantity import UNCERTAINTY
from bench.errors import InputError, suggestion
from bench.live import Measures, SimulatorState
from bench.text import Text
from firmware.rigs.model import (
    Analog,
    Cell,
    Channel,
    Difference,
    OneWire,
    Pulses,
    Rig,
    largest_scale,
)
from firmware.rigs.sections import TOLERANCE_TO_UNCERTAINTY
from hal.board import Board
from hal.raspberry_pi import raspberry_pi
from hardware_sim.circuit import nominal_taps
from hardware_sim.faults import FAULTS, SCALE_FAULTS
from hardware_sim.parts import AS_SOLD, CALM
from hardware_sim.spec import (
    BenchSpec,
    Certificate,
    MeterSpec,
    ProbeSpec,
    ScaleSpec,
    SectionSpec,
    TransducerSpec,
)

if TYPE_CHECKING:
    from hardware_sim.simulator import Simulator

DEFAULT_SEED = 1
# Seconds of the simulated bus's time that are slept off together.
_BUS_TIME_AT_ONCE = 1e-3
_USUAL_TOP_FLOW = 25 / 60_000
# What the calibrated simulated bench keeps to: parts of the reading or the span, or kelvin.
_CERTIFICATES = {
    Measures.DIFFERENTIAL: 0.01,
    Measures.GAUGE: 0.01,
    Measures.FLOW: 0.015,
    Measures.RAIL: 0.002,
    Measures.TEMPERATURE: 0.5,
    Measures.MASS: 0.002,
}
_ROTAMETER, _CERTIFIED_DRIFT = 0.025, 0.0005
_SENSES = {Measures.DIFFERENTIAL: "dp", Measures.GAUGE: "gauge"}


class Controls:
    """A person's hands and eyes on the simulated bench. Its time is virtual until `go_live`."""

    def __init__(self, simulator: "Simulator") -> None:
        self.simulator = simulator
        self._seen: tuple[object, dict[str, float | str]] = (None, {})

    def set(
        self, pump: float | None = None, valve: float | None = None, opening: float | None = None
    ) -> None:
        circuit = self.simulator.circuit
        if pump is not None:
            circuit.pump = _within(pump, (0.0, 1.0))
        if valve is not None:
            circuit.valve = _within(valve, (0.0, 1.0))
        if opening is not None and circuit.section.opening_range:
            circuit.section.opening = _within(opening, circuit.section.opening_range)

    def connect(self, section: str) -> None:
        self.simulator.connect(section)

    def inject(self, fault: str, after: float = 0.0, length: float = math.inf) -> None:
        self.simulator.faults.plan(known_fault(fault), self.now() + after, length)

    def repair(self, fault: str) -> None:
        self.simulator.faults.end(fault)

    def pour(self, channel: str, height: float | None) -> None:
        """Put a water column on a sensor's port, or with None give the port back to the bench."""
        self.simulator.pour(channel, height)

    def put_on_the_scale(self, mass: float = 0.0, volume: float = 0.0, scale: str = "") -> None:
        """With no `scale`, on the one under the outlet."""
        if tank := self.simulator.tanks.get(scale, self.simulator.tank):
            self.simulator.put_on_the_scale(tank.spec.name, mass, volume)

    def lead_into(self, scale: str | None) -> None:
        self.simulator.lead_into(scale)

    def empty_the_tank(self) -> None:
        """The one under the outlet. It takes some seconds."""
        if self.simulator.tank:
            self.simulator.tank.is_emptying = True

    def look(self) -> dict[str, float | str]:
        return self.simulator.look()

    def truth(self) -> dict[str, float | str | list[float]]:
        """For judging the product. Nothing that it measures may come from here."""
        return self.simulator.circuit.truth()

    def now(self) -> float:
        return self.simulator.clock.monotonic()

    def start_the_day(self, live: bool) -> None:
        """End the setting up, which took no time: the date is now today's."""
        self.simulator.clock.set_epoch()
        if live:
            self.simulator.clock.may_run_ahead = _BUS_TIME_AT_ONCE
            self.simulator.clock.go_live()

    def state(self) -> SimulatorState:
        circuit = self.simulator.circuit
        section = circuit.section
        # A person reads once for each setting, not ten times a second.
        setting = (section, section.opening, f"{circuit.mean_flow:.2e}")
        if setting != self._seen[0]:
            self._seen = (setting, self.look())
        return SimulatorState(
            circuit.pump,
            circuit.valve,
            section.opening if section.opening_range else None,
            section.opening_range,
            tuple(sorted(self.simulator.faults.active)),
            self._seen[1],
        )


@dataclass(frozen=True)
class Hardware:
    """`scope` names the sensors, so that a simulator's calibrations never reach real ones."""

    board: Board
    scope: str
    controls: Controls | None = None
    comes_calibrated: bool = False

    @property
    def simulated(self) -> bool:
        return self.controls is not None

    def fitted(self, rig: Rig) -> Rig:
        """The rig, with the certificates that its sensors come with."""
        return _with_certificates(rig) if self.comes_calibrated else rig

    def simulator_controls(self) -> Controls:
        if self.controls is None:
            raise InputError(Text("This is a real bench. Only a simulated one can do that."))
        return self.controls

    def close(self) -> None:
        if self.controls:
            self.controls.simulator.close()


def open_hardware(
    rig: Rig, simulated: bool, seed: int = DEFAULT_SEED, as_sold: bool = False
) -> Hardware:
    if as_sold and not simulated:
        raise InputError("--parts works on the simulator only. Add --sim.")
    if not simulated:
        return Hardware(raspberry_pi(rig.i2c_bus, rig.gpio), "real")
    from hardware_sim.simulator import Simulator

    simulator = Simulator(bench_spec(rig, as_sold), seed)
    scope = f"simulated {rig.name}{' as sold' * as_sold}, seed {seed}"
    return Hardware(simulator.board, scope, Controls(simulator), comes_calibrated=not as_sold)


def expected_taps(rig: Rig, section: str, flow: float) -> list[float]:
    """The gauge pressures that a section should show at a flow, for planning a rig."""
    spec = _section_spec(rig, section)
    return nominal_taps(spec, flow)


def known_fault(name: str) -> str:
    if name not in FAULTS + SCALE_FAULTS:
        fix = suggestion(name, FAULTS + SCALE_FAULTS)
        raise InputError(Text("There is no fault '{name}'. {fix}", name=name, fix=fix))
    return name


def fault_names(has_a_scale: bool = False) -> tuple[str, ...]:
    return FAULTS + SCALE_FAULTS * has_a_scale


def _with_certificates(rig: Rig) -> Rig:
    """A channel whose rig file gives the simulator an error for it gets none."""

    def certified(channel: Channel) -> Channel:
        if channel.certified or channel.simulation or isinstance(channel.source, Difference):
            return channel
        is_rotameter = channel.measures is Measures.FLOW and isinstance(channel.source, Analog)
        tolerance = _ROTAMETER if is_rotameter else _CERTIFICATES[channel.measures]
        drift = _CERTIFIED_DRIFT * channel.measures.is_pressure
        return replace(channel, certified=True, tolerance=tolerance, zero_drift=drift)

    return replace(rig, channels={name: certified(each) for name, each in rig.channels.items()})


def bench_spec(rig: Rig, as_sold: bool = False) -> BenchSpec:
    """The rig in the simulator's own terms. Of its tolerances, only a certificate's reach it."""
    rig = rig if as_sold else _with_certificates(rig)
    transducers = tuple(
        TransducerSpec(
            channel.name,
            _SENSES.get(channel.measures, channel.measures.value),
            source.address,
            tuple(int(pin[1]) for pin in source.pins.split("-")),
            channel.range,
            source.output,
            source.to_pin,
            source.ratiometric,
            Certificate(channel.tolerance, channel.offset_tolerance, channel.zero_drift)
            if channel.certified
            else None,
            source.resistors[0] if source.signal == "resistance" else None,
            channel.simulation.get("gain_error"),
        )
        for channel, source in rig.analog()
    )
    channels = rig.channels.values()
    meters = tuple(
        MeterSpec(
            c.name,
            c.source.gpio,
            c.source.curve,
            c.range[0],
            c.tolerance if c.certified else None,
            **c.simulation,
        )
        for c in channels
        if isinstance(c.source, Pulses)
    )
    probes = tuple(
        ProbeSpec(c.name, c.source.serial, *[c.tolerance] * c.certified)
        for c in channels
        if isinstance(c.source, OneWire)
    )
    scales = tuple(
        ScaleSpec(
            c.name,
            c.source.load,
            c.source.output,
            c.source.volume,
            c.source.tare,
            certified_to=c.tolerance if c.certified else None,
            gain_error=c.simulation.get("gain_error"),
            pins=c.source.pins,
        )
        for c in channels
        if isinstance(c.source, Cell)
    )
    return BenchSpec(
        transducers,
        meters,
        probes,
        tuple(_section_spec(rig, s) for s in rig.sections),
        rig.i2c_bus,
        AS_SOLD if as_sold else CALM,
        rig.gpio == "gpiod",
        scales,
    )


def _section_spec(rig: Rig, name: str) -> SectionSpec:
    section, gauges = rig.sections[name], [each.name for each in rig.measuring(Measures.GAUGE)]
    numbers = {key: value for key, value in section.settings.items() if not isinstance(value, str)}
    return SectionSpec(
        name,
        section.experiments[0],
        {key: value for key, value in numbers.items() if not key.endswith(UNCERTAINTY)},
        {
            key.removesuffix(UNCERTAINTY): value / TOLERANCE_TO_UNCERTAINTY
            for key, value in numbers.items()
            if key.endswith(UNCERTAINTY) and isinstance(value, float)
        },
        section.flows[1] if section.flows else _USUAL_TOP_FLOW,
        any(rig.channels[channel].measures.is_pressure for channel in section.sensors.values()),
        rig.section_simulation[name],
        gauges.index(outlet) if (outlet := section.sensors.get("pressure_out")) in gauges else 0,
        section.scale or largest_scale(rig.channels),
    )


def _within(value: float, limits: tuple[float, float]) -> float:
    if not math.isfinite(value):
        raise InputError(Text("'{text}' is not a number. Write it like 12.5.", text=value))
    return round(min(max(value, limits[0]), limits[1]), 6)
