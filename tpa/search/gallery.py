"""Which of the solutions that the engines meet are reported as candidates."""

from typing import Any

import numpy as np

from tpa.search.events import Candidate
from tpa.search.shown import MAX_CANDIDATES, Shown
from tpa.solvers.contract import Query
from tpa.solvers.known import Known


class Gallery:
    """In its events, a solution is the reduced model's array."""

    def __init__(self, known: Known) -> None:
        self.known, self.shown = known, Shown(len(known.ideal))

    def new_candidates(self, seconds: float) -> list[Candidate]:
        numbers = self.shown.worth_showing(self.known)
        spacing = self.shown.spacing() if numbers else 0
        return [c for number in numbers if (c := self.offer(number, seconds, spacing))]

    def last_candidates(self, seconds: float) -> list[Candidate]:
        """Also the improvements on candidates that were too small to report while searching."""
        candidates = self.new_candidates(seconds)
        for z in map(tuple, self.shown.candidates.tolist()):
            above = tuple(v + 1 for v in z)
            best = self.known.best_in(Query(z, (1,) * len(z), above, 0))
            if best is not None and (candidate := self.offer(best, seconds)):
                candidates.append(candidate)
        return candidates

    def offer(self, number: int, seconds: float, spacing: Any = 0) -> Candidate | None:
        z = self.known.point(number)
        if self.shown.candidates_ever >= MAX_CANDIDATES or self.shown.covers(np.add(z, spacing)):
            return None
        x: Any = self.known.solution(number)
        if x is None:
            return None
        self.shown.add_candidate(z, int(np.count_nonzero(x)))
        return Candidate(seconds, z, x)
