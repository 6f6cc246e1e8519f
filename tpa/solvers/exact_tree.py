"""A slow branch and bound that is right whatever the size of the numbers.

Floating-point relaxations only guide it. A branch is dropped only when GLPK's rational simplex
finds it infeasible, and a solution is accepted only after a check in whole numbers. Optimising
is repeated feasibility: each solution lowers the ceilings that the next must be under.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from time import perf_counter

import numpy as np
import swiglpk as glp

from tpa.geometry.orthants import INFINITE, Floats
from tpa.model.parts import Vector
from tpa.presolve import InfeasibleError
from tpa.presolve.reduced import LARGEST_EXACT, ReducedModel
from tpa.solvers.contract import Answer, Effort, Found, Query
from tpa.solvers.known import Known
from tpa.solvers.libraries.glpk import GlpkModel
from tpa.solvers.libraries.glpk_library import LOCK, relax
from tpa.solvers.libraries.programme import Programme
from tpa.system.errors import SolverError

Domain = tuple[int | None, int | None]
Node = dict[int, Domain]
"""Narrowed ranges by column: the n decisions, then the p objectives."""

_CLEARLY_FRACTIONAL = 1e-6


class ExactTree:
    """For models whose objectives are all whole."""

    def __init__(self, source: ReducedModel, known: Known, effort: Effort) -> None:
        self._source, self._known = source, known
        self._model = GlpkModel(source, effort)
        rows = source.rows
        self._integers: list[int] = np.flatnonzero(rows.integer).tolist()
        self._p, self._n = source.objectives.shape
        self._bounds: list[Domain] = [
            (None if low == -math.inf else int(low), None if high == math.inf else int(high))
            for low, high in zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)
        ]
        self._ceilings: Sequence[float] = [math.inf] * self._p
        self._always_fixed = [j for j in self._integers if rows.lower[j] == rows.upper[j]]
        self._deep = 2 * len(self._integers) + 20
        self._node: Node = {}

    def relaxed_bound(self, objective: int, effort: Effort) -> int:
        """At most the objective's best value; -INFINITE if the relaxation has none."""
        with LOCK:
            costs = [int(i == objective) for i in range(self._p)]
            self._set(Programme(costs, [math.inf] * self._p))
            relax(self._model.lp, effort)
            status = self._relax_exactly(effort)
            if status == glp.GLP_NOFEAS:
                raise InfeasibleError
            value = glp.glp_get_obj_val(self._model.lp)
            return math.floor(value - 1e-15 * abs(value)) if status == glp.GLP_OPT else -INFINITE

    def answer(self, query: Query, effort: Effort) -> Answer:
        sides = list(zip(query.anchor, query.widths, strict=True))
        guide = Programme([0] * self._p, _ceilings(query.upper))
        if counted := min(query.anchor) < INFINITE:
            anchor = [math.inf if a == INFINITE else a for a in query.anchor]
            steps = max(query.widths)
            guide = guide._replace(level_cost=1, anchor=anchor, widths=query.widths, steps=steps)

        def better_than(z: Vector) -> Vector:
            ratios = (
                Fraction(v - a, d) for v, (a, d) in zip(z, sides, strict=True) if a < INFINITE
            )
            return query.upper_at(max(ratios) - Fraction(query.precision))

        def lower_level(z: Vector) -> Programme:
            return guide._replace(ceilings=_ceilings(better_than(z)))

        def dominating(z: Vector) -> Programme:
            return Programme([1] * self._p, z, total=sum(z) - 1)

        found = None
        best = self._known.best_in(query)
        if best is not None and (x := self._known.solution(best)) is not None:
            found = Found(self._known.point(best), x)
        with LOCK:
            if counted or not found:
                first = lower_level(found.values) if found else guide
                found = self._descend(first, lower_level if counted else None, effort) or found
            if found and not counted:
                return Answer((-INFINITE,) * self._p)
            proof = better_than(found.values) if found else query.upper
            self._known.add_proof(proof)
            if found is None or query.precision:
                return Answer(proof)
            better = self._descend(dominating(found.values), dominating, effort.renewed())
        return Answer(proof, *(better or found))

    def settled(self, x: Floats, effort: Effort) -> Floats | None:
        """With these integer values, a solution that the rational simplex confirms."""
        with LOCK:
            self._set(Programme([0] * self._p, [math.inf] * self._p))
            return self._checked(x.tolist(), effort)

    def clock(self) -> float:
        return perf_counter()

    def close(self) -> None:
        self._model.close()

    def _checked(self, x: Sequence[float], effort: Effort) -> Floats | None:
        """Round the integer variables; the whole solution if that is exactly feasible."""
        whole = np.round(x[: self._n]) + 0.0
        if self._source.all_integer:
            return whole if self._source.rows.admit(whole) else None
        node = self._node
        self._enter({j: (int(whole[j]),) * 2 for j in self._integers})
        relax(self._model.lp, effort)
        feasible = self._relax_exactly(effort) != glp.GLP_NOFEAS
        values = self._model.relaxed(self._n)
        self._enter(node)
        return np.where(self._source.rows.integer, whole, values) if feasible else None

    def _descend(
        self, programme: Programme, tighten: Callable[[Vector], Programme] | None, effort: Effort
    ) -> Found | None:
        """The last solution found, where each makes the programme `tighten(its values)`."""
        best = None
        self._set(programme)
        stack: deque[tuple[Node, int]] = deque([({}, 0)])
        while stack:
            effort.check()
            node, depth = stack.pop()
            x = self._relax(node, depth, effort)
            if x is None:
                continue
            solution = self._checked(x, effort) if self._nearly_whole(x) else None
            z = None if solution is None else self._source.values(solution)
            if solution is None or z is None or not _admits(programme, z):
                children = [(child, depth + 1) for child in self._children(node, depth, x)]
                # A dive along an unbounded variable need not end, so others get their turn.
                (stack.extend if (depth + 1) % self._deep else stack.extendleft)(children)
                continue
            best = Found(z, solution)
            self._known.add_solution(*best)
            if tighten is None:
                break
            programme = tighten(z)
            self._set(programme)
            stack.append((node, depth))
        return best

    def _relax(self, node: Node, depth: int, effort: Effort) -> list[float] | None:
        """The relaxation's decisions, then its objectives; `None` if proved to hold no solution."""
        ranges = {j: self._range(node, j) for j in node}
        if any(low is not None and up is not None and low > up for low, up in ranges.values()):
            return None
        self._enter(node)
        if depth >= self._deep and self._indivisible(self._fixed(node)):
            return None
        solved = relax(self._model.lp, effort) == glp.GLP_OPT
        x = self._point(node)
        if solved and not self._nearly_whole(x):
            return x
        return None if self._relax_exactly(effort) == glp.GLP_NOFEAS else self._point(node)

    def _point(self, node: Node) -> list[float]:
        """A fixed variable has its own value, however far rounding has moved it."""
        x = self._model.relaxed(self._n + self._p)
        for j, value in self._fixed(node).items():
            x[j] = value
        return x

    def _fixed(self, node: Node) -> dict[int, int]:
        ranges = ((j, self._range(node, j)) for j in (*self._always_fixed, *node))
        return {j: lower for j, (lower, upper) in ranges if lower is not None and lower == upper}

    def _indivisible(self, fixed: dict[int, int]) -> bool:
        """Whether some row has no multiple of its free coefficients' divisor within its sides."""
        rows, matrix = self._source.rows, self._source.rows.matrix
        two_sided = np.isfinite(rows.row_upper - rows.row_lower) & (rows.continuous_weight == 0)
        for i in np.flatnonzero(two_sided).tolist():
            span = slice(*matrix.indptr[i : i + 2])
            terms = dict(
                zip(matrix.indices[span].tolist(), map(int, matrix.data[span]), strict=True)
            )
            if divisor := math.gcd(*(a for j, a in terms.items() if j not in fixed)):
                taken = sum(a * fixed[j] for j, a in terms.items() if j in fixed)
                lower, upper = int(rows.row_lower[i]) - taken, int(rows.row_upper[i]) - taken
                if upper // divisor * divisor < lower:
                    return True
        return False

    def _relax_exactly(self, effort: Effort) -> int:
        status = relax(self._model.lp, effort, exact=True)
        if status not in (glp.GLP_OPT, glp.GLP_NOFEAS, glp.GLP_UNBND):
            raise SolverError("GLPK's exact simplex failed")
        return status

    def _nearly_whole(self, x: Sequence[float]) -> bool:
        return all(_fraction(x[j]) < _CLEARLY_FRACTIONAL for j in self._integers)

    def _children(self, node: Node, depth: int, x: Sequence[float]) -> list[Node]:
        """Split the most fractional variable that is still free; the nearer side goes last."""
        fixed = self._fixed(node)
        free = [j for j in self._integers if j not in fixed]
        if not free:
            return []
        if depth >= self._deep:
            # Splitting unbounded variables is getting nowhere. Objectives are integers too.
            bounded = [j for j in free if None not in self._own_range(j)]
            objectives = range(self._n, self._n + self._p)
            fractional = [j for j in objectives if _fraction(x[j]) > _CLEARLY_FRACTIONAL]
            free = bounded or [j for j in fractional if j not in fixed] or free
        j = max(free, key=lambda j: _fraction(x[j]))
        lower, upper = self._range(node, j)
        cut = math.floor(x[j])
        cut = cut if upper is None else min(cut, upper - 1)
        cut = cut if lower is None else max(cut, lower)
        children = [{**node, j: (lower, cut)}, {**node, j: (cut + 1, upper)}]
        return children if x[j] - cut > 0.5 else children[::-1]

    def _own_range(self, j: int) -> Domain:
        if j < self._n:
            return self._bounds[j]
        ceiling = self._ceilings[j - self._n]
        return None, int(ceiling) if ceiling < math.inf else None

    def _range(self, node: Node, j: int) -> Domain:
        lower, upper = node.get(j) or self._own_range(j)
        if j >= self._n and (ceiling := self._own_range(j)[1]) is not None:
            upper = ceiling if upper is None else min(upper, ceiling)
        return lower, upper

    def _set(self, programme: Programme) -> None:
        self._enter({})
        self._ceilings = programme.ceilings
        self._model.set(programme)

    def _enter(self, node: Node) -> None:
        for j in self._node.keys() | node.keys():
            if self._node.get(j) != node.get(j):
                self._model.bound(j, *self._range(node, j))
        self._node = node


def _admits(programme: Programme, z: Vector) -> bool:
    under = all(v <= ceiling for v, ceiling in zip(z, programme.ceilings, strict=True))
    return under and (programme.total is None or sum(z) <= programme.total)


def _fraction(value: float) -> float:
    return abs(value - round(value))


def _ceilings(upper: Vector) -> list[float]:
    return [u - 1 if u <= LARGEST_EXACT else math.inf for u in upper]
