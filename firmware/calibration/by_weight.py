"""Points of the meter's calibration that need no typing: from the weigh tank, or from a run."""

import math
from dataclasses import replace

import numpy as np

from bench.errors import InputError
from bench.evaluation import Evaluation
from bench.live import Steadiness
from bench.presentation.calibration_prompts import CalibrationPoint, Prompt
from bench.records import SCATTER
from bench.text import Text
from bench.uncertainty.steadiness import assess
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.weighing import weigh
from firmware.rigs.model import Channel, Pulses

# A flow this near to a point's gets no point of its own.
_SAME_FLOW = 1.15
# A meter's true curve departs from the fitted one by about this part.
_NOT_A_PARABOLA = 0.002
_WEIGHING = Text("Weighing. Leave the valve alone.")
_DONE = Text("This flow has its point. Set another.")


def calibrated_scale(acquisition: Acquisition) -> str | None:
    """Only the largest will do: a meter's flows would fill a jug in seconds."""
    name = acquisition.scale_choice.largest
    return name if name and not acquisition.scales[name].is_uncalibrated else None


def with_weighed_point(acquisition: Acquisition, prompt: Prompt, scale: str) -> Prompt:
    meter = acquisition.rig.channels[prompt.channel]
    weighed = weigh(acquisition, scale, [meter.name])
    if not (weighed.reading and weighed.window and weighed.is_final):
        # A weighing starts afresh at any knock, but the meter knows that the flow is the same.
        now = assess(acquisition.window().signals(meter.name)).mean
        is_done = now > 0 and any(_is_near(point.signal, now) for point in prompt.points)
        return replace(prompt, status=weighed.why or (_DONE if is_done else _WEIGHING))
    flow, errors = weighed.reading.value, weighed.reading.errors
    assert isinstance(flow, float)
    if any(_is_near(point.reference, flow) for point in prompt.points):
        return replace(prompt, status=_DONE)
    signal = assess(weighed.window.signals(meter.name))
    if not meter.range[0] <= flow <= meter.range[1]:
        return replace(prompt, status=Text("This flow is outside the meter's range. Set another."))
    if signal.state is not Steadiness.STEADY or not signal.mean:
        return replace(prompt, status=Text("The meter gives no steady signal."))
    scatter = math.hypot(
        errors[SCATTER], flow * _NOT_A_PARABOLA, flow * signal.scatter / signal.mean
    )
    shared = math.hypot(*(amount for cause, amount in errors.items() if cause != SCATTER)) / flow
    point = CalibrationPoint(flow, scatter, signal.mean, signal.scatter, signal.mean)
    return replace(
        prompt,
        points=(*prompt.points, point),
        reference_error=max(shared, prompt.reference_error),
        status=_DONE,
    )


def _is_near(one: float, other: float) -> bool:
    return 1 / _SAME_FLOW < one / other < _SAME_FLOW


def with_points_of(run: Evaluation | None, prompt: Prompt, meter: Channel) -> Prompt:
    """From a run of meter-calibration. Its flow's uncertainty counts as shared by all points."""
    if run is None or run.experiment.name != "meter-calibration":
        raise InputError(Text("Only a run of meter-calibration can be taken over."))
    flows, rates = run.values["flow"], run.given["frequency"] * 1000
    is_odd = run.flags.get("odd-point", np.zeros(len(run), bool))
    rows = np.flatnonzero((flows > 0) & (rates > 0) & ~is_odd)
    if not (isinstance(meter.source, Pulses) and rows.size):
        raise InputError(
            Text("That takes a pulse meter, and a run with its frequency at each flow.")
        )
    doubts = run.uncertainty["flow"][rows] / flows[rows]
    points = (
        CalibrationPoint(flow, flow * math.hypot(doubt, _NOT_A_PARABOLA), rate, 0.0, rate)
        for flow, rate, doubt in np.array([flows[rows], rates[rows], doubts]).T.tolist()
    )
    return replace(prompt, points=tuple(points), reference_error=float(np.median(doubts)))
