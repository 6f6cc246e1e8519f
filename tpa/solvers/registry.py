"""The solvers, by the name that users give. Pyomo and GLPK are imported only when needed."""

from functools import cache, partial
from typing import TYPE_CHECKING

from tpa.model.problem import Problem
from tpa.solvers.contract import Solver
from tpa.solvers.integer_model import IntegerModel
from tpa.system.errors import InputError

if TYPE_CHECKING:
    from tpa.solvers.subproblem import Subproblem

BUILT_IN = ("auto", "glpk", "native")
_PYOMO = "pyomo:"


def installed_solvers() -> list[str]:
    from tpa.solvers.pyomo_engine import installed

    return [*BUILT_IN, *(_PYOMO + name for name in installed())]


@cache
def check_solver(name: str) -> None:
    """Raise `InputError` unless the solver can be used."""
    if name in BUILT_IN:
        return
    if not str(name).startswith(_PYOMO):
        raise InputError(f"unknown solver {name!r}; choose auto, glpk, native or pyomo:NAME")
    from tpa.solvers.pyomo_engine import find_solver

    if find_solver(name.removeprefix(_PYOMO)) is None:
        raise InputError(
            f"solver {name!r} is not installed; available: {', '.join(installed_solvers())}"
        )


def open_solvers(problem: Problem, name: str, workers: int, brief: bool) -> list[Solver]:
    """One solver a worker, each to be closed by the caller.

    A `brief` search will stop early, so work that pays off only in later boxes is left out.
    """
    from tpa.solvers.auto import AutoSolver, NativeTeam
    from tpa.solvers.glpk_library import THREAD_BOUND
    from tpa.solvers.remote import RemoteSolver
    from tpa.solvers.subproblem import Subproblem

    model = IntegerModel(problem)
    if name.startswith(_PYOMO):
        return [RemoteSolver(model, name) for _ in range(workers)]
    subproblem = Subproblem(model)
    remote = partial(RemoteSolver, model, "glpk")
    first = remote() if workers > 1 and THREAD_BOUND else local_solver(subproblem, "glpk")
    if name == "glpk":
        return [first, *(remote() for _ in range(workers - 1))]
    team = NativeTeam(subproblem, sweeps=not brief)
    return [
        AutoSolver(team, first, remote),
        *(AutoSolver(team, None, remote) for _ in range(workers - 1)),
    ]


def local_solver(subproblem: "Subproblem", name: str) -> Solver:
    """A Pyomo-based solver in this process."""
    from tpa.solvers.checked import CheckedSolver
    from tpa.solvers.glpk import GlpkEngine
    from tpa.solvers.pyomo_engine import PyomoEngine

    if name.startswith(_PYOMO):
        return CheckedSolver(subproblem, PyomoEngine(subproblem, name.removeprefix(_PYOMO)))
    return CheckedSolver(subproblem, GlpkEngine(subproblem))
