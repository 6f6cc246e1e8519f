"""The Python interface. It runs in the caller's process and never touches the run store."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tpa.metrics.proven import Corners, prove
from tpa.model.exact import magnitude, plain
from tpa.model.problem import Problem
from tpa.search import Bounds, Event, Finished, Limits, Settings, Step, search
from tpa.system.errors import InputError, SolverError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Point:
    """A non-dominated point, in the user's units and senses."""

    values: tuple[int | float, ...]
    seconds: float
    solve: int
    solution: dict[str, int | float]
    """The variables that are not zero, by name."""


@dataclass(frozen=True)
class Proven:
    """What is proven about the points not yet found, in the user's units and senses."""

    epsilon: float
    """Each of them is within this share of `ranges` of a found point, in every objective."""
    ranges: tuple[int | float, ...]
    hypervolume_ratio: float | None
    """The found points hold at least this share of the hypervolume up to `reference_point`."""
    reference_point: tuple[int | float, ...]


@dataclass(frozen=True, repr=False)
class Result:
    """A whole or partial front. It is whole only if `status` is "complete"."""

    problem: Problem
    status: str
    seconds: float
    solves: int
    message: str
    """Why the search failed, or which objective is unbounded."""
    _bounds: Bounds | None = field(compare=False)
    _steps: list[Step] = field(compare=False)

    def __repr__(self) -> str:
        return f"<Result {self.status}: {len(self.points)} points in {self.seconds:.2f} s>"

    @cached_property
    def points(self) -> list[Point]:
        """In the order found."""
        return [_point(self.problem, step) for step in self._steps if step.values is not None]

    @cached_property
    def proven(self) -> Proven | None:
        """`None` until there is a point."""
        found = np.array([step.values for step in self._steps if step.values is not None])
        if self._bounds is None or not len(found):
            return None
        corners = found[:0]
        if self.status != "complete":
            remaining = Corners(self._bounds.ideal, self._bounds.upper)
            # A gap that was reached must show, however many corners it took.
            capped = self.status != "gap_reached"
            remaining.exclude([step.empty_below for step in self._steps], capped)
            corners = remaining.points
        proof = prove(found, corners, self._bounds.attained, self.problem.reference_margin)
        scales, nadir = self.problem.scales, self.problem.to_user(found.max(axis=0).tolist())
        units = [Fraction(1 if s.step > 0 else -1, 10**s.decimals) for s in scales]
        return Proven(
            proof.epsilon,
            tuple(plain(magnitude(s.step) * r) for s, r in zip(scales, proof.ranges, strict=True)),
            proof.hypervolume_ratio,
            tuple(plain(worst + unit) for worst, unit in zip(nadir, units, strict=True)),
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row a point, one column an objective."""
        import pandas as pd

        names = [objective.name for objective in self.problem.objectives]
        return pd.DataFrame([point.values for point in self.points], columns=names)

    def to_dict(self) -> dict[str, Any]:
        """What `tpa solve --json` prints, less the run's id."""
        return {
            "status": self.status,
            **({"message": self.message} if self.message else {}),
            "seconds": self.seconds,
            "solves": self.solves,
            "objectives": [{"name": o.name, "sense": o.sense} for o in self.problem.objectives],
            "points": [_fields(point) for point in self.points],
            "proven": self.proven and _fields(self.proven),
        }


def result_of(
    problem: Problem,
    journal: Iterable[Event],
    status: str,
    seconds: float,
    solves: int,
    message: str = "",
) -> Result:
    """For the run store and exports; not public, as events are internal."""
    events = list(journal)
    bounds = next((event for event in events if isinstance(event, Bounds)), None)
    steps = [event for event in events if isinstance(event, Step)]
    return Result(problem, status, seconds, solves, message, bounds, steps)


def solve(
    problem: Problem,
    *,
    algorithm: str = "tpa",
    solver: str = "auto",
    workers: int = 1,
    time_limit: float | None = None,
    max_points: int | None = None,
    max_solves: int | None = None,
    gap: float | None = None,
) -> Result:
    """Search until the front is complete or a limit is reached; see the result's `status`."""
    limits = Limits(time_limit, max_points, max_solves, gap)
    *journal, end = search(_checked(problem), Settings(algorithm, solver, workers), limits)
    assert isinstance(end, Finished)
    return result_of(problem, journal, end.status, end.seconds, end.solves, end.message)


def stream(
    problem: Problem,
    *,
    algorithm: str = "tpa",
    solver: str = "auto",
    workers: int = 1,
    time_limit: float | None = None,
    max_points: int | None = None,
    max_solves: int | None = None,
    gap: float | None = None,
) -> Iterator[Point]:
    """Yield points as they are found. Leaving the loop ends the search.

    Raises `TpaError` if the solver fails or the model has no front.
    """
    limits = Limits(time_limit, max_points, max_solves, gap)
    events = search(_checked(problem), Settings(algorithm, solver, workers), limits)

    def points() -> Iterator[Point]:
        with closing(events):
            for event in events:
                if isinstance(event, Step) and event.values is not None:
                    yield _point(problem, event)
                elif isinstance(event, Finished) and event.status == "failed":
                    raise SolverError(event.message)
                elif isinstance(event, Finished) and event.status in ("infeasible", "unbounded"):
                    raise InputError(event.message or "the model is infeasible")

    return points()


def _checked(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not a {type(problem).__name__}; "
            "make one with tpa.read or tpa.Problem.from_pyomo"
        )
    return problem


def _point(problem: Problem, step: Step) -> Point:
    assert step.values is not None
    values = tuple(plain(value) for value in problem.to_user(step.values))
    return Point(values, step.seconds, step.solve, problem.named(step.solution or {}))


def _fields(record: Point | Proven) -> dict[str, Any]:
    return {k: list(v) if isinstance(v, tuple) else v for k, v in vars(record).items()}
