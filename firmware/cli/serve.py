import os
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import click

from bench.errors import BenchError, InputError
from firmware.cli import options
from firmware.cli.log import print_alarm
from firmware.cli.output import say
from firmware.cli.simulated import Fault, faults_option, planned_faults, set_water_flowing
from firmware.cli.stopping import stop_on_signals
from firmware.rigs.own_file import note_start, note_start_failure
from firmware.service.button_and_led import Attendant
from firmware.service.rig_watch import watch_rig_file
from firmware.service.server import Server
from firmware.service.systemd import is_under_systemd, notify_systemd
from firmware.station import Station
from firmware.station.opening import open_station
from firmware.stick.status import read_status
from firmware.store.backups import make_backup_if_due
from firmware.store.space import keep_a_reserve
from hal.errors import HardwareError
from hal.panel import Panel

_CHECKING_MICROSECONDS = 6 * 3600 * 10**6
_LOOK_AT_BACKUPS = 600.0


@click.command()
@options.sim
@faults_option
@options.seed
@options.parts
@options.rig
@options.data
def serve(
    sim: bool, faults: tuple[str, ...], seed: int, as_sold: bool, rig: str | None, data: str | None
) -> None:
    """Own the bench: scan, log, work the button and LED, and answer the screen and the commands."""
    planned, folder = planned_faults(faults, sim), options.data_folder(data)
    while _serve(folder, rig, sim, planned, seed, as_sold):
        say("The rig has changed, so the service starts again.", err=True)
        # A new process is the surest way to let go of the pins, and systemd makes one.
        if is_under_systemd():
            return


def _serve(
    folder: Path, rig: str | None, sim: bool, planned: list[Fault], seed: int, as_sold: bool
) -> bool:
    """Returns whether it ended for another rig."""
    # Reading a large database through takes a Pi minutes, and repairing it can take an hour.
    notify_systemd(f"EXTEND_TIMEOUT_USEC={_CHECKING_MICROSECONDS}")
    with ExitStack() as stack:
        try:
            chosen = options.chosen_rig(rig, folder)
            station = stack.enter_context(
                open_station(folder, chosen, "serve", sim, seed, thorough=True, as_sold=as_sold)
            )
        except (InputError, HardwareError) as error:
            if not rig and (sim or not as_sold):
                note_start_failure(folder, str(error))
            raise
        if not rig:
            note_start(folder, chosen)
        station.rig_change.is_fixed = bool(rig)
        if is_under_systemd() and not sim:
            station.first_start.lead_if_new()
        stack.enter_context(stop_on_signals(station.acquisition.stopping))
        origin = station.acquisition.clock.monotonic()
        station.on_alarm = lambda time, change, alarm: print_alarm(change, alarm, time - origin)
        keep_a_reserve(folder)
        if switch := os.environ.get("PIPEBENCH_SWITCH_OFF"):
            station.power.switch = Path(switch)
        stack.callback(watch_rig_file(station.acquisition, Path(rig or folder / "rig.toml")))
        if sim:
            set_water_flowing(station, planned, live=True)
        stack.callback(_back_up_from_time_to_time(folder))
        attendant = stack.enter_context(closing(Attendant(station, _panel(station), _stick)))
        attendant.begin()
        station.scan_in_background()
        with closing(Server(station, folder)):
            say(f"Serving the {'SIMULATED ' * sim}rig '{chosen.name}' from {folder}.", err=True)
            notify_systemd("READY=1")
            _feed_the_watchdog(station)
            notify_systemd("STOPPING=1")
        station.power.put_the_run_away()
        return station.rig_change.is_due


def _back_up_from_time_to_time(folder: Path) -> Callable[[], None]:
    """Where no timer does. Returns what stops it."""
    stopped = threading.Event()

    def repeat() -> None:
        while not stopped.wait(_LOOK_AT_BACKUPS):
            make_backup_if_due(folder)

    threading.Thread(target=repeat, name="backups", daemon=True).start()
    return stopped.set


def _stick() -> tuple[str, str] | None:
    status = read_status()
    return (status.state, status.message) if status else None


def _panel(station: Station) -> Panel:
    """A bench whose button cannot be opened still logs."""
    board, wired = station.hardware.board, station.rig.headless
    try:
        return Panel(board, wired.button, wired.led, wired.buzzer)
    except HardwareError as error:
        say(str(error), err=True)
        return Panel(board, None, None, None)


def _feed_the_watchdog(station: Station) -> None:
    while not station.acquisition.stopping.wait(1.0):
        if not station.is_scanning():
            raise BenchError("The scan has stopped with an error, so the service ends.")
        if station.acquisition.fresh_sample():
            notify_systemd("WATCHDOG=1")
