"""The search of a continuous front, which has no last point.

It goes in stages, each to half the gap of the one before. The algorithm picks a box, and a rough
solve sounds how deep the front runs into it. A box that is too shallow to matter at this stage is
put off; otherwise the solution found there is improved until it is non-dominated.
"""

import math

import numpy as np

from tpa.geometry.orthants import INFINITE
from tpa.model.parts import Vector
from tpa.search.algorithm import Algorithm, Box
from tpa.search.boxes import BoxJob, BoxSearch
from tpa.search.events import Bounds
from tpa.search.gap_watch import GapWatch
from tpa.search.options import Region, Settings
from tpa.search.registry import ALGORITHMS
from tpa.search.shown import Shown
from tpa.solvers.contract import Answer, Query
from tpa.solvers.known import Known
from tpa.system.tuning import TUNING

# Any finer, and the gap would be lost in the tolerance.
FINEST_GAP = 1e-4


def default_gap(objectives: int) -> float:
    """Where the search stops, unless it is told otherwise."""
    return 0.01 if objectives == 2 else 0.05


class ContinuousSearch(BoxSearch):
    def __init__(self, bounds: Bounds, settings: Settings, shown: Shown, known: Known) -> None:
        super().__init__(bounds, settings, shown)
        self._known = known
        self._history: list[tuple[Vector, Vector | None]] = []
        self._sounded: list[tuple[BoxJob, Vector | None]] = []
        self._put_off = False
        self._ends_wanted = list(range(len(bounds.ideal)))
        self.stage = GapWatch(bounds, default_gap(len(bounds.ideal)))
        self._steered_stage: GapWatch | None = None
        self.reached_a_stage = False

    @property
    def complete(self) -> bool:
        """Only if the front turns out to be a few lone points."""
        return not self.algorithm.open_boxes and not self._put_off

    @property
    def drawn(self) -> bool:
        """Whether this stage is over."""
        exhausted = not self.algorithm.open_boxes
        return (exhausted or self.stage.reached) and self.steering != "searching"

    def resumed(self) -> None:
        super().resumed()
        while self.stage.reached and self.next_stage():
            pass

    def next_stage(self) -> bool:
        """False if there is none."""
        self.reached_a_stage |= self.stage.reached
        if self.stage.gap <= FINEST_GAP:
            return False
        self.stage = self._watch(self.stage.gap / 2)
        self.algorithm = ALGORITHMS[self._settings.algorithm](self._bounds, self._settings)
        self._put_off = False
        region, self._region, self._steered = self._region, None, None
        for step in self._history:
            super().learn(*step)
        self.steer(region)
        return True

    def steer(self, region: Region | None) -> None:
        if region != self._region:
            super().steer(region)
            self._steered_stage = (
                self._watch(self.stage.gap / TUNING.steered_fineness) if region else None
            )

    def next_job(self, seconds: float) -> BoxJob | None:
        # The ends of the front come first: gaps are measured on the ranges between them.
        while self._ends_wanted and len(met := self._known.values()):
            z = tuple(met[met[:, self._ends_wanted.pop()].argmin()].tolist())
            if not self._shown.beaten_by_points(np.add([z], self._margins))[0]:
                query = _at_least_as_good(z)
                return BoxJob(self.algorithm, Box(-1, -1, query), query)
        return super().next_job(seconds)

    def settle(self, job: BoxJob, answer: Answer) -> Answer:
        best = self._known.best_in(job.query) if job.query.precision else None
        self._sounded.append((job, None if best is None else self._known.point(best)))
        new = answer.values is not None and not self._is_known(answer.values)
        return answer if new else Answer(answer.empty_below)

    def release(self) -> Answer | None:
        """Decide on the boxes that were sounded, now that their proofs are learnt."""
        while self._sounded:
            job, z = self._sounded.pop()
            owner, box = job.owner, job.box
            if not self._is_open(job):
                continue
            if (again := self._job_for(owner, box)) is None:
                owner.drop(box)
            elif z and self._is_worth_a_point(job, z):
                self._queue(again._replace(query=_at_least_as_good(z)), -math.inf)
            elif again.query.precision < 0.99 * job.query.precision:
                self._queue(again, -math.inf)
            elif job.query.precision > FINEST_GAP / 100:
                finer = again.query._replace(precision=job.query.precision / 2)
                self._queue(again._replace(query=finer), -math.inf)
            else:  # what is left open is within the tolerance
                self._put_off |= owner is self.algorithm
                owner.drop(box)
        return None

    def learn(self, empty_below: Vector, z: Vector | None) -> None:
        super().learn(empty_below, z)
        self._history.append((empty_below, z))
        for stage in filter(None, (self.stage, self._steered_stage)):
            stage.learn(empty_below, z)

    def _job_for(self, owner: Algorithm, box: Box) -> BoxJob | None:
        upper, stage = box.query.upper, self._stage_of(owner)
        if self._is_empty(upper):
            return None
        if (depth := stage.depth_below(upper, owner.bounds.upper)) is None:
            self._put_off |= owner is self.algorithm
            return None
        if upper == owner.bounds.upper:
            return BoxJob(owner, box, box.query._replace(precision=TUNING.sounding_precision))
        # A side that no point has set is no side of the hole.
        sides = zip(upper, owner.bounds.upper, strict=True)
        anchor = tuple(u if u < top else INFINITE for u, top in sides)
        precision = TUNING.sounding_precision * min(1, max(stage.gap, depth))
        return BoxJob(owner, box, Query(anchor, stage.ranges, owner.bounds.upper, 0, precision))

    def _is_worth_a_point(self, job: BoxJob, z: Vector) -> bool:
        if job.box.query.upper == job.owner.bounds.upper:  # nothing has been found here yet
            return True
        return -job.query.level(z) > TUNING.worth_a_point * self._stage_of(job.owner).gap

    def _stage_of(self, owner: Algorithm) -> GapWatch:
        return self.stage if owner is self.algorithm else self._steered_stage or self.stage

    def _watch(self, gap: float) -> GapWatch:
        watch = GapWatch(self._bounds, gap)
        for step in self._history:
            watch.learn(*step)
        return watch


def _at_least_as_good(z: Vector) -> Query:
    return Query((INFINITE,) * len(z), (1,) * len(z), tuple(v + 1 for v in z), 0)
