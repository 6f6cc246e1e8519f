"""A named, validated, immutable multi-objective integer linear model.

Users' signs, constants and decimals end here: `Problem.scales` turns each objective into an
integer to minimise (its *internal* value), and back.
"""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tpa.model.exact import (
    Number,
    common_step,
    decimal_places,
    decimal_text,
    exact,
    magnitude,
    plain,
)
from tpa.system.errors import InputError, TooManyDigitsError

MIN_OBJECTIVES = 2
MAX_OBJECTIVES = 10
MAX_VARIABLES = 200_000
MAX_NONZEROS = 5_000_000
# Sums of scaled coefficients must stay whole numbers in a double, which holds 2**53.
MAX_SCALED_COEFFICIENT = 10**12
# Continuous values are stored as doubles, so only they are checked with a tolerance.
_CONTINUOUS_TOLERANCE = Fraction(1, 10**9)

Sense = Literal["min", "max"]
Kind = Literal["kp", "ap", "ilp"]
Vector = tuple[int, ...]
Solution = Mapping[int, int | float]
"""The non-zero variables, by position."""


@dataclass(frozen=True, slots=True)
class Terms:
    """A sparse linear expression: ascending variable positions and non-zero coefficients."""

    columns: tuple[int, ...] = ()
    coefficients: tuple[Number, ...] = ()

    @classmethod
    def of(cls, by_column: Mapping[int, Any]) -> Self:
        pairs = [(j, c) for j in sorted(by_column) if (c := exact(by_column[j]))]
        return cls(tuple(j for j, _ in pairs), tuple(c for _, c in pairs))

    @classmethod
    def dense(cls, coefficients: Iterable[Any]) -> Self:
        return cls.of(dict(enumerate(coefficients)))

    def __iter__(self) -> Iterator[tuple[int, Number]]:
        return zip(self.columns, self.coefficients, strict=True)

    def __len__(self) -> int:
        return len(self.columns)

    def value(self, solution: Solution) -> Number:
        return exact(sum(c * exact(solution[j]) for j, c in self if j in solution))


@dataclass(frozen=True, slots=True)
class Variable:
    """A decision. `None` means no bound."""

    name: str
    lower: Number | None = 0
    upper: Number | None = None
    integer: bool = True

    @property
    def fixed(self) -> bool:
        return self.lower is not None and self.lower == self.upper


@dataclass(frozen=True, slots=True)
class Objective:
    name: str
    sense: Sense
    terms: Terms
    constant: Number = 0
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Constraint:
    """lower <= terms <= upper. `None` means no bound."""

    name: str
    terms: Terms
    lower: Number | None = None
    upper: Number | None = None
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Scale:
    """user value = offset + step × internal value. `step` is negative when maximising."""

    offset: Number
    step: Number
    decimals: int
    terms: Terms
    """Whole coefficients, to be minimised."""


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
        return tuple(_scale(objective, self.variables) for objective in self.objectives)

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
        shift = np.array([10**s.decimals for s in self.scales], dtype=object)
        steps = (np.array([s.step for s in self.scales], dtype=object) * shift).astype(float)
        offsets = (np.array([s.offset for s in self.scales], dtype=object) * shift).astype(float)
        points = np.asarray(internal, dtype=float).reshape(-1, len(self.scales))
        return (offsets + steps * points) / shift.astype(float)

    def to_internal(self, values: Sequence[Any]) -> tuple[Number, ...]:
        """The inverse of `to_user`. A fraction marks a value that no solution can have."""
        return tuple(
            exact(Fraction(exact(value) - s.offset) / s.step)
            for s, value in zip(self.scales, values, strict=True)
        )

    def evaluate(self, solution: Solution) -> Vector:
        """The internal objective values of a solution."""
        return tuple(int(scale.terms.value(solution)) for scale in self.scales)

    def named(self, solution: Solution) -> dict[str, int | float]:
        return {self.variables[j].name: plain(value) for j, value in sorted(solution.items())}

    def violation(self, solution: Solution) -> str | None:
        """The first thing that makes a solution infeasible, in words, or `None`."""
        for j, v in enumerate(self.variables):
            value = exact(solution.get(j, 0))
            if v.integer and value.denominator != 1:
                return f"variable {v.name!r} is not a whole number"
            slack = 0 if v.integer else _CONTINUOUS_TOLERANCE * (1 + magnitude(value))
            if not _within(value, v.lower, v.upper, slack):
                return f"variable {v.name!r} is outside its bounds"
        continuous = {j: exact(x) for j, x in solution.items() if not self.variables[j].integer}
        for c in self.constraints:
            size = sum(magnitude(a * continuous[j]) for j, a in c.terms if j in continuous)
            if not _within(c.terms.value(solution), c.lower, c.upper, _CONTINUOUS_TOLERANCE * size):
                return f"constraint {c.name!r} is broken"
        return None


def _within(value: Number, lower: Number | None, upper: Number | None, slack: Number) -> bool:
    return (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack)


def _terms_text(terms: Terms) -> str:
    return " ".join(f"{j}:{c}" for j, c in terms)


def _scale(objective: Objective, variables: Sequence[Variable]) -> Scale:
    offset = objective.constant
    free: dict[int, Number] = {}
    for j, c in objective.terms:
        if variables[j].integer:
            free[j] = c
        else:
            offset += c * (variables[j].lower or 0)
    step = common_step(free.values()) * (1 if objective.sense == "min" else -1)
    decimals = max(decimal_places(step), decimal_places(offset))
    return Scale(exact(offset), step, decimals, Terms.of({j: c // step for j, c in free.items()}))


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
    for j in objective.terms.columns:
        variable = problem.variables[j]
        if not variable.integer and not variable.fixed:
            raise InputError(
                f"continuous variable {variable.name!r} is in objective {objective.name!r}, so "
                "the front would not be a finite set of points; make it integer or fix it"
            )
