"""What a search has reported: its points, its candidates and its proofs."""

from operator import neg

import numpy as np

from tpa.geometry.dominance import non_dominated
from tpa.geometry.orthants import Ints, Orthants
from tpa.model.parts import Vector
from tpa.solvers.known import Known
from tpa.system.tuning import TUNING

MAX_CANDIDATES = 2000
"""Over the whole run, those that were later dropped included."""


class Shown:
    def __init__(self, p: int) -> None:
        self.points: dict[Vector, None] = {}
        self.proofs = Orthants(p)
        self._candidates: Ints = np.empty((0, p), np.int64)
        self._points_applied = 0
        self.candidates_ever = 0
        self._doublings = 0.0
        self._negated_points = Orthants(p)
        self._considered = 0

    @property
    def candidates(self) -> Ints:
        """Those that nothing has dominated since."""
        if self._points_applied < len(self.points) and len(self._candidates):
            self._candidates = self._candidates[~self.beaten_by_points(self._candidates)]
        self._points_applied = len(self.points)
        return self._candidates

    def point_array(self) -> Ints:
        return -self._negated_points.table[:, : len(self.points)].T

    def everything(self) -> Ints:
        return np.vstack([self.point_array(), self.candidates])

    def add_point(self, z: Vector) -> None:
        self.points[z] = None
        self._negated_points.add_one(tuple(map(neg, z)))

    def add_rest_of_front(self, points: Ints, proofs: Ints) -> None:
        self.points.update(dict.fromkeys(map(tuple, points.tolist())))
        self._negated_points.add(-points)
        self.proofs.add(proofs)

    def add_candidate(self, z: Vector, nonzeros: int) -> None:
        self.candidates_ever += 1
        self._doublings += max(1 / TUNING.doubling_candidates, nonzeros / TUNING.doubling_nonzeros)
        if not self.covers(z):
            unbeaten = self.candidates[(self.candidates < z).any(axis=1)]
            self._candidates = np.concatenate([unbeaten, [z]])

    def covers(self, z: Vector | Ints) -> bool:
        """Whether a point or a candidate is at least as good."""
        by_point = len(self._negated_points.at_least(np.negative(z))) > 0
        return by_point or bool((self.candidates <= z).all(axis=1).any())

    def beaten_by_points(self, values: Ints) -> np.ndarray:
        """For each row, whether a point is at least as good."""
        return self._negated_points.reach(np.ascontiguousarray(-values))

    def worth_showing(self, known: Known) -> list[int]:
        """The numbers of the solutions met since the last call that may be new, latest first."""
        start = max(self._considered, len(known) - TUNING.latest_solutions)
        fresh = known.values(start)
        self._considered = start + len(fresh)
        numbers = np.flatnonzero(~self.beaten_by_points(fresh))
        if len(numbers) > 1:
            numbers = numbers[non_dominated(fresh[numbers])]
        return (start + numbers[::-1]).tolist()

    def spacing(self) -> Ints:
        """By how much, in some objective, a solution must beat each shown one to be shown too."""
        if not len(everything := self.everything()):
            return np.zeros(everything.shape[1], np.int64)
        share = min(1.0, TUNING.first_spacing * 2 ** min(self._doublings, 20))
        return (share * np.ptp(everything, axis=0)).astype(np.int64)
