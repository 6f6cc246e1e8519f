"""The loop that every algorithm shares (Algorithm 2 of the paper): select, solve, update."""

from collections.abc import Callable, Iterator

from tpa.search.events import Event, Progress, Status
from tpa.search.options import Limits, Region
from tpa.search.state import Job, SearchState
from tpa.solvers.contract import Answer
from tpa.solvers.solver import Solver

_PROGRESS_INTERVAL = 0.2


class Loop:
    """Not thread-safe: several workers take turns at `select` and `update`."""

    def __init__(
        self,
        state: SearchState,
        limits: Limits,
        clock: Callable[[], float],
        halt: Callable[[], Status | None],
        region: Callable[[], Region | None],
    ) -> None:
        """`halt` gives a reason to stop that comes from outside: the user, or the time."""
        self._state, self._limits = state, limits
        self._clock, self._halt, self._region = clock, halt, region
        self._solving = 0
        self._next_progress = 0.0
        self.ending: Status | None = None

    def run(self, solver: Solver) -> Iterator[Event]:
        """With one worker."""
        while True:
            events, job = self.select()
            yield from events
            if self.ending:
                return
            if job:
                started = self._clock()
                answer = solver.solve(job.query, job.attempt)
                yield from self.update(job, answer, started)

    def select(self) -> tuple[list[Event], Job | None]:
        """No job, and no `ending`, means that other workers hold all there is to do."""
        state, now = self._state, self._clock()
        events: list[Event] = []
        state.boxes.steer(self._region())
        if due := now >= self._next_progress:
            events += [*state.new_candidates(now), *state.measure_picture(now)]
        while not state.enough_points and (step := state.release(now)):
            events.append(step)
        reached = state.limit_reached()
        job = state.next_job(now)
        self.ending = "complete" if state.complete else self._halt() or reached
        limit = self._limits.max_solves
        if job and limit is not None and state.solves + self._solving >= limit:
            self.ending = self.ending or "solve_limit"
        if self.ending:
            return events, None
        if due:
            self._next_progress = self._clock() + _PROGRESS_INTERVAL
            boxes = state.boxes
            counts = state.solves, boxes.open_boxes, state.settled
            events.append(Progress(now, *counts, "search", boxes.steering))
        self._solving += job is not None
        return events, job

    def update(self, job: Job, answer: Answer | None, started: float) -> list[Event]:
        self._solving -= 1
        if self._state.enough_points:
            return []
        now = self._clock()
        return [*self._state.settle(job, answer, now, now - started)]
