"""The zero of the pressure sensors, and its check at the end of a run. Both need still water."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bench.errors import BenchError, UnsteadyError
from bench.live import Measures, Steadiness
from bench.records import SCATTER
from bench.text import Text, decimal
from bench.uncertainty.steadiness import assess
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.measure import Window
from firmware.acquisition.qualities import OF_THE_RAIL, VERDICTS
from firmware.acquisition.scale import Scale
from firmware.acquisition.settling import windows
from firmware.acquisition.weighing import is_filling
from firmware.rigs.sections import TOLERANCE_TO_UNCERTAINTY

_UNCLEAR = ("irregular-pulses", "bouncing")
# No rotor turns below this part of its range, so slower pulses are strays.
_SLOWEST_ROTOR = 0.3
# Beyond its own tolerance, a sensor may carry this part of its range in the water of its hoses.
_HOSE_ALLOWANCE = 0.03
_TIME_TO_INSIST = 60.0
_STILL = (Steadiness.STEADY, Steadiness.SURGING)


@dataclass(frozen=True)
class AtRest:
    """A sensor's mean signal in still water, and the standard uncertainty of what that reads."""

    scale: Scale
    signal: float
    uncertainty: float
    at_limit: bool


def read_at_rest(
    acquisition: Acquisition, scales: Sequence[Scale], force: bool = False
) -> tuple[list[AtRest], Window]:
    """Each sensor that works, over as long as the water has been still. Noise never refuses it.

    With `force`, neither do unclear pulses, a moving pressure or a large offset: they widen
    the uncertainty.
    """
    longer = (window for window, _ in windows(acquisition))
    window = next(longer)
    if not window.samples:
        raise UnsteadyError(Text("Still collecting readings. Try again in a few seconds."))
    found = _read(acquisition, window, scales, force)
    _refuse_a_trickle(acquisition)
    for candidate in () if force else longer:
        try:
            found, window = _read(acquisition, candidate, scales, False), candidate
        except BenchError:
            break
    return found, window


class StallQuestion:
    """Water that flows past a dead meter looks like a wrong old zero, so a person is asked once."""

    def __init__(self, acquisition: Acquisition) -> None:
        self._acquisition, self._asked_at = acquisition, -math.inf

    def ask(self) -> None:
        acquisition, now = self._acquisition, self._acquisition.clock.monotonic()
        window, meters = acquisition.window(), acquisition.rig.measuring(Measures.FLOW)
        is_stalled = any("stalled" in window.qualities(meter.name) for meter in meters)
        if is_stalled and now - self._asked_at >= _TIME_TO_INSIST:
            self._asked_at = now
            raise BenchError(
                Text(
                    "The pressure shows a flow, but the meter does not. Stop the pump. If the "
                    "water is surely still, try again."
                )
            )


def is_plausible_zero(scale: Scale, signal: float) -> bool:
    allowed = (scale.channel.offset_tolerance + _HOSE_ALLOWANCE) * scale.channel.span
    return abs(scale.unzeroed(signal)) <= allowed


def _read(
    acquisition: Acquisition, window: Window, scales: Sequence[Scale], force: bool
) -> list[AtRest]:
    _refuse_flow(acquisition, window, force)
    # One that the section does not use is left without a zero, and stops nobody.
    rig, sensors = acquisition.rig, acquisition.section.sensors.values()
    needed = {part.name for channel in sensors for part in rig.parts_of(channel)}
    tried = (_at_rest(scale, window, force, scale.channel.name in needed) for scale in scales)
    found = [at_rest for at_rest in tried if at_rest]
    if not found:
        raise BenchError(Text("No pressure sensor gives a reading. Run `pipebench doctor`."))
    return found


def _refuse_flow(acquisition: Acquisition, window: Window, force: bool) -> None:
    for channel in acquisition.rig.measuring(Measures.FLOW):
        flows = window.values(channel.name)
        unclear = np.mean([quality in _UNCLEAR for quality in window.qualities(channel.name)])
        if (flows > _SLOWEST_ROTOR * channel.range[0]).any() or (unclear > 0.6 and not force):
            raise UnsteadyError(
                Text(
                    "The meter shows a flow, so the zero is refused. Close the valve and wait a "
                    "few seconds. If no water flows, check the meter's wire at {wire}.",
                    wire=channel.wire,
                )
            )


def _refuse_a_trickle(acquisition: Acquisition) -> None:
    """No meter turns at it, but in a narrow tube it makes a pressure."""
    if (scale := acquisition.scale_choice.in_use) and is_filling(acquisition, scale):
        raise UnsteadyError(
            Text(
                "Water still runs onto the scale '{channel}', so the zero is refused. Close the "
                "valve, and wait until nothing drips.",
                channel=scale,
            )
        )


def _at_rest(scale: Scale, window: Window, force: bool, is_needed: bool) -> AtRest | None:
    channel = scale.channel
    measured = window.measure(channel.name)
    if measured.reading is None:
        return None
    if (doubt := measured.flags & OF_THE_RAIL) and not force:
        raise BenchError(
            Text(
                "{channel} cannot be zeroed now: {why}. Run `pipebench doctor`.",
                channel=channel.name,
                why=VERDICTS[min(doubt)].words,
            )
        )
    if measured.steadiness not in _STILL and not force:
        raise UnsteadyError(
            Text("{channel} is still moving. Wait until the water is still.", channel=channel.name)
        )
    signals = window.signals(channel.name)
    signal = assess(signals).mean
    # A zero that a person has vouched for once need not be vouched for again.
    is_known = scale.zero is not None and abs(scale.curve(signal)) < scale.zero_limit * 3
    is_odd = not (is_known or is_plausible_zero(scale, signal))
    if is_odd and not force:
        if not is_needed:
            return None
        raise BenchError(
            Text(
                "{channel} reads {offset} mbar, too much for a zero error. Close the valve, let "
                "the pressure out and bleed the hoses. If it stays, check the wire at {wire}.",
                channel=channel.name,
                offset=decimal(f"{scale.unzeroed(signal) / 100:.1f}"),
                wire=channel.wire,
            )
        )
    errors = [measured.reading.errors.get(SCATTER, 0.0)]
    if is_odd:
        errors.append(_HOSE_ALLOWANCE * channel.span * TOLERANCE_TO_UNCERTAINTY)
    if doubt:
        errors.append(measured.reading.errors.get("5 V rail", 0.0))
    if measured.steadiness not in _STILL:
        errors.append(float(np.nanmax(signals) - np.nanmin(signals)) * scale.step)
    if "at-limit" in measured.flags:
        # An output that cannot go below 0 V hides a negative offset.
        errors.append(channel.offset_tolerance * channel.span * TOLERANCE_TO_UNCERTAINTY)
    return AtRest(scale, signal, math.hypot(*errors), "at-limit" in measured.flags)
