"""The `pipebench` command. Each subcommand is imported only when it runs, so help is instant."""

import importlib
import sys

import click

from bench.errors import BenchError, InputError
from firmware import __version__
from firmware.cli import lean, options
from hal.errors import HardwareError

# The module that holds each command, and its line in the help.
COMMANDS = {
    "demo": ("demo", "Watch a whole experiment done on the simulated bench."),
    "experiments": ("experiments", "List the experiments, or describe one."),
    "analyse": ("analyse", "Evaluate a table of readings, or one typed point."),
    "solve": ("solve", "Solve a pipe-flow or hydrostatics problem."),
    "log": ("log", "Log the sensors, with no screen."),
    "calibrate": ("calibrate", "Zero or calibrate a sensor; see earlier calibrations."),
    "doctor": ("doctor", "Check the whole kit, and say how to fix what fails."),
    "rig": ("rig", "Show a rig's wiring, and what it can measure."),
    "serve": ("serve", "Run the service that owns the bench."),
    "status": ("remote", "Show what the service reads now."),
    "start": ("remote", "Start a run on the service."),
    "record": ("remote", "Record a point on the service."),
    "stop": ("remote", "End the service's run."),
    "off": ("remote", "Switch an installed bench off."),
    "runs": ("runs", "List the stored runs."),
    "show": ("runs", "Print a stored run."),
    "export": ("export", "Write runs to a folder or a USB stick."),
    "report": ("report", "Write a group's whole lab as one document."),
    "merge": ("merge", "Take in the runs of other benches."),
    "compare": ("compare", "Put several runs on one chart and table."),
    "stick": ("stick", "Copy to a USB stick the runs that it lacks."),
    "backup": ("upkeep", "Make a checked copy of the database."),
    "prune": ("upkeep", "Free the samples of runs that have been exported."),
}
_OTHER_SPELLINGS = {"analyze": "analyse"}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = _OTHER_SPELLINGS.get(cmd_name, cmd_name)
        if name not in COMMANDS:
            return None
        module = importlib.import_module(f"{__name__}.{COMMANDS[name][0]}")
        command: click.Command = getattr(module, name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (BenchError, HardwareError) as error:
            raise (_BadInput if isinstance(error, InputError) else _Failure)(str(error)) from error
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            fix = "Check the path, its permissions and the free space."
            raise _Failure(f"{place}{error.strerror or error}. {fix}") from error
        except Exception as error:
            if type(error).__module__ != "sqlite3":
                raise
            fix = "Check the data folder's permissions and free space, then run `pipebench doctor`."
            raise _Failure(f"The database cannot be used ({error}).\n{fix}") from error


class _Failure(click.ClickException):
    def __init__(self, message: str) -> None:
        super().__init__(options.printable(message))


class _BadInput(_Failure):
    exit_code = 2


@click.group(
    cls=_LazyGroup,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@options.sim
@options.seed
@options.parts
@options.rig
@options.data
@click.option("--wait", is_flag=True, help="Wait for the service; never take the bench itself.")
@click.version_option(__version__, prog_name="pipebench")
@click.pass_context
def pipebench(
    ctx: click.Context,
    sim: bool,
    seed: int,
    as_sold: bool,
    wait: bool,
    rig: str | None,
    data: str | None,
) -> None:
    """A hydraulics teaching laboratory. With no command, it opens the screen."""
    if ctx.invoked_subcommand is None:
        from firmware.cli.screen import open_screen

        open_screen(sim, seed, as_sold, wait, rig, data)
        return
    for name in ("sim", "seed", "as_sold", "rig", "data"):
        if ctx.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(
                f"Put --{name.replace('as_sold', 'parts')} after the command's name."
            )


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A terminal that lacks a Greek letter must not end the command.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    lean.prepare(sys.argv[1] if sys.argv[1:] else "")
    pipebench(prog_name="pipebench")
