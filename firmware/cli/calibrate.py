import select
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

import click

from bench.errors import BenchError, InputError
from bench.live import Measures
from bench.presentation.calibration_prompts import (
    ACTIONS,
    FIELDS,
    KINDS,
    WATCH,
    WITH_VALUES,
    Prompt,
)
from bench.presentation.display import Display
from bench.records import Calibration, Value
from firmware.cli import options
from firmware.cli.bench_access import live_bench, service_for, when_steady
from firmware.cli.output import print_json, print_table, print_wrapped, say, short_date
from firmware.export.json_documents import calibration_document
from firmware.scripted_operator.calibrations import rehearse
from firmware.station import Station
from firmware.station.opening import open_station
from firmware.store.access import opened

Command = Callable[..., None]
_yes = click.option(
    "--yes", is_flag=True, help="Accept a fit that raises no doubt, without asking."
)
_INSTEAD_OF = {"mass": "volume", "known_volume": "known_mass"}
_HINTS = {
    "volume": " (empty if you weighed it)",
    "known_mass": " (empty if it is measured water)",
    "good_to": " (empty if you do not know)",
}


def _on_a_bench(command: Command) -> Command:
    for option in (options.data, options.rig, options.parts, options.seed, options.sim):
        command = option(command)
    return command


def _bench(
    sim: bool, seed: int, as_sold: bool, rig: str | None, data: str | None
) -> AbstractContextManager[Station]:
    return live_bench(options.data_folder(data), rig, sim, "calibrate", seed, as_sold)


@click.group()
def calibrate() -> None:
    """Zero or calibrate a sensor, step by step. With --sim, a script takes the points."""


def _add_guided_command(kind: str) -> None:
    @calibrate.command(kind, help=f"{KINDS[kind]}.")
    @click.argument("channel", default="", required=False)
    @_yes
    @_on_a_bench
    def guided(
        channel: str,
        yes: bool,
        sim: bool,
        seed: int,
        as_sold: bool,
        rig: str | None,
        data: str | None,
    ) -> None:
        folder = options.data_folder(data)
        if sim and not service_for(folder, sim):
            with open_station(
                folder, options.chosen_rig(rig, folder), "calibrate", sim, seed, as_sold=as_sold
            ) as station:
                say("SIMULATED bench: a scripted operator takes the points.")
                for first in _in_turn(station, kind, channel):
                    _guide(station, rehearse(station, station.calibrate(first)), yes)
        else:
            with _bench(sim, seed, as_sold, rig, data) as bench:
                for first in _in_turn(bench, kind, channel):
                    _guide(bench, bench.calibrate(first), yes)


def _in_turn(bench: Station, kind: str, channel: str) -> Iterator[Prompt]:
    """Unless one is named, every scale of the rig: it is easy to forget the second."""
    channels = bench.describe().channels if kind == "scale" and not channel else {}
    scales = [name for name, measures in channels.items() if measures is Measures.MASS]
    for number, name in enumerate(scales or [channel], 1):
        if len(scales) > 1:
            say(f"\nScale {number} of {len(scales)}: {name}")
        yield Prompt(kind, name)


for _kind in KINDS:
    _add_guided_command(_kind)


@calibrate.command("take-over")
@click.argument("name", metavar="RUN")
@click.argument("channel", default="", required=False)
@_yes
@_on_a_bench
def take_over(name: str, channel: str, yes: bool, **where: Any) -> None:
    """Calibrate the flow meter with the points of a run of meter-calibration."""
    with _bench(**where) as bench:
        _guide(bench, bench.calibrate_from_run(name, channel), yes)


@calibrate.command()
@options.as_json
@options.data
@options.ignored_sim
def history(as_json: bool, data: str | None) -> None:
    """List the calibrations, oldest first."""
    with opened(options.data_folder(data)) as archive:
        own = [each for each in archive.calibrations() if each.scope.endswith(archive.bench_id())]
    if as_json:
        print_json([calibration_document(c) | {"simulated": _is_simulated(c)} for c in own])
    else:
        print_table(["id", "channel", "kind", "made (UTC)", "points", ""], map(_row, own), left=4)


@calibrate.command()
@click.argument("name", metavar="ID|CHANNEL")
@_on_a_bench
def restore(name: str, **where: Any) -> None:
    """Go back to an earlier calibration. A channel's name goes back to the rig file's values."""
    with _bench(**where) as bench:
        restored = bench.restore_calibration(name)
    say(f"The calibration {restored.id} of {restored.channel} is in use.")


@calibrate.command()
@click.argument("name", metavar="RUN")
@_on_a_bench
def reevaluate(name: str, **where: Any) -> None:
    """Evaluate an old run with today's calibrations, as a new run. The original is kept."""
    with _bench(**where) as bench:
        run = bench.reevaluate(name)
    say(f"Stored as run {run.id}. `pipebench show {run.id}` prints it.")


def _guide(bench: Station, prompt: Prompt, yes: bool) -> None:
    shown, refused = None, False
    while prompt.actions:
        if prompt != shown:
            _show(prompt, explain=shown is None or shown.text != prompt.text)
            shown = prompt
        if prompt.watches and sys.stdin.isatty():
            prompt = shown = _watch(bench, prompt)
        unasked = yes or (prompt.kind == "zero" and not refused)
        if yes and prompt.doubts:
            raise BenchError(
                "The calibration is in doubt, so it was not stored. Run it without --yes."
            )
        action = "accept" if unasked and "accept" in prompt.actions else _choose(prompt)
        values = _ask_for(prompt) if action in WITH_VALUES else {}
        try:
            prompt = when_steady(partial(bench.calibrate, prompt, action, values))
        except BenchError as error:
            if action == "accept" and unasked and (yes or not sys.stdin.isatty()):
                raise
            refused = True
            say(f"! {error}")
    say(prompt.text or "Nothing was changed.")


def _watch(bench: Station, prompt: Prompt) -> Prompt:
    """Until Enter is pressed."""
    say("Press Enter when the last flow has its point.")
    while not select.select([sys.stdin], [], [], 0.5)[0]:
        before, prompt = prompt, bench.calibrate(prompt, WATCH)
        if prompt.points != before.points:
            _show(prompt, explain=False)
        if prompt.status != before.status:
            say(prompt.status)
    sys.stdin.readline()
    return prompt


def _show(prompt: Prompt, explain: bool) -> None:
    say()
    if prompt.text and explain:
        print_wrapped(f"{prompt.channel or KINDS[prompt.kind]}: {prompt.text}", indent=0)
    if table := prompt.table(Display()):
        print_table([*table[0], ""], ([*row, ""] for row in table[1:]))
    for line in (*prompt.findings, *(f"! {doubt}" for doubt in prompt.doubts)):
        print_wrapped(line)


def _choose(prompt: Prompt) -> str:
    say(
        "  ".join(
            f"{number}: {ACTIONS[action]}." for number, action in enumerate(prompt.actions, 1)
        )
    )
    numbered = {str(number): action for number, action in enumerate(prompt.actions, 1)}
    while (typed := click.prompt("Choose", default="1").strip()) not in numbered:
        say(f"! Type one of these numbers: {', '.join(numbered)}.")
    return numbered[typed]


def _ask_for(prompt: Prompt) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for field in (FIELDS[name] for name in prompt.fields):
        if _INSTEAD_OF.get(field.name) in values:
            continue
        hint = _HINTS.get(field.name, "")
        while text := click.prompt(
            f"{field.label} in {field.unit.pretty}{hint}", "", show_default=False
        ):
            try:
                values[field.name] = field.parse(text, field.unit)
                break
            except InputError as error:
                say(f"! {error}")
    return values


def _is_simulated(calibration: Calibration) -> bool:
    return calibration.scope.startswith("simulated")


def _row(calibration: Calibration) -> list[str]:
    date = short_date(calibration.created, calibration.clock_trusted)
    remarks = ["SIMULATED"] * _is_simulated(calibration)
    remarks += [f"restores {calibration.restores}"] * bool(calibration.restores)
    remarks += ["the rig file's values"] * (not calibration.points)
    return [
        calibration.id,
        calibration.channel,
        calibration.kind,
        date,
        str(len(calibration.points)),
        ", ".join(remarks),
    ]
