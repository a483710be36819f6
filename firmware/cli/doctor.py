import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from bench.errors import BenchError, InputError
from bench.live import Check
from bench.records import Calibration
from firmware.acquisition.loop import Acquisition
from firmware.calibration.earlier_rails import noted_rails, with_rails
from firmware.calibration.history import SPAN, scales_from, scope_in
from firmware.cli import options
from firmware.cli.bench_access import service_for
from firmware.cli.output import print_json, print_wrapped, say
from firmware.cli.simulated import Fault, faults_option, planned_faults
from firmware.doctor.examination import examine, timing
from firmware.doctor.findings import OK
from firmware.doctor.noise import LISTENING_TIME
from firmware.doctor.report import REPORT_NAME, report_text, verdict
from firmware.hardware import Hardware, open_hardware
from firmware.rigs.model import Rig
from firmware.store.archive import Archive
from firmware.store.database import FILE_NAME
from firmware.store.lock import refuse_if_owned

# The probe and the flow meter need this long before they can be judged.
_WARM_UP = 2.0


@click.command()
@click.option(
    "--report",
    is_flag=False,
    flag_value=REPORT_NAME,
    metavar="[FILE]",
    help="Also write one file to send to someone who can help.",
)
@options.sim
@faults_option
@options.seed
@options.parts
@options.as_json
@options.rig
@options.data
@click.pass_context
def doctor(
    ctx: click.Context,
    report: str | None,
    sim: bool,
    faults: tuple[str, ...],
    seed: int,
    as_sold: bool,
    as_json: bool,
    rig: str | None,
    data: str | None,
) -> None:
    """Check the whole kit, best with the pump off. Exits with 1 if a check fails."""
    planned, folder = planned_faults(faults, sim), options.data_folder(data)
    chosen = options.chosen_rig(rig, folder)
    if report and Path(report).is_file() and not Path(report).read_bytes().startswith(b'{\n "ok"'):
        raise InputError(f"{report} exists, and is not a report. Give --report another name.")
    scans: dict[str, Any] | None
    if service := None if faults else service_for(folder, sim, rig, as_sold):
        checks, scans, sim = service.doctor(), service.timing(), service.describe().simulated
    else:
        refuse_if_owned(folder)
        with closing(open_hardware(chosen, sim, seed, as_sold)) as hardware:
            checks, scans = _examine_here(folder, chosen, hardware, planned, 10.0 * bool(report))
    document = verdict(checks, sim)
    if as_json:
        print_json(document)
    else:
        _print_checks(checks, sim)
    if report:
        Path(report).write_text(report_text(checks, sim, scans, chosen.text), encoding="utf-8")
        say(f"The report is in {report}.", err=True)
    ctx.exit(0 if document["ok"] else 1)


def _examine_here(
    folder: Path, rig: Rig, hardware: Hardware, faults: list[Fault], longer: float
) -> tuple[list[Check], dict[str, Any] | None]:
    """It needs no store, so it works where that is what is wrong."""
    try:
        acquisition = Acquisition(hardware.fitted(rig), hardware.board)
    except InputError:
        return examine(rig, hardware, folder, None), None
    with closing(acquisition):
        acquisition.use_scales(scales_from(acquisition.rig, _spans(folder, hardware)))
        if controls := hardware.controls:
            for fault in faults:
                controls.inject(*fault)
        acquisition.run(max(_WARM_UP + acquisition.window_time, LISTENING_TIME) + longer)
        return examine(rig, hardware, folder, acquisition, acquisition.run), timing(acquisition)


def _spans(folder: Path, hardware: Hardware) -> list[Calibration]:
    """Old zeros are left out: the doctor judges each sensor's own offset."""
    if not (folder / FILE_NAME).is_file():
        return []
    try:
        with Archive(folder / FILE_NAME) as archive:
            stored = archive.calibrations(scope_in(archive, hardware.scope))
    except (BenchError, OSError, ValueError, sqlite3.Error):
        return []
    return [each for each in with_rails(stored, noted_rails(folder)) if each.kind == SPAN]


def _print_checks(checks: list[Check], simulated: bool) -> None:
    if simulated:
        say("SIMULATED bench")
    width = max(len(check.name) for check in checks)
    for check in checks:
        status = check.status if check.status == OK else check.status.upper()
        print_wrapped(check.detail, f"{status:7}  {check.name:{width}}  ", indent=width + 11)
        if check.fix:
            print_wrapped(check.fix, " " * (width + 11), indent=width + 11)
