"""Check a solution against the user's own model, in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction

from tpa.model.exact import Number, exact, magnitude
from tpa.model.parts import Constraint, Solution, Variable

# Continuous values are stored as doubles, so only they are checked with a tolerance.
_CONTINUOUS_TOLERANCE = Fraction(1, 10**9)


def violation(
    variables: Sequence[Variable], constraints: Sequence[Constraint], solution: Solution
) -> str | None:
    for j, v in enumerate(variables):
        value = exact(solution.get(j, 0))
        if v.integer and value.denominator != 1:
            return f"variable {v.name!r} is not a whole number"
        slack = 0 if v.integer else _CONTINUOUS_TOLERANCE * (1 + magnitude(value))
        if not _within(value, v.lower, v.upper, slack):
            return f"variable {v.name!r} is outside its bounds"
    continuous = {j: exact(x) for j, x in solution.items() if not variables[j].integer}
    for c in constraints:
        size = sum(magnitude(a * continuous[j]) for j, a in c.terms if j in continuous)
        if not _within(c.terms.value(solution), c.lower, c.upper, _CONTINUOUS_TOLERANCE * size):
            return f"constraint {c.name!r} is broken"
    return None


def _within(value: Number, lower: Number | None, upper: Number | None, slack: Number) -> bool:
    return (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack)
