"""A slow branch and bound that is right whatever the size of the numbers.

Floating-point relaxations only guide it. A branch is dropped only when GLPK's rational simplex
finds it infeasible, and a solution is accepted only after a check in whole numbers. Optimising
is repeated feasibility: each solution lowers the ceilings that the next must be under.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

import swiglpk as glp

from tpa.geometry.orthants import INFINITE
from tpa.model.parts import Solution, Vector
from tpa.solvers.contract import LARGEST_EXACT, Answer, Check, Extreme, InfeasibleError, Query
from tpa.solvers.glpk import GlpkModel
from tpa.solvers.glpk_library import LOCK
from tpa.solvers.subproblem import Programme, Subproblem
from tpa.system.errors import SolverError

Range = tuple[int | None, int | None]
Node = dict[int, Range]
"""Narrowed ranges by column: the n decisions, then the p objectives."""
Found = tuple[Vector, Solution]

_CLEARLY_FRACTIONAL = 1e-6


class ExactTree:
    engine = "glpk-exact"

    def __init__(self, subproblem: Subproblem) -> None:
        self._source = subproblem.source
        self._model = GlpkModel(subproblem)
        self._integers = [j for j, integer in enumerate(self._source.integer) if integer]
        self._p = len(self._source.objectives)
        self._n = len(self._source.integer)
        self._ceilings: Sequence[float] = [INFINITE] * self._p
        self._always_fixed = [
            j for j in self._integers if self._source.lower[j] == self._source.upper[j]
        ]
        self._deep = 2 * len(self._integers) + 20
        self._node: Node = {}

    def extreme(self, objective: int, sign: int, check: Check) -> Extreme:
        programme = Programme.single(objective, sign, self._p)

        def one_better(z: Vector) -> Programme:
            ceilings = [v - 1 if i == objective else INFINITE for i, v in enumerate(z)]
            return programme._replace(ceilings=ceilings)

        with LOCK:
            self._set(programme)
            self._model.relax(check)
            status = self._relax_exactly(check)
            relaxation = glp.glp_get_obj_val(self._model.lp)
            if status == glp.GLP_NOFEAS:
                raise InfeasibleError
            if sign < 0:  # the worst value need not be tight
                bounded = status == glp.GLP_OPT
                return Extreme(math.floor(relaxation) if bounded else -INFINITE, None)
            if status == glp.GLP_UNBND and self._source.huge_bounds:
                raise SolverError("an objective is unbounded, or too large to handle exactly")
            if status == glp.GLP_UNBND:
                found = self._descend(programme._replace(costs=[0] * self._p), None, check)
            else:
                found = self._descend(programme, one_better, check)
        if found is None:
            raise InfeasibleError
        return Extreme(found[0][objective] if status == glp.GLP_OPT else -INFINITE, found[0])

    def solve(self, query: Query, check: Check) -> Answer:
        guide = Programme.tchebycheff(query)._replace(costs=[0] * self._p, level_cost=1.0)
        sides = list(zip(query.anchor, query.widths, query.upper, strict=True))

        def level_corner(z: Vector) -> Vector:
            level = max(Fraction(v - a, d) for v, (a, d, _) in zip(z, sides, strict=True))
            return tuple(min(u, a + math.ceil(d * level)) for a, d, u in sides)

        def lower_level(z: Vector) -> Programme:
            return guide._replace(ceilings=[_ceiling(u - 1) for u in level_corner(z)])

        def dominating(z: Vector) -> Programme:
            return Programme([1] * self._p, z, total=sum(z) - 1)

        with LOCK:
            found = self._descend(guide, lower_level, check)
            if found is None:
                return Answer(query.upper)
            better = self._descend(dominating(found[0]), dominating, check)
        return Answer(level_corner(found[0]), *(better or found))

    def checked(self, x: Sequence[float], check: Check) -> Solution | None:
        """Round the integer variables; the whole solution if that is exactly feasible."""
        whole = {j: value for j in self._integers if (value := round(x[j]))}
        _refuse_huge(whole.values())
        if len(self._integers) == self._n:
            return whole if self._source.feasible(whole) else None
        with LOCK:
            node = self._node
            self._enter({j: (whole.get(j, 0),) * 2 for j in self._integers})
            self._model.relax(check)
            feasible = self._relax_exactly(check) != glp.GLP_NOFEAS
            values = self._model.relaxed(self._n)
            self._enter(node)
        if not feasible:
            return None
        _refuse_huge(values)
        return {j: whole.get(j, v) for j, v in enumerate(values) if v}

    def reset(self) -> None:
        """Lift the last solve's ceilings."""
        with LOCK:
            self._set(Programme([0] * self._p, [INFINITE] * self._p))

    def close(self) -> None:
        self._model.close()

    def _descend(
        self, programme: Programme, tighten: Callable[[Vector], Programme] | None, check: Check
    ) -> Found | None:
        """The last solution found, where each makes the programme `tighten(its values)`."""
        best = None
        self._set(programme)
        stack: deque[tuple[Node, int]] = deque([({}, 0)])
        while stack:
            check()
            node, depth = stack.pop()
            x = self._relax(node, depth, check)
            if x is None:
                continue
            solution = self.checked(x, check) if self._nearly_whole(x) else None
            z = None if solution is None else self._source.values(solution)
            if solution is None or z is None or not programme.admits(z):
                children = [(child, depth + 1) for child in self._children(node, depth, x)]
                # A dive along an unbounded variable need not end, so others get their turn.
                (stack.extend if (depth + 1) % self._deep else stack.extendleft)(children)
                continue
            _refuse_huge(z)
            best = z, solution
            if tighten is None:
                break
            programme = tighten(z)
            self._set(programme)
            stack.append((node, depth))
        return best

    def _relax(self, node: Node, depth: int, check: Check) -> list[float] | None:
        """The relaxation's decisions, then its objectives; `None` if proved to hold no solution."""
        ranges = {j: self._range(node, j) for j in node}
        if any(low is not None and up is not None and low > up for low, up in ranges.values()):
            return None
        self._enter(node)
        if depth >= self._deep and self._source.indivisible(self._fixed(node)):
            return None
        solved = self._model.relax(check) == glp.GLP_OPT
        x = self._point(node)
        if solved and not self._nearly_whole(x):
            return x
        return None if self._relax_exactly(check) == glp.GLP_NOFEAS else self._point(node)

    def _point(self, node: Node) -> list[float]:
        """A fixed variable has its own value, however far rounding has moved it."""
        x = self._model.relaxed(self._n + self._p)
        for j, value in self._fixed(node).items():
            x[j] = value
        return x

    def _fixed(self, node: Node) -> dict[int, int]:
        ranges = ((j, self._range(node, j)) for j in (*self._always_fixed, *node))
        return {j: lower for j, (lower, upper) in ranges if lower is not None and lower == upper}

    def _relax_exactly(self, check: Check) -> int:
        status = self._model.relax(check, exact=True)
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

    def _own_range(self, j: int) -> Range:
        if j < self._n:
            return self._source.lower[j], self._source.upper[j]
        ceiling = self._ceilings[j - self._n]
        return None, int(ceiling) if ceiling < INFINITE else None

    def _range(self, node: Node, j: int) -> Range:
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


def _refuse_huge(values: Iterable[float]) -> None:
    if any(abs(value) >= LARGEST_EXACT for value in values):
        raise SolverError("a solution has values too large to handle exactly")


def _fraction(value: float) -> float:
    return abs(value - round(value))


def _ceiling(value: float) -> float:
    return value if value < LARGEST_EXACT else INFINITE
