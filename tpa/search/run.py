"""One search from start to end: its phases, its clock, and the way that it ends."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from time import perf_counter

from tpa.model.problem import Problem
from tpa.presolve import InfeasibleError, Postsolve, presolve
from tpa.search.advice import empty_handed
from tpa.search.bounds import UnboundedError, initial_bounds
from tpa.search.events import (
    Bounds,
    Candidate,
    Certainty,
    Entry,
    Event,
    Finished,
    Method,
    Phase,
    Progress,
    Status,
    Step,
)
from tpa.search.gallery import Gallery
from tpa.search.loop import Referee
from tpa.search.options import Control, Limits, Settings
from tpa.search.registry import check_settings
from tpa.search.state import SearchState
from tpa.search.translation import Translation
from tpa.search.workers import run_alone, run_in_threads
from tpa.solvers.contract import Effort, EffortSpentError
from tpa.solvers.known import ContradictionError
from tpa.solvers.solver import Solver
from tpa.solvers.team import Team, import_libraries
from tpa.system import compiled
from tpa.system.errors import SolverError
from tpa.system.tuning import TUNING

_ROUNDED = "Some of the model's numbers were rounded when it was read."
_RESUMED = "Proofs from before the run was resumed rest on a floating-point solver."


def search(
    problem: Problem,
    settings: Settings = Settings(),  # noqa: B008 (immutable)
    limits: Limits = Limits(),  # noqa: B008
    control: Control | None = None,
    journal: Iterable[Entry] = (),
    *,
    seconds: float = 0.0,
    solves: int = 0,
    certainty: Certainty = "exact",
) -> Generator[Event, None, None]:
    """Yield the events of a search, the last being `Finished`.

    To resume, pass the earlier entries as `journal` with their `certainty`, and the time and
    solves already spent if they went on past its last step.
    """
    check_settings(settings)
    run = _Run(problem, settings, limits, control or Control(), seconds, solves, certainty)
    return run.events(list(journal))


class _Run:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        limits: Limits,
        control: Control,
        seconds: float,
        solves: int,
        certainty: Certainty,
    ) -> None:
        self.problem, self.settings, self.limits, self.control = problem, settings, limits, control
        self.earlier_seconds, self.earlier_solves = seconds, solves
        self.earlier_certainty = certainty
        self.started: float | None = None
        self.phases: dict[Phase, float] = {}
        """When each began."""
        self.team: Team | None = None
        self.state: SearchState | None = None
        self.method: Method | None = None
        self.ending: Status = "stopped"

    def seconds(self) -> float:
        running = 0.0 if self.started is None else perf_counter() - self.started
        return self.earlier_seconds + running

    def halt(self) -> Status | None:
        if self.control.stop:
            return "stopped"
        limit = self.limits.time_limit
        return "time_limit" if limit is not None and self.seconds() >= limit else None

    def halted(self) -> bool:
        return self.halt() is not None

    def events(self, journal: list[Entry]) -> Generator[Event, None, None]:
        self.earlier_seconds = max([self.earlier_seconds, *(e.seconds for e in journal)])
        solves = (entry.solve for entry in journal if isinstance(entry, Step))
        self.earlier_solves = max([self.earlier_solves, *solves])
        anything = any(getattr(entry, "values", None) for entry in journal)
        status: Status
        message = ""
        try:
            with closing(self.phases_in_turn(journal)) as events:
                for event in events:
                    anything = anything or getattr(event, "values", None) is not None
                    if not isinstance(event, Step) or self.certainty_changed():
                        yield from self.changed_method()
                    yield event
            status = self.ending
        except EffortSpentError:
            status = self.halt() or "stopped"
        except InfeasibleError:
            status = "infeasible"
        except UnboundedError as error:
            status, message = "unbounded", str(error)
        except SolverError as error:
            status, message = "failed", str(error)
        seconds = self.seconds()
        if not anything and status in ("time_limit", "stopped") and self.started is not None:
            message = empty_handed(self.phases, seconds, self.settings)
        yield from self.changed_method(final=True)
        yield Finished(
            seconds, self.state.solves if self.state else self.earlier_solves, status, message
        )

    def phases_in_turn(self, journal: list[Entry]) -> Generator[Event, None, None]:
        check = Effort(float("inf"), self.halted).check
        if not compiled.prepare() and self.settings.solver == "native":
            yield self.enter("compiling")
            compiled.prepare(wait=True, check=check)
        import_libraries(self.settings.solver)
        self.started = perf_counter()
        yield self.enter("presolve")
        model, postsolve = presolve(self.problem, check)
        self.team = Team(
            model, postsolve.tally, self.settings.solver, self.settings.shortcuts, self.halted
        )
        self.team.known.exact &= self.earlier_certainty == "exact"
        translation, gallery = Translation(postsolve), Gallery(self.team.known)
        try:
            with closing(self.searched(journal, postsolve, translation, gallery)) as events:
                yield from map(translation.restored, events)
        except ContradictionError:
            # Kept in the journal, the solution stops a resumed run from ever being complete.
            number = len(gallery.known) - 1
            evidence = [
                *gallery.new_candidates(self.seconds()),
                gallery.offer(number, self.seconds()),
            ]
            yield from map(translation.restored, filter(None, evidence))
            raise
        except EffortSpentError:
            self.ending = self.halt() or "stopped"
        if self.ending not in ("complete", "infeasible"):
            state, now = self.state, self.seconds()
            last = state.new_candidates(now, last=True) if state else gallery.last_candidates(now)
            yield from map(translation.restored, last)

    def searched(
        self, journal: list[Entry], postsolve: Postsolve, translation: Translation, gallery: Gallery
    ) -> Generator[Event, None, None]:
        assert self.team is not None
        team, workers = self.team, self.settings.workers
        with closing(Solver(team, self.halted)) as solver:
            bounds = next((entry for entry in journal if isinstance(entry, Bounds)), None)
            if bounds is None:
                self.recall_candidates(journal, postsolve, solver, gallery)
                yield self.enter("bounds")
                bounds = yield from self.first_box(solver, gallery)
                yield bounds
                state = self.begin(bounds, gallery)
            else:
                state = self.begin(translation.reduced_bounds(bounds), gallery)
                steps = [translation.reduced_step(e) for e in journal if isinstance(e, Step)]
                for _ in state.replay(steps):
                    solver.endless.check()
                team.known.add_journal(list(state.shown.points), [s.empty_below for s in steps])
                self.recall_candidates(journal, postsolve, solver, gallery)
                state.expect_consistent()
            self.enter("search")
            referee = Referee(
                self.limits,
                self.seconds,
                self.halt,
                lambda: self.control.region and translation.reduced_region(self.control.region),
            )
            if workers == 1:
                ending = yield from run_alone(state, referee, solver)
        if workers > 1:
            ending = yield from run_in_threads(state, referee, team, workers)
        assert ending is not None
        self.ending = "complete" if state.complete else ending
        if self.ending == "complete":
            state.audit()
            self.ending = "complete" if state.shown.points else "infeasible"

    def first_box(self, solver: Solver, gallery: Gallery) -> Generator[Event, None, Bounds]:
        pauses = initial_bounds(self.problem, solver)
        try:
            while True:
                next(pauses)
                yield from gallery.new_candidates(self.seconds())
        except StopIteration as end:
            return end.value._replace(seconds=self.seconds())

    def begin(self, bounds: Bounds, gallery: Gallery) -> SearchState:
        assert self.team is not None
        self.state = SearchState(
            bounds, self.settings, self.limits, self.team, gallery, self.earlier_solves
        )
        if self.team.model.nonzeros > TUNING.extreme_nonzeros:
            self.state.picture_seconds = TUNING.relaxation_seconds
        return self.state

    def recall_candidates(
        self, journal: list[Entry], postsolve: Postsolve, solver: Solver, gallery: Gallery
    ) -> None:
        candidates = {postsolve.reduced(e.values): e for e in journal if isinstance(e, Candidate)}
        for z, candidate in candidates.items():
            gallery.shown.add_candidate(z, len(candidate.solution))
        for z in map(tuple, gallery.shown.candidates.tolist()):
            solver.checker.offer(postsolve.reduced_solution(candidates[z].solution), solver.endless)

    def enter(self, phase: Phase) -> Progress:
        self.phases[phase] = self.seconds()
        return Progress(self.seconds(), self.earlier_solves, 1, 0.0, phase, "off")

    def certainty_changed(self) -> bool:
        if self.team is None or self.method is None:
            return True
        return not self.team.known.exact and self.method.certainty == "exact"

    def changed_method(self, final: bool = False) -> Iterator[Method]:
        if self.team is None and not final:
            return
        compiled.prepare()  # on a first-ever run, the code becomes ready part-way
        team, resumed = self.team, self.earlier_certainty != "exact"
        plan = team.sentences() if team else []
        plan += [_ROUNDED] * self.problem.approximate
        plan += [_RESUMED] * bool(
            resumed and team and team.exact_by_plan and not self.problem.approximate
        )
        inexact = resumed or self.problem.approximate or (team and not team.known.exact)
        certainty: Certainty = "tolerance" if inexact else "exact"
        method = Method(self.seconds(), team.engine if team else "", certainty, tuple(plan))
        if self.method is None or method[1:] != self.method[1:]:
            self.method = method
            yield method
