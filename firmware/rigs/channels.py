"""Reads the [channels] of a rig file."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from bench.declarations.channels import channel_quantity
from bench.declarations.quantity import Limit
from bench.live import Measures
from firmware.files.toml_table import TomlTable
from firmware.files.user_text import parse_toml
from firmware.rigs.model import NOMINAL_RAIL, Analog, Cell, Channel, Difference, OneWire, Pulses
from hal.converter_facts import ADDRESS_PINS, MUX_CODES, RANGES, SCALE_FULL_RATIO, SCALE_INPUTS

# Converters run on 3.3 V, and take 0.3 V more. A Pi's rail may be 5 % high.
MOST_PIN_VOLTS = 3.6
HIGHEST_RAIL = 5.25
_LEAST_HIGH_VOLTS = 2.0
_WATER = 1000.0
_INPUT_KEYS = ("address", "input", "full_scale", "divider", "tolerance")
_ANALOG_KEYS = (*_INPUT_KEYS, "range", "output", "ratiometric", "shunt", "resistor")
_COMMON_KEYS = ("kind", "alarm_below", "alarm_above", "simulation", "certified")
_RESERVED_GPIO = {0: "the HAT EEPROM", 1: "the HAT EEPROM", 2: "I2C", 3: "I2C", 4: "1-Wire"}


def read_channel(name: str, table: TomlTable) -> Channel:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,23}", name) or name in ("time", "flags"):
        raise table.error("give the channel a short name of small letters and digits, such as p3.")
    if "kind" not in table:
        table.only({*_COMMON_KEYS, *(key for _, keys in _KINDS.values() for key in keys)})
    read, keys = _KINDS[table.choice("kind", _KINDS)]
    table.only((*_COMMON_KEYS, *keys))
    channel = read(name, table)

    dimension = channel_quantity(channel.measures, name).dimension
    below, above = (
        table.number(key, dimension) if key in table else None
        for key in ("alarm_below", "alarm_above")
    )
    if below is not None and above is not None and below >= above:
        raise table.error("alarm_below must be less than alarm_above.")
    certified = table.get("certified", bool, False)
    if certified and "tolerance" not in table:
        raise table.error(
            "a certified sensor needs the tolerance that its certificate gives, such as "
            'tolerance = "0.5 %". A difference has none: mark its two gauges.'
        )
    return replace(
        channel,
        alarm_below=below,
        alarm_above=above,
        simulation=_simulation(table),
        certified=certified,
    )


def stated_tolerances(rig_file: str) -> dict[str, float]:
    """Each channel's `tolerance` as it is written, where that is a part of the reading."""
    top = TomlTable(parse_toml(rig_file, "the rig"), "the rig")
    return {
        name: table.fraction("tolerance", "0 %")
        for name, table in top.tables("channels")
        if "tolerance" in table and table.get("kind", str) != "temperature"
    }


def read_gpio(table: TomlTable, key: str) -> int:
    gpio = table.get(key, int)
    if gpio in _RESERVED_GPIO or not 0 <= gpio <= 27:
        use = f"belongs to {_RESERVED_GPIO[gpio]}" if gpio in _RESERVED_GPIO else "does not exist"
        raise table.error(f"{key}: GPIO{gpio} {use}. Use a GPIO number from 5 to 27.")
    return gpio


def _tolerance(table: TomlTable, key: str, datasheet: str) -> float:
    """A figure better than a cheap part's datasheet is a hope, unless a certificate gives it."""
    stated = table.fraction(key, datasheet)
    if table.get("certified", bool, False):
        return stated
    return max(stated, table.item(key, datasheet, "number"))


def _pressure(name: str, table: TomlTable) -> Channel:
    return Channel(
        name,
        Measures(table.get("kind", str)),
        _analog(table),
        table.span("range", "pressure"),
        _tolerance(table, "tolerance", "2.5 %"),
        table.fraction("offset_tolerance", "2.5 %"),
        _tolerance(table, "zero_drift", "0.5 %"),
    )


def _rotameter(name: str, table: TomlTable) -> Channel:
    flows = table.span("range", "flow", Limit.NOT_NEGATIVE)
    return Channel(
        name, Measures.FLOW, _analog(table), flows, _tolerance(table, "tolerance", "4 %")
    )


def _rail(name: str, table: TomlTable) -> Channel:
    source = _wired(table, "voltage", (0.0, NOMINAL_RAIL), True)
    return Channel(
        name,
        Measures.RAIL,
        replace(source, ratiometric=False),
        (0.0, NOMINAL_RAIL),
        _tolerance(table, "tolerance", "1 %"),
    )


def _difference(name: str, table: TomlTable) -> Channel:
    source = Difference(table.get("upstream", str), table.get("downstream", str))
    return Channel(name, Measures.DIFFERENTIAL, source, (0.0, 0.0))


def _pulse_meter(name: str, table: TomlTable) -> Channel:
    flows = table.span("range", "flow", Limit.POSITIVE)
    key = "pulses_per_litre"
    entries = table.values.get(key)
    if not isinstance(entries, list):
        points = [(flows[1], table.number(key, "number", limit=Limit.POSITIVE))]
    elif entries and all(isinstance(entry, list) and len(entry) == 2 for entry in entries):
        points = sorted(
            (table.item(key, flow, "flow", Limit.POSITIVE), table.item(key, count, "number"))
            for flow, count in entries
        )
    else:
        raise table.error(f'{key} is one number, or pairs such as [["2 L/min", 440], ...].')
    curve = ((0.0, 0.0), *((flow, flow * 1000 * count) for flow, count in points))
    if not all(low[0] < high[0] and low[1] < high[1] for low, high in pairwise(curve)):
        raise table.error(f"{key}: more flow must give more pulses a second. Check the pairs.")
    source = Pulses(read_gpio(table, "gpio"), curve, _divider(table))
    if source.divider and (high := HIGHEST_RAIL * source.divider[1] / sum(source.divider)) > 3.3:
        raise table.error(f"the divider gives {high:.2f} V, and a GPIO pin takes 3.3 V. Change it.")
    if source.divider and high < _LEAST_HIGH_VOLTS:
        raise table.error(f"the divider gives {high:.2f} V, too little for a GPIO pin. Change it.")
    return Channel(name, Measures.FLOW, source, flows, _tolerance(table, "tolerance", "10 %"))


def _probe(name: str, table: TomlTable) -> Channel:
    serial = table.get("serial", str, "").lower() or None
    if serial and not re.fullmatch(r"28-[0-9a-f]{12}", serial):
        raise table.error('serial looks like "28-0316a279d7ff". `pipebench doctor` lists them.')
    tolerance = table.number("tolerance", "temperature_difference", "0.5 K", Limit.NOT_NEGATIVE)
    tolerance = tolerance if table.get("certified", bool, False) else max(tolerance, 0.5)
    return Channel(name, Measures.TEMPERATURE, OneWire(serial), (0.0, 100.0), tolerance)


def _scale(name: str, table: TomlTable) -> Channel:
    load = table.number("load", "mass", limit=Limit.POSITIVE)
    volume = table.number("tank", "volume", limit=Limit.POSITIVE)
    tare = table.number("tare", "mass", "0 kg", Limit.NOT_NEGATIVE)
    if "mv" in str(table.values.get("mv_per_v")).lower():
        raise table.error("mv_per_v is a bare number, such as mv_per_v = 1.0. Leave its unit out.")
    output = table.number("mv_per_v", "number", "1", Limit.POSITIVE) / 1000
    if not 1e-4 <= output < SCALE_FULL_RATIO:
        raise table.error("mv_per_v must be from 0.1 to 3.9. It is on the cell's label.")
    if volume * _WATER + tare > load:
        raise table.error(
            f"the full tank would weigh {volume * _WATER + tare:.3g} kg, and the cell takes "
            f"{load:.3g} kg. Use a smaller tank or a stronger cell."
        )
    cell = Cell(load, output, volume, tare, table.choice("input", SCALE_INPUTS, "A"))
    tolerance = _tolerance(table, "tolerance", "15 %")
    return Channel(name, Measures.MASS, cell, (0.0, volume * _WATER), tolerance)


def _analog(table: TomlTable) -> Analog:
    signal = table.dimension_of("output", ("voltage", "current", "resistance"))
    for key, owner in (
        ("shunt", "current"),
        ("resistor", "resistance"),
        ("ratiometric", "voltage"),
    ):
        if key in table and signal != owner:
            raise table.error(f"{key} is only for a sensor whose output is a {owner}. Remove it.")
    ratiometric = table.get("ratiometric", bool, signal == "resistance")
    return _wired(table, signal, table.span("output", signal, Limit.NOT_NEGATIVE), ratiometric)


def _wired(table: TomlTable, signal: str, output: tuple[float, float], on_rail: bool) -> Analog:
    address = table.get("address", int)
    if address not in ADDRESS_PINS:
        raise table.error("address must be 0x48, 0x49, 0x4A or 0x4B.")
    full_scale = round(table.number("full_scale", "voltage", "4.096 V"), 3)
    if full_scale not in RANGES:
        raise table.error(f"full_scale must be one of {', '.join(f'{v} V' for v in RANGES)}.")
    resistors = _divider(table)
    to_pin = resistors[1] / sum(resistors) if resistors else 1.0
    if signal != "voltage":
        if resistors:
            raise table.error("a divider is only for a sensor whose output is a voltage.")
        key = "shunt" if signal == "current" else "resistor"
        resistors = (table.number(key, "resistance", limit=Limit.POSITIVE),)
        to_pin = resistors[0] if signal == "current" else 1.0
    source = Analog(
        address,
        table.choice("input", MUX_CODES),
        full_scale,
        signal,
        output,
        to_pin,
        on_rail,
        resistors,
    )

    highest = source.volts(output[1]) * (HIGHEST_RAIL / NOMINAL_RAIL if on_rail else 1.0)
    if highest > MOST_PIN_VOLTS:
        raise table.error(
            f"the input would reach {highest:.2f} V, and more than {MOST_PIN_VOLTS} V destroys an "
            'ADS1115 on 3.3 V. Fit a divider, such as divider = ["22 kohm", "33 kohm"].'
        )
    if highest > full_scale:
        raise table.error(f"the input reaches {highest:.2f} V. Choose a larger full_scale.")
    return source


def _divider(table: TomlTable) -> tuple[float, ...]:
    resistors = table.pair("divider", "resistance", Limit.POSITIVE) if "divider" in table else ()
    if resistors and resistors[1] < 0.02 * sum(resistors):
        raise table.error("the divider leaves almost no signal. Is one resistor in ohm, not kohm?")
    return resistors


def _simulation(channel: TomlTable) -> dict[str, float]:
    table = channel.table("simulation")
    dimensions = {"gain_error": "number", "slip": "flow"}
    table.only(dimensions)
    return {key: table.number(key, dimensions[key]) for key in table.values}


_PRESSURE_KEYS = (*_ANALOG_KEYS, "offset_tolerance", "zero_drift")
_KINDS: dict[str, tuple[Callable[[str, TomlTable], Channel], tuple[str, ...]]] = {
    "differential": (_pressure, _PRESSURE_KEYS),
    "gauge": (_pressure, _PRESSURE_KEYS),
    "difference": (_difference, ("upstream", "downstream")),
    "rail": (_rail, _INPUT_KEYS),
    "pulse-meter": (_pulse_meter, ("gpio", "pulses_per_litre", "range", "tolerance", "divider")),
    "rotameter": (_rotameter, _ANALOG_KEYS),
    "temperature": (_probe, ("serial", "tolerance")),
    "scale": (_scale, ("input", "load", "mv_per_v", "tank", "tare", "tolerance")),
}
