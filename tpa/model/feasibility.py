"""Check a solution against the user's own model, in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction

from tpa.model.exact import Number, exact, magnitude
from tpa.model.parts import Constraint, Solution, Variable

FEASIBILITY_TOLERANCE = Fraction(1, 10**7)
"""A share of the size of a row's continuous terms. Whole numbers are checked exactly."""


def violation(
    variables: Sequence[Variable], constraints: Sequence[Constraint], solution: Solution
) -> str | None:
    for j, v in enumerate(variables):
        value = exact(solution.get(j, 0))
        if v.integer and value.denominator != 1:
            return f"variable {v.name!r} is not a whole number"
        slack = 0 if v.integer else FEASIBILITY_TOLERANCE * (1 + magnitude(value))
        if not _within(value, v.lower, v.upper, slack):
            return f"variable {v.name!r} is outside its bounds"
    for c in constraints:
        continuous = [(j, magnitude(a)) for j, a in c.terms if not variables[j].integer]
        size = sum(a * magnitude(exact(solution.get(j, 0))) for j, a in continuous)
        size += max((a for _, a in continuous), default=0)
        if not _within(c.terms.value(solution), c.lower, c.upper, FEASIBILITY_TOLERANCE * size):
            return f"constraint {c.name!r} is broken"
    return None


def _within(value: Number, lower: Number | None, upper: Number | None, slack: Number) -> bool:
    return (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack)
