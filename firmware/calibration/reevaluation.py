"""An old run through today's calibrations, as a new run. The original stays as it is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from bench.errors import InputError
from bench.live import Measures
from bench.records import Calibration, Point, Run, RunState
from bench.text import Text
from firmware.acquisition.hindsight import ZERO_CHECK
from firmware.acquisition.layout import Slot, layout_of
from firmware.acquisition.measure import Window
from firmware.acquisition.scale import Scale
from firmware.acquisition.weighing import stated_temperature, weighed_again
from firmware.calibration.history import SPAN, ZERO, scales_from
from firmware.rigs import parse_rig
from firmware.rigs.model import Rig
from firmware.store.archive import Archive
from firmware.store.copying import RunCopier
from firmware.store.rows import short_id
from firmware.store.writer import Store

_OF_THE_SCALES = {"beyond-calibration", "uncalibrated"}
Periods = list[tuple[float, Mapping[str, Scale]]]


def reevaluate(
    store: Store, name: str, history: Sequence[Calibration], fitted: Callable[[Rig], Rig]
) -> Run:
    """The spans are today's. The zeros stay the run's own: they belong to that day."""
    archive = store.archive
    with store.transaction() as connection:
        old = archive.run(name)
        rig_file, slots = archive.rig_file(old), archive.channels(old)
        if not slots or rig_file is None or old.state is RunState.RUNNING:
            raise InputError(
                Text("Only a run of sensor readings that has ended can be evaluated again.")
            )
        rig = fitted(parse_rig(rig_file, f"the rig of run {old.id}"))
        everything = archive.calibrations_used(old)
        used = [entry for entry in everything if entry[1].kind != ZERO_CHECK]
        spans = _spans_for(rig, slots, history)
        periods: Periods = []
        for since in sorted({0.0, *(since for since, _, _ in used)}):
            zeros = [(c, fresh) for at, c, fresh in used if at == since and c.kind == ZERO]
            fresh_ids = [zero.id for zero, fresh in zeros if fresh]
            periods.append((since, scales_from(rig, [*spans, *(z for z, _ in zeros)], fresh_ids)))
        today = {scale.span.id for scale in periods[0][1].values() if scale.span}
        if today == {each.id for since, each, _ in used if each.kind == SPAN and since == 0}:
            if any(each.kind == SPAN and each not in spans for each in history):
                raise InputError(
                    Text(
                        "The newer calibrations are for sensors that are wired or corrected "
                        "otherwise than in the run {run}. Repeat the run.",
                        run=old.id,
                    )
                )
            raise InputError(Text("The run {run} already has the newest calibrations.", run=old.id))

        new = store.add_run(old.setup, old.started, old.clock_trusted, old.simulated, rig, old.uuid)
        store.add_channels(new, slots)
        for since, scales in periods:
            store.use_scales(new, since, scales)
        store.copy_samples(old, new)
        RunCopier(connection, connection, old.uuid).add_events(archive.key(new))
        # The deleted ones too, so that each point keeps its number.
        points = [
            _measured_again(archive, old, p, periods) for p in archive.corrected_points(old, True)
        ]
        store.add_points(new, points)
        for since, check, _ in everything:
            if check.kind == ZERO_CHECK:
                again = _checked_again(check, since, periods)
                store.add_zero_checks(new, since, [replace(again, scope=f"run {new.uuid}")])
        store.set_state(new, RunState.FINISHED)
        return archive.run(new.uuid)


def _spans_for(
    rig: Rig, slots: Sequence[Slot], history: Sequence[Calibration]
) -> list[Calibration]:
    """The run's zeros hold only for signals that are corrected for the rail as its own were."""
    declared = {slot.name: slot for slot in layout_of(rig)}
    wirings = {}
    for slot in slots:
        channel = rig.channels[slot.name]
        is_off = slot.rail is None and declared[slot.name].rail is not None
        wired = channel.off_the_rail() if is_off else channel
        wirings[slot.name] = (wired.fingerprint, wired.own_fingerprint)
    return [c for c in history if c.kind == SPAN and c.sensor in wirings.get(c.channel, ())]


def _checked_again(check: Calibration, time: float, periods: Periods) -> Calibration:
    scale = [scales for since, scales in periods if since <= time][-1][check.channel]
    signal = check.points[0][0]
    return replace(check, id=short_id(), points=((signal, scale.curve(signal)),))


def _measured_again(archive: Archive, run: Run, point: Point, periods: Periods) -> Point:
    if point.window is None:
        return point
    scales = [scales for since, scales in periods if since <= point.window[1] + 0.002][-1]
    window = Window(archive.raw_samples(run, *point.window), archive.channels(run), scales)
    readings, flags = dict(point.readings), set(point.flags) - _OF_THE_SCALES
    for name, reading in point.readings.items():
        if (
            reading.channel
            and scales.get(reading.channel)
            and scales[reading.channel].channel.measures is Measures.MASS
        ):
            temperature = stated_temperature(point.readings, run.setup.settings)
            if (again := weighed_again(window, reading, temperature)) is None:
                raise InputError(Text("The samples of point {n} are gone.", n=point.number))
            readings[name] = again
            flags |= {"uncalibrated"} if scales[reading.channel].is_uncalibrated else set()
        elif reading.channel and name != "frequency":
            measured = window.measure(reading.channel)
            if measured.reading is None:
                raise InputError(Text("The samples of point {n} are gone.", n=point.number))
            readings[name] = measured.reading
            flags |= measured.flags
    return replace(point, readings=readings, flags=tuple(sorted(flags)))
