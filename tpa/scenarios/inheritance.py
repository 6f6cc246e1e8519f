"""A scenario's search, starting from what its base run found and proved."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from operator import gt
from typing import NamedTuple

from tpa.model.parts import Constraint, Solution
from tpa.model.problem import Problem
from tpa.model.words import counted
from tpa.search import Bounds, Candidate, Control, Entry, Event, Limits, Method, Settings, Step
from tpa.search import search as plain_search
from tpa.search.events import Certainty

# Each seed is checked in exact arithmetic and stored, so their number is bounded.
_MOST_SEEDS = 200
_MOST_TERMS_CHECKED = 500_000


class Base(NamedTuple):
    problem: Problem
    journal: Sequence[Entry]
    certainty: Certainty | None
    """`None` if its proofs are not to be relied on: it was imported, or it failed."""


def search_scenario(
    problem: Problem, base: Base, settings: Settings, limits: Limits, control: Control | None = None
) -> Generator[Event, None, None]:
    """As `search`. What is inherited comes as events, so the new journal stands alone."""
    old = set(base.problem.constraints)
    changed = [row for row in problem.constraints if row not in old]
    seeds = _seeds(problem, base, changed)
    yield from seeds
    reused = f"It started from {counted(len(seeds), 'solution')} of the base run."
    certainty: Certainty = "exact"
    # The base's bounds are never reused: its presolve may have set aside what is now needed.
    with closing(plain_search(problem, settings, limits, control, seeds)) as events:
        journal: list[Entry] = [*seeds]
        for event in events:
            yield _noting(event, reused) if seeds else event
            if isinstance(event, Method):
                certainty = event.certainty
            elif isinstance(event, Candidate):
                journal.append(event)
            elif isinstance(event, Bounds) and _proofs_hold(problem, base, event, certainty):
                bounds = event
                break
        else:
            return
    steps = list(_steps(base, changed, bounds, limits.max_points))
    yield from steps
    points = counted(sum(step.values is not None for step in steps), "point")
    reused = f"It kept {points} and {counted(len(steps), 'proof')} of the base run."
    journal += [bounds, *steps]
    with closing(
        plain_search(problem, settings, limits, control, journal, certainty=certainty)
    ) as events:
        for event in events:
            yield _noting(event, reused)


def _noting(event: Event, sentence: str) -> Event:
    return event._replace(plan=(*event.plan, sentence)) if isinstance(event, Method) else event


def _seeds(problem: Problem, base: Base, changed: list[Constraint]) -> list[Candidate]:
    points = [entry.solution for entry in base.journal if isinstance(entry, Step)]
    candidates = [entry.solution for entry in base.journal if isinstance(entry, Candidate)]
    size = len(problem.variables) + sum(len(row.terms) for row in problem.constraints)
    most = min(_MOST_SEEDS, 1 + _MOST_TERMS_CHECKED // size)
    seeds: list[Candidate] = []
    # The first points are the best spread, and the last candidates are the best.
    for solution in [*points, *reversed(candidates)][: 10 * most]:
        if solution is None or not _meets(changed, solution):
            continue
        values = problem.evaluate(solution)
        if any(not any(map(gt, seed.values, values)) for seed in seeds):
            continue
        if problem.violation(solution) is None:
            seeds.append(Candidate(0.0, values, solution))
        if len(seeds) == most:
            break
    return seeds


def _proofs_hold(problem: Problem, base: Base, bounds: Bounds, certainty: Certainty) -> bool:
    """A floating-point proof is not worth the exactness of a run that still has it."""
    return (
        base.certainty in ("exact", certainty)
        and not bounds.resolution
        and not any(scale.continuous for scale in problem.scales)
        and _restricts(problem, base.problem)
    )


def _restricts(problem: Problem, base: Problem) -> bool:
    """Whether every solution of `problem` is one of `base`, with the same internal values."""
    if (problem.variables, problem.scales) != (base.variables, base.scales):
        return False
    rows = {row.name: row for row in problem.constraints}
    return all(
        (new := rows.get(old.name)) is not None
        and new.terms == old.terms
        and (old.lower is None or (new.lower is not None and new.lower >= old.lower))
        and (old.upper is None or (new.upper is not None and new.upper <= old.upper))
        for old in base.constraints
    )


def _steps(
    base: Base, changed: list[Constraint], bounds: Bounds, most_points: int | None
) -> Iterator[Step]:
    """Every proof still holds, and a point that is still feasible is still non-dominated."""
    points = 0
    for step in base.journal:
        if not isinstance(step, Step):
            continue
        proof = tuple(map(min, step.empty_below, bounds.upper))
        if step.solution is not None and points != most_points and _meets(changed, step.solution):
            points += 1
            yield Step(bounds.seconds, 0, proof, step.values, step.solution)
        elif all(map(gt, proof, bounds.ideal)):
            yield Step(bounds.seconds, 0, proof)


def _meets(rows: list[Constraint], solution: Solution) -> bool:
    totals = ((row, row.terms.value(solution)) for row in rows)
    return all(
        (row.lower is None or total >= row.lower) and (row.upper is None or total <= row.upper)
        for row, total in totals
    )
