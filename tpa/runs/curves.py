"""A stored run's quality curves, computed once for all its viewers. Thread-safe."""

import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from tpa.metrics.curves import CurveBuilder, JournalArrays
from tpa.metrics.proven import Corners
from tpa.metrics.reference import Reference
from tpa.metrics.unproven import Cornered
from tpa.runs import Run, Store
from tpa.runs.gaps import gap_history, led_by_candidates, proofs_of
from tpa.runs.references import Basis, Evidence, basis_for, evidence_for
from tpa.runs.watch import candidates_of, facts_of, points_of, standing
from tpa.system import compiled

# How long a viewer who will not wait still does, so that small runs' curves never lag.
_PATIENCE_SECONDS = 0.15
# While a search runs, curves rest this many times as long as they took, to leave it the cores.
_REST_FACTOR = 4
_SHORTEST_REST_SECONDS = 0.7
_BOUND_SECONDS_LIVE, _BOUND_SECONDS = 0.2, 1.5
# Below this, loading the compiled code takes longer than it saves.
_STEPS_WORTH_COMPILING = 1000
_PROVEN = ["seconds", "solves", "points", "hv_bound", "epsilon_bound"]

_lock = threading.Lock()


@dataclass(frozen=True)
class Curves:
    """Two are equal if they come from the same computation, so they can key a cache."""

    frame: pd.DataFrame = field(compare=False)
    """seconds, solves, points, the four indicators, hv_bound and epsilon_bound. Shared."""
    reference: Reference
    provisional: bool
    source: str
    """A sentence on what the run is measured against."""
    proven_epsilon: float | None
    """Of points and candidates, as in the run's result: on its ranges, not the reference's."""
    proven: pd.DataFrame = field(compare=False)
    """seconds, solves, points and the two bounds, as lines that never get worse. The gap's is
    never below `proven_epsilon`. They stay while `frame` waits for bounds on a new reference."""
    current: bool = field(default=True, compare=False)
    """False if the run or its reference has moved on since."""
    _computation: object = field(default_factory=object, repr=False)


def run_curves(store: Store, run_id: str, wait: bool = True) -> Curves | None:
    """The run's curves, or `None` if it has no points.

    Without `wait`, this returns at once with the last curves computed, or `None` before the
    first, and a background thread brings them up to date.
    """
    run = store.run(run_id)
    if not run.points:
        return None
    evidence = evidence_for(store, run)
    with _lock:
        keeper = _keeper(store.home, run_id)
    if wait:
        keeper.update(store, run_id)
        return keeper.latest[1]
    if keeper.latest[0] != _state(run, evidence):
        keeper.update_soon(store, run)
    state, curves = keeper.latest
    return curves and replace(curves, current=state == _state(run, evidence))


def run_gap(store: Store, run: Run, curves: Curves | None) -> float | None:
    """The proven gap of all that the run shows, if one is known yet."""
    if led_by_candidates(run):
        return float(gap_history(store, run)["epsilon_bound"].iloc[-1])
    return curves.proven_epsilon if curves else None


class _Pace:
    """Keeps repeated work to a small share of one core."""

    def __init__(self, shortest_rest: float) -> None:
        self._shortest_rest = shortest_rest
        self._rest_until = 0.0

    @property
    def resting(self) -> bool:
        return time.monotonic() < self._rest_until

    @contextmanager
    def working(self) -> Iterator[None]:
        started = time.thread_time()
        yield
        rest = max(self._shortest_rest, _REST_FACTOR * (time.thread_time() - started))
        self._rest_until = time.monotonic() + rest


class _Keeper:
    """One run's latest curves, and the state of the run that they were computed for."""

    def __init__(self) -> None:
        self.latest: tuple[Hashable, Curves | None] = (None, None)
        self._builder: CurveBuilder | None = None
        self._proven_epsilon: float | None = None
        self._proven = pd.DataFrame(columns=_PROVEN, dtype=float)
        self._reference_point: list[float] = []
        self._computing = threading.Lock()
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None
        self._status = ""
        # With many objectives the bounds are far slower, and must not hold the curves back.
        self._scoring, self._proving = _Pace(_SHORTEST_REST_SECONDS), _Pace(0)

    def update(self, store: Store, run_id: str) -> None:
        with self._computing:
            run = store.run(run_id)
            evidence = evidence_for(store, run)
            if self.latest[0] != _state(run, evidence):
                self.latest = (_state(run, evidence), self._compute(store, run, evidence))
                self._status = run.status

    def update_soon(self, store: Store, run: Run) -> None:
        with _lock:
            failure, self._failure = self._failure, None
            if failure:
                raise failure
            resting = self._scoring.resting or (self._proving.resting and not run.active)
            busy = self._thread is not None and self._thread.is_alive()
            if busy or (resting and run.status == self._status):
                return
            self._thread = thread = threading.Thread(
                target=self._update_in_background, args=(store, run.id), daemon=True
            )
            thread.start()
        thread.join(_PATIENCE_SECONDS)

    def _update_in_background(self, store: Store, run_id: str) -> None:
        try:
            self.update(store, run_id)
        except Exception as error:  # the next viewer gets it
            self._failure = error

    def _compute(self, store: Store, run: Run, evidence: Evidence) -> Curves:
        bounds = None if run.imported else run.bounds
        builder = self._builder or CurveBuilder(bounds and Corners(bounds.ideal, bounds.upper))
        journal = JournalArrays(points_of(store, run).values, *facts_of(store, run))
        with self._scoring.working():
            basis = basis_for(store, evidence)
            curves = self._curves(builder, journal, basis)
        if self.latest[1] is None:
            self.latest = (None, curves)

        if bounds and not (run.active and self._proving.resting):
            if run.steps > _STEPS_WORTH_COMPILING or run.objectives > 3:
                compiled.prepare(wait=run.objectives > 4)
            with self._proving.working():
                budget = _BOUND_SECONDS_LIVE if run.active else _BOUND_SECONDS
                builder.prove(journal, basis.reference, complete=run.exact, budget=budget)
                corners = Cornered(journal.points[:0]) if run.exact else builder.unproven(journal)
                others = candidates_of(store, run).values[standing(store, run)]
                gap = proofs_of(store, run).epsilon(journal.points, others, corners)
            self._keep_proven(builder.frame(journal, basis.reference), basis, gap)
            curves = self._curves(builder, journal, basis)
        # A builder's corners are large: keep them only while something is likely to change.
        self._builder = builder if run.active or basis.provisional else None
        return curves

    def _keep_proven(self, frame: pd.DataFrame, basis: Basis, gap: float) -> None:
        """What was proven earlier still holds, though a later, coarser bound may not show it."""
        rows = frame[_PROVEN].dropna(subset="epsilon_bound").astype(float)
        # A share of one volume says nothing of another's, so that line starts afresh with it.
        if basis.reference.reference_point.tolist() == self._reference_point:
            last = rows.index[-1], "hv_bound"
            rows.loc[last] = pd.Series([rows.loc[last], self._proven["hv_bound"].max()]).max()
        self._reference_point = basis.reference.reference_point.tolist()
        gap = gap if self._proven_epsilon is None else min(gap, self._proven_epsilon)
        gaps = rows["epsilon_bound"].cummin().clip(lower=gap)
        if basis.provisional:  # otherwise it bounds a true curve, which leaves candidates out
            gaps.iloc[-1] = gap
        self._proven_epsilon = gap
        self._proven = rows.assign(hv_bound=rows["hv_bound"].cummax(), epsilon_bound=gaps)

    def _curves(self, builder: CurveBuilder, journal: JournalArrays, basis: Basis) -> Curves:
        source = basis.source
        if basis.reference.approximate:
            source += " HV is an estimate: there are too many points and objectives to be exact."
        frame = builder.frame(journal, basis.reference)
        return Curves(
            frame, basis.reference, basis.provisional, source, self._proven_epsilon, self._proven
        )


def _state(run: Run, evidence: Evidence) -> Hashable:
    return run.steps, run.candidates, run.status, evidence


@lru_cache(maxsize=64)
def _keeper(home: Path, run_id: str) -> _Keeper:
    return _Keeper()
