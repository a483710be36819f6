"""The service's remote control."""

from functools import partial

import click

from bench.declarations.channels import channel_quantity
from bench.errors import InputError
from bench.evaluation import Evaluation
from bench.experiments import experiment
from bench.live import STEADINESS_WORDS, WHEN_TO_UNPLUG, BenchInfo, Snapshot
from bench.presentation.display import Display
from bench.records import Point, Run, Setup
from firmware.cli import options
from firmware.cli.bench_access import when_steady
from firmware.cli.output import print_evaluation, print_json, print_table, say
from firmware.export.json_documents import Document, evaluation_document, run_document
from firmware.service.client import remote_bench, running_service
from firmware.store.lock import owner


@click.command()
@options.as_json
@options.data
@options.ignored_sim
@click.pass_context
def status(ctx: click.Context, as_json: bool, data: str | None) -> None:
    """Show the service's readings, alarms and run. Exits with 1 if no service is running."""
    folder = options.data_folder(data)
    service = running_service(folder)
    if service is None:
        holder = owner(folder)
        if as_json:
            print_json({"service": False, "owner": holder})
        advice = (
            f"The bench is in use by {holder}." if holder else "Start it with `pipebench serve`."
        )
        say(f"No service is running in {folder}. {advice}", err=True)
        ctx.exit(1)
    info, snapshot = service.describe(), service.snapshot()
    if as_json:
        print_json(_status_document(info, snapshot))
    else:
        _print_status(info, snapshot)


@click.command()
@click.argument("name", metavar="[EXPERIMENT]", required=False)
@click.option("--section", metavar="NAME", help="Default: the one that the hoses are on.")
@click.option("--log", "only_log", is_flag=True, help="A plain log, with no experiment.")
@click.option("--group", default="", help="Whose run it is.")
@click.option("--note", default="")
@options.settings
@options.as_json
@options.data
@options.ignored_sim
def start(
    name: str | None,
    section: str | None,
    only_log: bool,
    group: str,
    note: str,
    assignments: tuple[str, ...],
    as_json: bool,
    data: str | None,
) -> None:
    """Start a run on the service. Without EXPERIMENT, it is that of the section."""
    service, texts = remote_bench(options.data_folder(data)), options.split_assignments(assignments)
    section = texts.pop("section", section)
    if only_log and (name or texts):
        raise InputError("--log takes no experiment and no --set. Leave one of them out.")
    sections, current = service.describe().sections, service.snapshot().section
    if name is None and not only_log:
        name = sections.get(section or current, sections[current]).experiments[0]
    settings = experiment(name).checked(texts) if name else {}
    if name and section is None:
        section = next(
            (each for each in (current, *sections) if name in sections[each].experiments), None
        )
    run = service.start_run(Setup(name, section, settings, group, note))
    if as_json:
        print_json(run_document(run))
    else:
        say(f"Started the {'SIMULATED ' * run.simulated}run {run.id}: {name or 'log'}.")


@click.command()
@click.option("--force", is_flag=True, help="Take the point even if it is not steady.")
@click.option("--note", default="")
@options.settings
@options.as_json
@options.data
@options.ignored_sim
def record(
    force: bool, note: str, assignments: tuple[str, ...], as_json: bool, data: str | None
) -> None:
    """Record a point on the service, once it is steady. --set types a reading."""
    from firmware.store.access import read
    from firmware.store.archive import Archive

    folder = options.data_folder(data)
    service = remote_bench(folder)
    open_run = service.snapshot().run
    point = when_steady(
        partial(service.record, options.split_assignments(assignments), note, force)
    )

    def evaluated(archive: Archive) -> tuple[Run, list[Point], Evaluation | None]:
        run = archive.run(open_run.uuid if open_run else "last")
        # In a coupled experiment, a point means nothing without those before it.
        coupled = experiment(run.setup.experiment or "").coupled
        points = [p for p in archive.points(run) if p.number < point.number and coupled] + [point]
        return run, points, archive.evaluate(run, points=points)

    run, points, evaluation = read(folder, evaluated)
    assert evaluation is not None
    if as_json:
        document = evaluation_document(evaluation)
        document["points"] = list(document["points"])[-1:]
        print_json(document | {"id": run.id, "number": point.number})
    else:
        say(f"Point {point.number} of the {'SIMULATED ' * run.simulated}run {run.id} is stored.")
        print_evaluation(evaluation, [each.number for each in points])


@click.command()
@click.option("--check-zero", is_flag=True, help="The water is still: check the zero first.")
@options.as_json
@options.data
@options.ignored_sim
def stop(check_zero: bool, as_json: bool, data: str | None) -> None:
    """End the service's run. The service itself goes on."""
    bench = remote_bench(options.data_folder(data))
    if check_zero:
        drifts = when_steady(bench.check_zero)
        moved = ", ".join(f"{name} by {drift / 100:+.2f} mbar" for name, drift in drifts.items())
        say(f"The zero has moved: {moved}.", err=True)
    run = bench.stop_run()
    if as_json:
        print_json(run_document(run))
    else:
        say(f"Run {run.id} is finished: {run.points} points, {run.samples} samples.")


@click.command()
@options.data
@options.ignored_sim
def off(data: str | None) -> None:
    """Switch an installed bench off. A plain log is finished, and an experiment is kept."""
    remote_bench(options.data_folder(data)).switch_off()
    say(f"Switching off. {WHEN_TO_UNPLUG}")


def _status_document(info: BenchInfo, snapshot: Snapshot) -> Document:
    return {
        "service": True,
        "bench": info.name,
        "rig": info.rig,
        "simulated": info.simulated,
        "section": snapshot.section,
        "steadiness": snapshot.steadiness.value,
        "zeroed": snapshot.zeroed,
        "time": snapshot.wall,
        "clock_trusted": snapshot.clock_trusted,
        "values": {name: live.value for name, live in snapshot.values.items()},
        "qualities": {name: live.quality for name, live in snapshot.values.items()},
        "alarms": [vars(alarm) for alarm in snapshot.alarms],
        "run": run_document(snapshot.run) if snapshot.run else None,
    }


def _print_status(info: BenchInfo, snapshot: Snapshot) -> None:
    state, run = STEADINESS_WORDS[snapshot.steadiness], snapshot.run
    say(
        f"{info.name}: {'SIMULATED ' * info.simulated}rig '{info.rig}', section "
        f"{snapshot.section}, {state}"
    )
    say(f"Run {run.id}: {run.points} points, {run.samples} samples." if run else "No run is open.")
    rows = (
        [
            name,
            Display().amount(channel_quantity(info.channels[name], name), live.value),
            live.health,
        ]
        for name, live in snapshot.values.items()
    )
    print_table(["channel", "value", "health"], rows, left=1)
    for message in [alarm.message for alarm in snapshot.alarms] + [snapshot.notice]:
        if message:
            say(f"! {message}")
