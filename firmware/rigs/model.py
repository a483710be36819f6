"""A rig, as its file describes it. All values are SI; tolerances are limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from bench.live import Measures, Section
from hal.converter_facts import FULL_CODE, SCALE_ADDRESS, SCALE_FULL_CODE, SCALE_FULL_RATIO

NOMINAL_RAIL = 5.0


@dataclass(frozen=True)
class Analog:
    """A sensor on a converter's input.

    `output` is its signal at the ends of the channel's range, in the dimension `signal`. `to_pin`
    turns volts or amperes into volts at the pin. A resistance is in series with `resistors[0]`.
    """

    address: int
    pins: str
    full_scale: float
    signal: str
    output: tuple[float, float]
    to_pin: float
    ratiometric: bool
    resistors: tuple[float, ...] = ()

    def volts(self, signal: float) -> float:
        """At the pin, on a rail of exactly 5 V."""
        if self.signal == "resistance":
            return NOMINAL_RAIL * signal / (signal + self.resistors[-1]) * self.to_pin
        return signal * self.to_pin

    def code(self, signal: float) -> float:
        return self.volts(signal) / self.full_scale * FULL_CODE


@dataclass(frozen=True)
class Pulses:
    """`curve` is pairs of flow and pulse rate in Hz, from no flow up."""

    gpio: int
    curve: tuple[tuple[float, float], ...]
    divider: tuple[float, ...] = ()


@dataclass(frozen=True)
class OneWire:
    serial: str | None


@dataclass(frozen=True)
class Cell:
    """A load cell that gives `output`, as a part of its supply, at its rated `load`.

    It carries a tank of `volume`, which weighs `tare` when it is empty. `pins` is the
    NAU7802's input.
    """

    load: float
    output: float
    volume: float
    tare: float
    pins: str = "A"

    def code(self, mass: float) -> float:
        """With this mass in the tank."""
        return (self.tare + mass) / self.load * self.output / SCALE_FULL_RATIO * SCALE_FULL_CODE


@dataclass(frozen=True)
class Difference:
    """A differential pressure worked out from two gauge channels."""

    upstream: str
    downstream: str


@dataclass(frozen=True)
class Channel:
    """`tolerance` is a part of the reading, or kelvin. The zero's two are parts of the range.

    Unless it is `certified`, they are no smaller than a datasheet's. `ignores_the_rail` is what a
    calibration found of a sensor that the rig file calls ratiometric. `rail_divider` is that of the
    rig's 5 V rail, and empty if it reads none.
    """

    name: str
    measures: Measures
    source: Analog | Pulses | OneWire | Cell | Difference
    range: tuple[float, float]
    tolerance: float = 0.0
    offset_tolerance: float = 0.0
    zero_drift: float = 0.0
    alarm_below: float | None = None
    alarm_above: float | None = None
    simulation: dict[str, float] = field(default_factory=dict)
    certified: bool = False
    ignores_the_rail: bool = False
    rail_divider: tuple[float, ...] = ()

    def off_the_rail(self) -> "Channel":
        assert isinstance(self.source, Analog)
        return replace(self, source=replace(self.source, ratiometric=False), ignores_the_rail=True)

    @property
    def span(self) -> float:
        return self.range[1] - self.range[0]

    @property
    def wire(self) -> str:
        """Where to look for it."""
        match self.source:
            case Analog(address=address, pins=pins):
                return f"ADS1115 0x{address:02X} {pins}"
            case Pulses(gpio=gpio):
                return f"GPIO{gpio}"
            case Cell(pins=pins):
                return f"NAU7802 0x{SCALE_ADDRESS:02X} {pins}+/{pins}-"
            case Difference(upstream=upstream, downstream=downstream):
                return f"{upstream} - {downstream}"
        return "GPIO4"

    @property
    def fingerprint(self) -> str:
        """Changes when the sensor or its wiring does, so that an old calibration lapses."""
        if not (isinstance(self.source, Analog) and self.source.ratiometric):
            return self.own_fingerprint
        # Its signal is divided by the rail's, so a calibration has that divider's error in it.
        divider = " ".join(f"{ohms:.6g}" for ohms in self.rail_divider)
        return f"{self.own_fingerprint} rail {divider or 'unread'}"

    @property
    def own_fingerprint(self) -> str:
        """Without the rail, as older calibrations have it."""
        source = self.source
        if isinstance(source, Analog):
            numbers = (*self.range, *source.output, source.to_pin, source.full_scale)
            kind = "ratiometric" if source.ratiometric else "absolute"
            kind = "mislabelled" if self.ignores_the_rail else kind
            return " ".join([self.wire, kind, *(f"{number:.6g}" for number in numbers)])
        if isinstance(source, Cell):
            return f"cell {source.load:.6g} {source.output:.6g}" + " B" * (source.pins == "B")
        if isinstance(source, Pulses):
            return f"pulses {source.curve[-1][1] / source.curve[-1][0] / 1000:.6g}/L"
        return f"probe {source.serial or ''}".strip() if isinstance(source, OneWire) else self.wire


def largest_scale(channels: Mapping[str, Channel]) -> str | None:
    """It calibrates the meter, and takes the water of each section that names no other."""
    scales = [name for name, each in channels.items() if each.measures is Measures.MASS]
    return max(scales, key=lambda name: channels[name].span, default=None)


@dataclass(frozen=True)
class Headless:
    """The button, the lamp and the buzzer, by GPIO number, and what the service does unasked."""

    button: int | None = None
    led: int | None = None
    buzzer: int | None = None
    log_from_boot: bool = False
    auto_record: bool = False
    auto_export: bool = True
    section: str | None = None


@dataclass(frozen=True)
class Rig:
    """`text` is the file itself, which is stored with every run."""

    name: str
    text: str
    rate: float
    window: float
    i2c_bus: int
    data_rate: int | None
    gpio: str
    channels: dict[str, Channel]
    sections: dict[str, Section]
    section_simulation: dict[str, dict[str, float]]
    headless: Headless

    def measuring(self, *kinds: Measures) -> list[Channel]:
        return [channel for channel in self.channels.values() if channel.measures in kinds]

    def parts_of(self, name: str) -> list[Channel]:
        """The sensors behind a channel: itself, or a difference's upstream and downstream gauge."""
        source = self.channels[name].source
        names = (source.upstream, source.downstream) if isinstance(source, Difference) else (name,)
        return [self.channels[each] for each in names]

    def analog(self) -> list[tuple[Channel, Analog]]:
        return [(c, c.source) for c in self.channels.values() if isinstance(c.source, Analog)]
