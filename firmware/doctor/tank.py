"""Checks of the scales: their noise when they stand still, and the flow against the meter's."""

from collections.abc import Callable, Iterator

import numpy as np

from bench.live import Check
from bench.text import Text, decimal
from firmware.acquisition.flow_choice import choose_flow
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Window
from firmware.acquisition.weighing import RESTLESS, since_its_turn
from firmware.doctor.findings import ok, warning
from firmware.doctor.noise import LISTENING_TIME

# Of the tank's load. With more noise, the lowest flows take too long.
_MOST_NOISE = 1.5e-4
_LEAST_SAMPLES = 20

Wait = Callable[[float], object]
"""Returns when the bench has scanned for so many seconds."""


def listen_to(acquisition: Acquisition, scale: str, wait: Wait | None) -> Window | None:
    """Turn the converter to this scale for some seconds, unless somebody needs it."""
    choice = acquisition.scale_choice
    if wait is None or choice.borrowed:
        return None
    choice.borrow(scale)
    try:
        wait(LISTENING_TIME)
        return since_its_turn(acquisition.window(LISTENING_TIME), scale)
    finally:
        if choice.borrowed == scale:
            choice.give_back()


def scale_noise(window: Window, scale: str, flowing: bool) -> Iterator[Check]:
    masses = window.values(scale)
    times = np.flatnonzero(np.isfinite(masses))
    if len(times) < _LEAST_SAMPLES:
        return
    name, masses = f"{scale} noise", masses[times]
    noise = float(np.std(masses - np.polyval(np.polyfit(times, masses, 1), times)))
    said = Text("{grams} g rms", grams=decimal(f"{noise * 1000:.{1 if noise >= 3e-4 else 2}f}"))
    is_restless = noise > _MOST_NOISE * window.scale(scale).channel.span and not flowing
    yield warning(name, said, RESTLESS) if is_restless else ok(name, said)


def against_the_meter(acquisition: Acquisition) -> Iterator[Check]:
    section = acquisition.section
    if section.scale and choose_flow(acquisition, section.sensors, section.scale).gap:
        yield warning(
            f"{section.scale} flow",
            Text("The meter and the weigh tank disagree."),
            Text("Look for a hose that touches the tank, an open drain or a leak."),
        )
