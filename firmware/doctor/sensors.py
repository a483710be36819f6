"""Checks of the converters and sensors, from the last seconds of samples."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from bench.declarations.channels import channel_quantity
from bench.live import Check, Measures
from bench.presentation.rounding import significant
from bench.text import Text, decimal
from firmware.acquisition.alarms import alarm_for
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Window
from firmware.acquisition.qualities import GOOD, IDLE, OF_A_CHIP, VERDICTS
from firmware.acquisition.scale import ZERO_DRIFT
from firmware.calibration.zero import is_plausible_zero
from firmware.doctor.findings import failed, ok, warning
from firmware.doctor.noise import LISTENING_TIME, noise
from firmware.doctor.tank import Wait, against_the_meter, listen_to, scale_noise
from firmware.rigs.model import Analog, Channel, Pulses
from hal.converter_facts import FULL_CODE

_FLOATING_VOLTS = (0.5, 0.75)
_LONE = 2
_RAIL_VOLTS = (4.75, 5.25)


def sensors(acquisition: Acquisition, wait: Wait | None = None) -> Iterator[Check]:
    """With no `wait`, the converter stays with the scale that it reads now."""
    window, rig = acquisition.window(), acquisition.rig
    if not window.samples:
        yield warning("sensors", Text("No readings yet."), Text("Try again in a few seconds."))
        return
    unreadable: set[str] = set()
    for address in sorted({source.address for _, source in rig.analog()}):
        channels = [channel for channel, source in rig.analog() if source.address == address]
        seen = Counter(q for c in channels for q in window.qualities(c.name) if q in OF_A_CHIP)
        name = f"ADS1115 0x{address:02X}"
        # One or two lost scans are a gap.
        if seen.total() <= _LONE * len(channels):
            yield ok(name, Text("It answers, with 16 bits."))
            continue
        quality = seen.most_common(1)[0][0]
        judge = warning if VERDICTS[quality].usable else failed
        unreadable |= set() if VERDICTS[quality].usable else {channel.name for channel in channels}
        yield judge(name, VERDICTS[quality].words, alarm_for(quality, channels).message)

    flows = [window.measure(channel.name).reading for channel in rig.measuring(Measures.FLOW)]
    flowing = any(reading and reading.value for reading in flows)
    scales = [channel.name for channel in rig.measuring(Measures.MASS)]
    idle = [name for name in scales if IDLE in window.qualities(name)]
    for name in acquisition.scales:
        if name not in unreadable and name not in idle:
            yield _sensor(acquisition, window, rig.channels[name], flowing)
    yield from noise(acquisition, flowing)
    for name in scales:
        if name not in idle:
            yield from scale_noise(acquisition.window(LISTENING_TIME), name, flowing)
    yield from against_the_meter(acquisition)
    for name in idle:
        if own := listen_to(acquisition, name, wait):
            yield _sensor(acquisition, own, rig.channels[name], flowing)
            yield from scale_noise(own, name, flowing)
        else:
            fix = Text("Finish the run or the calibration, and check again.")
            yield warning(name, Text("Not checked: its converter is in use."), fix)


def _sensor(acquisition: Acquisition, window: Window, channel: Channel, flowing: bool) -> Check:
    name, qualities = channel.name, window.qualities(channel.name)
    # An ADS1115 has a check of its own.
    told = OF_A_CHIP if isinstance(channel.source, Analog) else frozenset()
    faults = Counter(q for q in qualities if VERDICTS[q].advice and q not in told)
    if faults.total() > len(qualities) / 3:
        quality = faults.most_common(1)[0][0]
        return failed(name, VERDICTS[quality].words, alarm_for(quality, [channel]).message)
    scale, signals = acquisition.scales[name], window.signals(name)
    signal = float(np.nanmedian(signals)) if np.isfinite(signals).any() else None
    if isinstance(channel.source, Pulses) and _are_stray(acquisition, window, qualities):
        fix = Text(
            "If no water flows, check the meter's ground and its pull-up at {wire}.",
            wire=channel.wire,
        )
        return warning(name, Text("Stray pulses: the pressure shows no flow."), fix)
    if qualities[-1] in ("no-pulses", "creeping"):
        return ok(name, Text("No stray pulses. Only a flow can show that the meter works."))
    if signal is None:
        return ok(name, VERDICTS[qualities[-1]].words)

    unit, value = channel_quantity(channel.measures, name).unit, scale.curve(signal)
    if channel.measures is Measures.MASS:
        value = round(value, 3) + 0.0
    reads = decimal(f"{significant(unit.from_si(value), 3)} {unit.pretty}")
    if channel.measures is Measures.RAIL and not _RAIL_VOLTS[0] <= value <= _RAIL_VOLTS[1]:
        fix = Text(
            "It should be 4.75 to 5.25 V. Check the supply, and the divider at {wire}.",
            wire=channel.wire,
        )
        return failed(name, reads, fix)
    source = channel.source
    if isinstance(source, Analog) and channel.measures.is_pressure and not flowing:
        volts = signal / FULL_CODE * source.full_scale
        if not is_plausible_zero(scale, signal):
            if _FLOATING_VOLTS[0] < volts < _FLOATING_VOLTS[1]:
                fix = Text("The input seems to float. Check the wire at {wire}.", wire=channel.wire)
                return failed(name, reads, fix)
            fix = Text(
                "With no flow it should be near zero. Let the pressure out, and check its range "
                "in the rig file."
            )
            return warning(name, reads, fix)
    usual = window.measure(name).quality
    state = Text("{value} ({state})", value=reads, state=VERDICTS[usual].words)
    return ok(name, reads if usual == GOOD else state)


def _are_stray(acquisition: Acquisition, window: Window, qualities: list[str]) -> bool:
    """Pulses that are always uneven, or that stand for a flow which would show as pressure."""
    if qualities.count("irregular-pulses") > len(qualities) / 2:
        return True
    section = acquisition.section
    if "flow" not in section.sensors or "dp" not in section.sensors or not section.flows:
        return False
    flow, dp = (window.measure(section.sensors[name]).reading for name in ("flow", "dp"))
    if (
        flow is None
        or dp is None
        or not isinstance(flow.value, float)
        or not isinstance(dp.value, float)
    ):
        return False
    nothing = 3 * math.hypot(dp.errors.get("zero", 0.0), dp.errors.get(ZERO_DRIFT, 0.0))
    return flow.value > section.flows[1] / 2 and abs(dp.value) < nothing and not section.reversible
