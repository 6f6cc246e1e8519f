"""Exact simplification of a model before it is solved, and the way back to the user's own.

Every rule keeps at least one solution for each non-dominated point, and admits no new one.
"""

from collections.abc import Callable

from tpa.model.problem import Problem
from tpa.presolve import rules
from tpa.presolve.implied_integers import make_implied_integers
from tpa.presolve.postsolve import Postsolve
from tpa.presolve.reduced import ReducedModel
from tpa.presolve.substitution import substitute_defined
from tpa.presolve.workspace import InfeasibleError, Workspace

__all__ = ["InfeasibleError", "Postsolve", "ReducedModel", "presolve"]

# Bounds can creep towards each other for ever, so rounds are counted.
_MAX_ROUNDS = 30


def presolve(
    problem: Problem, check: Callable[[], None] = lambda: None
) -> tuple[ReducedModel, Postsolve]:
    """Raises `InfeasibleError`. `check` is called often, and may raise to give up."""
    model = Workspace(problem, check)
    as_given = model.row_arrays(list(range(len(problem.variables))))
    for number in range(_MAX_ROUNDS):
        edits = model.edits
        rules.tighten_rows(model)
        rules.bound_by_dominance(model)
        model.remove_fixed()
        substitute_defined(model)
        if model.edits == edits or number == _MAX_ROUNDS // 2:
            make_implied_integers(model)
        if model.edits == edits:
            break
    reduced, kept, value_maps = model.reduced()
    return reduced, Postsolve(problem, as_given, model, kept, value_maps)
