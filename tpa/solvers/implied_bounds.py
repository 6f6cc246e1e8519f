"""Finite bounds for every variable, where the constraints imply them."""

import math

import swiglpk as glp

from tpa.geometry.orthants import INFINITE
from tpa.solvers.contract import Check
from tpa.solvers.glpk import GlpkModel
from tpa.solvers.glpk_library import LOCK
from tpa.solvers.subproblem import Programme, Subproblem

# A bound this wide is worth a linear programme to tighten.
_WIDE = 10**6


def implied_bounds(subproblem: Subproblem, check: Check) -> tuple[list[int], list[int]] | None:
    """Bounds that no feasible solution is outside; `None` if a variable is unbounded."""
    source = subproblem.source
    bounds = [list(pair) for pair in zip(source.lower, source.upper, strict=True)]
    loose = [
        (j, end)
        for j, pair in enumerate(bounds)
        for end, bound in enumerate(pair)
        if bound is None or abs(bound) >= _WIDE
    ]
    if loose:
        p = len(source.objectives)
        with LOCK:
            model = GlpkModel(subproblem)
            try:
                model.set(Programme([0] * p, [INFINITE] * p))
                for j, end in loose:
                    check()
                    bounds[j][end] = _furthest(model, j, -1 if end else 1, check)
                    if bounds[j][end] is None:
                        return None
            finally:
                model.close()
    lower, upper = zip(*bounds, strict=True)
    return list(lower), list(upper)


def _furthest(model: GlpkModel, j: int, sign: int, check: Check) -> int | None:
    glp.glp_set_obj_coef(model.lp, j + 1, sign)
    status = model.relax(check)
    if model.subproblem.source.delicate:
        status = model.relax(check, exact=True)
    value = glp.glp_get_obj_val(model.lp)
    glp.glp_set_obj_coef(model.lp, j + 1, 0)
    if status != glp.GLP_OPT:
        return None
    bound = sign * math.ceil(value - 0.01 - 1e-6 * abs(value))
    own = model.subproblem.source.upper[j] if sign < 0 else model.subproblem.source.lower[j]
    return bound if own is None else sign * max(sign * bound, sign * own)
