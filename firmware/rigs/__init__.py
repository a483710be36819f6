"""Rig files: the sensors, their wiring and the pipe sections. docs/rigs.md gives the format."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from bench.declarations.quantity import Limit
from bench.errors import InputError, suggestion
from bench.live import Measures
from firmware.files.toml_table import TomlTable
from firmware.files.user_text import parse_toml, read_text
from firmware.rigs.channels import read_channel, read_gpio
from firmware.rigs.model import Analog, Cell, Channel, Difference, Headless, OneWire, Pulses, Rig
from firmware.rigs.sections import read_behaviour, read_section
from hal.converter_facts import DATA_RATES, fastest_scan_rate
from hal.raspberry_pi import GPIO_BACKENDS

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
MOST_SENSORS = 22
_MOST_SECTIONS, _MOST_PULSES = 200, 100_000
_LEAST_RATE_TO_WEIGH = 5
_KEYS = (
    "name",
    "rate",
    "window",
    "i2c_bus",
    "data_rate",
    "gpio",
    "channels",
    "sections",
    "headless",
)
_PANEL = ("button", "led", "buzzer")


def load_rig(name_or_file: str | Path = "kit") -> Rig:
    """A built-in rig by its name, or the rig in a file."""
    path = BUILT_IN.get(str(name_or_file)) or Path(name_or_file)
    if not path.exists():
        fix = suggestion(str(name_or_file), BUILT_IN)
        raise InputError(f"There is no built-in rig and no file '{name_or_file}'. {fix}")
    return checked_rig(read_text(path), str(name_or_file))


def checked_rig(text: str, origin: str) -> Rig:
    """A rig that is to be used."""
    rig = parse_rig(text, origin)
    _check_sizes(rig, origin)
    return rig


def _check_sizes(rig: Rig, origin: str) -> None:
    """Only of a rig that is to be used. One that a run has stored must always open."""
    if len(rig.sections) > _MOST_SECTIONS:
        raise InputError(f"{origin} has more than {_MOST_SECTIONS} sections. Keep those in use.")
    for name, section in rig.sections.items():
        roughness, diameter = (section.settings.get(key) for key in ("roughness", "diameter"))
        if isinstance(roughness, float) and isinstance(diameter, float) and roughness >= diameter:
            raise InputError(
                f"{origin}, [sections.{name}]: roughness is larger than diameter. Check both units."
            )
    if rig.measuring(Measures.MASS) and rig.rate < _LEAST_RATE_TO_WEIGH:
        raise InputError(f"{origin}: a scale needs a rate of {_LEAST_RATE_TO_WEIGH} Hz or more.")
    for name, channel in rig.channels.items():
        if isinstance(channel.source, Pulses) and channel.source.curve[-1][1] > _MOST_PULSES:
            raise InputError(
                f"{origin}, [channels.{name}]: no Pi can count so many pulses a second. Check "
                "pulses_per_litre and range."
            )


# Each run holds its rig file, and reading one takes as long as evaluating the run.
@lru_cache(maxsize=8)
def parse_rig(text: str, origin: str) -> Rig:
    top = TomlTable(parse_toml(text, origin), origin)
    top.only(_KEYS)
    channels = _channels(top)
    sections = {name: read_section(name, table, channels) for name, table in top.tables("sections")}
    if not sections:
        raise top.error("there is no [sections.NAME]. `pipebench rig --copy FILE` gives a model.")
    rig = Rig(
        name=top.get("name", str, Path(origin).stem),
        text=text,
        rate=top.number("rate", "frequency", "10 Hz", Limit.POSITIVE),
        window=top.number("window", "time", "3 s", Limit.POSITIVE),
        i2c_bus=top.get("i2c_bus", int, 1),
        data_rate=top.choice("data_rate", DATA_RATES) if "data_rate" in top else None,
        gpio=top.choice("gpio", GPIO_BACKENDS, "gpiod"),
        channels=channels,
        sections=sections,
        section_simulation={name: read_behaviour(table) for name, table in top.tables("sections")},
        headless=_headless(top.table("headless"), list(sections)),
    )
    _check_wiring(top, rig)
    if rig.window > 60:
        raise top.error("window can be 60 s at the most.")
    try:
        data_rate_for(rig)
    except InputError as error:
        raise top.error(error.message) from None
    return rig


def data_rate_for(rig: Rig) -> int:
    """The converters' own rate: the rig's, or else the quietest that keeps up with the scans."""
    addresses = [source.address for _, source in rig.analog()]
    rates = [rig.data_rate] if rig.data_rate else [rate for rate in DATA_RATES if rate >= 128]
    for rate in rates:
        if 0.001 <= rig.rate <= fastest_scan_rate(addresses, rate):
            return rate
    limit = int(fastest_scan_rate(addresses, rates[-1]))
    raise InputError(
        f"The rig '{rig.name}' cannot scan at {rig.rate:g} Hz. With data_rate {rates[-1]} its "
        f"limit is {limit} Hz. Choose a rate from 0.001 to {limit} Hz."
    )


def _channels(top: TomlTable) -> dict[str, Channel]:
    channels = {name: read_channel(name, table) for name, table in top.tables("channels")}
    if not channels:
        raise top.error("there is no [channels.NAME]. `pipebench rig --copy FILE` gives a model.")
    gauges = [name for name, channel in channels.items() if channel.measures is Measures.GAUGE]
    for name, table in top.tables("channels"):
        if isinstance(source := channels[name].source, Difference):
            high = channels[table.choice("upstream", gauges)].range[1]
            table.choice("downstream", [gauge for gauge in gauges if gauge != source.upstream])
            channels[name] = replace(channels[name], range=(-high, high))
    for rail in channels.values():
        if rail.measures is Measures.RAIL and isinstance(rail.source, Analog):
            divider = rail.source.resistors
            return {name: replace(each, rail_divider=divider) for name, each in channels.items()}
    return channels


def _headless(table: TomlTable, sections: list[str]) -> Headless:
    table.only((*_PANEL, "log_from_boot", "auto_record", "auto_export", "section"))
    button, led, buzzer = (read_gpio(table, key) if key in table else None for key in _PANEL)
    return Headless(
        button,
        led,
        buzzer,
        table.get("log_from_boot", bool, False),
        table.get("auto_record", bool, False),
        table.get("auto_export", bool, True),
        table.choice("section", sections) if "section" in table else None,
    )


def _check_wiring(top: TomlTable, rig: Rig) -> None:
    users: dict[str, str] = {}
    for place, user in _places(rig):
        if place in users:
            raise top.error(f"{users[place]} and {user} are both on {place}. Move one of them.")
        users[place] = user
    cells = {c.name: c.source.pins for c in rig.channels.values() if isinstance(c.source, Cell)}
    if len(set(cells.values())) < len(cells):
        raise top.error(
            f"the scales {', '.join(cells)} need an input each. The NAU7802 has one address and "
            'takes two cells at the most: give one input = "A", and one input = "B".'
        )
    rails = rig.measuring(Measures.RAIL)
    if len(rails) > 1:
        raise top.error('only one channel can have kind = "rail". Remove the others.')
    sensors = [c for c in rig.channels.values() if not isinstance(c.source, Difference)]
    if len(sensors) > MOST_SENSORS:
        raise top.error(f"a rig can have {MOST_SENSORS} sensors at the most. Remove some.")


def _places(rig: Rig) -> Iterator[tuple[str, str]]:
    for channel in rig.channels.values():
        user = f"[channels.{channel.name}]"
        match channel.source:
            case Analog(address=address, pins=pins):
                plus, _, minus = pins.partition("-")
                yield f"input {plus} of the ADS1115 at 0x{address:02X}", user
                # Several differential inputs may share A3 as their reference.
                shared = [s.pins for _, s in rig.analog() if s.address == address]
                if minus and pins == next(p for p in shared if p.endswith(f"-{minus}")):
                    yield f"input {minus} of the ADS1115 at 0x{address:02X}", user
            case Pulses(gpio=gpio):
                yield f"GPIO{gpio}", user
            case OneWire(serial=serial):
                yield f"the probe {serial or 'with no serial (give each its serial)'}", user
    for key in _PANEL:
        if (gpio := getattr(rig.headless, key)) is not None:
            yield f"GPIO{gpio}", f"the {key}"
