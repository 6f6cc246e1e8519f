"""An exact solver made from a floating-point one, by checking what it says.

Whatever the engine gets visibly wrong, or cannot be trusted with, goes to the exact tree.
"""

import math
import operator

from tpa.geometry.orthants import INFINITE
from tpa.solvers.contract import Answer, Check, Extreme, InfeasibleError, Query
from tpa.solvers.exact_tree import ExactTree, Found
from tpa.solvers.integer_model import SAFE_VALUE
from tpa.solvers.subproblem import Engine, Outcome, Programme, Subproblem

# The ε term is visible while one unit of it is at least this share of the objective's value.
_VISIBLE_TIE_BREAK = 1e-9
# How far a floating-point optimum may be from the true one, as a share of a box's width.
_LEVEL_ERROR = 1e-6


class _DoubtError(Exception):
    """The engine's verdict failed a check."""


class CheckedSolver:
    def __init__(self, subproblem: Subproblem, engine: Engine) -> None:
        self._engine = engine
        self._source = subproblem.source
        self._p = len(self._source.objectives)
        self._delicate = self._source.delicate
        self._exact = ExactTree(subproblem)
        self.engine = self._exact.engine if self._delicate else engine.name

    def extreme(self, objective: int, sign: int, check: Check) -> Extreme:
        try:
            return self._extreme(objective, sign, check)
        except _DoubtError:
            return self._exact.extreme(objective, sign, check)

    def solve(self, query: Query, check: Check) -> Answer:
        try:
            answer = self._solve(query, check)
            self.engine = self._engine.name
        except _DoubtError:
            self.engine = self._exact.engine
            answer = self._exact.solve(query, check)
        return answer

    def close(self) -> None:
        self._engine.close()
        self._exact.close()

    def _extreme(self, objective: int, sign: int, check: Check) -> Extreme:
        programme = Programme.single(objective, sign, self._p)
        # Any bound will do for the first box, so a hard one must not delay the first point.
        nonzeros = sum(len(row.columns) for row in self._source.rows + self._source.objectives)
        outcome = self._minimise(programme, check, min(5000, 100 + 3_000_000 // (1 + nonzeros)))
        if outcome.status == "infeasible":
            raise InfeasibleError
        if outcome.status == "unbounded":
            raise _DoubtError  # it takes a feasible solution too, and solvers confuse the two
        z = None if outcome.x is None else self._verified(outcome, programme, check)[0]
        if z is not None and outcome.status == "optimal":
            bound = sign * z[objective]
        else:
            bound = math.floor(outcome.relaxation - 1e-6 * abs(outcome.relaxation))
        if abs(bound) > SAFE_VALUE:
            raise _DoubtError
        return Extreme(bound, z)

    def _solve(self, query: Query, check: Check) -> Answer:
        size = max(abs(v) for v in (*query.anchor, *query.widths, *query.upper) if v < INFINITE)
        if size > SAFE_VALUE:
            raise _DoubtError
        programme = Programme.tchebycheff(query)
        outcome = self._minimise(programme, check)
        if outcome.status == "infeasible":
            return Answer(query.upper)
        z, solution = self._verified(outcome, programme, check)
        ratios = query.ratios(z)
        value = max(ratios) + query.epsilon * sum(ratios)
        # The objective's size, in units of the smallest improvement that dominance can bring.
        units = abs(max(ratios)) * max(query.widths) / query.epsilon
        units += sum(abs(cost * v) for cost, v in zip(programme.costs, z, strict=True))
        if not self._engine.resolves_tie_break or units * _VISIBLE_TIE_BREAK > 1:
            second = Programme([1] * self._p, z)
            z, solution = self._verified(self._minimise(second, check), second, check)
        level = value / (1 + self._p * query.epsilon)
        empty_below = query.corner(level - _LEVEL_ERROR * (1 + abs(level)))
        if all(map(operator.lt, z, empty_below)):
            raise _DoubtError
        return Answer(empty_below, z, solution)

    def _minimise(self, programme: Programme, check: Check, effort: int | None = None) -> Outcome:
        if self._delicate:
            raise _DoubtError
        # Objective values are whole, so this slack admits nothing but keeps rounding from
        # shutting out a point that lies on a ceiling.
        ceilings = [c + 0.25 if c < INFINITE else c for c in programme.ceilings]
        outcome = self._engine.minimise(programme._replace(ceilings=ceilings), check, effort)
        if outcome.status == "unsure":
            raise _DoubtError
        return outcome

    def _verified(self, outcome: Outcome, programme: Programme, check: Check) -> Found:
        if outcome.x is None:
            raise _DoubtError
        if not all(self._source.integer):
            self._exact.reset()
        solution = self._exact.checked(outcome.x, check)
        if solution is None:
            raise _DoubtError
        z = self._source.values(solution)
        if not programme.admits(z) or max(map(abs, z)) > SAFE_VALUE:
            raise _DoubtError
        return z, solution
