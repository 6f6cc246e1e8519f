"""Bounds on the quality of a partial front that hold although the true front is unknown.

Every solve proves a region empty. The corners (local lower bounds) of what remains are below
every undiscovered point, so no true front can be better than the found points and the corners.
All values are internal: integers to minimise.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tpa.geometry.orthants import Ints, Orthants, Zones

# With many objectives corners multiply without end. Ignoring further proofs loosens the bounds
# but keeps them true.
MAX_CORNERS = 60_000
_MAX_CORNERS_FROM_6_OBJECTIVES = 12_000
# The most points whose exact hypervolume takes about a second, by the number of objectives.
_HYPERVOLUME_POINTS = {4: 40_000, 5: 4_000, 6: 800, 7: 200, 8: 90, 9: 50, 10: 35}
_OUTERMOST = 8
_RESOLUTIONS_IN_A_RANGE = 1000


class Quality(NamedTuple):
    epsilon: float
    """No point of the true front beats the found ones by more than this share of `ranges`."""
    ranges: tuple[int, ...]
    hypervolume_ratio: float | None
    """The found points hold at least this share of the hypervolume up to just past their nadir."""


class Corners:
    """Every feasible point is >= some corner. They are `Zones` seen in a mirror: y ↦ 1 - y."""

    def __init__(self, ideal: Sequence[int], upper: Sequence[int]) -> None:
        self.mirrored = Zones([1 - u for u in upper], [1 - z for z in ideal])

    def __len__(self) -> int:
        return len(self.mirrored)

    @property
    def points(self) -> Ints:
        return 1 - self.mirrored.vectors()

    def exclude(self, empty_below: ArrayLike, capped: bool = True) -> None:
        """Learn, for each row, that no feasible point is strictly below it."""
        rows = 1 - np.asarray(empty_below, np.int64).reshape(-1, self.mirrored.dimensions)
        limit = MAX_CORNERS if rows.shape[1] < 6 else _MAX_CORNERS_FROM_6_OBJECTIVES
        for row in np.ascontiguousarray(rows):
            if capped and len(self) > limit:
                break
            self.mirrored.cut(row)


class OpenCorners(Corners):
    """Corners, less those that a found point dominates or comes within an allowance of."""

    def __init__(self, ideal: Sequence[int], upper: Sequence[int]) -> None:
        super().__init__(ideal, upper)
        self.allowance = np.zeros(len(ideal), np.int64)
        self._found = Orthants(len(ideal))  # mirrored too

    def exclude_one(self, empty_below: Sequence[int]) -> list[int]:
        """Returns the slots of `mirrored` that hold new corners."""
        _, children = self.mirrored.cut(1 - np.array(empty_below, np.int64))
        return self._keep_uncovered(children)

    def cover(self, z: Sequence[int]) -> None:
        mirrored = 1 - np.array(z, np.int64)
        self._found.add_one(mirrored)
        self.mirrored.remove(self.mirrored.at_most(mirrored + self.allowance).tolist())

    def allow(self, allowance: Sequence[int]) -> None:
        """The allowance must never shrink."""
        if (self.allowance != allowance).any():
            self.allowance = np.array(allowance, np.int64)
            self._keep_uncovered(self.mirrored.slots().tolist())

    def _keep_uncovered(self, slots: list[int]) -> list[int]:
        floors = np.ascontiguousarray(self.mirrored.table[:, slots].T - self.allowance)
        covered = self._found.reach(floors).tolist()
        self.mirrored.remove([slot for slot, gone in zip(slots, covered, strict=True) if gone])
        return [slot for slot, gone in zip(slots, covered, strict=True) if not gone]


def proven_ranges(
    found: Ints, attained: Sequence[int], resolution: Sequence[int] = ()
) -> tuple[int, ...]:
    """Never wider than the true front's, so a bound on them also holds on the true ranges."""
    return _ranges(np.minimum(found.min(axis=0), attained), found.max(axis=0), resolution)


def ranges_with_candidates(
    points: Ints,
    candidates: Ints,
    proofs: Orthants,
    attained: Sequence[int],
    resolution: Sequence[int] = (),
) -> tuple[int, ...]:
    """As `proven_ranges`. A candidate may lie far beyond the front, so only proofs widen them.

    Some non-dominated point is at least as good as each candidate. Where a proof reaches past the
    candidate in all objectives but one, that point cannot be below the proof in that one.
    """
    best = np.vstack([points, candidates, attained]).min(axis=0)
    worst = np.vstack([points, best]).max(axis=0)
    for i in range(len(best)):
        for candidate in candidates[np.argsort(-candidates[:, i], kind="stable")[:_OUTERMOST]]:
            if candidate[i] > worst[i]:
                floor = candidate + 1
                floor[i] = worst[i] + 1
                worst[i] = proofs.table[i, proofs.at_least(floor)].max(initial=worst[i])
                worst[i] = min(worst[i], candidate[i])
    return _ranges(best, worst, resolution)


def _ranges(best: Ints, worst: Ints, resolution: Sequence[int]) -> tuple[int, ...]:
    # A continuous objective that hardly varies would otherwise turn its tolerance into a gap.
    least = [1 if step == 1 else _RESOLUTIONS_IN_A_RANGE * step for step in resolution] or 1
    return tuple(np.maximum(least, worst - best).tolist())


def allowance(gap: float, ranges: Sequence[int]) -> list[int]:
    """How many whole units of each objective a gap allows."""
    return [min(int(Fraction(gap) * width), 2**55) for width in ranges]


def epsilon_bound(found: ArrayLike, corners: ArrayLike, ranges: ArrayLike) -> float:
    """An upper bound on ε+, in O(found × corners) at worst.

    >>> epsilon_bound([[0, 10], [10, 0]], [[4, 6]], [10, 10])
    0.4
    """
    import moocore

    if not np.size(corners):
        return 0.0
    origin = np.min(found, axis=0)
    points, targets = ((np.asarray(a) - origin) / np.asarray(ranges) for a in (found, corners))
    return max(0.0, float(moocore.epsilon_additive(points, ref=targets)))


def hypervolume_bound(
    found: ArrayLike, corners: ArrayLike, reference_point: ArrayLike
) -> float | None:
    """A lower bound on HV(found) / HV(true front); `None` if neither has any volume.

    Where an exact volume is too slow, the found points are thinned and the corners moved down
    to a grid. Both can only lower the bound.
    """
    import moocore

    if not np.size(corners):
        return 1.0
    reference = np.asarray(reference_point, float)
    points = np.asarray(found, float) - reference
    best_case = np.vstack([points, np.asarray(corners, float) - reference])
    best_case = best_case[(best_case < 0).all(axis=1)]
    if not len(best_case):
        return None
    scale = -best_case.min(axis=0)
    points, best_case = points / scale, best_case / scale
    limit = _HYPERVOLUME_POINTS.get(len(reference))
    origin = np.zeros(len(reference))
    have = moocore.hypervolume(points[:limit], ref=origin)
    could_have = moocore.hypervolume(_coarsened(best_case, limit), ref=origin)
    return min(1.0, float(have / could_have))


def _coarsened(points: NDArray[np.float64], limit: int | None) -> NDArray[np.float64]:
    import moocore

    cells = 64
    coarse = points
    while limit is not None and len(coarse) > limit:
        coarse = np.unique(np.floor(points * cells), axis=0) / cells
        if len(coarse) <= 20 * limit or cells == 1:
            coarse = moocore.filter_dominated(coarse)
        cells = cells * 3 // 4
    return coarse


class Proofs:
    """A run's bounds and proofs, and the quality that they prove of what it has found."""

    def __init__(
        self,
        ideal: Sequence[int],
        upper: Sequence[int],
        attained: Sequence[int],
        resolution: Sequence[int],
        proofs: Ints,
    ) -> None:
        self._ideal, self._upper = ideal, upper
        self._attained, self._resolution = attained, resolution
        self._proofs = Orthants(len(ideal))
        self._proofs.add(proofs.reshape(-1, len(ideal)))
        self._corners: Ints | None = None

    def quality(
        self, points: Ints, candidates: Ints, margin: ArrayLike, status: str
    ) -> Quality | None:
        """For at least one point or candidate. `None` if they contradict the proofs."""
        found = np.vstack([points, candidates])
        if status == "failed" and self._proofs.reach(found + (self._resolution or 1)).any():
            return None
        ranges = self._ranges(points, candidates)
        if status == "complete":
            return Quality(0.0, ranges, 1.0)
        # A gap that was reached must show, however many corners it took.
        corners = self._open_corners(capped=status != "gap_reached")
        reference = found.max(axis=0) + np.asarray(margin, float)
        epsilon = epsilon_bound(found, corners, ranges)
        return Quality(epsilon, ranges, hypervolume_bound(found, corners, reference))

    def epsilon(self, points: Ints, candidates: Ints, corners: Ints | None = None) -> float:
        """The gap alone. `corners` saves working them out."""
        corners = self._open_corners(capped=True) if corners is None else corners
        found = np.vstack([points, candidates])
        return epsilon_bound(found, corners, self._ranges(points, candidates))

    def _ranges(self, points: Ints, candidates: Ints) -> tuple[int, ...]:
        known = self._proofs, self._attained, self._resolution
        return ranges_with_candidates(points, candidates, *known)

    def _open_corners(self, capped: bool) -> Ints:
        if self._corners is None:
            corners = Corners(self._ideal, self._upper)
            corners.exclude(self._proofs.vectors(), capped)
            self._corners = corners.points
        return self._corners
