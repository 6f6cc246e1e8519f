"""Run a search to its end, or point by point."""

from collections.abc import Iterator
from contextlib import closing

from tpa.api.result import Point, Result, point_of, result_of
from tpa.model.problem import Problem
from tpa.search import Finished, Limits, Settings, Step, search
from tpa.system.errors import InputError, SolverError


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
    within: float | None = None,
    no_shortcuts: bool = False,
) -> Result:
    """Search until the front is complete or a limit is reached; see the result's `status`.

    Parameters
    ----------
    problem
        From `tpa.read`, `Problem.from_pyomo` or `Problem.from_arrays`.
    algorithm
        "tpa", "widest-gap", "holzmann" or "ceyhan".
    solver
        "auto", "native", "cpsat", "highs", "glpk" or "pyomo:NAME".
    workers
        How many regions are searched at once.
    time_limit, max_points, max_solves
        Stop after so many seconds, points or subproblems.
    gap
        Stop once every point of the front is proven to be within this share of each objective's
        range of a point found. 0.02 means 2%.
    within
        The same, but candidates count too, and the search aims for nothing more. Far faster.
    no_shortcuts
        Find exactly the points that the algorithm asks for, in its order.

    References
    ----------
    Domínguez-Ríos, Chicano and Alba, "Effective anytime algorithm for multiobjective
    combinatorial optimization problems", Information Sciences 565 (2021).

    Examples
    --------
    >>> import tpa
    >>> problem = tpa.Problem.from_arrays([[1, 2], [-3, -4]], integrality=1, bounds=(0, 1))
    >>> result = tpa.solve(problem)
    >>> result.status, sorted(point.values for point in result.points)
    ('complete', [(0, 0), (1, -3), (2, -4), (3, -7)])
    """
    settings = Settings(algorithm, solver, workers, shortcuts=not no_shortcuts)
    limits = Limits(time_limit, max_points, max_solves, gap, within)
    *journal, end = search(_checked(problem), settings, limits)
    assert isinstance(end, Finished)
    return result_of(
        problem, journal, end.status, end.seconds, end.solves, end.message, bool(within)
    )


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
    within: float | None = None,
    no_shortcuts: bool = False,
) -> Iterator[Point]:
    """Yield points, never candidates, as they are found. Leaving the loop ends the search.

    The parameters are those of `solve`. Raises `TpaError` if the solver fails or the model has
    no front.

    Examples
    --------
    >>> import tpa
    >>> problem = tpa.Problem.from_arrays([[1, 2], [-3, -4]], integrality=1, bounds=(0, 1))
    >>> len(list(tpa.stream(problem, max_points=3)))
    3
    """
    settings = Settings(algorithm, solver, workers, shortcuts=not no_shortcuts)
    limits = Limits(time_limit, max_points, max_solves, gap, within)
    events = search(_checked(problem), settings, limits)

    def points() -> Iterator[Point]:
        with closing(events):
            for event in events:
                if isinstance(event, Step) and event.values is not None:
                    yield point_of(problem, event, event.solve)
                elif isinstance(event, Finished) and event.status == "failed":
                    raise SolverError(event.message)
                elif isinstance(event, Finished) and event.status in ("infeasible", "unbounded"):
                    raise InputError(event.message or "the model is infeasible")

    return points()


def _checked(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not a {type(problem).__name__}; "
            "make one with tpa.read, tpa.Problem.from_pyomo or tpa.Problem.from_arrays"
        )
    return problem
