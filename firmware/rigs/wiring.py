"""A rig's wiring as a pin table and a diagram. Both come from the rig, so neither can disagree."""

from collections.abc import Iterator

from bench.live import Measures
from bench.presentation.first_start import Wire
from bench.text import Text, decimal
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
    uses = {2: Text("SDA of {parts}", parts=chips), 3: Text("SCL of {parts}", parts=chips)}
    uses = uses if chips else {}
    uses |= {4: Text("data of {parts}", parts=", ".join(probes))} if probes else {}
    uses |= {
        c.source.gpio: Text("pulses of {parts}", parts=c.name)
        for c in rig.channels.values()
        if isinstance(c.source, Pulses)
    }
    uses |= {gpio: part for part, gpio in _panel(rig)}
    rows: list[tuple[int, str, str]] = [
        (1, "3.3 V", Text("supply of {parts}", parts=", ".join(filter(None, [chips, *probes])))),
        (2, "5 V", Text("supply of {parts}", parts=", ".join(on_rail) or Text("nothing"))),
        (6, "GND", Text("ground of everything")),
        *((HEADER_PINS[gpio], f"GPIO{gpio}", use) for gpio, use in uses.items()),
    ]
    return sorted(rows)


def diagram(rig: Rig) -> Iterator[str]:
    for wire in wires(rig):
        if isinstance(wire, str):
            yield wire
        else:
            first, *others = wire.drawn(18)
            yield from (f"{first}   {wire.note}".rstrip(), *others)


def wires(rig: Rig) -> Iterator[Wire | str]:
    for address in _addresses(rig):
        yield Text(
            "{chip}: VDD to 3.3 V, ADDR to {pin}",
            chip=f"ADS1115 0x{address:02X}",
            pin=ADDRESS_PINS[address],
        )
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
            yield Wire(Text("{name} data", name=channel.name), "", _gpio(4), "4.7k", "3.3 V", "")
    for part, gpio in _panel(rig):
        between = {"button": "─[ push ]─", "LED": "─[330]──|>|─", "buzzer": "─[ module ]─"}[part]
        yield Text("{drawn}   {part}", drawn=f"{_gpio(gpio):>18} ─{between}─ GND", part=part)


def _cells(rig: Rig) -> Iterator[Wire | str]:
    cells = {c.source.pins: c.name for c in rig.channels.values() if isinstance(c.source, Cell)}
    if not cells:
        return
    yield Text(
        "{chip}: VIN to 3.3 V. Cells differ: check the colours.",
        chip=f"NAU7802 0x{SCALE_ADDRESS:02X}",
    )
    if "B" in cells:
        yield Text("The board must have the pins B+ and B-. If it has a jumper CAP, open it.")
    for pins, name in sorted(cells.items()):
        yield Wire(Text("{name} red", name=name), "", "E+")
        yield Wire(Text("{name} black", name=name), "", "E-")
        yield Wire(Text("{name} white", name=name), "", f"{pins}-")
        yield Wire(Text("{name} green", name=name), "", f"{pins}+")
    yield ""


def _analog(channel: Channel) -> Iterator[Wire]:
    source = channel.source
    assert isinstance(source, Analog)
    is_rail, top = channel.measures is Measures.RAIL, source.volts(source.output[1])
    worst = top * (HIGHEST_RAIL / NOMINAL_RAIL if source.ratiometric or is_rail else 1)
    note = Text(
        "{top} V at full scale, {most} V at most",
        top=decimal(f"{top:.2f}"),
        most=decimal(f"{worst:.2f}"),
    )
    resistors = [_ohms(each) for each in source.resistors]
    if source.signal == "resistance":
        yield Wire("5 V", resistors[0], source.pins, channel.name, "GND", note, _FILTER)
    elif source.signal == "current":
        yield Wire(
            Text("{name} loop", name=channel.name), "", source.pins, resistors[0], "GND", note
        )
    else:
        start = "5 V" if is_rail else Text("{name} output", name=channel.name)
        series, shunt = resistors or ["", ""]
        yield Wire(start, series, source.pins, shunt, "GND", note, _FILTER * bool(shunt))


def _pulses(channel: Channel, source: Pulses) -> Iterator[Wire]:
    series, shunt = [_ohms(each) for each in source.divider] or ["", ""]
    start = Text("{name} pulses", name=channel.name)
    note = Text("only if its output is an open collector: 5 V destroys the pin")
    if source.divider:
        most = HIGHEST_RAIL * source.divider[1] / sum(source.divider)
        note = Text("{most} V at most", most=decimal(f"{most:.2f}"))
        # Against the divider, the Pi's own pull-up cannot lift an open collector.
        yield Wire("5 V", "2.2k", start)
    yield Wire(start, series, _gpio(source.gpio), shunt, "GND", note, _PULSE_FILTER * bool(shunt))


def _addresses(rig: Rig) -> list[int]:
    return sorted({source.address for _, source in rig.analog()})


def _panel(rig: Rig) -> list[tuple[Text, int]]:
    wired = rig.headless
    parts = (
        (Text("button"), wired.button),
        (Text("LED"), wired.led),
        (Text("buzzer"), wired.buzzer),
    )
    return [(part, gpio) for part, gpio in parts if gpio is not None]


def _gpio(number: int) -> str:
    return f"GPIO{number} (pin {HEADER_PINS[number]})"


def _ohms(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"
