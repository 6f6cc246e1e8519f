"""The Pyomo model handed to any solver that Pyomo knows."""

import math
from typing import Any

import numpy as np

from tpa.geometry.orthants import Floats
from tpa.presolve.reduced import ReducedModel
from tpa.solvers.contract import Effort
from tpa.solvers.libraries.programme import Outcome, Programme
from tpa.solvers.libraries.pyomo_interfaces import find_solver, interface_of
from tpa.solvers.libraries.pyomo_model import PyomoModel
from tpa.system.errors import SolverError

_CUT_SHORT = ("maxTimeLimit", "feasible", "intermediateNonInteger")
_UNCLEAR = ("unbounded", "other", "unknown")
_LONGEST_SECONDS = 10**6


class PyomoSolver:
    """It cannot be interrupted, so it always runs in a process of its own."""

    def __init__(self, model: ReducedModel, name: str, effort: Effort) -> None:
        self._name, self._interface = name, interface_of(name)
        self._pyomo = PyomoModel(model, effort)
        self._solver: Any = find_solver(name)

    def minimise(
        self, programme: Programme, start: Floats | None, effort: Effort, careful: bool
    ) -> Outcome:
        self._pyomo.set(programme)
        results = self._solve(programme, None if careful else start, effort)
        ending = str(results.solver.termination_condition)
        if ending == "infeasibleOrUnbounded":  # no programme is posed that could be unbounded
            ending = "infeasible"
        if ending == "infeasible":
            return Outcome("infeasible")
        if ending in _UNCLEAR and not effort.spent():
            return Outcome("unsure")
        if ending not in ("optimal", *_CUT_SHORT, *_UNCLEAR):
            raise SolverError(f"{self._name} ended a solve with: {ending}")
        lower, upper = (_number(results.problem[0][end]) for end in ("Lower bound", "Upper bound"))
        solutions = [self._load(results)] if len(results.solution) and upper is not None else []
        if ending != "optimal":
            return Outcome("unfinished", solutions, -math.inf if lower is None else lower)
        # A solver whose options we do not know may call a near miss optimal.
        if lower is None or upper is None:
            return Outcome("unsure")
        closed = abs(upper - lower) <= programme.tolerance + 1e-6 + 1e-9 * abs(upper)
        return Outcome("optimal", solutions, lower) if closed else Outcome("unsure")

    def close(self) -> None:
        self._solver = None

    def _solve(self, programme: Programme, start: Floats | None, effort: Effort) -> Any:
        model, options = self._pyomo.model, self._solver.options
        if self._interface.time_limit:
            seconds = min(max(effort.left(), 0.05), _LONGEST_SECONDS)
            whole = self._interface.time_limit == "tmlim"
            options[self._interface.time_limit] = math.ceil(seconds) if whole else seconds
        if self._interface.absolute_gap:
            options[self._interface.absolute_gap] = float(programme.tolerance)
        for variable in self._pyomo.changing_bounds():
            variable.value = None
        warm = start is not None and getattr(self._solver, "warm_start_capable", bool)()
        if warm and start is not None:
            for variable, value in zip(model.x.values(), start.tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
        try:
            extra = {"warmstart": True} if warm else {}
            return self._solver.solve(model, load_solutions=False, **extra)
        except Exception as error:  # each interface has its own kinds
            raise SolverError(f"{self._name} failed: {' '.join(str(error).split())}") from error

    def _load(self, results: Any) -> Floats:
        model, rows = self._pyomo.model, self._pyomo.source.rows
        for variable in model.x.values():
            variable.value = None  # or the last solve's value would remain
        results.solver.status = "ok"  # or Pyomo refuses the solution of a solve that was cut short
        model.solutions.load_from(results)
        # A variable that is in no row has no value; any within its bounds will do.
        x = np.array([variable.value or 0 for variable in model.x.values()], float)
        return x.clip(rows.lower, rows.upper)


def _number(field: Any) -> float | None:
    return float(field) if isinstance(field, int | float) and math.isfinite(field) else None
