"""Compare runs that are in the store: who is who, their milestones, and their analysis."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from tpa.metrics.reference import Reference
from tpa.model.names import unused_name
from tpa.runs import Run, Store
from tpa.runs.curves import Curves, run_curves
from tpa.runs.watch import points_of
from tpa.runs.wording import STATUS_LABELS
from tpa.study.contenders import contender_of
from tpa.study.instances import Instance
from tpa.study.results import CutTimes, Results
from tpa.study.scoring import BEST_KNOWN, COMPLETE, Scored, score_instance
from tpa.study.trace import Trace
from tpa.system.errors import InputError

MILESTONES = (0.9, 0.99)


class NamedRun(NamedTuple):
    """A run, named by what tells it apart from the others in its comparison."""

    run: Run
    instance: str
    contender: str


def entries_of(runs: Sequence[Run]) -> list[NamedRun]:
    """Runs of one model share an instance name, and runs with the same settings a contender."""
    names: dict[str, str] = {}
    for run in runs:
        if run.fingerprint not in names:
            names[run.fingerprint] = unused_name(run.instance, names.values())
    several_solvers = len({run.settings.solver for run in runs}) > 1
    mixed_shortcuts = len({run.settings.shortcuts for run in runs}) > 1

    def contender(run: Run) -> str:
        parts = [contender_of(run.settings)]
        parts += [f"on {run.settings.solver}"] if several_solvers else []
        parts += ["with shortcuts"] if mixed_shortcuts and run.settings.shortcuts else []
        parts += [f"× {run.settings.workers}"] if run.settings.workers > 1 else []
        return " ".join([*parts, "(imported)"] if run.imported else parts)

    return [NamedRun(run, names[run.fingerprint], contender(run)) for run in runs]


def by_instance(entries: Sequence[NamedRun]) -> dict[str, list[NamedRun]]:
    groups: dict[str, list[NamedRun]] = {}
    for entry in entries:
        groups.setdefault(entry.instance, []).append(entry)
    return groups


def milestones(
    store: Store, entries: Sequence[NamedRun], curves: Mapping[str, Curves | None]
) -> pd.DataFrame:
    """A row a run: its size, points and times. A time is NaN if the run has not got there."""
    live = any(entry.run.active for entry in entries)
    rows = []
    for run, instance, contender in entries:
        curve = curves[run.id]
        times = [_time_to(store, run, curve, share, exactly=not live) for share in MILESTONES]
        rows.append(
            {
                "instance": instance,
                "algorithm": contender,
                "status": STATUS_LABELS[run.status],
                "objectives": run.objectives,
                "variables": run.variables,
                "constraints": run.constraints,
                "points": run.points,
                **{
                    f"seconds_to_hv_{s:.0%}"[:-1]: t for s, t in zip(MILESTONES, times, strict=True)
                },
                "seconds_to_complete": run.seconds if run.exact else math.nan,
                "reference": curve and (BEST_KNOWN if curve.provisional else COMPLETE),
                "run": run.id,
            }
        )
    return pd.DataFrame(rows)


def analyse(store: Store, entries: Sequence[NamedRun]) -> Results:
    """The paper's analysis of ended runs, over the time for which all of them have searched."""
    notes = [f"Left out: run {e.run.id} is imported" for e in entries if e.run.imported]
    notes += [f"Left out: run {e.run.id} never started" for e in entries if not e.run.seconds]
    entries = [entry for entry in entries if entry.run.seconds and not entry.run.imported]
    horizon = _horizon([entry.run for entry in entries])
    cut_times = CutTimes.of(horizon)
    contenders = list(dict.fromkeys(entry.contender for entry in entries))
    scored = [
        _score(store, group, contenders, cut_times) for group in by_instance(entries).values()
    ]
    if not any(one.facts for one in scored):
        raise InputError(
            "these runs cannot be analysed: a study needs an instance with some points, "
            "run under every one of the algorithms"
        )
    method = f"Runs with the same settings are averaged, and compared up to {horizon:g} s."
    return Results.of(method, cut_times, scored, notes)


def _horizon(runs: Sequence[Run]) -> float:
    """Beyond the shortest unfinished run, the others would have an unfair lead."""
    cut_short = [
        min(run.seconds, run.limits.time_limit or math.inf)
        for run in runs
        if run.resumable and run.status != "failed"
    ]
    return min(cut_short, default=max((run.seconds for run in runs), default=1.0))


def _score(
    store: Store, group: Sequence[NamedRun], contenders: Sequence[str], cut_times: CutTimes
) -> Scored:
    traces: dict[str, list[Trace]] = {contender: [] for contender in contenders}
    for run, _, contender in group:
        points, grid = points_of(store, run), np.array([*map(str, run.grid)], str)
        attained = np.array(run.bounds.attained if run.bounds else (), dtype=np.int64)
        ending = run.status, run.message, run.seconds
        traces[contender].append(Trace(*ending, points.values, points.seconds, attained, grid))
    fullest = max(group, key=lambda entry: entry.run.points)
    instance = Instance(fullest.instance, store.problem(fullest.run.id))
    if (curves := run_curves(store, fullest.run.id, points_only=True)) is None:
        return score_instance(instance, traces, cut_times.all)
    known = curves.reference.points
    instance = instance if curves.provisional else instance._replace(front=known)
    return score_instance(instance, traces, cut_times.all, also_found=known)


def _time_to(store: Store, run: Run, curves: Curves | None, share: float, exactly: bool) -> float:
    """Unless `exactly`, the first checkpoint will do, which leaves the cores to the searches."""
    if curves is None:
        return math.nan
    counts = curves.frame["points"].to_numpy()
    # The curves may be a moment newer than `run`.
    reached = np.flatnonzero((curves.frame["hv"].to_numpy() >= share) & (counts <= run.points))
    if not len(reached):
        return math.nan
    enough = int(counts[reached[0]])
    if exactly:
        too_few = int(counts[reached[0] - 1]) if reached[0] else 0
        enough = _fewest_points(store, run.id, curves.reference, share, too_few, enough)
    return float(points_of(store, run).seconds[enough - 1])


@lru_cache(maxsize=256)
def _fewest_points(
    store: Store, run_id: str, reference: Reference, share: float, too_few: int, enough: int
) -> int:
    values = points_of(store, store.run(run_id)).values
    between = range(too_few + 1, enough)
    return between.start + bisect_left(
        between, share, key=lambda count: reference.score(values[:count])["hv"]
    )
