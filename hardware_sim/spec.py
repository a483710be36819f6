"""What is to be simulated. All values are SI; tolerances are limits, and fractions unless said."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hardware_sim.parts import CALM, Parts


class Certificate(NamedTuple):
    """The limits that a calibrated sensor keeps: of the reading, and twice of the span."""

    gain: float
    offset: float
    zero_drift: float


@dataclass(frozen=True)
class TransducerSpec:
    """A sensor on a converter's input.

    `senses` is "dp", "gauge", "flow" or "rail". `output` is its signal at the two ends of `span`:
    volts, or ohms if it is in series with `resistor` across the rail. `divider` scales the volts.
    """

    name: str
    senses: str
    address: int
    pins: tuple[int, ...]
    span: tuple[float, float]
    output: tuple[float, float]
    divider: float
    ratiometric: bool
    certificate: Certificate | None
    resistor: float | None = None
    gain_error: float | None = None


@dataclass(frozen=True)
class MeterSpec:
    """A pulse meter. `curve` is pairs of flow and pulse rate; `slip` is flow that it misses."""

    name: str
    gpio: int
    curve: tuple[tuple[float, float], ...]
    lowest_flow: float
    certified_to: float | None
    gain_error: float | None = None
    slip: float = 0.0


@dataclass(frozen=True)
class ProbeSpec:
    """`tolerance` is in kelvin. Unless it is certified, it is the DS18B20's."""

    name: str
    serial: str | None
    tolerance: float = 0.5


@dataclass(frozen=True)
class ScaleSpec:
    """A tank of `volume` and mass `tare`, on a cell that gives `output` at its rated `load`."""

    name: str
    load: float
    output: float
    volume: float
    tare: float
    certified_to: float | None
    gain_error: float | None = None
    pins: str = "A"


@dataclass(frozen=True)
class SectionSpec:
    """`geometry` is nominal; the true one is drawn within the absolute `tolerances`.

    `gauge` counts among the gauges, to the one that a section with a single tap has. Its water
    runs into the tank of `scale`.
    """

    name: str
    experiment: str
    geometry: Mapping[str, float | tuple[float, ...]]
    tolerances: Mapping[str, float]
    top_flow: float
    tapped: bool = True
    behaviour: Mapping[str, float] = field(default_factory=dict)
    gauge: int = 0
    scale: str | None = None


@dataclass(frozen=True)
class BenchSpec:
    transducers: tuple[TransducerSpec, ...]
    meters: tuple[MeterSpec, ...]
    probes: tuple[ProbeSpec, ...]
    sections: tuple[SectionSpec, ...]
    i2c_bus: int = 1
    parts: Parts = CALM
    kernel_edges: bool = True
    scales: tuple[ScaleSpec, ...] = ()
