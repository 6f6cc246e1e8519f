"""The four indicators, and the proven bounds on two of them, along a growing run."""

import math
import time
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tpa.geometry.orthants import Ints
from tpa.metrics.indicators import INDICATORS
from tpa.metrics.proven import Corners
from tpa.metrics.reference import Reference
from tpa.metrics.spread import Spacing
from tpa.metrics.unproven import Surveyed, Unproven

_FINE, _COARSE = 4, 1
_STEPS_FOR_FINE_BOUNDS = 2048
_CORNERS_FOR_FINE_BOUNDS = 4096


class JournalArrays(NamedTuple):
    """A run's points in the order found, and for each step the rest."""

    points: Ints
    empty_below: Ints
    seconds: NDArray[np.float64]
    solves: Ints
    found: Ints


def checkpoints(steps: int, density: int = _FINE) -> list[int]:
    """Step counts from 1 to `steps`, close enough for a linear and for a logarithmic axis.

    There are at most `density` × (log2(steps) + 8) + 2, and a longer run reuses them.

    >>> checkpoints(100, density=1)
    [1, 2, 4, 8, 16, 32, 48, 64, 80, 96, 100]
    """
    stride = 2 ** max(0, math.ceil(math.log2(steps / (8 * density))))
    doublings = range(int(density * math.log2(steps)) + 1)
    geometric = {round(2 ** (k / density)) for k in doublings}
    return sorted({*geometric, *range(stride, steps, stride), steps})


class CurveBuilder:
    """Turns ever longer journals of one run into curves, repeating no work. Not thread-safe.

    Without `corners`, the run has proved nothing and gets no bounds.
    """

    def __init__(self, corners: Corners | None) -> None:
        self._corners = corners
        self._excluded, self._cheap = 0, True
        self._unproven_at: dict[int, Unproven] = {}
        self._spacings: dict[int, Spacing] = {}
        self._reference: Reference | None = None
        self._scores: dict[int, tuple[float, ...]] = {}
        self._bounds: dict[int, tuple[float, float]] = {}

    def unproven(self, journal: JournalArrays) -> Unproven:
        """Where every point missing from the journal lies."""
        return self._unproven_after(journal, len(journal.found))

    def frame(self, journal: JournalArrays, reference: Reference) -> pd.DataFrame:
        """A row a checkpoint. Bounds are NaN where `prove` has not been."""
        self._adopt(reference)
        steps = _steps(journal)
        rows = np.array(steps) - 1
        counts = journal.found[rows].tolist()
        missing = [count for count in counts if count not in self._scores]
        scores = reference.scores(journal.points, missing, self._spacings)
        self._scores.update(zip(missing, zip(*scores.values(), strict=True), strict=True))
        return pd.DataFrame(
            [
                (*self._scores[count], *self._bounds.get(step, (math.nan, math.nan)))
                for step, count in zip(steps, counts, strict=True)
            ],
            columns=[*(indicator.key for indicator in INDICATORS), "hv_bound", "epsilon_bound"],
        ).assign(seconds=journal.seconds[rows], solves=journal.solves[rows], points=counts)

    def prove(
        self,
        journal: JournalArrays,
        reference: Reference,
        *,
        complete: bool,
        budget: float = math.inf,
    ) -> None:
        """Compute the bounds for `frame`, on the reference's ranges and reference point.

        With many objectives they are slow. After `budget` seconds only the last is still done.
        """
        assert self._corners is not None
        self._adopt(reference)
        steps = _steps(journal)
        last = steps[-1]
        coarse = sorted(set(steps) & set(checkpoints(last, _COARSE)))
        wanted = steps if last <= _STEPS_FOR_FINE_BOUNDS else coarse
        if complete:
            wanted = wanted[:-1]
            self._bounds[last] = (1.0, 0.0)
        # Corners are kept for each checkpoint, to redraw the bounds when the reference changes.
        self._unproven_at = {s: self._unproven_at[s] for s in wanted if s in self._unproven_at}
        for step in wanted:
            if (step in coarse or self._cheap) and step >= self._excluded:
                self._unproven_at[step] = self._unproven_after(journal, step)
        deadline = time.thread_time() + budget
        for step in (*coarse, *wanted):
            in_time = step == last or time.thread_time() < deadline
            if in_time and step in self._unproven_at and step not in self._bounds:
                found, unproven = journal.points[: journal.found[step - 1]], self._unproven_at[step]
                ratio = unproven.hypervolume_ratio(found, reference.reference_point)
                gap = unproven.epsilon(found, reference.ranges)
                self._bounds[step] = (math.nan if ratio is None else ratio, gap)

    def _adopt(self, reference: Reference) -> None:
        old, self._reference = self._reference, reference
        if old is None or not np.array_equal(reference.points, old.points):
            self._scores = {}
        if old is None or _yardsticks(reference) != _yardsticks(old):
            self._bounds = {}

    def _unproven_after(self, journal: JournalArrays, steps: int) -> Unproven:
        assert self._corners is not None
        self._excluded = max(self._excluded, steps)
        unproven = self._corners.unproven(journal.empty_below[:steps])
        few = len(self._corners) <= _CORNERS_FOR_FINE_BOUNDS
        self._cheap = few and not isinstance(unproven, Surveyed)
        return unproven


def _yardsticks(reference: Reference) -> tuple[list[float], list[float]]:
    return reference.ranges.tolist(), reference.reference_point.tolist()


def _steps(journal: JournalArrays) -> list[int]:
    """The checkpoints, from the step that found the first point."""
    first = int(np.searchsorted(journal.found, 1)) + 1
    return sorted({first, *(step for step in checkpoints(len(journal.found)) if step > first)})
