"""What the bench has, and what it reads now."""

import zlib
from collections.abc import Mapping

from bench.live import BenchInfo, Check, LiveValue, Measures, Snapshot, Steadiness, TankState
from bench.presentation.guidance import is_weighed
from bench.text import Text
from firmware.acquisition.flow_choice import Chosen, choose_flow
from firmware.acquisition.judge import FULL
from firmware.acquisition.layout import Sample
from firmware.acquisition.loop import Acquisition
from firmware.acquisition.qualities import VERDICTS
from firmware.acquisition.settling import settle
from firmware.doctor.accuracy import calibration
from firmware.hardware import Hardware, fault_names
from firmware.station.calibrating import Calibrating
from firmware.station.power import Power
from firmware.station.runs import Runs

# Seconds before the tank is full.
_NOTICE = 6.0


class View:
    """It takes no lock, so it answers while the card is busy. `notice` is about a USB stick."""

    def __init__(
        self,
        name: str,
        acquisition: Acquisition,
        hardware: Hardware,
        runs: Runs,
        calibrating: Calibrating,
        power: Power,
    ) -> None:
        self.notice: str | None = None
        self._name, self._acquisition, self._hardware = name, acquisition, hardware
        self._rig, self._runs, self._calibrating = acquisition.rig, runs, calibrating
        self._power, self._stamp = power, zlib.crc32(self._rig.text.encode())
        self._advised: tuple[object, Check] | None = None
        self._judged: tuple[object, Steadiness, TankState | None] = None, Steadiness.WAITING, None

    def describe(self) -> BenchInfo:
        simulated = self._hardware.simulated
        channels = {name: channel.measures for name, channel in self._rig.channels.items()}
        faults = fault_names(Measures.MASS in channels.values()) if simulated else ()
        return BenchInfo(
            self._name,
            self._rig.name,
            simulated,
            channels,
            tuple(self._acquisition.scales),
            self._rig.sections,
            faults,
            self._power.switch is not None,
            self._stamp,
        )

    def snapshot(self) -> Snapshot:
        acquisition, controls = self._acquisition, self._hardware.controls
        now, latest = acquisition.clock.monotonic(), acquisition.fresh_sample()
        pressures = [s for s in acquisition.scales.values() if s.channel.measures.is_pressure]
        values = {name: _live(latest, place) for place, name in enumerate(self._rig.channels)}
        # The latest sample may be older than the zero.
        lacks_one = any(
            values[channel].quality == "not-zeroed" and acquisition.scales[part.name].needs_zero
            for channel in acquisition.section.sensors.values()
            for part in self._rig.parts_of(channel)
        )
        steadiness, tank = self._steadiness(acquisition.scans if latest else -1, values)
        return Snapshot(
            now,
            acquisition.watch.now(),
            acquisition.watch.clock_trusted,
            values,
            steadiness,
            acquisition.alarms.active,
            not pressures or (any(scale.fresh_zero for scale in pressures) and not lacks_one),
            acquisition.section.name,
            self._runs.current(now),
            controls.state() if controls else None,
            self.notice or self._calibrating.lapsed,
            self._calibrating.zero_checks.is_due(),
            self._calibration(),
            tank,
            self._power.is_switching_off,
            self._stamp,
            tuple(scale.span.id for scale in acquisition.scales.values() if scale.span),
        )

    def _calibration(self) -> Check:
        """Worked out again only for other calibrations or another section."""
        acquisition = self._acquisition
        state = (acquisition.section.name, [scale.span for scale in acquisition.scales.values()])
        if self._advised is None or self._advised[0] != state:
            self._advised = state, calibration(acquisition, self._hardware.comes_calibrated)
        return self._advised[1]

    def _steadiness(
        self, scan: int, values: Mapping[str, LiveValue]
    ) -> tuple[Steadiness, TankState | None]:
        """Worked out once for each scan, however many clients ask."""
        acquisition, section = self._acquisition, self._acquisition.section
        judged, state, tank = self._judged
        if judged != (scan, section.name):
            run = self._runs.current(0.0)
            if section.scale and is_weighed(section, run.setup.settings if run else {}):
                chosen = choose_flow(acquisition, section.sensors, section.scale)
                full = FULL * self._rig.channels[section.scale].span
                state, tank = chosen.settled.state, _tank(chosen, values[section.scale].value, full)
            else:
                state, tank = settle(acquisition, section.sensors).state, None
            self._judged = (scan, section.name), state, tank
        return state, tank


def _tank(chosen: Chosen, mass: float | None, full: float) -> TankState:
    reading, advice = chosen.weighed.reading, chosen.weighed.why
    flow = reading.value if reading and isinstance(reading.value, float) else None
    if mass is not None and flow and not advice and (full - mass) / 1000 < _NOTICE * flow:
        advice = Text("The tank is nearly full. Empty it after this point.")
    if chosen.gap:
        advice = Text("The meter and the weigh tank disagree.")
    filled = None if mass is None else min(max(mass / full, 0.0), 1.0)
    return TankState(filled, flow, chosen.by_weight, advice)


def _live(sample: Sample | None, place: int) -> LiveValue:
    quality = sample.qualities[place] if sample else "waiting"
    verdict = VERDICTS[quality]
    return LiveValue(
        sample.values[place] if sample else None, quality, verdict.words, not verdict.calm
    )
