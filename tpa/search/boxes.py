"""The search for points: an algorithm's boxes, a steered region, and the boxes that must wait."""

from heapq import heappop, heappush
from itertools import count
from operator import sub
from typing import NamedTuple

from tpa.model.parts import Vector
from tpa.search.algorithm import Algorithm, Task
from tpa.search.events import Bounds, Steering
from tpa.search.gap_watch import GapWatch, default_gap
from tpa.search.options import Region, Settings
from tpa.search.registry import ALGORITHMS
from tpa.search.shown import Shown
from tpa.search.tpa import Tpa
from tpa.solvers.contract import Answer, Query

# A box that ran out of effort waits this many times as long as it took, if others are open.
_WAIT = 3
# Finer than this, a continuous front would be drawn to within its own tolerance.
_FINEST_STAGE = 1e-6


class BoxJob(NamedTuple):
    owner: Algorithm
    task: Task
    attempt: int = 0

    @property
    def query(self) -> Query:
        return self.task.query


class BoxSearch:
    """A continuous front has no end, so it is searched in stages, each to half the last gap."""

    def __init__(self, bounds: Bounds, settings: Settings, shown: Shown) -> None:
        self._bounds, self._settings, self._shown = bounds, settings, shown
        self._margins = tuple(step - 1 for step in bounds.resolution)
        self._region: Region | None = None
        self._waiting: list[tuple[float, int, BoxJob]] = []
        self._order = count()
        self._history: list[tuple[Vector, Vector | None]] = []
        self.stage: GapWatch | None = None
        self._steered: Algorithm | None = None
        self._steered_stage: GapWatch | None = None
        self._begin(default_gap(len(bounds.ideal)) if bounds.continuous else 0)

    @property
    def open_boxes(self) -> int:
        return len(self.algorithm.tickets)

    @property
    def complete(self) -> bool:
        return not self.algorithm.tickets and not self._put_off

    @property
    def steering(self) -> Steering:
        if self._region is None:
            return "off"
        return "searching" if self._steered and self._steered.tickets else "exhausted"

    def close_empty(self) -> None:
        self.algorithm.close_all(self._is_empty)

    def steer(self, region: Region | None) -> None:
        """Search a region first, by running a second TPA whose first box is that region."""
        if region == self._region:
            return
        self._region, self._steered = region, None
        if bounds := region and _clip(self._bounds, region):
            self._steered = Tpa(bounds, Settings())
            for z in self._shown.points:
                self._steered.update(self._reach(z))
            if self.stage:
                self._steered_stage = self._replayed(GapWatch(self._bounds, self.stage.gap / 4))

    def next_stage(self) -> None:
        assert self.stage is not None
        self._begin(self.stage.gap / 2 if self.stage.gap > _FINEST_STAGE else 0)

    def next_job(self, seconds: float) -> BoxJob | None:
        """The next box that is not already known to be empty."""
        if self._waiting and (job := self._next_waiting(seconds)):
            return job
        for owner, stage in ((self._steered, self._steered_stage), (self.algorithm, self.stage)):
            while owner and (task := owner.select()):
                if not self._is_empty(task.query.upper):
                    if stage is None or stage.is_open_below(task.query.upper):
                        return BoxJob(owner, task)
                    self._put_off |= owner is self.algorithm
                owner.close(task)
        if self._put_off and not self.algorithm.tickets and not (self.stage and self.stage.reached):
            self.next_stage()
        return self._next_waiting(float("inf"))

    def wait(self, job: BoxJob, seconds: float, took: float) -> None:
        """The box stays open, and comes back with more effort."""
        again = job._replace(attempt=job.attempt + 1)
        heappush(self._waiting, (seconds + _WAIT * took, next(self._order), again))

    def settle(self, job: BoxJob, answer: Answer) -> Answer:
        """What to report now: the answer, or only its proof."""
        if answer.values is None:
            job.owner.close(job.task)
        elif self._is_known(answer.values) or job.owner.postpone(job.task, answer):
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
        if self.stage:
            self._history.append((empty_below, z))
            for stage in filter(None, (self.stage, self._steered_stage)):
                stage.learn(empty_below, z)

    def _begin(self, gap: float) -> None:
        self.algorithm = ALGORITHMS[self._settings.algorithm](self._bounds, self._settings)
        self._put_off = False
        self._steered = self._steered_stage = None
        self._waiting.clear()
        for empty_below, z in self._history:
            self.algorithm.exclude(empty_below)
            if z is not None:
                self.algorithm.update(self._reach(z))
        self.stage = self._replayed(GapWatch(self._bounds, gap)) if gap else None
        region, self._region = self._region, None
        self.steer(region)

    def _replayed(self, watch: GapWatch) -> GapWatch:
        for step in self._history:
            watch.learn(*step)
        return watch

    def _next_waiting(self, seconds: float) -> BoxJob | None:
        while self._waiting and self._waiting[0][0] <= seconds:
            job = heappop(self._waiting)[2]
            current = job.owner in (self.algorithm, self._steered)
            if current and job.owner.is_open(job.task.slot, job.task.ticket):
                return job
        return None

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
