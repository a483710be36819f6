"""What can be wrong with a sample, in words. A stored sample has one `letter` for each channel."""

from dataclasses import dataclass

from bench.text import Text

GOOD, IDLE = "good", "scale-idle"


@dataclass(frozen=True)
class Verdict:
    """`usable` samples keep their value. `advice` makes it an alarm, and may name {channels} and
    {wire}. A `calm` one is normal, and casts no doubt."""

    letter: str
    usable: bool
    words: str
    advice: Text | None = None
    calm: bool = False


# The letters are stored: never change one, and never use one again for something else.
VERDICTS = {
    GOOD: Verdict(".", True, Text("good"), calm=True),
    "waiting": Verdict("w", False, Text("starting")),
    "no-answer": Verdict(
        "N",
        False,
        Text("no answer"),
        Text(
            "No answer from the {wire} ({channels}). Check its VDD, GND, SDA, SCL and ADDR wires."
        ),
    ),
    "stuck": Verdict(
        "S",
        False,
        Text("converter stuck"),
        Text("The {wire} ({channels}) never ends a conversion. Switch the bench off and on."),
    ),
    "chip-reset": Verdict(
        "R",
        False,
        Text("converter reset"),
        Text("The {wire} ({channels}) keeps resetting. Check its VDD and GND wires."),
    ),
    "garbled": Verdict(
        "G",
        False,
        Text("bus noise"),
        Text(
            "Garbled data from the {wire} ({channels}). Shorten SDA and SCL, and keep them away "
            "from the pump's cable."
        ),
    ),
    "coarse-converter": Verdict(
        "c",
        True,
        Text("12 bits only"),
        Text("The {wire} ({channels}) gives only 12 bits. It is a relabelled ADS1015: replace it."),
    ),
    "clipped": Verdict(
        "C",
        False,
        Text("input clipped"),
        Text(
            "{channels} is beyond the converter's range at {wire}. Check its divider and "
            "full_scale."
        ),
    ),
    "wire-open": Verdict(
        "O",
        False,
        Text("wire open"),
        Text("No signal from {channels} at {wire}. Check that sensor's supply and signal wires."),
    ),
    "under-range": Verdict(
        "U",
        False,
        Text("below its range"),
        Text(
            "{channels} is far below its range. Check for swapped hoses. Negative pressure can "
            "damage the sensor."
        ),
    ),
    "over-range": Verdict(
        "V",
        False,
        Text("above its range"),
        Text(
            "{channels} is far above its range, and may be damaged. Close the inlet valve and "
            "open the return valve now."
        ),
    ),
    "beyond-range": Verdict(
        "b",
        True,
        Text("beyond its range"),
        Text("{channels} is beyond its range. Reduce the flow or the pressure."),
    ),
    "at-limit": Verdict("l", True, Text("zero or less")),
    "no-rail": Verdict("r", True, Text("rail not read")),
    "undervoltage": Verdict("u", True, Text("low supply")),
    "overvoltage": Verdict("o", True, Text("high supply")),
    "rail-jump": Verdict("J", False, Text("supply jumped")),
    "not-zeroed": Verdict("z", True, Text("not zeroed")),
    "beyond-calibration": Verdict("e", True, Text("beyond calibration")),
    "reversed": Verdict(
        "v",
        True,
        Text("wrong sign"),
        Text(
            "{channels} is negative while water flows. The hoses may be swapped: the upstream tap "
            "belongs on the high side."
        ),
    ),
    "changing": Verdict("m", True, Text("changing"), calm=True),
    "unexplained-change": Verdict(
        "x",
        True,
        Text("air or leak?"),
        Text("{channels} changed although the flow did not. Look for air in a hose, or a leak."),
    ),
    "no-pulses": Verdict("0", True, Text("no pulses"), calm=True),
    "creeping": Verdict("K", False, Text("may be creeping")),
    "at-rest": Verdict("T", False, Text("below its range"), calm=True),
    "flow-below-range": Verdict("d", True, Text("below its range")),
    "flow-above-range": Verdict(
        "a",
        True,
        Text("above its range"),
        Text("{channels} is above the meter's range. Close the valve a little."),
    ),
    "irregular-pulses": Verdict("I", False, Text("uneven pulses")),
    "bouncing": Verdict(
        "B",
        False,
        Text("false pulses"),
        Text(
            "False pulses from {channels} at {wire}. Check its ground wire, and keep its cable "
            "away from the pump's."
        ),
    ),
    "mains-pulses": Verdict(
        "H",
        False,
        Text("mains hum"),
        Text(
            "{channels} pulses at the frequency of the mains. Check its plug, its ground and its "
            "pull-up at {wire}. If water does flow, move the valve a little."
        ),
    ),
    "stalled": Verdict(
        "L",
        False,
        Text("rotor stopped"),
        Text(
            "The pressure shows a flow, but {channels} gives no pulses at {wire}. Check its plug, "
            "and its rotor for dirt."
        ),
    ),
    "no-gpio": Verdict(
        "P",
        False,
        Text("no GPIO"),
        Text("The pin {wire} of {channels} cannot be read. Run `pipebench doctor`."),
    ),
    "probe-missing": Verdict(
        "M",
        False,
        Text("probe missing"),
        Text(
            "The probe {channels} is not on the 1-Wire bus. Check its three wires and the 4.7 kohm "
            "resistor at {wire}."
        ),
    ),
    "probe-silent": Verdict(
        "E",
        False,
        Text("probe silent"),
        Text(
            "The probe {channels} gives no valid data. Check its data wire and the 4.7 kohm "
            "resistor at {wire}."
        ),
    ),
    "probe-reset": Verdict(
        "F",
        False,
        Text("probe reset"),
        Text(
            "The probe {channels} gives its power-on value, or an impossible one. Check its 3.3 V "
            "wire."
        ),
    ),
    "probe-ambiguous": Verdict(
        "A",
        False,
        Text("which probe?"),
        Text("Several probes are on the bus. Give {channels} its serial in the rig file."),
    ),
    "scale-missing": Verdict(
        "Q",
        False,
        Text("no answer"),
        Text("No answer from the scale's NAU7802 ({channels}). Check its VIN, GND, SDA and SCL."),
    ),
    "cell-open": Verdict(
        "W",
        False,
        Text("cell unplugged"),
        Text("The load cell of {channels} gives no signal. Check its four wires at the NAU7802."),
    ),
    "cell-overloaded": Verdict(
        "X",
        False,
        Text("overloaded"),
        Text(
            "The load cell of {channels} is overloaded, and may be bent. Take the load off, and "
            "calibrate it again."
        ),
    ),
    "tank-full": Verdict("f", True, Text("tank full"), calm=True),
    IDLE: Verdict("i", False, Text("not in use"), calm=True),
}

BY_LETTER = {verdict.letter: quality for quality, verdict in VERDICTS.items()}
OF_A_CHIP = frozenset({"no-answer", "stuck", "chip-reset", "garbled", "coarse-converter"})
OF_THE_RAIL = frozenset({"no-rail", "undervoltage", "overvoltage"})
UNUSABLE = frozenset(quality for quality, verdict in VERDICTS.items() if not verdict.usable)
