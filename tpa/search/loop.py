"""The loop of one search: take the scheduler's next task, solve it, and report what it gave.

It knows nothing of threads: workers.py supplies them.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from tpa.search.context import Context
from tpa.search.events import Bounds, Progress, Status, Steering
from tpa.search.picture import Picture
from tpa.search.scheduler import Account, Scheduler
from tpa.search.self_checks import SelfChecks
from tpa.search.stopping import Reported, StopConditions
from tpa.search.strategies import PURE, STRATEGIES
from tpa.search.strategy import Task
from tpa.solvers.solver import Solver

_PROGRESS_INTERVAL = 0.2

Job = tuple[Account, Task]


class Done(NamedTuple):
    """What a task's slow part returned, and its cost."""

    outcome: Any
    seconds: float


class Steps(Protocol):
    """A loop as a worker sees it."""

    @property
    def over(self) -> bool: ...

    def select(self) -> Job | None: ...

    def update(self, job: Job, done: Done) -> None: ...


def iterate(search: Steps, solver: Solver) -> Iterator[None]:
    """Work until the search is over, pausing wherever something may have been reported."""
    while not search.over:
        started = solver.work()
        job = search.select()
        selecting = solver.work() - started
        yield
        if job:
            started = solver.work()
            outcome = job[1].solve(solver)
            search.update(job, Done(outcome, solver.work() - started + selecting))
            yield


class Outside(NamedTuple):
    """What the loop hears from outside."""

    clock: Callable[[], float]
    halt: Callable[[], Status | None]
    """A reason to stop: the user, or the time."""
    region: Callable[[], Bounds | None]
    steered: Callable[[], bool]
    """Whether the user has chosen a region, which may be empty."""
    reported: Reported


class Loop:
    """The steps of one search, and when it ends. It is used by one thread at a time."""

    def __init__(self, context: Context, outside: Outside) -> None:
        self._context, self._outside = context, outside
        self._picture = picture = Picture(context)
        self._stop = StopConditions(context, picture, outside.reported)
        self._checks = SelfChecks(context)
        kinds = STRATEGIES if context.settings.shortcuts else PURE
        self._strategies = [one for kind in kinds for one in kind.for_search(context, picture)]
        self._scheduler = Scheduler(context, self._strategies)
        self._solving = 0
        self._next_progress = 0.0
        self.ending: Status | None = None

    @property
    def over(self) -> bool:
        return self.ending is not None

    def select(self) -> Job | None:
        """No job, before it is over, means that other workers hold all there is to do."""
        context, now = self._context, self._outside.clock()
        context.region = self._outside.region()
        if progress_due := now >= self._next_progress:
            context.record.offer_latest()
        self._checks.catch_up(progress_due)
        job, ending = None, self._ending()
        if not ending and not (self._solving and self._out_of_solves()):
            job = self._scheduler.next_task()
            if job is None:
                ending = self._ending() or (None if self._solving else self._stop.exhausted())
            elif self._out_of_solves():
                ending = "solve_limit"
        if ending in ("complete", "gap_reached"):
            ending = self._checks.confirmed(ending)
        self.ending = ending
        if ending:
            return None
        if progress_due:
            self._report_progress(now)
        self._solving += job is not None
        return job

    def update(self, job: Job, done: Done) -> None:
        self._solving -= 1
        if not (self._context.enough_points or self._context.complete):
            job[1].finish(done.outcome)
            self._scheduler.charge(job[0], done.seconds)

    def _ending(self) -> Status | None:
        if self._context.complete:
            return "complete"
        steering = self._context.region is not None and self._steering() == "searching"
        return self._stop.reached(steering) or self._outside.halt()

    def _out_of_solves(self) -> bool:
        limit = self._context.limits.max_solves
        return limit is not None and self._context.record.solves + self._solving >= limit

    def _steering(self) -> Steering:
        if self._context.region is None:
            return "exhausted" if self._outside.steered() else "off"
        if said := next(filter(None, (strategy.steering for strategy in self._strategies)), None):
            return said
        self._picture.update()
        return "searching" if self._picture.steered else "exhausted"

    def _report_progress(self, now: float) -> None:
        context, record = self._context, self._context.record
        self._next_progress = self._outside.clock() + _PROGRESS_INTERVAL
        boxes = sum(strategy.open_boxes for strategy in self._strategies)
        settled = record.changes / max(1, record.changes + boxes)
        if context.limits.within:
            settled = min(1.0, context.limits.within / max(self._picture.deepest, 1e-9))
        counts = now, record.solves, boxes, settled
        record.outbox.append(
            Progress(*counts, "search", self._steering(), self._scheduler.activity)
        )
