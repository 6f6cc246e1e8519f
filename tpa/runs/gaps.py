"""The proven gap along a run that is led by candidates, which the four curves do not count."""

import threading
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from tpa.metrics.curves import checkpoints
from tpa.metrics.proven import Corners, Proofs
from tpa.runs import Run, Store
from tpa.runs.watch import candidates_of, facts_of, points_of, standing

_COLUMNS = ["seconds", "solves", "points", "epsilon_bound"]
_MOST_ROWS = 200


def led_by_candidates(run: Run) -> bool:
    if run.exact or run.imported or run.bounds is None:
        return False
    return run.candidates > run.points and bool(run.limits.within or not run.points)


def gap_history(store: Store, run: Run) -> pd.DataFrame:
    """Seconds, solves, `points` (with standing candidates) and `epsilon_bound`, up to now."""
    history = _history(store.home, run.id)
    with history.lock:
        history.extend(store, run)
        frame = pd.DataFrame(history.rows, columns=_COLUMNS, dtype=float)
    if run.status == "gap_reached" and run.limits.within:
        # The search has proved this much, with more effort than a page can spend.
        last = frame.index[-1], "epsilon_bound"
        frame.loc[last] = min(frame.loc[last], run.limits.within)
    # Every gap holds on the true front's ranges, so it goes on holding.
    return frame.assign(epsilon_bound=frame["epsilon_bound"].cummin())


def proofs_of(store: Store, run: Run) -> Proofs:
    assert run.bounds is not None
    return Proofs(*run.bounds[1:3], *run.bounds[4:], facts_of(store, run).empty_below)


class _History:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.rows: list[tuple[float, int, int, float]] = []
        self._corners: Corners | None = None
        self._steps = self._candidates = 0

    def extend(self, store: Store, run: Run) -> None:
        if run.steps <= self._steps and run.candidates <= self._candidates:
            return
        facts = facts_of(store, run)
        for step in checkpoints(max(run.steps, 1), density=2)[:-1]:
            if step > self._steps:
                seconds, solves, points = (column[step - 1].item() for column in facts[1:])
                then = replace(run, steps=step, seconds=seconds, solves=solves, points=points)
                self._add(store, then, until=seconds)
        self._add(store, run, until=float("inf"))
        self._candidates = run.candidates
        if len(self.rows) > _MOST_ROWS:
            self.rows = self.rows[:-1:2] + self.rows[-1:]

    def _add(self, store: Store, run: Run, until: float) -> None:
        assert run.bounds is not None
        if self._corners is None:
            self._corners = Corners(run.bounds.ideal, run.bounds.upper)
        self._steps = max(self._steps, run.steps)
        points = points_of(store, run).values
        others = candidates_of(store, run).values[standing(store, run, run.points, until)]
        if count := len(points) + len(others):
            unproven = self._corners.unproven(facts_of(store, run).empty_below)
            gap = proofs_of(store, run).epsilon(points, others, unproven)
            self.rows.append((run.seconds, run.solves, count, gap))


@lru_cache(maxsize=16)
def _history(home: Path, run_id: str) -> _History:
    return _History()
