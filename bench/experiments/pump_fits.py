"""A pump's run as a whole: its parabola, its best point, and its curves at other speeds."""

from collections.abc import Iterator

import numpy as np

from bench.arrays import Floats, Mask
from bench.declarations.experiment import (
    Estimate,
    Fitted,
    Line,
    Results,
    Summary,
    Verdict,
    cannot_tell,
)
from bench.declarations.given import Given
from bench.declarations.quantity import SCATTER_PART
from bench.text import Text, decimal
from bench.uncertainty import COVERAGE, fits
from bench.uncertainty.polynomials import Polynomial, following, polynomial, settings_among

TERMS = ("curve_a", "curve_b", "curve_c")
_BEST = ("best_flow", "best_head", "best_efficiency")
_PEAK = ("peak_power_flow", "peak_hydraulic_power")
# A point may miss its curve by this part of the largest value, beyond its own errors.
_MISFIT = 0.08
# The parabola is followed back to no flow from this part of the largest flow.
_NEAR_SHUT = 0.35
_SLOWER = (0.8, 0.6)
_LINE_POINTS = 60


def gives_no_head(results: Results, uncertainty: Results) -> Mask:
    """Wide open, a pump may have no head left. Against a shut valve it must have some."""
    head, reach = results["pump_head"], COVERAGE * uncertainty["pump_head"]
    return np.asarray(np.where(results["flow"] == 0, head <= reach, head < -reach))


def is_too_efficient(results: Results, uncertainty: Results) -> Mask:
    return np.asarray(results["efficiency"] - COVERAGE * uncertainty["efficiency"] > 1)


def summarise(given: Given, results: Results, uncertainty: Results) -> Summary:
    good = np.isfinite(results["flow"] + results["pump_head"])
    good &= ~gives_no_head(results, uncertainty)
    if not good.any():
        nothing = cannot_tell(Text("The pump adds no head at any point, so it has no curve."))
        return dict.fromkeys(("shut_off_head", *TERMS), nothing)
    results, uncertainty = (
        {n: c[good] for n, c in each.items()} for each in (results, uncertainty)
    )
    flow, head = results["flow"], results["pump_head"]
    curve = _head_curve(results, uncertainty)
    found = {"shut_off_head": _shut_off(flow, head, curve)}
    if isinstance(curve, Verdict):
        return found | dict.fromkeys(TERMS, curve)
    weight = float(results["density"].mean()) * given.gravity
    found |= {name: curve.term(power) for power, name in enumerate(TERMS)}
    return found | _peak(flow, curve, weight) | _best(results, uncertainty, curve, weight)


def _head_curve(results: Results, uncertainty: Results) -> Polynomial | Verdict:
    flow, head = results["flow"], results["pump_head"]
    if not flow.any() and flow.size > 1:
        why = Text(
            "Nothing flows at any point. The valve is shut, or the outlet is higher than the "
            "{head} m to which this pump can lift the water.",
            head=decimal(f"{head.max():.3g}"),
        )
        return cannot_tell(why)
    if settings_among(flow) < 3:
        return cannot_tell(Text("A curve takes at least three clearly different flows."))
    curve = _parabola(results, uncertainty, "pump_head", slice(None))
    if curve is None:
        why = Text("The points do not lie on one parabola. Check them, and keep the speed steady.")
        return cannot_tell(why)
    if curve(flow.max()) - curve(flow.min()) > _MISFIT * head.max():
        why = Text(
            "The head rises with the flow, as a pipe's loss does. Keep the pump's speed steady, "
            "and set the flow with a valve after the outlet's gauge."
        )
        return cannot_tell(why)
    return curve


def _parabola(
    results: Results, uncertainty: Results, name: str, rows: Mask | slice
) -> Polynomial | None:
    """Of one result against the flow. None if the points miss it."""
    x, y = results["flow"][rows], results[name][rows]
    across, up = (uncertainty[each + SCATTER_PART][rows] for each in ("flow", name))
    _, b, c = polynomial(x, y, 2, up).terms
    errors = np.hypot(up, (b + 2 * c * x) * across)
    curve = polynomial(x, y, 2, errors)
    return None if (abs(y - curve(x)) > _MISFIT * y.max() + 3 * errors).any() else curve


def _shut_off(flow: Floats, head: Floats, curve: Polynomial | Verdict) -> Estimate | Verdict | None:
    """What was read at a shut valve counts, since few pumps follow a parabola all the way there."""
    if (shut := head[flow == 0]).size:
        return fits.SPLIT if np.ptp(shut) > 2 * _MISFIT * shut.max() else fits.mean(shut)
    if isinstance(curve, Verdict) or flow.min() > _NEAR_SHUT * flow.max():
        return cannot_tell(Text("For the shut-off head, record a point with the valve shut."))
    return curve.term(0)


def _peak(flow: Floats, curve: Polynomial, weight: float) -> dict[str, Estimate | Verdict]:
    def figures(head: Floats) -> Floats:
        at = _summit(head, np.array([1.0, 0, 0]), flow)
        return np.array([at, weight * at * np.polyval(head[::-1], at)])

    if np.isnan(figures(curve.terms)).any():
        return dict.fromkeys(_PEAK, _NO_SUMMIT)
    return dict(zip(_PEAK, following(figures, curve), strict=True))


def _best(
    results: Results, uncertainty: Results, curve: Polynomial, weight: float
) -> dict[str, Estimate | Verdict]:
    """Head and power are both near to parabolas. The efficiency, their ratio, is not."""
    rows = np.isfinite(results["shaft_power"])
    flow = results["flow"][rows]
    if settings_among(flow) < 3:
        why = Text("The best efficiency takes the pump's power, at three flows or more.")
        return {"best_efficiency": cannot_tell(why)}
    if is_too_efficient(results, uncertainty).any():
        why = Text("An efficiency is above 100 %, so there is no best point.")
        return dict.fromkeys(_BEST, cannot_tell(why))
    power = _parabola(results, uncertainty, "shaft_power", rows)
    if power is None:
        why = Text("The powers do not lie on a smooth curve, so there is no best point.")
        return dict.fromkeys(_BEST, cannot_tell(why))

    def figures(head: Floats, taken: Floats) -> Floats:
        at = _summit(head, taken, flow)
        height = np.polyval(head[::-1], at)
        return np.array([at, height, weight * at * height / np.polyval(taken[::-1], at)])

    if np.isnan(figures(curve.terms, power.terms)).any():
        return dict.fromkeys(_BEST, _NO_SUMMIT)
    return dict(zip(_BEST, following(figures, curve, power), strict=True))


_NO_SUMMIT = cannot_tell(
    Text("The highest point of a curve lies outside the measured flows. Measure a wider range.")
)


def _summit(head: Floats, divisor: Floats, flow: Floats) -> float:
    """The flow at which flow times head over the divisor is largest. NaN if that is at an end."""
    (a, b, c), (d, e, f) = head.tolist(), divisor.tolist()

    def rises(q: float) -> bool:
        above, below = q * (a + q * (b + q * c)), d + q * (e + q * f)
        return bool((a + q * (2 * b + 3 * q * c)) * below > above * (e + 2 * q * f))

    low, high = float(flow.min()), float(flow.max())
    if not rises(low) or rises(high):
        return np.nan
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if rises(middle) else (low, middle)
    return low


def fitted_curve(given: Given, results: Results, figures: Fitted) -> Iterator[Line]:
    if TERMS[0] in figures:
        flow = np.linspace(np.nanmin(results["flow"]), np.nanmax(results["flow"]), _LINE_POINTS)
        a, b, c = (figures[name] for name in TERMS)
        yield Line(Text("fitted curve"), flow, a + b * flow + c * flow**2)


def at_other_speeds(given: Given, results: Results, figures: Fitted) -> Iterator[Line]:
    """By the affinity laws: the flow goes with the speed, and the head with its square."""
    asked = (given["other_speed"] / given["speed"])[given.has("other_speed") & given.has("speed")]
    ratios = sorted((1.0, *([float(asked.mean())] if asked.size else _SLOWER)), reverse=True)
    parts = ", ".join(f"{100 * ratio:.0f}" for ratio in ratios)
    for line in fitted_curve(given, results, figures):
        for ratio in ratios:
            yield Line(
                Text("at {parts} % of the speed", parts=parts), ratio * line.x, ratio**2 * line.y
            )
