"""Rigs for a person to choose from, each read and checked."""

from pathlib import Path

from bench.errors import InputError
from bench.presentation.first_start import RigOffer, Wiring
from bench.text import Text, joined
from firmware.files.user_text import read_text
from firmware.rigs import BUILT_IN, checked_rig
from firmware.rigs.model import Difference, Rig
from firmware.rigs.own_file import FILE, LAST_STARTED, earlier_rigs
from firmware.rigs.wiring import pin_table, wires

_ABOUT = {
    "mini": Text("one pipe, two pressure sensors"),
    "kit": Text("the full kit"),
    "lab": Text("the kit with weigh tanks"),
    "hm112": Text("a GUNT HM 112"),
}


def offers_at_hand(folder: Path) -> list[RigOffer]:
    """The built-in rigs, after the good files that the data folder had before its present one."""
    seen, own = {"", offer(folder / FILE, "").text}, []
    for label, paths in (
        (Text("The rig file that last worked"), [folder / LAST_STARTED]),
        (Text("The rig file before the last change"), earlier_rigs(folder)),
    ):
        found = (offer(path, label) for path in paths)
        if usable := next((each for each in found if each.text not in seen), None):
            seen.add(usable.text)
            own.append(usable)
    built_in = [
        offer(BUILT_IN[name], joined([name, about], ": ")) for name, about in _ABOUT.items()
    ]
    return own + built_in


def offer(path: Path, label: str) -> RigOffer:
    try:
        rig = checked_rig(read_text(path), path.name)
    except InputError as error:
        # The place where a stick is mounted means nothing to its owner.
        return RigOffer(label, error.message.replace(str(path), path.name))
    sensors = tuple(
        n for n, each in rig.channels.items() if not isinstance(each.source, Difference)
    )
    sections = tuple(section.label for section in rig.sections.values())
    return RigOffer(label, "", rig.text, sensors, sections, wiring_of(rig))


def wiring_of(rig: Rig) -> Wiring:
    return Wiring(tuple(pin_table(rig)), tuple(wires(rig)))
