"""The options that the commands share."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bench.errors import InputError

if TYPE_CHECKING:
    from bench.declarations.quantity import Limit
    from firmware.rigs.model import Rig

# Where the installer puts the service's data.
SERVICE_FOLDER = Path("/var/lib/pipebench")

data = click.option(
    "--data", metavar="DIR", envvar="PIPEBENCH_DATA", help="The data folder (or PIPEBENCH_DATA)."
)
rig = click.option(
    "--rig",
    metavar="NAME|FILE",
    envvar="PIPEBENCH_RIG",
    help="kit, mini, hm112 or a file. Default: the data folder's rig.toml, else kit.",
)
sim = click.option("--sim", is_flag=True, help="Use the simulated bench.")
# So that a script can add --sim to every command.
ignored_sim = click.option("--sim", is_flag=True, hidden=True, expose_value=False)
seed = click.option("--seed", default=1, help="Draws the simulated sensors' errors.")
parts = click.option(
    "--parts",
    "as_sold",
    type=click.Choice(["calibrated", "as-sold"]),
    default="calibrated",
    callback=lambda context, option, value: value == "as-sold",
    help="The simulated parts. As sold, they are uncalibrated, drifting and noisy.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, in SI units.")
settings = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="NAME=VALUE",
    help="Such as diameter=17mm. A bare number is SI.",
)


def data_folder(given: str | None) -> Path:
    if given:
        folder = Path(given).expanduser().absolute()
        if folder.is_file():
            raise InputError(f"--data names the file {folder}. Give the folder that holds it.")
        return folder
    if os.access(SERVICE_FOLDER, os.W_OK):
        return SERVICE_FOLDER
    from platformdirs import user_data_path

    return user_data_path("pipebench", appauthor=False)


def chosen_rig(given: str | None, folder: Path) -> "Rig":
    from firmware.rigs.own_file import own_rig

    return own_rig(folder, given)


def split_assignments(assignments: Iterable[str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not name:
            raise InputError(f"--set {assignment} is not NAME=VALUE. Write it like diameter=17mm.")
        name = name.replace("-", "_")
        if texts.setdefault(name, text) != text:
            raise InputError(f"--set gives {name} twice: {texts[name]} and {text}. Keep one.")
    return texts


def printable(text: str) -> str:
    """A user's text with nothing in it that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def number_of(option: str, text: str, dimension: str, limit: "Limit | None" = None) -> float:
    """An option's value in SI. Unless there is another `limit`, it must be above zero."""
    from bench.declarations.quantity import Limit, Quantity

    # In a duration, "5m" can only be minutes.
    spelt = re.sub(r"(?<=\d)m$", "min", text) if dimension == "time" else text
    value = Quantity(option, option, dimension=dimension, limit=limit or Limit.POSITIVE).parse(
        spelt
    )
    assert isinstance(value, float)
    return value
