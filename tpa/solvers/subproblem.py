"""The box subproblem as a Pyomo model, built once; only its parameters change between solves.

minimise    level_cost × t + Σ cost[i] × f[i]
subject to  f[i] = objective i of x,   f[i] <= ceiling[i],   f[i] - slope[i] × t <= anchor[i],
            Σ f[i] <= total,   and the problem's own constraints on x.
"""

import math
from collections.abc import Sequence
from operator import le
from typing import Any, Literal, NamedTuple, Protocol, Self

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from tpa.geometry.orthants import INFINITE
from tpa.model.parts import Vector
from tpa.solvers.contract import Check, Query
from tpa.solvers.integer_model import IntegerModel, Row


class Programme(NamedTuple):
    """The parameters of one solve."""

    costs: Sequence[float]
    ceilings: Sequence[float]
    level_cost: float = 0.0
    slopes: Sequence[float] | None = None
    anchor: Sequence[int] | None = None
    total: int | None = None

    @classmethod
    def tchebycheff(cls, query: Query) -> Self:
        """With t in units of the widest objective, and scaled so that a unit of any f costs >= 1.

        Typed as in the paper, the ε term falls below solvers' tolerances.
        """
        widest = max(query.widths)
        return cls(
            costs=[widest / width for width in query.widths],
            ceilings=[u - 1 if u < INFINITE else u for u in query.upper],
            level_cost=1 / query.epsilon,
            slopes=[width / widest for width in query.widths],
            anchor=query.anchor,
        )

    @classmethod
    def single(cls, objective: int, sign: int, count: int) -> Self:
        return cls([sign * (i == objective) for i in range(count)], [INFINITE] * count)

    def admits(self, z: Vector) -> bool:
        return all(map(le, z, self.ceilings)) and (self.total is None or sum(z) <= self.total)


class Outcome(NamedTuple):
    """A floating-point solver's verdict, not yet checked."""

    status: Literal["optimal", "infeasible", "unbounded", "gave_up", "unsure"]
    x: Sequence[float] | None = None
    relaxation: float = 0.0
    """After giving up, the value of the linear relaxation."""


class Engine(Protocol):
    """A mixed-integer solver attached to a `Subproblem`. Raises `SolverError` on failure."""

    name: str
    resolves_tie_break: bool
    """Whether its tolerances can be set fine enough to see the ε term."""

    def minimise(self, programme: Programme, check: Check, effort: int | None = None) -> Outcome:
        """`effort` allows giving up after about that many nodes."""

    def close(self) -> None: ...


class Subproblem:
    def __init__(self, source: IntegerModel) -> None:
        self.source = source
        objectives = range(len(source.objectives))
        m = self.model = pyo.ConcreteModel()
        m.x = pyo.Var(
            range(len(source.integer)),
            domain=lambda _, j: pyo.Integers if source.integer[j] else pyo.Reals,
            bounds=lambda _, j: (source.lower[j], source.upper[j]),
        )
        m.f = pyo.Var(objectives)
        m.total = pyo.Var()
        m.t = pyo.Var()
        m.cost = pyo.Param(objectives, mutable=True, initialize=0.0)
        m.level_cost = pyo.Param(mutable=True, initialize=0.0)
        m.slope = pyo.Param(objectives, mutable=True, initialize=1.0)
        m.anchor = pyo.Param(objectives, mutable=True, initialize=0.0)

        m.rows = pyo.ConstraintList()
        for row in source.rows:
            m.rows.add(
                (_double(row.lower, -math.inf), self._sum(row), _double(row.upper, math.inf))
            )
        m.define = pyo.Constraint(
            objectives, rule=lambda _, i: self._sum(source.objectives[i]) - m.f[i] == 0
        )
        m.add_up = pyo.Constraint(expr=sum(m.f.values()) - m.total == 0)
        m.level = pyo.Constraint(
            objectives, rule=lambda _, i: m.f[i] - m.slope[i] * m.t <= m.anchor[i]
        )
        m.goal = pyo.Objective(
            expr=m.level_cost * m.t + sum(m.cost[i] * m.f[i] for i in objectives)
        )

    def set(self, programme: Programme) -> None:
        m = self.model
        m.level_cost.value = programme.level_cost
        m.total.setub(programme.total)
        for i, ceiling in enumerate(programme.ceilings):
            m.cost[i].value = programme.costs[i]
            m.f[i].setub(ceiling if ceiling < INFINITE else None)
            m.slope[i].value = programme.slopes[i] if programme.slopes else 1.0
            m.anchor[i].value = programme.anchor[i] if programme.anchor else 0.0

    def _sum(self, row: Row) -> Any:
        variables = [self.model.x[j] for j in row.columns]
        return LinearExpression(
            constant=0, linear_coefs=list(row.coefficients), linear_vars=variables
        )


def _double(side: int | None, outwards: float) -> float | None:
    """A side that no double holds is loosened; solutions are checked against the true one."""
    return side if side is None or float(side) == side else math.nextafter(side, outwards)
