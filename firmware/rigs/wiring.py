"""A rig's wiring as a pin table and a diagram. Both come from the rig, so neither can disagree."""

from collections.abc import Iterator

from bench.live import Measures
from firmware.rigs.channels import HIGHEST_RAIL
from firmware.rigs.model import NOMINAL_RAIL, Analog, Cell, Channel, OneWire, Pulses, Rig
from hal.converter_facts import ADDRESS_PINS, SCALE_ADDRESS

# The 40-pin header's pin for each GPIO number.
HEADER_PINS = {
    2: 3, 3: 5, 4: 7, 5: 29, 6: 31, 7: 26, 8: 24, 9: 21, 10: 19, 11: 23, 12: 32, 13: 33, 14: 8,
    15: 10, 16: 36, 17: 11, 18: 12, 19: 35, 20: 38, 21: 40, 22: 15, 23: 16, 24: 18, 25: 22, 26: 37,
    27: 13,
}  # fmt: skip
# With a divider's 13 kohm, the first takes nine tenths off hum and pulsation. The second, with
# 6 kohm, is 60 µs: far shorter than a pulse.
_FILTER, _PULSE_FILTER = "2.2 µF", "10 nF"


def pin_table(rig: Rig) -> list[tuple[int, str, str]]:
    """The header's pin, its name, and what goes to it."""
    scales = [SCALE_ADDRESS] * bool(rig.measuring(Measures.MASS))
    chips = ", ".join(f"0x{address:02X}" for address in (*_addresses(rig), *scales))
    probes = [c.name for c in rig.channels.values() if isinstance(c.source, OneWire)]
    on_rail = [
        c.name
        for c in rig.channels.values()
        if isinstance(c.source, Pulses) or (isinstance(c.source, Analog) and c.source.ratiometric)
    ]
    uses = {2: f"SDA of {chips}", 3: f"SCL of {chips}"} if chips else {}
    uses |= {4: f"data of {', '.join(probes)}"} if probes else {}
    uses |= {
        c.source.gpio: f"pulses of {c.name}"
        for c in rig.channels.values()
        if isinstance(c.source, Pulses)
    }
    uses |= {gpio: part for part, gpio in _panel(rig)}
    rows = [
        (1, "3.3 V", "supply of " + ", ".join(filter(None, [chips, *probes]))),
        (2, "5 V", "supply of " + (", ".join(on_rail) or "nothing")),
        (6, "GND", "ground of everything"),
        *((HEADER_PINS[gpio], f"GPIO{gpio}", use) for gpio, use in uses.items()),
    ]
    return sorted(rows)


def diagram(rig: Rig) -> Iterator[str]:
    for address in _addresses(rig):
        yield f"ADS1115 0x{address:02X}: VDD to 3.3 V, ADDR to {ADDRESS_PINS[address]}"
        inputs = sorted((s.pins, c.name) for c, s in rig.analog() if s.address == address)
        for _, name in inputs:
            yield from _analog(rig.channels[name])
        yield ""
    yield from _cells(rig)
    for channel in rig.channels.values():
        if isinstance(channel.source, Pulses):
            yield from _pulses(channel, channel.source)
    for channel in rig.channels.values():
        if isinstance(channel.source, OneWire):
            yield from _branch(f"{channel.name} data", "", _gpio(4), "4.7k", "3.3 V", "")
    for part, gpio in _panel(rig):
        between = {"button": "─[ push ]─", "LED": "─[330]──|>|─", "buzzer": "─[ module ]─"}[part]
        yield f"{_gpio(gpio):>18} ─{between}─ GND   {part}"


def _cells(rig: Rig) -> Iterator[str]:
    cells = {c.source.pins: c.name for c in rig.channels.values() if isinstance(c.source, Cell)}
    if not cells:
        return
    yield f"NAU7802 0x{SCALE_ADDRESS:02X}: VIN to 3.3 V. Cells differ: check the colours."
    if "B" in cells:
        yield "The board must have the pins B+ and B-. If it has a jumper CAP, open it."
    for pins, name in sorted(cells.items()):
        wires = {"red": "E+", "black": "E-", "white": f"{pins}-", "green": f"{pins}+"}
        for colour, pin in wires.items():
            yield from _branch(f"{name} {colour}", "", pin, "", "", "")
    yield ""


def _analog(channel: Channel) -> Iterator[str]:
    source = channel.source
    assert isinstance(source, Analog)
    is_rail, top = channel.measures is Measures.RAIL, source.volts(source.output[1])
    worst = top * (HIGHEST_RAIL / NOMINAL_RAIL if source.ratiometric or is_rail else 1)
    note = f"{top:.2f} V at full scale, {worst:.2f} V at most"
    resistors = [_ohms(each) for each in source.resistors]
    if source.signal == "resistance":
        yield from _branch("5 V", resistors[0], source.pins, channel.name, "GND", note, _FILTER)
    elif source.signal == "current":
        yield from _branch(f"{channel.name} loop", "", source.pins, resistors[0], "GND", note)
    else:
        start = "5 V" if is_rail else f"{channel.name} output"
        series, shunt = resistors or ["", ""]
        yield from _branch(start, series, source.pins, shunt, "GND", note, _FILTER * bool(shunt))


def _pulses(channel: Channel, source: Pulses) -> Iterator[str]:
    series, shunt = [_ohms(each) for each in source.divider] or ["", ""]
    note = "only if its output is an open collector: 5 V destroys the pin"
    if source.divider:
        note = f"{HIGHEST_RAIL * source.divider[1] / sum(source.divider):.2f} V at most"
        # Against the divider, the Pi's own pull-up cannot lift an open collector.
        yield from _branch("5 V", "2.2k", f"{channel.name} pulses", "", "", "")
    yield from _branch(
        f"{channel.name} pulses",
        series,
        _gpio(source.gpio),
        shunt,
        "GND",
        note,
        _PULSE_FILTER * bool(shunt),
    )


def _branch(
    start: str, series: str, end: str, shunt: str, far: str, note: str, capacitor: str = ""
) -> Iterator[str]:
    """A wire through `series`, with `shunt` from its end to `far`. Either may be left out."""
    through = f"[{series}]" if series else ""
    yield f"{start:>18} ─{through:─^7}─{'┬' if shunt else '─'}─ {end}   {note}".rstrip()
    if capacitor:
        yield f"{'':28}├─[{capacitor}]─ GND"
    if shunt:
        yield f"{'':28}└─[{shunt}]─ {far}"


def _addresses(rig: Rig) -> list[int]:
    return sorted({source.address for _, source in rig.analog()})


def _panel(rig: Rig) -> list[tuple[str, int]]:
    wired = rig.headless
    parts = (("button", wired.button), ("LED", wired.led), ("buzzer", wired.buzzer))
    return [(part, gpio) for part, gpio in parts if gpio is not None]


def _gpio(number: int) -> str:
    return f"GPIO{number} (pin {HEADER_PINS[number]})"


def _ohms(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"
