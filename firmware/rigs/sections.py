"""Reads the [sections] of a rig file."""

import math
from collections.abc import Mapping
from dataclasses import replace

from bench.declarations.channels import channel_quantity
from bench.declarations.experiment import Experiment
from bench.declarations.quantity import UNCERTAINTY, Limit
from bench.errors import InputError, suggestion
from bench.experiments import EXPERIMENTS
from bench.live import Measures, Section
from bench.presentation.first_start import TOLERANCE
from bench.records import Value
from bench.text import Text
from firmware.files.toml_table import TomlTable
from firmware.rigs.model import Channel, Pulses, Rig, largest_scale

# A tolerance is the limit of an even distribution, whose standard deviation is this part of it.
TOLERANCE_TO_UNCERTAINTY = 1 / math.sqrt(3)
_KEYS = ("label", "experiments", "flows", "sensors", "scale", "simulation")
_BEHAVIOUR = {
    "loss_coefficient": "number",
    "flow_coefficient": "number",
    "profile_factor": "number",
    "back_pressure": "pressure",
}
_DEFAULT_SENSORS = {
    "flow": Measures.FLOW,
    "dp": Measures.DIFFERENTIAL,
    "temperature": Measures.TEMPERATURE,
    "pressure": Measures.GAUGE,
    "pressure_out": Measures.GAUGE,
    "frequency": Measures.FLOW,
}


def read_section(name: str, table: TomlTable, channels: dict[str, Channel]) -> Section:
    names = table.get("experiments", list, ["pipe-friction"])
    for each in names or [""]:
        if not isinstance(each, str) or each not in EXPERIMENTS:
            raise table.error(
                f"there is no experiment {each!r}. {suggestion(str(each), EXPERIMENTS)}"
            )
    experiments = [EXPERIMENTS[each] for each in names]
    parameters = {q.name: q for each in experiments for q in each.parameters}
    measured = [key + TOLERANCE for key, quantity in parameters.items() if not quantity.is_text]
    table.only((*_KEYS, *parameters, *measured))

    settings: dict[str, Value] = {
        key: table.quantity(key, quantity) for key, quantity in parameters.items() if key in table
    }
    for key in measured:
        if key in table:
            of = parameters[key.removesuffix(TOLERANCE)]
            limit = table.number(key, of.dimension, limit=Limit.NOT_NEGATIVE)
            settings[of.name + UNCERTAINTY] = limit * TOLERANCE_TO_UNCERTAINTY
    for each in experiments:
        try:
            each.require(settings, each.parameters)
        except InputError as error:
            raise table.error(error.message) from None

    first = experiments[0]
    return Section(
        name,
        Text(table.get("label", str, name)),
        tuple(names),
        settings,
        _sensors(table, first, settings, channels),
        table.span("flows", "flow", Limit.POSITIVE) if "flows" in table else None,
        reversible=first.signed,
        scale=_scale(table, first, channels),
    )


def read_behaviour(section: TomlTable) -> dict[str, float]:
    """What the simulator should take as true of a section."""
    table = section.table("simulation")
    table.only(_BEHAVIOUR)
    return {key: table.number(key, _BEHAVIOUR[key], limit=Limit.POSITIVE) for key in table.values}


def for_experiment(section: Section, experiment: Experiment) -> Section:
    """The section with only the settings and sensors that this experiment takes."""
    return replace(
        section,
        settings={k: v for k, v in section.settings.items() if experiment.find_input(k)},
        sensors={k: v for k, v in section.sensors.items() if experiment.find_input(k)},
    )


def section_named(rig: Rig, name: str) -> Section:
    if name not in rig.sections:
        fix = suggestion(name, rig.sections)
        raise InputError(Text("The rig has no section '{name}'. {fix}", name=name, fix=fix))
    return rig.sections[name]


def sections_for(rig: Rig, experiment: Experiment) -> list[Section]:
    return [section for section in rig.sections.values() if experiment.name in section.experiments]


def settings_for(
    experiment: Experiment, section: Section | None, stated: Mapping[str, Value]
) -> dict[str, Value]:
    """The section's geometry, under what the user states. A changed value loses its tolerance."""
    own = experiment.checked(stated)
    base = experiment.checked(for_experiment(section, experiment).settings) if section else {}
    changed = {name + UNCERTAINTY for name, value in own.items() if base.get(name) != value}
    return {name: value for name, value in base.items() if name not in changed} | own


def _scale(section: TomlTable, experiment: Experiment, channels: dict[str, Channel]) -> str | None:
    """The one that `scale` or `sensors` names, or else the largest."""
    scales = [each.name for each in channels.values() if each.measures is Measures.MASS]
    sensed = section.table("sensors").values.get("flow")
    stated = section.values.get("scale", True)
    if "flow" not in experiment.sensed:
        if stated in scales:
            raise section.error(f"{experiment.name} has no flow to weigh. Remove scale.")
        return None
    if isinstance(stated, bool):
        usual = sensed if sensed in scales else largest_scale(channels)
        return usual if stated else None
    if stated not in scales:
        names = ", ".join(f'"{name}"' for name in scales) or "the rig has none"
        raise section.error(f"scale must be true, false or the name of a scale ({names}).")
    if sensed in scales and sensed != stated:
        raise section.error(f"scale names {stated}, but sensors names {sensed}. Remove one.")
    return str(stated)


def _sensors(
    section: TomlTable,
    experiment: Experiment,
    settings: dict[str, Value],
    channels: dict[str, Channel],
) -> dict[str, str]:
    if "sensors" in section:
        table = section.table("sensors")
        for reading in table.values:
            quantity = experiment.find_input(reading)
            channel = channels[table.choice(reading, channels)]
            if quantity is None:
                raise table.error(f"{experiment.name} has no reading '{reading}'. Remove it.")
            if quantity.dimension not in _dimensions_of(channel):
                raise table.error(f"{channel.name} does not measure a {quantity.dimension}.")
        # The scale is the section's own, and no reading's.
        return {k: v for k, v in table.values.items() if channels[v].measures is not Measures.MASS}

    def named(kind: Measures) -> list[str]:
        return [channel.name for channel in channels.values() if channel.measures is kind]

    sensors = {
        reading: found[0]
        for reading in experiment.sensed
        if (found := named(_DEFAULT_SENSORS[reading]))
    }
    if "frequency" in sensors:
        # The meter is what is being measured.
        meter = sensors.pop("flow")
        if not isinstance(channels[meter].source, Pulses):
            sensors["indicated_flow"] = sensors.pop("frequency")
    taps = settings.get(experiment.tap_list or "")
    if isinstance(taps, tuple):
        gauges = named(Measures.GAUGE)[: len(taps)]
        sensors |= {f"p{tap}": name for tap, name in enumerate(gauges, 1)}
    return sensors


def _dimensions_of(channel: Channel) -> set[str]:
    if channel.measures is Measures.MASS:
        return {"flow"}
    pulses = {"frequency"} if isinstance(channel.source, Pulses) else set()
    return {channel_quantity(channel.measures).dimension, *pulses}
