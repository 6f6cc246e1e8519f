"""The region that a run's proofs leave open, and the worst that it can hide."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tpa.geometry.orthants import Floats, Ints
from tpa.metrics.covering import FINISHED, GAP_FOUND, survey
from tpa.system import compiled

# The most points whose exact hypervolume takes about a second, with four objectives.
HYPERVOLUME_POINTS = 40_000
# For one bound, in comparisons: about half a second.
SURVEY_WORK = 200_000_000
_INTERPRETED_SLOWDOWN = 500


class Cornered(NamedTuple):
    """Every feasible point is at or above one of the corners."""

    corners: Ints

    def epsilon(self, found: Ints, ranges: ArrayLike) -> float:
        """An upper bound on ε+, in O(found × corners) at worst.

        >>> Cornered(np.array([[4, 6]])).epsilon(np.array([[0, 10], [10, 0]]), [10, 10])
        0.4
        """
        import moocore

        if not len(self.corners):
            return 0.0
        points, targets = ((a - found.min(axis=0)) / ranges for a in (found, self.corners))
        return max(0.0, float(moocore.epsilon_additive(points, ref=targets)))

    def hypervolume_ratio(self, found: Ints, reference_point: ArrayLike) -> float | None:
        """A lower bound on HV(found) / HV(true front); `None` if neither has any volume.

        Where an exact volume is too slow, the found points are thinned and the corners moved down
        to a grid. Both can only lower the bound.
        """
        import moocore

        if not len(self.corners):
            return 1.0
        reference = np.asarray(reference_point, float)
        points = found - reference
        best_case = np.vstack([points, self.corners - reference])
        best_case = best_case[(best_case < 0).all(axis=1)]
        if not len(best_case):
            return None
        scale = -best_case.min(axis=0)
        points, best_case = points / scale, best_case / scale
        limit = HYPERVOLUME_POINTS if len(reference) > 3 else None
        origin = np.zeros(len(reference))
        have = moocore.hypervolume(points[:limit], ref=origin)
        could_have = moocore.hypervolume(_coarsened(best_case, limit), ref=origin)
        return min(1.0, float(have / could_have))


class Probe(NamedTuple):
    covered: bool
    lowest: Floats | None
    """Less the ideal point: a vector that no proof rules out, and no point is within the gap of."""
    work: int


class Surveyed(NamedTuple):
    """The same bounds without corners. Each costs `SURVEY_WORK` × `effort` at most."""

    ideal: Sequence[int]
    upper: Sequence[int]
    proofs: Ints
    effort: int = 1

    def epsilon(self, found: Ints, ranges: ArrayLike) -> float:
        """Bisects on whether the points, moved down by a gap, cover all that the proofs do not."""
        points, spans = found - self.ideal, np.asarray(ranges, float)

        def gap_at(vector: Floats) -> float:
            return max(0.0, float(((points - vector) / spans).max(axis=1).min()))

        work = self._work()
        # The gap is at least `met`, and proving it to be under `too_hard` takes too long.
        met, too_hard, proven = 0.0, 0.0, gap_at(np.zeros(len(spans)))
        while proven > met * (1 + 1e-9) and proven > 1.005 * too_hard and work > 0:
            trial = max(0.7 * proven, (max(met, too_hard) + proven) / 2)
            trial = met if met >= max(too_hard, 0.9 * proven) or proven < 0.01 else trial
            probe = self.probe(found, spans, trial, work // 2)
            work -= probe.work
            if probe.covered:
                proven = float((_allowed(trial, spans) / spans).max())
            elif probe.lowest is not None:
                met = gap_at(probe.lowest)
            elif too_hard >= trial:
                break
            else:
                too_hard = trial
        return proven

    def probe(self, found: Ints, ranges: Floats, gap: float, work: int) -> Probe:
        """Is every feasible point within this gap of a found one? The work may run out first."""
        points, proofs = (found - self.ideal).astype(float), self._proofs()
        # Past the last point and proof, nothing changes.
        top = np.vstack([points, np.where(proofs < np.inf, proofs, 0)]).max(axis=0) + 1
        whole = np.array([np.zeros_like(top), np.minimum(np.subtract(self.upper, self.ideal), top)])
        vectors = np.ascontiguousarray(np.vstack([points - _allowed(gap, ranges), proofs]))
        ending, _, _, lowest, left = survey.run(vectors, len(points), whole, -1.0, work)
        return Probe(ending == FINISHED, lowest if ending == GAP_FOUND else None, work - left)

    def hypervolume_ratio(self, found: Ints, reference_point: ArrayLike) -> float | None:
        """Surveys ever finer while the work lasts. What is too fine counts against the run."""
        top = np.subtract(reference_point, self.ideal, dtype=float)
        if (top <= 0).any():
            return None
        vectors = np.ascontiguousarray(np.vstack([found - self.ideal, self._proofs()]))
        whole, work = np.array([np.zeros_like(top), top]), self._work()
        ratio: float | None = 0.0
        for finest in 0.25 ** np.arange(1, 40):
            before = work
            ending, covered, left_open, _, work = survey.run(
                vectors, len(found), whole, finest, work
            )
            if ending != FINISHED:
                break
            ratio = covered / (covered + left_open) if covered + left_open else None
            if finest < 1e-12 * covered or before - work > work:
                break
        return ratio

    def _proofs(self) -> Floats:
        """From the ideal point. No point is as high as `upper`, so a proof that far is endless."""
        return np.where(self.proofs >= self.upper, np.inf, self.proofs - self.ideal)

    def _work(self) -> int:
        return self.effort * SURVEY_WORK // (1 if compiled.prepare() else _INTERPRETED_SLOWDOWN)


Unproven = Cornered | Surveyed


def _allowed(gap: float, ranges: Floats) -> Floats:
    return np.floor(gap * ranges * (1 + 1e-12))


def _coarsened(points: Floats, limit: int | None) -> Floats:
    import moocore

    cells = 64
    coarse = points
    while limit is not None and len(coarse) > limit:
        coarse = np.unique(np.floor(points * cells), axis=0) / cells
        if len(coarse) <= 20 * limit or cells == 1:
            coarse = moocore.filter_dominated(coarse)
        cells = cells * 3 // 4
    return coarse
