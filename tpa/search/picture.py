"""The search for the whole picture rather than for points: always at the widest proven gap.

Every feasible point is at or above one of a set of lower corners. The gap of a corner is how far
the nearest point or candidate falls short of it. Above the widest one is a hole in what is shown.
Asking how deep that hole goes either puts a candidate in it or lifts the corner, and neither the
solution nor the proof need be optimal.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from tpa.geometry.orthants import INFINITE, Ints
from tpa.metrics.proven import ranges_with_candidates
from tpa.model.parts import Vector
from tpa.search.events import Bounds
from tpa.search.shown import Shown
from tpa.solvers.contract import Query
from tpa.system.tuning import TUNING


class Question(NamedTuple):
    query: Query
    attempt: int
    subject: tuple[Vector, int]
    """A corner and -1, or a candidate and the objective whose range it may show."""


class Picture:
    """Corners are split by a proof only once theirs is the widest gap, so few are ever made."""

    def __init__(self, bounds: Bounds, shown: Shown, goal: float) -> None:
        self._bounds, self._shown = bounds, shown
        self.goal = goal * (1 - 1e-9)
        self._corners: Ints = np.array([bounds.ideal])
        # How far something shown falls short of each corner. Something nearer may have come since.
        self._shortfalls: Ints = np.full_like(self._corners, INFINITE)
        self._attempts: Counter[tuple[Vector, int]] = Counter()
        self._repeats: Counter[tuple[Vector, int]] = Counter()
        self._busy: set[tuple[Vector, int]] = set()
        self._true_reach: dict[tuple[Vector, int], int] = {}

    def __len__(self) -> int:
        return len(self._corners)

    def gap(self) -> float:
        """Proven, as a share of the proven ranges."""
        if not len(everything := self._shown.everything()):
            return np.inf if len(self._corners) else 0.0
        return self._widest(everything, self._proven_ranges(), fair=False)[1]

    def next_question(self) -> Question | None:
        """`None` if the goal is reached, or all that stands in its way is being asked."""
        bounds, everything = self._bounds, self._shown.everything()
        if not len(everything):
            spans = tuple(np.subtract(bounds.horizon, bounds.ideal).tolist())
            return self._ask(Query(bounds.ideal, spans, bounds.upper, 0, 1), (bounds.ideal, -1))
        proven, outermost = self._proven_ranges(), self._outermost(everything)
        spanned = np.maximum(1, [reach for _, reach in outermost] - everything.min(axis=0))
        ranges = np.maximum(proven, (TUNING.presumed_range * spanned).astype(np.int64))
        index, gap = self._widest(everything, ranges, fair=True)
        corner = tuple(self._corners[index].tolist()) if gap > self.goal else None
        effort_so_far = self._attempts[corner, -1] if corner else np.inf
        unproven = (
            np.clip(2 * gap, TUNING.least_unproven_range, TUNING.most_unproven_range)
            if corner
            else 1 - TUNING.presumed_range
        )
        for i in np.argsort(proven / spanned).tolist():
            subject = outermost[i][0], i
            wanting = proven[i] < (1 - unproven) * spanned[i] and subject not in self._busy
            if wanting and self._attempts[subject] + self._repeats[subject] // 3 <= effort_so_far:
                query = self._range_query(*subject, tuple(spanned.tolist()), 0.6 * float(unproven))
                return self._ask(query, subject)
        if corner is None:
            return None
        hole = _hole_above(self._corners[index], everything, ranges)
        query = Query(
            hole, tuple(ranges.tolist()), bounds.upper, 0, TUNING.hole_precision * min(gap, 1)
        )
        return self._ask(query, (corner, -1))

    def answered(self, question: Question, settled: bool, best: Vector | None) -> None:
        """`best` is the best solution now known for the question."""
        self._busy.discard(question.subject)
        (self._repeats if settled else self._attempts)[question.subject] += 1
        if best and (i := question.subject[1]) >= 0:
            self._true_reach[question.subject] = best[i]

    def undominated(self) -> list[Vector]:
        """The candidates that the proofs show to be points: no other corner lies under them."""
        proven = []
        for z in self._shown.candidates:
            under = self._corners[(self._corners <= z).all(axis=1)]
            if (under == z).all():
                proven.append(tuple(z.tolist()))
        return proven

    def _ask(self, query: Query, subject: tuple[Vector, int]) -> Question | None:
        if subject in self._busy:
            return None
        self._busy.add(subject)
        finer = query._replace(precision=query.precision / 2 ** min(self._repeats[subject], 20))
        return Question(finer, self._attempts[subject], subject)

    def _range_query(self, candidate: Vector, i: int, spans: Vector, precision: float) -> Query:
        """How low can one objective go without giving up anything in the others?"""
        bounds, p = self._bounds, len(candidate)
        anchor = tuple(bounds.ideal[i] if k == i else INFINITE for k in range(p))
        # Without slack, a continuous ceiling through a solution leaves a sliver that seems empty.
        slack = bounds.resolution or (1,) * p
        upper = tuple(bounds.upper[i] if k == i else candidate[k] + slack[k] for k in range(p))
        return Query(anchor, spans, upper, 0, precision)

    def _proven_ranges(self) -> Ints:
        shown, bounds = self._shown, self._bounds
        found = shown.point_array(), shown.candidates
        return np.array(ranges_with_candidates(*found, shown.proofs, *bounds[-2:]))

    def _outermost(self, everything: Ints) -> list[tuple[Vector, int]]:
        """For each objective, what reaches furthest in it, and how far it may really have to."""
        outermost = []
        for i, column in enumerate(everything.T):
            furthest: tuple[Vector, int] = ((), -INFINITE)
            for row in np.argsort(-column):
                if column[row] <= furthest[1]:
                    break
                z = tuple(everything[row].tolist())
                if (reach := self._true_reach.get((z, i), z[i])) > furthest[1]:
                    furthest = z, reach
            outermost.append(furthest)
        return outermost

    def _widest(self, everything: Ints, ranges: Ints, fair: bool) -> tuple[int, float]:
        """The corner with the widest gap. If `fair`, busy and hard ones give way to others."""
        gaps = (self._shortfalls / ranges).max(axis=1)
        turn = np.ones(len(gaps))
        for corner, i in {*self._busy, *+self._attempts} if fair else ():
            if i < 0:
                weight = (
                    0
                    if (corner, i) in self._busy
                    else TUNING.corner_patience ** -self._attempts[corner, i]
                )
                turn[(self._corners == corner).all(axis=1)] = weight
        while len(gaps):
            index = int((np.where(gaps > self.goal, gaps * turn, 0) if fair else gaps).argmax())
            if fair and (gaps[index] <= self.goal or not turn[index]):
                break
            corner = self._corners[index]
            distances = ((everything - corner) / ranges).max(axis=1)
            if distances.min() < gaps[index]:
                self._shortfalls[index] = everything[distances.argmin()] - corner
                gaps[index] = distances.min()
            elif gaps[index] > 0 and (kept := self._split(index, ranges)) is not None:
                added = (self._shortfalls[len(gaps) - 1 :] / ranges).max(axis=1)
                gaps, turn = (
                    np.append(gaps[kept], added),
                    np.append(turn[kept], np.ones(len(added))),
                )
            else:
                return index, max(0.0, float(gaps[index]))
        return -1, 0.0

    def _split(self, index: int, ranges: Ints) -> np.ndarray | None:
        """If a proof covers the corner, put its children at the end. Returns which others stay."""
        corner, upper, proofs = self._corners[index], self._bounds.upper, self._shown.proofs
        if not len(covering := proofs.table[:, proofs.at_least(corner + 1)].T):
            return None
        lifts = np.where(covering >= upper, np.inf, (covering - corner) / ranges).min(axis=1)
        proof = covering[lifts.argmax()]
        kept = np.arange(len(self._corners)) != index
        others = self._corners[kept]
        children = np.where(np.eye(len(corner), dtype=bool), proof, corner)[proof < upper]
        near = others[(others <= proof).all(axis=1)]
        children = children[~(near[:, None] <= children).all(axis=2).any(axis=0)]
        shortfalls = self._shortfalls[index] + corner - children
        self._corners = np.vstack([others, children])
        self._shortfalls = np.vstack([self._shortfalls[kept], shortfalls])
        return kept


def _hole_above(corner: Ints, shown: Ints, ranges: Ints) -> Vector:
    """Raise the corner as far as it goes with nothing shown strictly below it.

    An objective in which nothing stops it is left free, or it would be raised without end.
    """
    hole = np.full(len(corner), INFINITE)
    heights = (shown - corner) / ranges
    while (rising := hole == INFINITE).any() and len(shown):
        first = heights[:, rising].max(axis=1).argmin()
        i = np.where(rising, heights[first], -np.inf).argmax()
        hole[i] = shown[first, i]
        below = shown[:, i] < hole[i]
        shown, heights = shown[below], heights[below]
    return tuple(hole.tolist())
