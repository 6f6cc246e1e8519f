"""A named, validated, immutable multi-objective integer linear model.

Users' signs, constants and decimals end here: `Problem.scales` turns each objective into an
integer to minimise (its *internal* value), and back.
"""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tpa.model.exact import (
    Number,
    common_step,
    decimal_text,
    exact,
    magnitude,
    plain,
)
from tpa.model.feasibility import violation
from tpa.model.parts import Constraint, Objective, Solution, Terms, Variable, Vector
from tpa.model.scales import Scale, check_finite_front, scale_of, user_array
from tpa.system.errors import InputError, TooManyDigitsError

MIN_OBJECTIVES = 2
MAX_OBJECTIVES = 10
MAX_VARIABLES = 200_000
MAX_NONZEROS = 5_000_000
# Sums of scaled coefficients must stay whole numbers in a double, which holds 2**53.
MAX_SCALED_COEFFICIENT = 10**12

Kind = Literal["kp", "ap", "ilp"]


@dataclass(frozen=True)
class Problem:
    """A model with 2 to 10 linear objectives over integer variables. Safe to share."""

    name: str
    variables: tuple[Variable, ...]
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]
    kind: Kind = "ilp"
    description: str = ""
    notes: tuple[str, ...] = ()
    """What the reader of the file ignored or assumed."""
    pairs: tuple[tuple[str, str], ...] = ()
    """For an assignment, each variable's agent and task."""
    approximate: bool = False
    """Computed numbers were rounded on reading, so no run on it can claim to be exact."""

    def __post_init__(self) -> None:
        _check_sizes(self)
        _check_names("variable", self.variables)
        _check_names("objective", self.objectives)
        _check_names("constraint", self.constraints)
        for objective in self.objectives:
            _check_terms(f"objective {objective.name!r}", objective.terms, self)
            _check_objective(objective, self)
        for constraint in self.constraints:
            _check_terms(f"constraint {constraint.name!r}", constraint.terms, self)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.objectives)} objectives, "
            f"{len(self.variables)} variables, {len(self.constraints)} constraints>"
        )

    @staticmethod
    def from_pyomo(model: Any, *, decimals: int | None = None) -> "Problem":
        """Copy a linear Pyomo model with all its objectives, active or not; it is not changed.

        `decimals` rounds coefficients that have too many digits to be handled exactly.
        """
        from tpa.formats.pyomo_import import from_pyomo  # Pyomo is slow to import

        return from_pyomo(model, decimals=decimals)

    @cached_property
    def scales(self) -> tuple[Scale, ...]:
        return tuple(scale_of(o, self.variables, self.constraints) for o in self.objectives)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two problems with the same numbers, whatever things are called.

        Stores hold it, and internal values too: changing either needs a migration.
        """
        digest = hashlib.sha256()
        for v in self.variables:
            digest.update(f"v{v.lower},{v.upper},{v.integer}".encode())
        for o in self.objectives:
            digest.update(f"o{o.sense},{o.constant},{_terms_text(o.terms)}".encode())
        for row in sorted(f"c{c.lower},{c.upper},{_terms_text(c.terms)}" for c in self.constraints):
            digest.update(row.encode())
        return digest.hexdigest()

    @property
    def reference_margin(self) -> NDArray[np.float64]:
        """One unit of each objective (its last decimal place), in internal values."""
        return np.array(
            [float(Fraction(1, 10**s.decimals) / magnitude(s.step)) for s in self.scales]
        )

    def to_user(self, internal: Sequence[Number]) -> tuple[Number, ...]:
        """One point's exact values in the user's units and senses."""
        return tuple(
            exact(s.offset + s.step * exact(z)) for s, z in zip(self.scales, internal, strict=True)
        )

    def to_user_array(self, internal: ArrayLike) -> NDArray[np.float64]:
        """Many points (one a row) in the user's units, each the double nearest its decimal."""
        return user_array(self.scales, internal)

    def to_internal(self, values: Sequence[Any]) -> tuple[Number, ...]:
        """The inverse of `to_user`. A fraction marks a value that no solution can have."""
        return tuple(
            exact(Fraction(exact(value) - s.offset) / s.step)
            for s, value in zip(self.scales, values, strict=True)
        )

    def evaluate(self, solution: Solution) -> Vector:
        """The internal objective values of a solution."""
        return tuple(round(scale.terms.value(solution)) for scale in self.scales)

    def named(self, solution: Solution) -> dict[str, int | float]:
        return {self.variables[j].name: plain(value) for j, value in sorted(solution.items())}

    def violation(self, solution: Solution) -> str | None:
        """The first thing that makes a solution infeasible, in words, or `None`."""
        return violation(self.variables, self.constraints, solution)


def _terms_text(terms: Terms) -> str:
    return " ".join(f"{j}:{c}" for j, c in terms)


def _check_sizes(problem: Problem) -> None:
    count = len(problem.objectives)
    if not MIN_OBJECTIVES <= count <= MAX_OBJECTIVES:
        raise InputError(
            f"the model has {count} objective{'' if count == 1 else 's'}; "
            f"it needs {MIN_OBJECTIVES} to {MAX_OBJECTIVES}"
        )
    if not 1 <= len(problem.variables) <= MAX_VARIABLES:
        raise InputError(
            f"the model has {len(problem.variables):,} variables; it needs 1 to {MAX_VARIABLES:,}"
        )
    nonzeros = sum(len(o.terms) for o in problem.objectives)
    nonzeros += sum(len(c.terms) for c in problem.constraints)
    if nonzeros > MAX_NONZEROS:
        raise InputError(f"the model has {nonzeros:,} non-zeros; the limit is {MAX_NONZEROS:,}")
    if problem.pairs and len(problem.pairs) != len(problem.variables):
        raise InputError("an assignment needs one agent and task for each variable")


def _check_names(what: str, parts: Sequence[Variable | Objective | Constraint]) -> None:
    for position, part in enumerate(parts, 1):
        if not isinstance(part.name, str) or not part.name.strip():
            raise InputError(f"{what} {position} has no name")
    for name, count in Counter(part.name for part in parts).items():
        if count > 1:
            raise InputError(f"{count} {what}s are called {name!r}; names must differ")


def _check_terms(place: str, terms: Terms, problem: Problem) -> None:
    if not terms:
        return
    if terms.columns[0] < 0 or terms.columns[-1] >= len(problem.variables):
        raise InputError(f"{place} uses a variable that the model does not have")
    step = common_step(terms.coefficients)
    if max(map(magnitude, terms.coefficients)) > step * MAX_SCALED_COEFFICIENT:
        column, longest = max(terms, key=lambda term: (term[1].denominator, abs(term[1])))
        found = f"{place} has {decimal_text(longest)} for {problem.variables[column].name!r}"
        if longest.denominator == 1:
            raise InputError(f"{found}: too large to handle exactly; use a larger unit")
        raise TooManyDigitsError(f"{found}: more digits than can be handled exactly")


def _check_objective(objective: Objective, problem: Problem) -> None:
    if objective.sense not in ("min", "max"):
        raise InputError(f"objective {objective.name!r} must be 'min' or 'max'")
    check_finite_front(objective, problem.variables)
