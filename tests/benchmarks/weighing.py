"""Benches of the rig `lab` from parts as they are sold, calibrated as the guide says."""

import statistics
from concurrent.futures import ProcessPoolExecutor

from bench.experiments import experiment
from bench.presentation.calibration_prompts import Prompt
from firmware.scripted_operator.calibrations import rehearse
from firmware.scripted_operator.experiments import Operator
from tests.benchmarks.as_sold import SEEDS, bench_of, friction_run, held_and_width
from tests.benchmarks.figures import Figure

TUBES = ("reynolds-15", "reynolds-25", "reynolds-35")


def calibrate(station):
    scales = Prompt("scale", "scale"), Prompt("scale", "jug")
    for prompt in (*scales, Prompt("flow"), Prompt("pressure", "dp")):
        review = rehearse(station, station.calibrate(prompt))
        station.calibrate(review, "insist" if review.doubts else "accept")


def weighed_run(station, name):
    """Each point's error of flow, whether its interval holds the truth, and its seconds."""
    section, operator, archive = (
        station.rig.sections[name],
        Operator(station),
        station.store.archive,
    )
    run, truths = operator.do(experiment(section.experiments[0]), section)
    assert {point.readings["flow"].channel for point in archive.points(run)} == {section.scale}
    errors = [
        (point.values["flow"] / truth["flow"] - 1, point.interval["flow"] / truth["flow"])
        for point, truth in zip(archive.evaluate(run), truths, strict=True)
    ]
    waits = operator.waited[-len(errors) :]
    return [
        (error, abs(error) <= half, wait) for (error, half), wait in zip(errors, waits, strict=True)
    ]


def one_bench(seed):
    """Each bench does one of the three Reynolds tubes."""
    with bench_of("lab", seed) as station:
        calibrate(station)
        friction = friction_run(station)
        return friction, weighed_run(station, "laminar-tube"), weighed_run(station, TUBES[seed % 3])


def figures(seeds, mapped=map):
    friction, laminar, tubes = zip(*mapped(one_bench, seeds), strict=True)
    for name, runs in (("laminar tube", laminar), ("Reynolds tubes", tubes)):
        errors, held, waits = zip(*(point for run in runs for point in run), strict=True)
        near = statistics.mean(abs(error) <= 0.01 for error in errors)
        value = f"{near:.1%} of {len(errors)}; worst {max(map(abs, errors)):.2%}"
        yield Figure(f"{name}: flow within 1 %", value, "all", near == 1)
        quick = statistics.mean(wait <= 60 for wait in waits)
        value = f"{quick:.1%}; median {statistics.median(waits):.0f} s, longest {max(waits):.0f} s"
        yield Figure(f"{name}: points within 60 s", value, "all", quick == 1)
        yield Figure(f"{name}: the flow's interval holds the truth", f"{statistics.mean(held):.1%}")
    points = [point for run in friction for point in run.points]
    held, width = held_and_width(points)
    yield Figure("PVC pipe: truth held", f"{held:.1%}", "92-99 %", 0.92 <= held <= 0.99)
    yield Figure("PVC pipe: median interval", f"±{width:.1%}", "±3 %", width <= 0.03)
    apart = statistics.mean("flows-disagree" in flags for *_, flags in points)
    yield Figure("PVC pipe: sound points on which meter and scale disagree", f"{apart:.1%}")


def measure():
    with ProcessPoolExecutor() as pool:
        yield from figures(SEEDS, pool.map)
