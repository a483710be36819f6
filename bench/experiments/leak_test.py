"""Whether a closed section holds its pressure."""

from dataclasses import replace

import numpy as np

from bench.arrays import Floats, where_positive
from bench.declarations import common_inputs as q
from bench.declarations.experiment import (
    Action,
    Chart,
    Conclusions,
    Experiment,
    Figure,
    Figures,
    Results,
    Step,
    Summary,
    Verdict,
    cannot_tell,
)
from bench.declarations.flags import FLAGS
from bench.declarations.given import Given
from bench.declarations.quantity import TEXT, Limit, Quantity
from bench.text import Text, decimal
from bench.uncertainty import fits

_LEAST_PRESSURE = 1000.0
# In s. What the limit allows in this time may be lost at once, as hoses settle.
_SHORTEST_STRETCH = 60.0
# A rise of this part of the limit could hide a leak.
_WARMING = 0.1
# A leak slows down with the pressure, so a test that ends far lower flatters the section.
_LEAST_KEPT = 0.5
# Below this pressure, in Pa, a decay must still pass when it is scaled up to it.
_FAIR_PRESSURE = 5000.0
# In s. In less, a slow leak hides behind a gauge's last digit.
_SHORTEST_TEST = 30.0


def compute(given: Given) -> Results:
    time, pressure = given["time"], given["pressure"]
    first = int(np.argmin(np.where(np.isnan(time + pressure), np.inf, time)))
    given.flag("no-test-pressure", not (pressure >= _LEAST_PRESSURE).any())
    lost = pressure[first] - pressure
    return {
        "time": time,
        "pressure": pressure,
        "pressure_lost": lost,
        "decay_rate": lost / where_positive(time - time[first]),
    }


def summarise(given: Given, results: Results, uncertainty: Results) -> Summary:
    time, pressure = results["time"], results["pressure"]
    # An emptied section holds its zero well: what comes after that says nothing of a leak.
    held_until = np.max(time, where=pressure >= _LEAST_PRESSURE, initial=-np.inf)
    emptied = np.min(time, where=(time > held_until) & np.isfinite(held_until), initial=np.inf)
    decay = fits.slope(np.where(time <= emptied, time, np.nan), -pressure)
    return {"decay_rate": decay}


def conclude(given: Given, results: Results, uncertainty: Results, figures: Figures) -> Conclusions:
    order = np.argsort(results["time"], kind="stable")
    time, pressure = results["time"][order], results["pressure"][order]
    decay, limit = figures.get("decay_rate"), float(np.nanmin(given["limit"]))
    # The more pairs of points there are, the further two of them lie apart by chance.
    chance = max(3.0, 1 + 2 * np.sqrt(np.log(len(time))))
    spread = uncertainty["pressure_lost"][order]
    noise = chance * np.fmax(spread, np.median(spread))
    return {"verdict": _verdict(time, pressure, noise, decay, limit)}


def _verdict(
    time: Floats, pressure: Floats, noise: Floats, decay: Figure | None, limit: float
) -> Verdict:
    if pressure.max() < _LEAST_PRESSURE:
        return cannot_tell(FLAGS["no-test-pressure"])
    if decay is None:
        return cannot_tell(Text("A verdict takes readings at two times or more."))
    if decay.value - decay.interval > limit:
        return Verdict(Text("fail"))

    # A fall that came early is hidden in the slope of a long test.
    allowed = limit * _SHORTEST_STRETCH + noise
    fallen = np.maximum.accumulate(pressure) - pressure
    beyond_limit = np.maximum.accumulate(pressure + limit * time) - (pressure + limit * time)
    if (sudden := (fallen > allowed) & (beyond_limit > noise)).any():
        why = Text(
            "In part of the test the pressure fell by {lost} mbar, faster than the limit allows.",
            lost=f"{fallen[sudden].max() / 100:.0f}",
        )
        return Verdict(Text("fail"), why)
    risen = pressure - np.minimum.accumulate(pressure)
    if decay.value + decay.interval < -_WARMING * limit or (risen > allowed).any():
        why = Text("The pressure rises, so the section is not shut, or it is warming. Test again.")
        return cannot_tell(why)
    if decay.value + decay.interval > limit:
        why = Text(
            "A decay of {rate} ± {half} mbar/min cannot be told from the limit of {limit}. "
            "Test for longer.",
            rate=decimal(f"{_DECAY.unit.from_si(decay.value) + 0.0:.1f}"),
            half=decimal(f"{_DECAY.unit.from_si(decay.interval):.1f}"),
            limit=decimal(f"{_DECAY.unit.from_si(limit):.3g}"),
        )
        return cannot_tell(why)
    if pressure[-1] < _LEAST_KEPT * pressure.max():
        why = Text("Over half the pressure is gone, though slowly. Test at a higher pressure.")
        return cannot_tell(why)
    if (decay.value + decay.interval) * _FAIR_PRESSURE / pressure.max() > limit:
        why = Text("At so low a pressure even a leak is slow. Test at a higher pressure.")
        return cannot_tell(why)
    if time[-1] - time[0] < _SHORTEST_TEST:
        return cannot_tell(Text("A pass takes half a minute at least. Test for longer."))
    return Verdict(Text("pass"))


_TIME = replace(q.TIME, limit=Limit.NOT_NEGATIVE, required=True)
_PRESSURE = Quantity(
    "pressure",
    Text("gauge pressure"),
    "p",
    "pressure",
    "mbar",
    required=True,
    instrument=q.PRESSURE_GAUGE,
    usual=q.DP.usual,
)
_DECAY = Quantity(
    "decay_rate", Text("rate of pressure decay"), "-dp/dt", "pressure_rate", "mbar/min"
)

LEAK_TEST = Experiment(
    name="leak-test",
    title=Text("Leak test"),
    purpose=Text("Shut a section under pressure, and see how fast the pressure falls."),
    manuals={"hm112": "5.1"},
    parameters=(
        Quantity(
            "limit",
            Text("highest decay that passes"),
            "",
            "pressure_rate",
            "mbar/min",
            Limit.POSITIVE,
            default=500 / 60,
        ),
    ),
    readings=(_TIME, _PRESSURE),
    results=(
        _TIME,
        _PRESSURE,
        Quantity(
            "pressure_lost", Text("pressure lost since the first point"), "Δp", "pressure", "mbar"
        ),
        _DECAY,
    ),
    columns=("time", "pressure", "pressure_lost", "decay_rate"),
    key_result="decay_rate",
    summary=(_DECAY, Quantity("verdict", Text("verdict"), dimension=TEXT)),
    steps=(
        Step(
            Text("With the pump off and no pressure in the section, zero the sensors."), Action.ZERO
        ),
        Step(
            Text(
                "Start the pump and open the valve. Close the return valve slowly, up to about "
                "200 mbar."
            )
        ),
        Step(Text("Shut the inlet valve too, and stop the pump.")),
        Step(
            Text("Record a point every 15 seconds for two minutes. Look for drops at every joint."),
            Action.MEASURE,
        ),
    ),
    charts=(Chart(Text("Pressure against time"), "time", ("pressure",)),),
    sensed=("pressure",),
    coupled=True,
    timed=True,
    compute=compute,
    summarise=summarise,
    conclude=conclude,
    criteria=("limit",),
)

EXPERIMENTS = (LEAK_TEST,)
