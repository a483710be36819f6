"""The noise and the mains hum on each of the converters' inputs."""

import math
from collections.abc import Iterator

import numpy as np

from bench.arrays import Floats
from bench.live import Check, Measures
from bench.text import Text, decimal
from firmware.acquisition.loop import Acquisition
from firmware.doctor.findings import ok, warning
from firmware.rigs import data_rate_for
from firmware.rigs.model import Analog, Channel
from hal.converter_facts import FULL_CODE

LISTENING_TIME = 6.0
_LEAST_SAMPLES = 25
_MAINS = np.concatenate([np.arange(49.5, 50.51, 0.025), np.arange(59.5, 60.51, 0.025)])
# Noise alone explains so many variances of a sample, at the best of these, once in a thousand.
_SIGNIFICANT = 24.0
# Worth mending: as parts of the sensor's whole output, and on the rail in volts.
_MOST_NOISE, _MOST_HUM, _MOST_ON_THE_RAIL = 0.0006, 0.0008, 0.01


def noise(acquisition: Acquisition, flowing: bool) -> Iterator[Check]:
    """Moving water is noisy by itself, so then the figures are given but not judged."""
    window, conversion = acquisition.window(LISTENING_TIME), 1 / data_rate_for(acquisition.rig)
    places = {slot.name: slot.raw or 0 for slot in acquisition.slots}
    for channel, source in acquisition.rig.analog():
        volts = window.codes(channel.name) / FULL_CODE * source.full_scale
        times = np.array([sample.instants[places[channel.name]] for sample in window.samples])
        there = np.isfinite(window.signals(channel.name))
        if there.sum() >= _LEAST_SAMPLES:
            rms, hum, hertz = noise_and_hum(times[there], volts[there])
            # A conversion is a mean, which hides a part of the hum.
            hum /= max(float(np.sinc(hertz * conversion)), 0.2)
            yield _judged(channel, source, rms, hum, hertz, flowing)


def noise_and_hum(times: Floats, values: Floats) -> tuple[float, float, float]:
    """The rms of the noise, and the peak and frequency of the hum: zero if none stands out.

    The scans are staggered, so a tone far above their rate can be fitted.
    """
    times = times - times.mean()
    values = values - np.polyval(np.polyfit(times, values, 2), times)

    def fitted(hertz: float) -> tuple[float, float, Floats]:
        waves = np.column_stack([f(2 * math.pi * hertz * times) for f in (np.sin, np.cos)])
        sizes = np.linalg.lstsq(waves, values)[0]
        return hertz, math.hypot(*sizes), values - waves @ sizes

    hertz, peak, left = min(map(fitted, _MAINS.tolist()), key=lambda fit: float(fit[2] @ fit[2]))
    if values @ values - left @ left < _SIGNIFICANT * (left @ left) / (len(values) - 5):
        return float(values.std()), 0.0, 0.0
    return float(left.std()), peak, hertz


def _judged(
    channel: Channel, source: Analog, rms: float, hum: float, hertz: float, flowing: bool
) -> Check:
    name, is_rail = f"{channel.name} noise", channel.measures is Measures.RAIL
    output = source.volts(source.output[1]) - source.volts(source.output[0])
    millivolts = 1000 / (source.to_pin if is_rail else 1.0)
    detail = Text("{noise} mV rms, no hum.", noise=decimal(f"{rms * millivolts:.1f}"))
    if hum:
        detail = Text(
            "{noise} mV rms, and {hum} mV of hum at {hertz} Hz.",
            noise=decimal(f"{rms * millivolts:.1f}"),
            hum=decimal(f"{hum * millivolts:.1f}"),
            hertz=f"{round(hertz, -1):.0f}",
        )
    if is_rail and rms / source.to_pin > _MOST_ON_THE_RAIL:
        fix = Text(
            "Points take longer. Give the pump a supply of its own, and put 470 µF across the "
            "sensors' 5 V."
        )
        return warning(name, detail, fix)
    if (is_rail or not flowing) and (
        hum > _MOST_HUM * output or (rms > _MOST_NOISE * output and not is_rail)
    ):
        fix = Text(
            "Points take longer. Fit the 2.2 µF capacitor at {wire}, and keep that cable away "
            "from the mains.",
            wire=channel.wire,
        )
        return warning(name, detail, fix)
    return ok(name, detail)
