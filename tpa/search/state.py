"""Everything that a search knows, and how an answer changes it. No clocks or threads."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from tpa.geometry.orthants import INFINITE, Orthants
from tpa.metrics.proven import OpenCorners, allowance, proven_ranges
from tpa.model.parts import Vector
from tpa.search.algorithm import Algorithm, Task
from tpa.search.events import Bounds, Steering, Step
from tpa.search.options import Region, Settings
from tpa.search.tpa import Tpa
from tpa.solvers.contract import Answer
from tpa.system.errors import SolverError


class Job(NamedTuple):
    owner: Algorithm
    task: Task


class SearchState:
    """Not thread-safe: the loop calls it under a lock."""

    def __init__(self, algorithm: Algorithm, gap: float | None) -> None:
        self.algorithm = algorithm
        self.found: dict[Vector, None] = {}
        self.solves = 0
        self._steps = 0
        self._empty = Orthants(algorithm.p)
        self._region: Region | None = None
        self._steered: Algorithm | None = None
        self._gap = _GapWatch(algorithm.bounds, gap) if gap else None

    @property
    def complete(self) -> bool:
        return not self.algorithm.tickets

    @property
    def gap_reached(self) -> bool:
        return self._gap is not None and bool(self.found) and not self._gap.corners

    @property
    def settled(self) -> float:
        return self._steps / max(1, self._steps + len(self.algorithm.tickets))

    @property
    def steering(self) -> Steering:
        if self._region is None:
            return "off"
        return "searching" if self._steered and self._steered.tickets else "exhausted"

    def audit(self) -> None:
        """A last check before "complete": the front must reach the best values seen so far."""
        for i, best in enumerate(self.algorithm.bounds.attained):
            if min((z[i] for z in self.found), default=INFINITE) > best:
                raise SolverError(
                    f"the solver missed a point: none reaches the best value of objective {i + 1}; "
                    "try another solver"
                )

    def replay(self, steps: Iterable[Step]) -> Iterator[None]:
        """Rebuild the boxes from a journal, pausing after each step."""
        for step in steps:
            self._learn(step.empty_below, step.values)
            yield
        self.algorithm.close_all(self._is_empty)

    def steer(self, region: Region | None) -> None:
        """Search a region first, by running a second TPA whose first box is that region."""
        if region == self._region:
            return
        self._region, self._steered = region, None
        bounds = region and _clip(self.algorithm.bounds, region)
        if bounds:
            self._steered = Tpa(bounds, Settings())
            for z in self.found:
                self._steered.update(z)

    def next_job(self) -> Job | None:
        """The next box that is not already known to be empty."""
        for owner in (self._steered, self.algorithm):
            while owner and (task := owner.select()):
                if not self._is_empty(task.query.upper):
                    return Job(owner, task)
                owner.close(task)
        return None

    def settle(self, job: Job, answer: Answer, seconds: float) -> Step:
        self.solves += answer.solved
        if answer.values is None:
            job.owner.close(job.task)
        elif answer.values in self.found or job.owner.postpone(job.task, answer):
            answer = Answer(answer.empty_below)  # another worker was first, or not yet its turn
        return self._record(answer, seconds)

    def release(self, seconds: float) -> Step | None:
        answer = None if self.steering == "searching" else self.algorithm.release()
        return answer and self._record(answer, seconds)

    def _record(self, answer: Answer, seconds: float) -> Step:
        self._learn(answer.empty_below, answer.values)
        return Step(seconds, self.solves, answer.empty_below, answer.values, answer.solution)

    def _learn(self, empty_below: Vector, z: Vector | None) -> None:
        self._steps += 1
        self._empty.add_one(empty_below)
        self.algorithm.exclude(empty_below)
        if z is not None:
            self.found[z] = None
            self.algorithm.update(z)
            if self._steered:
                self._steered.update(z)
        if self._gap:
            self._gap.learn(empty_below, z)

    def _is_empty(self, upper: Vector) -> bool:
        return len(self._empty.at_least(upper)) > 0


class _GapWatch:
    """Keeps only the corners that no found point is yet within the gap of."""

    def __init__(self, bounds: Bounds, gap: float) -> None:
        self.corners = OpenCorners(bounds.ideal, bounds.upper)
        self._attained, self._gap = bounds.attained, gap
        self._best, self._worst = bounds.upper, bounds.ideal

    def learn(self, empty_below: Vector, z: Vector | None) -> None:
        if z is not None:
            extremes = tuple(map(min, self._best, z)), tuple(map(max, self._worst, z))
            if extremes != (self._best, self._worst):
                self._best, self._worst = extremes
                ranges = proven_ranges(np.array(extremes), self._attained)
                self.corners.allow(allowance(self._gap, ranges))
            self.corners.cover(z)
        self.corners.exclude_one(empty_below)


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
