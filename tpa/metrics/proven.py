"""Bounds on the quality of a partial front that hold although the true front is unknown.

Every solve proves a region empty. The corners (local lower bounds) of what remains are below
every undiscovered point, so no true front can be better than the found points and the corners.
All values are internal: integers to minimise.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tpa.geometry.orthants import Ints, Orthants, Zones
from tpa.metrics.unproven import Cornered, Surveyed, Unproven

# Corners multiply with the objectives. With more of either than this, the region is surveyed.
MAX_CORNERS = 60_000
_MOST_OBJECTIVES_FOR_CORNERS = 4
# A gap that was reached must show, even if that takes this many times the usual work.
_EFFORT_AT_A_GAP = 30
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
        self._ideal, self._upper, self._excluded = ideal, upper, 0

    def __len__(self) -> int:
        return len(self.mirrored)

    @property
    def points(self) -> Ints:
        return 1 - self.mirrored.vectors()

    def unproven(self, proofs: Ints, effort: int = 1) -> Unproven:
        """What these proofs leave open. Each call's must begin with the last one's."""
        if len(self._ideal) <= _MOST_OBJECTIVES_FOR_CORNERS:
            while self._excluded < len(proofs) and len(self) <= MAX_CORNERS * effort:
                self.mirrored.cut(1 - np.array(proofs[self._excluded], np.int64))
                self._excluded += 1
            if self._excluded == len(proofs):
                return Cornered(self.points)
        return Surveyed(self._ideal, self._upper, proofs, effort)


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
        self._corners = Corners(ideal, upper)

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
        effort = _EFFORT_AT_A_GAP if status == "gap_reached" else 1
        epsilon = self._corners.unproven(self._proofs.vectors(), effort).epsilon(found, ranges)
        unproven = self._corners.unproven(self._proofs.vectors())
        reference = found.max(axis=0) + np.asarray(margin, float)
        return Quality(epsilon, ranges, unproven.hypervolume_ratio(found, reference))

    def epsilon(self, points: Ints, candidates: Ints, unproven: Unproven | None = None) -> float:
        """The gap alone. `unproven` saves working out the corners."""
        unproven = unproven or self._corners.unproven(self._proofs.vectors())
        return unproven.epsilon(np.vstack([points, candidates]), self._ranges(points, candidates))

    def _ranges(self, points: Ints, candidates: Ints) -> tuple[int, ...]:
        known = self._proofs, self._attained, self._resolution
        return ranges_with_candidates(points, candidates, *known)
