"""Changes to stored runs that need no sensors. Deleting only marks, so it can be undone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bench.declarations.experiment import Experiment
from bench.declarations.quantity import UNCERTAINTY
from bench.errors import InputError, still_open
from bench.evaluate import check_points, check_settings
from bench.experiments import experiment
from bench.records import Point, Run, RunState, Setup, Value
from bench.text import Text
from firmware.store import storable
from firmware.store.corrections import GROUP, Changes, changed_point, changed_settings
from firmware.store.owner import insistent
from firmware.store.rows import as_json
from firmware.store.writer import Store


@insistent
def save_run(
    store: Store, setup: Setup, points: Sequence[Point], started: str, clock_trusted: bool
) -> Run:
    """Store typed or imported readings, or a solved problem, as a finished run."""
    # A log does without the problems.
    from bench.problems import stored

    if stored.problem_of(setup) and not points:
        setup = stored.checked(setup)
    else:
        chosen = experiment(setup.experiment or "")
        setup = replace(setup, settings=chosen.checked(setup.settings))
        check_points(chosen, setup.settings, points)
    with store.transaction():
        run = store.add_run(setup, started, clock_trusted)
        store.add_points(run, points)
        store.set_state(run, RunState.FINISHED)
        return store.archive.run(run.uuid)


@insistent
def edit_run(store: Store, name: str, deleted: bool | None, note: str | None) -> None:
    storable.check_text(note or "")
    with store.transaction():
        run = store.archive.run(name)
        if deleted and run.state is RunState.RUNNING:
            raise still_open(run.id)
        store.revise(run, **_given(deleted=deleted, note=note))


@insistent
def edit_point(
    store: Store,
    run: str,
    number: int,
    deleted: bool | None,
    note: str | None,
    answers: Mapping[str, float] | None,
) -> None:
    storable.check_text(note or "")
    storable.check_values(answers or {})
    changes = _given(deleted=deleted, note=note, answers=answers and as_json(dict(answers)))
    if changes:
        with store.transaction():
            store.revise_point(store.archive.run(run), number, **changes)


@insistent
def correct_run(store: Store, name: str, settings: Changes, group: str | None) -> None:
    """None takes a setting away. A changed size loses the tolerance that its rig gave it."""
    with store.transaction():
        run = store.archive.run(name)
        chosen, before = _experiment_of(run), run.setup.settings
        changes = _news(chosen, before, settings)
        stale = {each + UNCERTAINTY for each in changes} & before.keys() - settings.keys()
        changes |= dict.fromkeys(sorted(stale))
        after = changed_settings(before, changes)
        if points := store.archive.points(run):
            check_points(chosen, after, points)
        else:
            chosen.require(after, chosen.parameters)
        check_settings(chosen, after)
        if group not in (None, run.setup.group):
            storable.check_text(group or "")
            changes[GROUP] = group
        if changes:
            store.correct(run, 0, changes)


@insistent
def correct_point(store: Store, name: str, number: int, typed: Changes) -> None:
    """What a sensor has read stays as it is."""
    with store.transaction():
        run = store.archive.run(name)
        chosen = _experiment_of(run)
        point = next((p for p in store.archive.points(run, True) if p.number == number), None)
        if point is None:
            raise InputError(Text("The run {run} has no point {n}.", run=run.id, n=number))
        changes = _news(chosen, {n: each.value for n, each in point.readings.items()}, typed)
        for each in changes.keys() & point.readings.keys():
            if point.readings[each].channel:
                why = Text("{name} was read by a sensor. Delete the point instead.", name=each)
                raise InputError(why, each)
        if changes:
            check_points(chosen, run.setup.settings, [changed_point(point, changes)])
            store.correct(run, number, changes)


def _experiment_of(run: Run) -> Experiment:
    if run.setup.experiment is None:
        raise InputError(Text("A plain log has no points. Start a run of an experiment."))
    return experiment(run.setup.experiment)


def _news(
    chosen: Experiment, before: Mapping[str, Value], wanted: Changes
) -> dict[str, Value | None]:
    given = chosen.checked({name: value for name, value in wanted.items() if value is not None})
    storable.check_values(given)
    return {name: given.get(name) for name in wanted if given.get(name) != before.get(name)}


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value not in (None, {})}
