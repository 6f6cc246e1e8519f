"""A problem with every coefficient a whole number, so that solutions can be checked exactly."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tpa.model.exact import Number, common_step
from tpa.model.parts import Constraint, Solution, Terms, Vector
from tpa.model.problem import Problem
from tpa.solvers.contract import LARGEST_EXACT, InfeasibleError
from tpa.system.errors import SolverError

# Beyond these, floating-point solvers' verdicts cannot be trusted. GLPK has been seen to call a
# box empty that was not, in a model that mixed coefficients of 1 and 9,000.
_SAFE_COEFFICIENT = 2000
SAFE_VALUE = 10**7


class Row(NamedTuple):
    columns: tuple[int, ...]
    coefficients: tuple[int, ...]
    lower: int | None
    upper: int | None


class IntegerModel:
    """Immutable. Raises `InfeasibleError` where the bounds alone leave no solution."""

    def __init__(self, problem: Problem) -> None:
        self.integer = [v.integer for v in problem.variables]
        self.lower: list[int | None] = []
        self.upper: list[int | None] = []
        self.huge_bounds = False
        constraints = list(problem.constraints)
        for j, v in enumerate(problem.variables):
            lower, upper = _whole_range(v.lower, v.upper, inwards=v.integer)
            # A solution that came near a huge bound would be refused as too large anyway.
            self.lower.append(None if lower and lower <= -LARGEST_EXACT else lower)
            self.upper.append(None if upper and upper >= LARGEST_EXACT else upper)
            self.huge_bounds |= (lower, upper) != (self.lower[j], self.upper[j])
            if not v.integer and (lower, upper) != (v.lower, v.upper):
                constraints.append(Constraint(v.name, Terms.of({j: 1}), v.lower, v.upper))
        self.rows = [row for c in constraints if (row := self._whole_row(c))]
        self.objectives = [
            Row(s.terms.columns, tuple(map(int, s.terms.coefficients)), None, None)
            for s in problem.scales
        ]
        self._by_column: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for position, row in enumerate(self.objectives + self.rows):
            for j, coefficient in zip(row.columns, row.coefficients, strict=True):
                self._by_column[j].append((position, coefficient))

    @cached_property
    def delicate(self) -> bool:
        """Whether the numbers are too wide for a floating-point solver to be believed."""
        rows = self.objectives + self.rows
        sides = [*self.lower, *self.upper, *(side for r in rows for side in (r.lower, r.upper))]
        return any(abs(side or 0) > SAFE_VALUE for side in sides) or any(
            max(map(abs, row.coefficients), default=0) > _SAFE_COEFFICIENT for row in rows
        )

    def values(self, solution: Solution) -> Vector:
        return tuple(self._activities(solution)[: len(self.objectives)])

    def feasible(self, solution: Solution) -> bool:
        """An exact check, for solutions in whole numbers."""
        activities = self._activities(solution)[len(self.objectives) :]
        return all(
            _within(activity, row.lower, row.upper)
            for activity, row in zip(activities, self.rows, strict=True)
        ) and all(
            _within(solution.get(j, 0), lower, upper)
            for j, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True))
        )

    def indivisible(self, fixed: Solution) -> bool:
        """Whether some row has no multiple of its free coefficients' divisor within its bounds."""
        for row in self.rows:
            if row.lower is None or row.upper is None:
                continue
            terms = list(zip(row.columns, row.coefficients, strict=True))
            divisor = math.gcd(*(c for j, c in terms if j not in fixed))
            if divisor and all(self.integer[j] for j in row.columns):
                taken = sum(c * int(fixed[j]) for j, c in terms if j in fixed)
                if (row.upper - taken) // divisor * divisor < row.lower - taken:
                    return True
        return False

    def _activities(self, solution: Solution) -> list[int]:
        activities = [0] * (len(self.objectives) + len(self.rows))
        for j, value in solution.items():
            for position, coefficient in self._by_column.get(j, ()):
                activities[position] += coefficient * int(value)
        return activities

    def _whole_row(self, constraint: Constraint) -> Row | None:
        terms, sides = constraint.terms, (constraint.lower, constraint.upper)
        whole = all(self.integer[j] for j in terms.columns)
        if whole:
            step = common_step(terms.coefficients)
        else:
            step = common_step([*terms.coefficients, *(side for side in sides if side)])
        lower, upper = (None if side is None else Fraction(side) / step for side in sides)
        row = Row(
            terms.columns,
            tuple(c // step for c in terms.coefficients),
            *_whole_range(lower, upper, inwards=True),
        )
        if not terms and not _within(0, row.lower, row.upper):
            raise InfeasibleError
        # Only a row of integer variables can be checked without the doubles of a linear programme.
        numbers = row.coefficients if whole else (*row.coefficients, row.lower or 0, row.upper or 0)
        if any(abs(number) >= LARGEST_EXACT for number in numbers):
            raise SolverError(f"constraint {constraint.name!r} has too many digits to be exact")
        return row if terms and (row.lower, row.upper) != (None, None) else None


def _whole_range(
    lower: Number | None, upper: Number | None, inwards: bool
) -> tuple[int | None, int | None]:
    up, down = (math.ceil, math.floor) if inwards else (math.floor, math.ceil)
    low, high = None if lower is None else up(lower), None if upper is None else down(upper)
    if low is not None and high is not None and low > high:
        raise InfeasibleError
    return low, high


def _within(value: float, lower: int | None, upper: int | None) -> bool:
    return (lower is None or value >= lower) and (upper is None or value <= upper)
