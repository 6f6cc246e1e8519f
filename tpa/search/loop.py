"""The loop that every algorithm shares (Algorithm 2 of the paper): select, solve, update.

It knows nothing of threads, and hands its events to a function: workers.py supplies both.
"""

from collections.abc import Callable, Iterable, Iterator
from time import perf_counter
from typing import NamedTuple, Protocol

from tpa.search.events import Event, Progress, Status
from tpa.search.options import Limits, Region
from tpa.search.state import Job, SearchState, Turn
from tpa.solvers.contract import Answer
from tpa.solvers.solver import Solver
from tpa.solvers.whole_front.contract import Front

_PROGRESS_INTERVAL = 0.2


class Done(NamedTuple):
    outcome: Answer | Front | None
    """`None` if the effort ran out."""
    seconds: float


class Steps(Protocol):
    @property
    def over(self) -> bool: ...

    def select(self) -> Job | None: ...

    def update(self, job: Job, done: Done) -> None: ...


def iterate(search: Steps, solver: Solver) -> Iterator[None]:
    """Pauses wherever something may have been reported."""
    while not search.over:
        job = search.select()
        yield
        if job:
            search.update(job, solve(job, solver))
            yield


def solve(job: Job, solver: Solver) -> Done:
    """The slow part of a step, which workers do side by side."""
    started = perf_counter()
    if isinstance(job, Turn):
        return Done(job.engine.turn(job.box_seconds, solver.endless.halted), 0.0)
    return Done(solver.solve(job.query, job.attempt), perf_counter() - started)


class Referee(NamedTuple):
    """What the loop hears from outside."""

    limits: Limits
    clock: Callable[[], float]
    halt: Callable[[], Status | None]
    """A reason to stop: the user, or the time."""
    region: Callable[[], Region | None]


class Loop:
    """The steps of one search, and when it ends. Not thread-safe."""

    def __init__(
        self, state: SearchState, referee: Referee, report: Callable[[Iterable[Event]], None]
    ) -> None:
        self._state, self._referee, self._report = state, referee, report
        self._solving = 0
        self._next_progress = 0.0
        self.ending: Status | None = None

    @property
    def over(self) -> bool:
        return self.ending is not None

    def select(self) -> Job | None:
        """No job, before it is over, means that other workers hold all there is to do."""
        state, now = self._state, self._referee.clock()
        progress_due = now >= self._next_progress
        self._catch_up(now, progress_due)
        reached = state.limit_reached()
        job = state.next_job(now)
        self.ending = "complete" if state.complete else self._referee.halt() or reached
        if job and self._out_of_solves():
            self.ending = self.ending or "solve_limit"
        if self.ending:
            return None
        if progress_due:
            self._report_progress(now)
        self._solving += job is not None
        return job

    def update(self, job: Job, done: Done) -> None:
        self._solving -= 1
        state, now, outcome = self._state, self._referee.clock(), done.outcome
        if state.enough_points or state.delivered:
            return
        if isinstance(job, Turn):
            assert not isinstance(outcome, Answer)
            self._report(state.end_turn(outcome, now))
        else:
            assert not isinstance(outcome, Front)
            self._report(state.settle(job, outcome, now, done.seconds))

    def _catch_up(self, now: float, with_candidates: bool) -> None:
        """Take in the steering, and report what has been waiting."""
        state = self._state
        state.boxes.steer(self._referee.region())
        if with_candidates:
            self._report([*state.new_candidates(now), *state.measure_picture(now)])
        while not (state.enough_points or state.delivered) and (step := state.release(now)):
            self._report([step])

    def _out_of_solves(self) -> bool:
        limit = self._referee.limits.max_solves
        return limit is not None and self._state.solves + self._solving >= limit

    def _report_progress(self, now: float) -> None:
        state, boxes = self._state, self._state.boxes
        self._next_progress = self._referee.clock() + _PROGRESS_INTERVAL
        counts = state.solves, boxes.open_boxes, state.settled
        self._report([Progress(now, *counts, "search", boxes.steering)])
