"""The search for points: an algorithm's boxes, a steered region, and the boxes that must wait."""

from heapq import heappop, heappush
from itertools import count
from operator import sub
from typing import NamedTuple

from tpa.model.parts import Vector
from tpa.search.algorithm import Algorithm, Box
from tpa.search.events import Bounds, Steering
from tpa.search.options import Region, Settings
from tpa.search.registry import ALGORITHMS
from tpa.search.shown import Shown
from tpa.search.tpa import Tpa
from tpa.solvers.contract import Answer, Query
from tpa.system.tuning import TUNING


class BoxJob(NamedTuple):
    owner: Algorithm
    box: Box
    query: Query
    attempt: int = 0


class BoxSearch:
    """For a finite front."""

    def __init__(self, bounds: Bounds, settings: Settings, shown: Shown) -> None:
        self._bounds, self._settings, self._shown = bounds, settings, shown
        self._margins = tuple(step - 1 for step in bounds.resolution)
        self._region: Region | None = None
        self._waiting: list[tuple[float, int, BoxJob]] = []
        self._order = count()
        self._steered: Algorithm | None = None
        self.algorithm = ALGORITHMS[settings.algorithm](bounds, settings)

    @property
    def open_boxes(self) -> int:
        return self.algorithm.open_boxes

    @property
    def complete(self) -> bool:
        return not self.algorithm.open_boxes

    @property
    def steering(self) -> Steering:
        if self._region is None:
            return "off"
        return "searching" if self._steered and self._steered.open_boxes else "exhausted"

    def resumed(self) -> None:
        """Call after learning a journal."""
        for slot in self.algorithm.slots():
            if self._is_empty(self.algorithm.upper(slot)):
                self.algorithm.close(slot)

    def steer(self, region: Region | None) -> None:
        """Search a region first, by running a second TPA whose first box is that region."""
        if region == self._region:
            return
        self._region, self._steered = region, None
        if bounds := region and _clip(self._bounds, region):
            self._steered = Tpa(bounds, Settings())
            for z in self._shown.points:
                self._steered.update(self._reach(z))

    def next_job(self, seconds: float) -> BoxJob | None:
        """The next box that is not already known to be empty."""
        if self._waiting and (job := self._next_waiting(seconds)):
            return job
        for owner in (self._steered, self.algorithm):
            while owner and (box := owner.select(self._shown.proofs)):
                if job := self._job_for(owner, box):
                    return job
                owner.drop(box)
        return self._next_waiting(float("inf"))

    def wait(self, job: BoxJob, seconds: float, took: float) -> None:
        """The box stays open, and comes back with more effort."""
        self._queue(job._replace(attempt=job.attempt + 1), seconds + TUNING.box_wait * took)

    def settle(self, job: BoxJob, answer: Answer) -> Answer:
        """What to report now: the answer, or only its proof."""
        if answer.values is None:
            job.owner.drop(job.box)
        elif self._is_known(answer.values) or job.owner.postpone(job.box, answer):
            return Answer(answer.empty_below)  # another worker was first, or not yet its turn
        return answer

    def release(self) -> Answer | None:
        return None if self.steering == "searching" else self.algorithm.release()

    def learn(self, empty_below: Vector, z: Vector | None) -> None:
        self.algorithm.exclude(empty_below)
        if z is not None:
            self.algorithm.update(self._reach(z))
            if self._steered:
                self._steered.update(self._reach(z))

    def _job_for(self, owner: Algorithm, box: Box) -> BoxJob | None:
        return BoxJob(owner, box, box.query)

    def _queue(self, job: BoxJob, due: float) -> None:
        heappush(self._waiting, (due, next(self._order), job))

    def _next_waiting(self, seconds: float) -> BoxJob | None:
        while self._waiting and self._waiting[0][0] <= seconds:
            if self._is_open(job := heappop(self._waiting)[2]):
                return job
        return None

    def _is_open(self, job: BoxJob) -> bool:
        return job.owner in (self.algorithm, self._steered) and job.owner.is_open(*job.box[:2])

    def _reach(self, z: Vector) -> Vector:
        """A point stands for all that cannot be told from it."""
        return tuple(map(sub, z, self._margins)) if self._margins else z

    def _is_known(self, z: Vector) -> bool:
        if not self._margins:
            return z in self._shown.points
        near = abs(self._shown.point_array() - z) <= [margin // 2 for margin in self._margins]
        return bool(near.all(axis=1).any())

    def _is_empty(self, upper: Vector) -> bool:
        return len(self._shown.proofs.at_least(upper)) > 0


def _clip(bounds: Bounds, region: Region) -> Bounds | None:
    lower = tuple(
        z if low is None else max(z, low)
        for z, low in zip(bounds.ideal, region.lowest, strict=True)
    )
    upper = tuple(
        u if high is None else min(u, high + 1)
        for u, high in zip(bounds.upper, region.highest, strict=True)
    )
    if any(low >= u for low, u in zip(lower, upper, strict=True)):
        return None
    horizon = tuple(
        max(low + 1, min(u, h)) for low, u, h in zip(lower, upper, bounds.horizon, strict=True)
    )
    return bounds._replace(ideal=lower, upper=upper, horizon=horizon)
