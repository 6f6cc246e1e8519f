"""The loop that every algorithm shares (Algorithm 2 of the paper): select, solve, update."""

from collections.abc import Callable, Iterator

from tpa.search.events import Event, Progress, Status
from tpa.search.options import Limits, Region
from tpa.search.state import Job, SearchState, Turn
from tpa.solvers.contract import Answer
from tpa.solvers.solver import Solver
from tpa.solvers.whole_front.contract import Front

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
                yield from self.update(job, carry_out(job, solver), started)

    def select(self) -> tuple[list[Event], Job | None]:
        """No job, and no `ending`, means that other workers hold all there is to do."""
        state, now = self._state, self._clock()
        events: list[Event] = []
        state.boxes.steer(self._region())
        if due := now >= self._next_progress:
            events += [*state.new_candidates(now), *state.measure_picture(now)]
        while not (state.enough_points or state.delivered) and (step := state.release(now)):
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

    def update(self, job: Job, outcome: Answer | Front | None, started: float) -> list[Event]:
        self._solving -= 1
        state, now = self._state, self._clock()
        if state.enough_points or state.delivered:
            return []
        if isinstance(job, Turn):
            assert not isinstance(outcome, Answer)
            return [*state.end_turn(outcome, now)]
        assert not isinstance(outcome, Front)
        return [*state.settle(job, outcome, now, now - started)]


def carry_out(job: Job, solver: Solver) -> Answer | Front | None:
    """The slow part of a step, which workers do side by side. `None` if the effort ran out."""
    if isinstance(job, Turn):
        return job.engine.turn(job.box_seconds, solver.endless.halted)
    return solver.solve(job.query, job.attempt)
