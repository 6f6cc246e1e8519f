"""The first box: the ideal point, and a bound on the worst value of each objective."""

from tpa.geometry.orthants import INFINITE
from tpa.model.problem import Problem
from tpa.search.events import Bounds
from tpa.solvers.contract import LARGEST_EXACT, Check, Solver
from tpa.system.errors import SolverError


class UnboundedError(Exception):
    """An objective improves without end."""


def initial_bounds(problem: Problem, solver: Solver, check: Check) -> Bounds:
    """Raises `InfeasibleError` or `UnboundedError` where there is no front."""
    best = []
    for i, objective in enumerate(problem.objectives):
        best.append(solver.extreme(i, 1, check))
        if best[-1].bound == -INFINITE:
            raise UnboundedError(f"objective {objective.name!r} improves without end")
    worst = [solver.extreme(i, -1, check) for i in range(len(best))]
    seen = [extreme.values for extreme in best + worst if extreme.values is not None]

    ideal, upper, horizon, attained = [], [], [], []
    for i, objective in enumerate(problem.objectives):
        lowest, highest = best[i].bound, -worst[i].bound
        if abs(lowest) >= LARGEST_EXACT:
            raise SolverError(f"objective {objective.name!r} is too large to handle exactly")
        values = [point[i] for point in seen]
        ideal.append(lowest)
        attained.append(min(values, default=INFINITE))
        if highest < LARGEST_EXACT:
            upper.append(highest + 1)  # boxes are half-open
            horizon.append(highest + 1)
        else:
            upper.append(INFINITE)
            horizon.append(max(values, default=lowest) + 1)
    return Bounds(0.0, tuple(ideal), tuple(upper), tuple(horizon), tuple(attained))
