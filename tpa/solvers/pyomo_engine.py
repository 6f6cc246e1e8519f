"""The subproblem handed to any solver that Pyomo knows."""

import logging
from typing import Any

from tpa.solvers.contract import Check
from tpa.solvers.subproblem import Outcome, Programme, Subproblem
from tpa.system.errors import SolverError

# For each solver, Pyomo's interfaces to it in order of preference, and its zero-gap options.
_KNOWN: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    # GLPK's presolvers can drop small rows, and loop for ever on unbounded integers.
    "glpk": (("glpk",), {"mipgap": 0, "nointopt": "", "nopresol": "", "mostf": ""}),
    "highs": (
        ("appsi_highs",),
        {"mip_rel_gap": 0, "mip_abs_gap": 0, "mip_feasibility_tolerance": 1e-8, "threads": 1},
    ),
    "cplex": (
        ("cplex_direct", "cplex"),
        {
            "mip_tolerances_mipgap": 0,
            "mip_tolerances_absmipgap": 0,
            "mip_tolerances_integrality": 0,
            "threads": 1,
        },
    ),
    "gurobi": (
        ("gurobi_direct", "gurobi"),
        {"MIPGap": 0, "MIPGapAbs": 0, "IntFeasTol": 1e-9, "Threads": 1},
    ),
    "scip": (("scip_direct", "scip"), {"limits/gap": 0, "limits/absgap": 0}),
    "cbc": (("cbc",), {"ratioGap": 0, "allowableGap": 0}),
}


def find_solver(name: str) -> Any | None:
    """Pyomo's interface to the solver, with its gaps set to zero, if it is installed."""
    from pyomo.environ import SolverFactory

    interfaces, options = _KNOWN.get(name, ((name,), {}))
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # it warns at length about each missing program
    try:
        for interface in interfaces:
            # Pyomo would take any other name for a program to run.
            if interface in SolverFactory:
                solver = SolverFactory(interface)
                if solver.available(exception_flag=False):
                    solver.options.update(options)
                    return solver
    finally:
        logger.setLevel(level)
    return None


def installed() -> list[str]:
    return [name for name in _KNOWN if find_solver(name) is not None]


class PyomoEngine:
    """It cannot be interrupted, so it always runs in a process of its own."""

    resolves_tie_break = False

    def __init__(self, subproblem: Subproblem, solver: str) -> None:
        self.name = f"pyomo:{solver}"
        self._subproblem = subproblem
        self._solver: Any = find_solver(solver)

    def minimise(self, programme: Programme, check: Check, effort: int | None = None) -> Outcome:
        model, source = self._subproblem.model, self._subproblem.source
        self._subproblem.set(programme)
        try:
            results = self._solver.solve(model, load_solutions=False)
        except Exception as error:  # each interface has its own kinds
            raise SolverError(f"{self.name} failed: {' '.join(str(error).split())}") from error
        ending = str(results.solver.termination_condition)
        in_a_box = programme.anchor is not None  # bounded, since the ideal point is finite
        if ending == "infeasible" or (ending == "infeasibleOrUnbounded" and in_a_box):
            return Outcome("infeasible")
        if ending in ("unbounded", "infeasibleOrUnbounded", "other", "unknown"):
            return Outcome("unsure")
        if ending != "optimal":
            raise SolverError(f"{self.name} ended a solve with: {ending}")
        if not _gap_is_closed(results.problem):
            return Outcome("unsure")
        for variable in model.x.values():
            variable.value = None  # or the last solve's value would remain
        model.solutions.load_from(results)
        # A variable that is in no row has no value; any within its bounds will do.
        spare = (_nearest_zero(*bounds) for bounds in zip(source.lower, source.upper, strict=True))
        values = (variable.value for variable in model.x.values())
        return Outcome(
            "optimal", [s if v is None else v for v, s in zip(values, spare, strict=True)]
        )

    def close(self) -> None:
        self._solver = None


def _gap_is_closed(problem: Any) -> bool:
    """A solver whose options we do not know may call a near miss optimal."""
    lower, upper = problem.lower_bound, problem.upper_bound
    if lower is None or upper is None:
        return False
    return bool(abs(upper - lower) <= 1e-6 + 1e-9 * abs(upper) < float("inf"))


def _nearest_zero(lower: int | None, upper: int | None) -> int:
    return max(lower or 0, 0) + min(upper or 0, 0)
