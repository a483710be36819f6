"""The plain records of a live bench: what it has, and what it reads now."""

from dataclasses import dataclass, field
from enum import StrEnum

from bench.records import Run, Value
from bench.text import Text

DATASHEET = Text("datasheet tolerance")
"""The source of error that a calibration takes away."""
CELL_DATASHEET = Text("the load cell's datasheet")
WHEN_TO_UNPLUG = Text(
    "Pull the plug when the LED has flashed faster and faster, and stays dark. With no LED, wait "
    "until the Pi's green light has been dark for 10 s."
)


class Measures(StrEnum):
    DIFFERENTIAL = "differential"
    GAUGE = "gauge"
    FLOW = "flow"
    TEMPERATURE = "temperature"
    RAIL = "rail"
    MASS = "mass"

    @property
    def is_pressure(self) -> bool:
        return self in (Measures.DIFFERENTIAL, Measures.GAUGE)


class Steadiness(StrEnum):
    STEADY = "steady"
    WAITING = "waiting"
    DRIFTING = "drifting"
    MOVING = "moving"
    SURGING = "surging"
    AVERAGING = "averaging"
    INCOMPLETE = "incomplete"


STEADINESS_WORDS = {
    Steadiness.STEADY: Text("steady"),
    Steadiness.WAITING: Text("waiting"),
    Steadiness.DRIFTING: Text("drifting"),
    Steadiness.MOVING: Text("valve moving"),
    Steadiness.SURGING: Text("surging"),
    Steadiness.AVERAGING: Text("averaging"),
    Steadiness.INCOMPLETE: Text("a reading is missing"),
}


@dataclass(frozen=True)
class Section:
    """A piece of the bench to measure on. `sensors` maps a reading to its channel.

    `flows` is the range worth measuring. `reversible` says that its dp may be negative. `scale` is
    the channel of the weigh tank that its water runs into.
    """

    name: str
    label: str
    experiments: tuple[str, ...]
    settings: dict[str, Value]
    sensors: dict[str, str]
    flows: tuple[float, float] | None = None
    reversible: bool = False
    scale: str | None = None


@dataclass(frozen=True)
class BenchInfo:
    """`sensors` are the channels that are not worked out from others. Only a simulated bench has
    `faults` to inject."""

    name: str
    rig: str
    simulated: bool
    channels: dict[str, Measures]
    sensors: tuple[str, ...]
    sections: dict[str, Section]
    faults: tuple[str, ...] = ()
    can_switch_off: bool = False
    rig_stamp: int = 0


@dataclass(frozen=True)
class LiveValue:
    """A channel now, in SI. A bad reading has no value, and `health` says why in a few words."""

    value: float | None
    quality: str
    health: str
    doubtful: bool = False


@dataclass(frozen=True)
class TankState:
    """`filled` runs from 0 to 1. `flow` is by weight, and a point would take it if it `is_used`.

    `advice` says what the tank needs, if anything.
    """

    filled: float | None
    flow: float | None
    is_used: bool
    advice: str = ""


@dataclass(frozen=True)
class Alarm:
    code: str
    channels: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class SimulatorState:
    """The simulated controls, and what a person would see by eye."""

    pump: float
    valve: float
    opening: float | None = None
    opening_range: tuple[float, float] | None = None
    faults: tuple[str, ...] = ()
    seen: dict[str, float | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Check:
    """A finding of `doctor`. `status` is "ok", or "warning" or "failed" with a `fix`."""

    name: str
    status: str
    detail: str
    fix: str = ""


@dataclass(frozen=True)
class Snapshot:
    """`time` is monotonic seconds; `wall` is UTC in ISO 8601. `notice` is about a USB stick.

    `zero_check_due` says that the run has points which no zero check has followed yet.
    `rig_stamp` changes with the rig, and a `BenchInfo` with another is out of date.
    `spans` are the ids of the calibrations in use.
    """

    time: float
    wall: str
    clock_trusted: bool
    values: dict[str, LiveValue]
    steadiness: Steadiness
    alarms: tuple[Alarm, ...]
    zeroed: bool
    section: str
    run: Run | None
    simulator: SimulatorState | None
    notice: str | None = None
    zero_check_due: bool = False
    calibration: Check | None = None
    tank: TankState | None = None
    switching_off: bool = False
    rig_stamp: int = 0
    spans: tuple[str, ...] = ()
