"""The first start, as the bench tells it to the screen: its steps, rigs, wires and sizes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from bench.declarations.quantity import Limit, Quantity
from bench.experiments import experiment
from bench.live import Measures, Section
from bench.records import Value
from bench.text import Text

DONE, SKIPPED, TO_DO = "done", "skipped", "to do"
LABEL, TOLERANCE = "label", "_tolerance"
CALIBRATED_BY = {
    "scale": (Measures.MASS,),
    "flow": (Measures.FLOW,),
    "pressure": (Measures.DIFFERENTIAL, Measures.GAUGE),
}


@dataclass(frozen=True)
class Guide:
    """`steps` has the state of each step that this rig needs, in order.

    `sizes` are each section's, with those that were `typed` but are not in the rig file yet.
    `measured` are the sections whose sizes a person has confirmed. A guide that `is_new` comes
    back at every start until it is finished.
    """

    steps: dict[str, str]
    sizes: dict[str, dict[str, Value]]
    typed: tuple[str, ...]
    measured: tuple[str, ...]
    uncalibrated: tuple[str, ...]
    is_new: bool


@dataclass(frozen=True)
class Wire:
    """From `start` through `series` to `end`, and from there through `shunt` to `far`."""

    start: str
    series: str
    end: str
    shunt: str = ""
    far: str = ""
    note: str = ""
    capacitor: str = ""

    def drawn(self, width: int, words: Callable[[str], str] = str) -> list[str]:
        """Without the note, and with its start `width` wide."""
        start, end = words(self.start), words(self.end)
        through = f"[{self.series}]" if self.series else ""
        lines = [f"{start:>{width}} ─{through:─^7}─{'┬' if self.shunt else '─'}─ {end}"]
        if self.capacitor:
            lines.append(f"{'':{width + 10}}├─[{self.capacitor}]─ GND")
        if self.shunt:
            lines.append(f"{'':{width + 10}}└─[{self.shunt}]─ {self.far}")
        return lines


@dataclass(frozen=True)
class Wiring:
    """`pins` are the header's: number, name and use. Between the `wires` stand their headings."""

    pins: tuple[tuple[int, str, str], ...] = ()
    wires: tuple[Wire | str, ...] = ()


@dataclass(frozen=True)
class RigOffer:
    """A rig that could be used, or a file with the `problem` that keeps it from being one."""

    label: str
    problem: str = ""
    text: str = ""
    sensors: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    wiring: Wiring = Wiring()


def sizes_to_measure(section: Section) -> list[Quantity]:
    """The lengths and areas that the section states. A roughness comes from a handbook."""
    parameters = {q.name: q for name in section.experiments for q in experiment(name).parameters}
    return [
        replace(quantity, default=None)
        for name, quantity in parameters.items()
        if name in section.settings and name != "roughness"
        if quantity.dimension in ("length", "area")
    ]


def tolerance_of(size: Quantity) -> Quantity:
    label = Text("its tolerance ±")
    return Quantity(size.name + TOLERANCE, label, "", size.dimension, size.shown_in, Limit.POSITIVE)


def is_surprising(size: Quantity, new: Value, old: Value) -> bool:
    """Whether its unit may have slipped, as when 2 m is typed as 2 beside "mm"."""
    after, before = largest(new), largest(old)
    is_unusual = size.usual is not None and not size.usual[0] <= after <= size.usual[1]
    return after != before and (is_unusual or not before / 5 < after < before * 5)


def largest(size: Value) -> float:
    return max(map(abs, size)) if isinstance(size, tuple) else abs(float(size))
