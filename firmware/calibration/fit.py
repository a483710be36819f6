"""A sensor's curve from calibration points, with its uncertainty and any doubts about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bench.arrays import Floats
from bench.errors import BenchError
from bench.live import Measures
from bench.text import Text
from firmware.acquisition.scale import Curve, Knots, Scale, nominal_knots
from firmware.rigs.model import Cell, Pulses

Points = Sequence[tuple[float, float, float]]
# How far from its rig file a sensor can believably be: a part of the reading, or kelvin.
_BELIEVABLE = {Measures.FLOW: 0.2, Measures.MASS: 0.25, Measures.TEMPERATURE: 2.0}
_BELIEVABLE_PRESSURE = 0.08
# Of the range. So much misfit is no reason to doubt the points.
_HYSTERESIS = 0.001
# Beyond this factor it is no sensor's error, but false pulses or a wrong unit.
_IMPOSSIBLE = 3.0
# Of a tank. And how far a cell's slope changes along its range, as a standard uncertainty.
_LEAST_LOAD, _CELL_BOW = 0.19, 0.001
_FLOW_KNOTS, _PRESSURE_KNOTS = 17, 9


@dataclass(frozen=True)
class Fit:
    """`change` is against the rig file: a part of the reading, or kelvin."""

    knots: Knots
    relative: float
    absolute: float
    change: float
    residuals: list[float]
    doubts: list[str]
    remarks: tuple[str, ...] = ()


def fit_sensor(scale: Scale, points: Points, reference_error: float) -> Fit:
    """`reference_error` is shared by all points: a part of the value, or kelvin."""
    channel, nominal = scale.channel, Curve(nominal_knots(scale.channel))
    signal, reference, scatter = np.array(points).T
    reads = nominal.of_all(signal)
    if channel.measures is Measures.TEMPERATURE:
        line, unknowns = np.array([1.0, np.mean(reference - reads)]), 1
    else:
        line, unknowns = _polynomial(scale, reads, reference, scatter)
    residuals = np.polyval(line, reads) - reference

    # The points' errors are as stated, or as large as their misfit shows.
    freedom = len(points) - unknowns
    misfit = math.sqrt(np.sum((residuals / scatter) ** 2) / freedom) if freedom else 0.0
    typical = scatter * max(misfit, 1.0)
    if channel.measures is Measures.TEMPERATURE:
        change, relative = float(line[1]), 0.0
        absolute = math.hypot(reference_error, _rms(typical) / math.sqrt(len(points)))
    elif channel.measures is Measures.FLOW:
        change, absolute = float(np.median(reference / reads)) - 1, 0.0
        fitted = _rms(typical / reference) * math.sqrt(unknowns / len(points))
        # One flow says nothing of the meter's curvature.
        relative = math.hypot(reference_error, fitted, 0.02 * (unknowns == 1))
    else:
        top = float(reads.max())
        change = float(np.polyval(line, top) - np.polyval(line, 0.0)) / top - 1
        # What the references do not explain is the sensor's: its hysteresis, or a drift.
        absolute = (
            _rms(scatter) * math.sqrt(max(misfit**2 - 1, 0)) if unknowns > 2 else _rms(residuals)
        )
        misfit *= _rms(scatter) / math.hypot(_rms(scatter), _HYSTERESIS * channel.span)
        relative = math.hypot(reference_error, _gain_uncertainty(reference, typical, unknowns))

    knots = _knots(scale, nominal, line, signal)
    doubts = _doubts(channel.measures, change, misfit, knots)
    return Fit(knots, relative, absolute, change, residuals.tolist(), doubts)


def fit_scale(scale: Scale, points: Points, reference_error: float) -> Fit:
    """A straight line. Only its slope counts for a flow."""
    channel, nominal = scale.channel, Curve(nominal_knots(scale.channel))
    signal, reference, scatter = np.array(points).T
    if np.ptp(reference) < _LEAST_LOAD * channel.span:
        raise BenchError(
            Text("Take one point with the tank empty, and one with a fifth of its load or more.")
        )
    reads = nominal.of_all(signal)
    if np.ptp(reads) < 0.01 * np.ptp(reference):
        raise BenchError(Text("The scale does not feel the load. See that the tank hangs free."))
    line = np.polyfit(reads, reference, 1)
    if line[0] < 0:
        assert isinstance(channel.source, Cell)
        swap = Text(
            "The scale reads less under load. Swap the cell's wires {pins}+ and {pins}-.",
            pins=channel.source.pins,
        )
        raise BenchError(swap)
    residuals = np.polyval(line, reads) - reference
    typical = math.hypot(_rms(scatter), _rms(residuals))
    slope = typical / math.sqrt(np.sum((reference - reference.mean()) ** 2))
    knots, change = _knots(scale, nominal, line, signal), float(line[0]) - 1
    misfit = _rms(residuals) / math.hypot(_rms(scatter), _HYSTERESIS * channel.span)
    relative = math.hypot(reference_error, slope, _CELL_BOW)
    doubts = _doubts(channel.measures, change, misfit, knots)
    return Fit(knots, relative, typical, change, residuals.tolist(), doubts)


def _polynomial(
    scale: Scale, reads: Floats, reference: Floats, scatter: Floats
) -> tuple[Floats, int]:
    """The coefficients that turn what the rig file reads into the reference, and their count."""
    is_flow = scale.channel.measures is Measures.FLOW
    if is_flow:
        spread = reference.max() > 1.5 * reference.min() and reads.max() > 1.2 * reads.min()
    else:
        spread = min(np.ptp(reference), np.ptp(reads)) > 0.02 * scale.channel.span
    if spread:
        steps = np.log(reference) / 0.1 if is_flow else reference / (0.02 * scale.channel.span)
        bends = is_flow or not scale.channel.certified
        degree = 2 if bends and len(set(np.round(steps))) >= 5 else 1
        size = np.abs(reads).max()
        line = np.polyfit(reads / size, reference, degree, w=1 / scatter)
        return line / size ** np.arange(degree, -1, -1), degree + 1
    if not is_flow and (scale.zero is None or reference.max() < 0.02 * scale.channel.span):
        raise BenchError(Text("These points are too close together. Add one at another height."))
    origin = Curve(nominal_knots(scale.channel))(scale.zero.points[0][0]) if scale.zero else 0.0
    gain = reference.sum() / ((reads - origin).sum() or 1e-12)
    return np.array([gain, -gain * origin]), 1


def _gain_uncertainty(reference: Floats, scatter: Floats, unknowns: int) -> float:
    """Of the fitted rise from zero to a fifth of the highest column: most points lie low."""
    powers = np.array([[1], [1, 0], [2, 1, 0]][unknowns - 1])
    top = reference.max()
    design = (reference / top)[:, None] ** powers / (scatter / top)[:, None]
    rise = np.where(powers > 0, 0.2 ** (powers - 1.0), 0.0)
    return math.sqrt(rise @ np.linalg.pinv(design.T @ design) @ rise)


def _knots(scale: Scale, nominal: Curve, line: Floats, signal: Floats) -> Knots:
    """A fitted curve holds near its points only. Beyond them it runs on straight."""
    signals = [x for x, _ in nominal_knots(scale.channel)]
    is_pulses = isinstance(scale.channel.source, Pulses)
    if is_pulses:
        signals = np.linspace(0.7 * signal.min(), 1.2 * signal.max(), _FLOW_KNOTS).tolist()
    elif len(line) > 2 and scale.channel.measures.is_pressure:
        signals = np.linspace(min(signals[0], signal.min()), signal.max(), _PRESSURE_KNOTS).tolist()
    knots = tuple((x, float(np.polyval(line, nominal(x)))) for x in signals)
    return ((0.0, 0.0), *knots) if is_pulses else knots


def _doubts(measures: Measures, change: float, misfit: float, knots: Knots) -> list[str]:
    is_probe = measures is Measures.TEMPERATURE
    possible = abs(change) < 10 if is_probe else 1 / _IMPOSSIBLE < 1 + change < _IMPOSSIBLE
    if not possible or not (np.diff([value for _, value in knots]) > 0).all():
        raise BenchError(
            Text(
                "No sensor is this far off. Check the units of what you typed and the rig file, "
                "and run `pipebench doctor`."
            )
        )
    doubts: list[str] = []
    if abs(change) > _BELIEVABLE.get(measures, _BELIEVABLE_PRESSURE):
        doubts.append(
            Text(
                "This is further from the rig file than such a sensor should be. Check your "
                "readings."
            )
        )
    if misfit > 3:
        doubts.append(
            Text(
                "The points do not lie on one smooth curve. Repeat the one with the largest "
                "residual."
            )
        )
    return doubts


def _rms(values: Floats) -> float:
    return math.sqrt(np.mean(values**2))
