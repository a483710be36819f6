"""A scripted operator who does a whole experiment on the simulated bench."""

import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from bench.declarations.experiment import Experiment
from bench.errors import BenchError, InputError, UnsteadyError
from bench.live import Section
from bench.presentation.guidance import planned_flows, readings_to_type
from bench.records import Run, Setup
from firmware.acquisition.judge import FULL
from firmware.acquisition.weighing import LONGEST_WEIGHING
from firmware.rigs.model import Rig
from firmware.rigs.sections import section_named, sections_for
from firmware.station import Station

Truth = dict[str, float | str | list[float]]
_SETTLING, _EMPTYING = 3.0, 5.0
_MIDDLING_VALVE = 0.6
_PATIENCE, _GLANCE = 20.0, 0.5
T = TypeVar("T")


def section_to_demonstrate(rig: Rig, experiment: Experiment, name: str | None) -> Section:
    offered = sections_for(rig, experiment)
    if name is not None and section_named(rig, name) not in offered:
        raise InputError(f"The section '{name}' is not for {experiment.name}. Leave --section out.")
    if not offered:
        raise InputError(
            f"The rig '{rig.name}' has no section for {experiment.name}, so it runs from typed "
            f"readings.\n`pipebench experiments {experiment.name}` lists them, and "
            f"`pipebench analyse {experiment.name}` evaluates them."
        )
    return rig.sections[name] if name else offered[0]


class Operator:
    """`waited` has, for each zero and point, the seconds from touching the valve to getting it."""

    def __init__(self, station: Station) -> None:
        self._station, self._controls = station, station.controls()
        self._acquisition = station.acquisition
        self.waited: list[float] = []

    def patiently(self, attempt: Callable[[bool], T], already: float = 0.0) -> T:
        """Try until the readings are steady. `attempt` is told when it is time to force it."""
        weighs = self._acquisition.section.scale is not None
        waited, patience = already, _PATIENCE + LONGEST_WEIGHING * weighs
        while True:
            try:
                result = attempt(waited >= patience)
            except UnsteadyError:
                if waited >= patience:
                    raise
                self._acquisition.run(glance := _GLANCE * (1 + weighs))
                waited += glance + self.empty_the_tank(if_above=FULL)
            else:
                self.waited.append(waited)
                return result

    def wait(self, seconds: float = 0.0) -> None:
        """So long, and then for a whole window of readings."""
        self._acquisition.run(seconds + self._acquisition.window_time)

    def empty_the_tank(self, if_above: float = 0.1) -> float:
        """If there is one, and it holds more than this part. Returns the seconds that it took."""
        choice, latest = self._acquisition.scale_choice, self._acquisition.latest
        scale = choice.borrowed or choice.of_the_section
        if scale is None or latest is None:
            return 0.0
        mass = latest.values[list(self._station.rig.channels).index(scale)] or 0.0
        if mass <= if_above * self._station.rig.channels[scale].span:
            return 0.0
        self._controls.empty_the_tank()
        self._acquisition.run(_EMPTYING)
        return _EMPTYING

    def zero(self) -> None:
        self.wait(0.3)
        if any(channel.measures.is_pressure for channel in self._station.rig.channels.values()):
            self.patiently(self._zero, 0.3 + self._acquisition.window_time)

    def check_zero(self) -> None:
        """Shut the valve, and ask for the check if the bench does not make it by itself."""
        self._controls.set(valve=0.0)
        checks = self._station.calibrating.zero_checks
        for _ in range(round(_PATIENCE / 2)):
            if checks.is_due():
                self._acquisition.run(1.0)
        # The first try may be questioned. Without a check, the datasheet's stability counts.
        for _ in range(2):
            if checks.is_due():
                with contextlib.suppress(BenchError):
                    checks.check()

    def set_a_middling_flow(self) -> None:
        self._controls.set(pump=1.0, valve=_MIDDLING_VALVE)
        self._acquisition.run(_SETTLING + 1.0)

    def do(self, experiment: Experiment, section: Section) -> tuple[Run, list[Truth]]:
        """The whole experiment. Returns the run, and the simulator's truth at each point."""
        self._station.start_run(Setup(experiment.name, section.name, group="demo"))
        self.zero()
        names = readings_to_type(experiment, section, section.settings)
        if not (experiment.asked or section.scale) and "flow_collected" in experiment.columns:
            names += ["volume", "time"]
        truths = []
        for settling in self._settings(experiment, section):
            settling = max(settling - (emptying := self.empty_the_tank(if_above=0.25)), 0.0)
            self.wait(settling)
            waited = emptying + settling + self._acquisition.window_time
            self.patiently(partial(self._record, names), waited)
            truths.append(self._controls.truth())
        self.check_zero()
        return self._station.stop_run(), truths

    def _settings(self, experiment: Experiment, section: Section) -> Iterator[float]:
        """Sets the bench for each point in turn, and yields the seconds that it needs to settle."""
        controls = self._controls
        openings = controls.state().opening_range
        controls.set(pump=1.0)
        if openings:
            controls.set(valve=1.0)
            steps = 12 if "opening" in experiment.asked else 7
            for step in range(steps + 1):
                controls.set(opening=openings[0] + (openings[1] - openings[0]) * step / steps)
                yield _SETTLING + 2.0
        elif experiment.timed:
            controls.set(valve=1.0)
            self.wait(_SETTLING)
            controls.set(valve=0.0)
            for _ in range(8):
                yield 12.0
        else:
            flows = section.flows or (6 / 60_000, 24 / 60_000)
            for flow in planned_flows(flows):
                self._set_flow(flow, flows[1])
                yield _SETTLING

    def _set_flow(self, flow: float, top: float) -> None:
        """Open the valve by eye, time a cylinder, and correct once."""
        self._controls.set(valve=0.9 * flow / top)
        self._acquisition.run(2.0)
        seen = self._controls.look()
        if got := float(seen["volume"]) / float(seen["time"]):
            self._controls.set(valve=0.9 * flow / top * flow / got)

    def _zero(self, force: bool) -> None:
        try:
            self._station.zero(force)
        except UnsteadyError:
            raise
        except BenchError:
            # The water is surely still, and a poor supply is no reason to stop the class.
            self._station.zero(force=True)

    def _record(self, names: list[str], force: bool) -> None:
        seen = self._controls.look()
        try:
            self._station.record({n: seen[n] for n in names if n in seen}, force=force)
        except InputError as error:
            if error.field != "flow" or "volume" in names:
                raise
            # The flow is below the meter's range.
            self._record([*names, "volume", "time"], force)
