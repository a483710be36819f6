"""A scripted operator who takes a calibration's points on the simulated bench."""

from collections.abc import Mapping

import numpy as np

from bench.presentation.calibration_prompts import WATCH, Prompt
from bench.records import Value
from firmware.calibration.steps import KNOWN_MASS
from firmware.scripted_operator.experiments import Operator
from firmware.station import Station

_VALVES = np.geomspace(0.09, 0.95, 7).tolist()
_BUCKET_SECONDS = 33.0
# The highest water column, as a part of the sensor's range, in metres for each pascal.
_COLUMN = 0.9 / 9800


def rehearse(bench: Station, prompt: Prompt) -> Prompt:
    """Returns the review, for a person to accept."""
    operator, controls = Operator(bench), bench.controls()

    def step(before: Prompt, action: str, values: Mapping[str, Value]) -> Prompt:
        return operator.patiently(lambda force: bench.calibrate(before, action, values))

    operator.wait(0.5)
    if prompt.kind == "zero":
        return prompt
    if prompt.kind == "pressure":
        top = min(_COLUMN * bench.rig.channels[prompt.channel].range[1], 2.0)
        heights = np.linspace(0.0, top, 7).round(3).tolist()
        for height in heights[::2] + heights[-2::-2]:
            prompt = bench.calibrate(prompt, "pour", {"height": height})
            operator.wait(0.5)
            prompt = step(prompt, "add", {"height": height})
            if height == heights[-1] and "rail" in prompt.actions:
                controls.set(pump=1.0 - controls.state().pump, valve=0.0)
                operator.wait(0.5)
                prompt = step(prompt, "rail", {})
                controls.set(pump=0.0)
    elif prompt.kind == "scale":
        controls.set(pump=0.0, valve=0.0)
        for mass in (0.0, round(KNOWN_MASS * bench.rig.channels[prompt.channel].span, 3)):
            prompt = bench.calibrate(prompt, "load", {"known_mass": mass})
            operator.wait(2.0)
            prompt = step(prompt, "add", {"known_mass": mass})
    elif prompt.watches:
        for valve in _VALVES:
            controls.set(pump=1.0, valve=valve)
            operator.empty_the_tank()
            prompt = _watched(bench, prompt)
        controls.set(pump=0.0, valve=0.0)
        operator.empty_the_tank()
    elif prompt.kind == "flow":
        lowest = bench.rig.channels[prompt.channel].range[0]
        for valve in _VALVES:
            controls.set(pump=1.0, valve=valve)
            operator.wait(_BUCKET_SECONDS)
            seen = controls.look()
            if float(seen["volume"]) / float(seen["time"]) > 1.3 * lowest:
                prompt = step(prompt, "add", {"mass": seen["mass"], "time": seen["time"]})
        controls.set(pump=0.0, valve=0.0)
        operator.wait(2.0)
    else:
        prompt = step(prompt, "add", {"temperature": controls.look()["temperature"]})
    return bench.calibrate(prompt, "review")


def _watched(bench: Station, prompt: Prompt) -> Prompt:
    """Until the flow has its point, or for as long as a bucket would take."""
    before = len(prompt.points)
    for _ in range(round(_BUCKET_SECONDS)):
        bench.acquisition.run(1.0)
        if len((prompt := bench.calibrate(prompt, WATCH)).points) > before:
            break
    return prompt
