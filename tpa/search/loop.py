"""The loop that every algorithm shares: select a box, solve it, update, until a limit."""

import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from queue import SimpleQueue
from time import perf_counter

from tpa.model.problem import Problem
from tpa.search.bounds import UnboundedError, initial_bounds
from tpa.search.events import Bounds, Event, Finished, Progress, Status, Step
from tpa.search.options import Control, Limits, Settings
from tpa.search.registry import ALGORITHMS, check_settings
from tpa.search.state import Job, SearchState
from tpa.solvers import open_solvers
from tpa.solvers.contract import InfeasibleError, Solver
from tpa.system import compiled
from tpa.system.errors import SolverError

_PROGRESS_INTERVAL = 0.2
_BRIEF = 1000  # points or solves


class _HaltError(Exception):
    """Unwinds the search, from inside a solve too."""

    def __init__(self, status: Status) -> None:
        self.status = status


def search(
    problem: Problem,
    settings: Settings = Settings(),  # noqa: B008 (immutable)
    limits: Limits = Limits(),  # noqa: B008
    control: Control | None = None,
    journal: Iterable[Bounds | Step] = (),
    *,
    seconds: float = 0.0,
    solves: int = 0,
) -> Generator[Event, None, None]:
    """Yield the events of a search, the last being `Finished`.

    To resume, pass the earlier `Bounds` and `Step`s as `journal`, and the time and solves
    already spent if they went on past its last step.
    """
    check_settings(settings)
    return _Search(problem, settings, limits, control or Control(), seconds, solves).run(journal)


class _Search:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        limits: Limits,
        control: Control,
        seconds: float,
        solves: int,
    ) -> None:
        self.problem, self.settings, self.limits, self.control = problem, settings, limits, control
        self.earlier_seconds, self.earlier_solves = seconds, solves
        self.started: float | None = None
        self.state: SearchState | None = None
        self.turn = threading.Condition(threading.Lock())
        self.solving = 0
        self.abandoned = False
        self.next_progress = 0.0

    def seconds(self) -> float:
        running = 0.0 if self.started is None else perf_counter() - self.started
        return self.earlier_seconds + running

    def check(self) -> None:
        if self.control.stop or self.abandoned:
            raise _HaltError("stopped")
        if self.limits.time_limit is not None and self.seconds() >= self.limits.time_limit:
            raise _HaltError("time_limit")

    def run(self, journal: Iterable[Bounds | Step]) -> Generator[Event, None, None]:
        status: Status
        message = ""
        with ExitStack() as stack:
            try:
                compiled.prepare(wait=self.settings.solver == "native", check=self.check)
                self.resume(list(journal))
                solvers = open_solvers(
                    self.problem, self.settings.solver, self.settings.workers, self.is_brief()
                )
                for solver in solvers:
                    stack.enter_context(closing(solver))
                self.started = perf_counter()
                if self.state is None:
                    yield Progress(self.seconds(), 0, 1, 0.0, solvers[0].engine, "off")
                    bounds = initial_bounds(self.problem, solvers[0], self.check)
                    yield bounds._replace(seconds=self.seconds())
                    self.begin(bounds)
                assert self.state is not None
                if len(solvers) == 1:
                    for events in self.work(self.state, solvers[0], None):
                        yield from events
                else:
                    yield from self.work_in_threads(self.state, solvers)
                self.state.audit()
                status = "complete" if self.state.found else "infeasible"
            except _HaltError as halt:
                status = halt.status
            except InfeasibleError:
                status = "infeasible"
            except UnboundedError as error:
                status, message = "unbounded", str(error)
            except SolverError as error:
                status, message = "failed", str(error)
            seconds = self.seconds()
        solves = self.state.solves if self.state else self.earlier_solves
        yield Finished(seconds, solves, status, message)

    def is_brief(self) -> bool:
        limits = self.limits.max_points, self.limits.max_solves
        return any(limit is not None and limit <= _BRIEF for limit in limits)

    def begin(self, bounds: Bounds) -> SearchState:
        algorithm = ALGORITHMS[self.settings.algorithm](bounds, self.settings)
        self.state = SearchState(algorithm, self.limits.gap)
        self.state.solves = self.earlier_solves
        return self.state

    def resume(self, journal: list[Bounds | Step]) -> None:
        if not journal:
            return
        bounds, *rest = journal
        assert isinstance(bounds, Bounds)
        steps = [step for step in rest if isinstance(step, Step)]
        self.earlier_seconds = max(self.earlier_seconds, journal[-1].seconds)
        self.earlier_solves = max(self.earlier_solves, steps[-1].solve if steps else 0)
        for _ in self.begin(bounds).replay(steps):
            self.check()

    def work(
        self, state: SearchState, solver: Solver, outbox: "SimpleQueue[object] | None"
    ) -> Iterator[list[Event]]:
        """One worker's loop. Several workers post to `outbox` in turn, to keep steps in order."""
        job = answer = None
        while True:
            events: list[Event] = []
            halt = None
            with self.turn:
                try:
                    if job and answer:
                        self.solving -= 1
                        if not self.enough_points(state):
                            events.append(state.settle(job, answer, self.seconds()))
                    job = self.next_job(state, events, solver)
                except _HaltError as error:
                    halt = error
                if outbox:
                    outbox.put(events)
                    self.turn.notify_all()
                    if not job and not halt and not state.complete:
                        self.turn.wait(0.05)
            yield events
            if halt:
                raise halt
            if job:
                answer = solver.solve(job.task.query, self.check)
            elif state.complete:
                return

    def next_job(self, state: SearchState, events: list[Event], solver: Solver) -> Job | None:
        state.steer(self.control.region)
        while not self.enough_points(state) and (step := state.release(self.seconds())):
            events.append(step)
        job = state.next_job()
        if state.complete:
            return None
        self.check()
        if self.enough_points(state):
            raise _HaltError("point_limit")
        if state.gap_reached:
            raise _HaltError("gap_reached")
        limit = self.limits.max_solves
        if job and limit is not None and state.solves + self.solving >= limit:
            raise _HaltError("solve_limit")
        if (now := self.seconds()) >= self.next_progress:
            self.next_progress = now + _PROGRESS_INTERVAL
            boxes = len(state.algorithm.tickets)
            events.append(
                Progress(now, state.solves, boxes, state.settled, solver.engine, state.steering)
            )
            compiled.prepare()  # on a first-ever run, the code becomes ready part-way
        self.solving += job is not None
        return job

    def enough_points(self, state: SearchState) -> bool:
        return self.limits.max_points is not None and len(state.found) >= self.limits.max_points

    def work_in_threads(self, state: SearchState, solvers: list[Solver]) -> Iterator[Event]:
        outbox: SimpleQueue[object] = SimpleQueue()

        def work(solver: Solver) -> None:
            try:
                for _ in self.work(state, solver, outbox):
                    pass
            except Exception as error:
                outbox.put(error)
            finally:
                outbox.put(None)

        threads = [threading.Thread(target=work, args=(s,), daemon=True) for s in solvers]
        errors: list[Exception] = []
        try:
            for thread in threads:
                thread.start()
            running = len(threads)
            while running:
                message = outbox.get()
                if isinstance(message, list):
                    yield from message
                elif isinstance(message, Exception):
                    errors.append(message)
                    # At the solve limit, solves under way are within it and may finish.
                    self.abandoned |= getattr(message, "status", "") != "solve_limit"
                else:
                    running -= 1
        finally:
            self.abandoned = True
            for thread in threads:
                thread.join()
        faults = [error for error in errors if not isinstance(error, _HaltError)]
        if faults or (errors and not state.complete):
            raise (faults or errors)[0]
