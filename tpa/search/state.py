"""What to ask next, and how an answer changes the search. No threads, and only the time given."""

from collections.abc import Iterable, Iterator
from operator import gt, sub
from typing import Any, NamedTuple

import numpy as np

from tpa.geometry.orthants import INFINITE
from tpa.model.parts import Vector
from tpa.search.algorithm import Box
from tpa.search.boxes import BoxJob, BoxSearch
from tpa.search.continuous import FINEST_GAP, ContinuousSearch
from tpa.search.delivery import deliver
from tpa.search.events import Bounds, Candidate, Status, Step
from tpa.search.gallery import Gallery
from tpa.search.gap_chase import GapChase
from tpa.search.gap_watch import GapWatch
from tpa.search.options import Limits, Settings
from tpa.search.picture import Picture, Question
from tpa.search.shown import MAX_CANDIDATES
from tpa.solvers.contract import Answer, Query
from tpa.solvers.known import ContradictionError
from tpa.solvers.team import Team
from tpa.solvers.whole_front.contract import Front
from tpa.solvers.whole_front.engine import WholeFrontEngine
from tpa.system import compiled
from tpa.system.errors import SolverError
from tpa.system.tuning import TUNING


class Turn(NamedTuple):
    """For the whole-front engine."""

    engine: WholeFrontEngine
    box_seconds: float


Job = BoxJob | Question | Turn


class SearchState:
    """Not thread-safe. Values are the reduced model's."""

    def __init__(
        self,
        bounds: Bounds,
        settings: Settings,
        limits: Limits,
        team: Team,
        gallery: Gallery,
        solves: int,
    ) -> None:
        self._team = team
        self.bounds, self.gallery, self.solves = bounds, gallery, solves
        self._limits, self._shortcuts = limits, settings.shortcuts
        self._known, self.shown = gallery.known, gallery.shown
        self._known.ideal, self._known.upper = bounds.ideal, bounds.upper
        self._known.spans = tuple(map(sub, bounds.horizon, bounds.ideal))
        self._known.resolution = bounds.resolution or self._known.resolution
        if bounds.continuous:
            self.boxes: BoxSearch = ContinuousSearch(bounds, settings, self.shown, self._known)
        else:
            self.boxes = BoxSearch(bounds, settings, self.shown)
        self._watch = GapWatch(bounds, limits.gap) if limits.gap else None
        goal = max(limits.within or TUNING.barren_goal, FINEST_GAP if bounds.resolution else 0)
        self._picture = Picture(bounds, self.shown, goal)
        self._picture_gap = np.inf
        self.picture_seconds = 0.0
        """What the picture may still spend, in a search for points."""
        self._last_point_at, self._steps = 0.0, 0
        self._bookkeeping_seconds = 0.0
        self._whole_front = False
        self._turn_taken = self._turn_was_last = False
        many = len(bounds.ideal) >= TUNING.chase_from_objectives and not bounds.resolution
        chased = many and settings.shortcuts and settings.algorithm == "tpa"
        self._chase = GapChase(bounds, self.shown) if chased else None
        self.delivered = False
        """Whether a whole front has been reported, up to the limits. The boxes are then stale."""

    @property
    def complete(self) -> bool:
        return self._whole_front or self.boxes.complete

    @property
    def settled(self) -> float:
        if self._limits.within and self._picture_gap > 0:
            return min(1.0, self._limits.within / self._picture_gap)
        return self._steps / max(1, self._steps + self.boxes.open_boxes)

    def limit_reached(self) -> Status | None:
        limits, boxes = self._limits, self.boxes
        if self.enough_points:
            return "point_limit"
        if self._watch and self._watch.reached:
            return "gap_reached"
        if limits.within and self._picture_gap <= self._picture.goal:
            return "gap_reached"
        if isinstance(boxes, ContinuousSearch) and boxes.drawn and not boxes.complete:
            no_gap = limits.gap is None and limits.within is None
            no_count = limits.max_points is None and limits.max_solves is None
            if no_gap and no_count and boxes.stage.reached:
                return "gap_reached"
            if not boxes.next_stage():
                if boxes.stage.reached or (no_gap and boxes.reached_a_stage):
                    return "gap_reached"
                raise SolverError("the solver cannot prove a finer gap on this model")
        return None

    @property
    def enough_points(self) -> bool:
        limit = self._limits.max_points
        return limit is not None and len(self.shown.points) >= limit

    def replay(self, steps: Iterable[Step]) -> Iterator[None]:
        """Rebuild the boxes from a journal, pausing after each step."""
        for step in steps:
            self._learn(step.empty_below, step.values)
            yield
        self.boxes.resumed()

    def next_job(self, seconds: float) -> Job | None:
        if self.delivered:
            return None
        if self._limits.within and self._draws_picture():
            return self._next_turn() or self._picture.next_question()
        if job := self._next_turn() or self._next_chase():
            return job
        wanted = self.picture_seconds > 0 and self._shortcuts and self._draws_picture()
        return (wanted and self._picture.next_question()) or self.boxes.next_job(seconds)

    def settle(
        self, job: BoxJob | Question, answer: Answer | None, seconds: float, took: float
    ) -> list[Step | Candidate]:
        """`answer` is `None` if the effort ran out."""
        if isinstance(job, Question):
            return self._settle_question(job, answer, seconds, took)
        if self._chase and job.box.slot < 0:
            self._chase.answered(self._box_seconds())
        if answer is None:
            self.boxes.wait(job, seconds, took)
            if seconds - self._last_point_at > TUNING.barren_seconds:
                self.picture_seconds += took * (0.3 if self.shown.points else 2)
            return [*self.new_candidates(seconds), *self._best_proof(job.query, seconds)]
        self.solves += answer.solved
        answer = self.boxes.settle(job, answer)
        if job.query.precision:
            return [*self._best_proof(job.query, seconds)]
        return [self._record(answer, seconds)]

    def end_turn(self, front: Front | None, seconds: float) -> list[Step]:
        """Report the rest of a whole front, as far as the limits allow."""
        self._turn_taken = False
        if front is None:
            return []
        self.solves, self.delivered = self.solves + 1, True
        answers = deliver(front, self.shown, self.bounds, self._limits.max_points, self._watch)
        self._whole_front = len(self.shown.points) == len(front.values)
        self._steps += len(answers)
        return [Step(seconds, self.solves, *answer[:3]) for answer in answers]  # type: ignore[arg-type]

    def new_candidates(self, seconds: float, last: bool = False) -> list[Candidate]:
        # Once a continuous front has its ends, what the soundings meet would only clutter it.
        drawing = self.bounds.continuous and len(self.shown.points) > 1 and not self._limits.within
        if drawing and seconds - self._last_point_at < TUNING.barren_seconds:
            return []
        return (self.gallery.last_candidates if last else self.gallery.new_candidates)(seconds)

    def release(self, seconds: float) -> Step | None:
        answer = self.boxes.release()
        return answer and self._record(answer, seconds)

    def measure_picture(self, seconds: float) -> list[Step]:
        """Bring the gap of a search for the picture up to date. At its end, promote candidates."""
        if not self._limits.within:
            return []
        self._picture_gap = self._picture.gap()
        if self._picture_gap > self._picture.goal or self.bounds.resolution:
            return []
        steps = []
        for z in self._picture.undominated():
            best = self._known.best_in(Query(z, (1,) * len(z), tuple(v + 1 for v in z), 0))
            if best is not None and not self.enough_points and self._known.point(best) == z:
                steps.append(self._record(Answer(z, z, self._known.solution(best)), seconds))
        self._whole_front = self._picture_gap == 0 and not len(self.shown.candidates)
        return steps

    def audit(self) -> None:
        """A last check before "complete": no solution ever met may be beyond the front's reach."""
        points = self.shown.point_array()
        margins = np.array(self._known.resolution) - 1
        missed = (points.min(axis=0, initial=INFINITE) - margins > self.bounds.attained).any()
        if not self._known.exact:
            met = np.vstack([self._known.values(), self.shown.candidates]) + 2 * margins
            missed = missed or not self.shown.beaten_by_points(met).all()
        if missed:
            raise SolverError(
                "the solver missed a point: a known solution is better than all that it found; "
                "start a new run on another solver"
            )

    def expect_consistent(self) -> None:
        """A journal whose proofs a candidate contradicts can never be completed."""
        if self.shown.proofs.reach(self.shown.candidates + self._known.resolution).any():
            raise ContradictionError

    def _next_turn(self) -> Turn | None:
        """Boxes go on between turns, so that points keep coming."""
        team, after_turn, self._turn_was_last = self._team, self._turn_was_last, False
        if not team.plan.whole_front or after_turn or self._turn_taken:
            return None
        # With many objectives, a small model's whole front comes sooner than even a rough picture.
        rough = self._limits.within and len(self.bounds.ideal) >= TUNING.whole_front_for_pictures
        options = len(self.shown.points) + (self.shown.candidates_ever if rough else 0)
        if options < TUNING.whole_front_after_points or not compiled.loaded():
            return None
        box_seconds = self._box_seconds()
        if not (engine := team.whole_front) or not engine.due(box_seconds):
            return None
        self._turn_taken = self._turn_was_last = True
        return Turn(engine, box_seconds)

    def _next_chase(self) -> BoxJob | None:
        if not self._chase or self._team.box_trials.leader != "native" or not self.shown.points:
            return None
        if self.boxes.steering == "searching" or not (algorithm := self.boxes.algorithm).open_boxes:
            return None
        query = self._chase.next_query(self._box_seconds(), algorithm.epsilon)
        return query and BoxJob(algorithm, Box(-1, -1, query), query)

    def _box_seconds(self) -> float:
        return self._team.box_trials.total_seconds + self._bookkeeping_seconds

    def _draws_picture(self) -> bool:
        """A gap so fine that it takes this many candidates is better closed with points."""
        return self.shown.candidates_ever < MAX_CANDIDATES and self.boxes.steering != "searching"

    def _settle_question(
        self, question: Question, answer: Answer | None, seconds: float, took: float
    ) -> list[Step | Candidate]:
        self.picture_seconds -= took
        self.solves += bool(answer and answer.solved)
        best = self._known.best_in(question.query)
        candidate = None if best is None else self.gallery.offer(best, seconds)
        values = None if best is None else self._known.point(best)
        self._picture.answered(question, answer is not None, values)
        entries: list[Step | Candidate] = [candidate] if candidate else []
        return [
            *entries,
            *self._best_proof(question.query, seconds),
            *self.measure_picture(seconds),
        ]

    def _best_proof(self, query: Query, seconds: float) -> list[Step]:
        floor = self._known.floor(query)
        if floor is None or len(self.shown.proofs.at_least(floor.proof)):
            return []
        useful = all(map(gt, floor.proof, self.bounds.ideal))
        return [self._record(Answer(floor.proof), seconds)] if useful else []

    def _record(self, answer: Answer, seconds: float) -> Step:
        self._learn(answer.empty_below, answer.values)
        if answer.values is not None:
            self._last_point_at = seconds
        x: Any = answer.solution
        return Step(seconds, self.solves, answer.empty_below, answer.values, x)

    def _learn(self, empty_below: Vector, z: Vector | None) -> None:
        self._steps += 1
        self._bookkeeping_seconds += TUNING.step_seconds
        self.shown.proofs.add_one(empty_below)
        if z is not None:
            self.shown.add_point(z)
            self._bookkeeping_seconds += TUNING.split_seconds * self.boxes.open_boxes
        self.boxes.learn(empty_below, z)
        if self._watch:
            self._watch.learn(empty_below, z)
