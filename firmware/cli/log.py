import math
import threading
import time
from dataclasses import replace
from pathlib import Path

import click

from bench.errors import BenchError, InputError, UnreachableError
from bench.live import Alarm
from bench.records import Run, RunState, Setup
from firmware.cli import options
from firmware.cli.bench_access import service_for
from firmware.cli.output import print_json, say
from firmware.cli.simulated import faults_option, planned_faults, set_water_flowing
from firmware.cli.stopping import stop_on_signals
from firmware.rigs import data_rate_for
from firmware.rigs.sections import section_named
from firmware.station import Station
from firmware.station.opening import open_station
from firmware.store.access import read
from firmware.store.archive import Archive
from firmware.store.storable import check_setup

_LOOK_EVERY, _WAIT_FOR_A_RESTART = 0.2, 60.0


@click.command()
@click.option("--duration", metavar="TIME", help="Such as 10s, 5min or 8h. Default: until Ctrl-C.")
@click.option("--rate", metavar="HZ", help="Scans a second. Default: the rig's.")
@click.option("--section", metavar="NAME", help="The section that the hoses are on.")
@click.option("--note", default="", help="Stored with the run.")
@options.sim
@click.option("--fast", is_flag=True, help="With --sim: virtual time.")
@faults_option
@options.seed
@options.parts
@options.as_json
@options.rig
@options.data
def log(
    duration: str | None,
    rate: str | None,
    section: str | None,
    note: str,
    sim: bool,
    fast: bool,
    faults: tuple[str, ...],
    seed: int,
    as_sold: bool,
    as_json: bool,
    rig: str | None,
    data: str | None,
) -> None:
    """Log every sensor until the duration, Ctrl-C or SIGTERM."""
    if fast and not sim:
        raise InputError("--fast works on the simulator only. Add --sim.")
    seconds = options.number_of("--duration", duration, "time") if duration else math.inf
    planned = planned_faults(faults, sim)
    folder = options.data_folder(data)
    setup = Setup(section=section, note=note, duration=seconds if duration else None)
    check_setup(setup)
    service = None if fast or faults or rate or rig or as_sold else service_for(folder, sim)
    if service:
        _report(_log_on(service, setup, folder), folder, as_json)
        return
    bench = options.chosen_rig(rig, folder)
    if rate:
        bench = replace(bench, rate=options.number_of("--rate", rate, "frequency"))
        data_rate_for(bench)
    if section:
        section_named(bench, section)

    with (
        open_station(
            folder, bench, "log", sim, seed, as_sold=as_sold, needs_every_part=True
        ) as station,
        stop_on_signals(station.acquisition.stopping, outlive_terminal=bool(duration)),
    ):
        if section:
            station.choose_section(section)
        if sim:
            set_water_flowing(station, planned, live=not fast)
        run = _log_here(station, setup, seconds)
    _report(run, folder, as_json)


def _report(run: Run, folder: Path, as_json: bool) -> None:
    if as_json:
        from firmware.export.json_documents import run_document

        print_json(run_document(run))
    else:
        say(f"Run {run.id}: {run.samples} {'SIMULATED ' * run.simulated}samples in {folder}.")


def print_alarm(change: str, alarm: Alarm, seconds: float) -> None:
    advice = f" {alarm.message}" if change == "start" else ""
    say(f"{seconds:.1f} s: {alarm.code} {change}s.{advice}", err=True)


def _log_here(station: Station, setup: Setup, seconds: float) -> Run:
    origin = station.acquisition.next_scan_time()
    station.on_alarm = lambda time, change, alarm: print_alarm(change, alarm, time - origin)
    for alarm in station.acquisition.alarms.active:
        print_alarm("start", alarm, 0.0)
    run = station.start_run(setup)
    say(f"Logging run {run.id} at {station.rig.rate:g} Hz. Ctrl-C stops it.", err=True)
    # The first sample is stored as soon as the second has vouched for it, not a second later.
    opening = min(2 / station.rig.rate, seconds)
    station.acquisition.run(opening)
    station.recorder.flush_settled()
    station.acquisition.run(seconds - opening)
    return station.stop_run()


def _log_on(service: Station, setup: Setup, folder: Path) -> Run:
    """The service itself ends a log that has a duration, even if it is restarted meanwhile."""
    stopping = threading.Event()
    with stop_on_signals(stopping, outlive_terminal=True):
        run = service.start_run(setup)
        say(f"Logging run {run.id} on the service. Ctrl-C stops it.", err=True)
        answered = time.monotonic()
        while not stopping.wait(_LOOK_EVERY):
            try:
                open_run = service.snapshot().run
            except UnreachableError:
                if setup.duration is None or time.monotonic() - answered > _WAIT_FOR_A_RESTART:
                    raise
                continue
            answered = time.monotonic()
            if open_run is None or run.uuid not in (open_run.uuid, open_run.parent):
                return _ended(folder, run)
            run = open_run
        return service.stop_run()


def _ended(folder: Path, run: Run) -> Run:
    def last_part(archive: Archive) -> Run:
        part = archive.run(run.uuid)
        for later in archive.runs():
            part = later if later.parent == part.uuid and later.setup.duration else part
        return part

    run = read(folder, last_part)
    # Its last sample is up to one scan before its end.
    scan = run.duration / max(run.samples - 1, 1) if run.samples > 1 else math.inf
    if run.state is not RunState.FINISHED or not run.setup.duration:
        raise BenchError(f"The run {run.id} was ended on the service. It is stored.")
    if run.setup.duration - run.duration > scan + 1:
        raise BenchError(f"The run {run.id} was ended early on the service. It is stored.")
    return run
