"""A model while it is being read. `Draft.build` rounds it if asked and validates it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Integral
from typing import Any

from tpa.formats.numbers import shown
from tpa.model.exact import Number, exact
from tpa.model.parts import Constraint, Objective, Terms, Variable
from tpa.model.problem import MAX_NONZEROS, MAX_VARIABLES, Kind, Problem
from tpa.system.errors import InputError, TooManyDigitsError

MAX_CONSTRAINTS = 1_000_000
MAX_DECIMALS = 12
MAX_NAME = 1_000
ROUNDING_OFFER = "; round to N decimals with --decimals N (in Python, decimals=N)"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Start the message of any input error with the place where it arose."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


@dataclass
class Draft:
    name: str = ""
    kind: Kind | None = None
    """`None` leaves it to be recognised from the constraints."""
    description: str = ""
    variables: list[Variable] = field(default_factory=list)
    objectives: list[Objective] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    pairs: list[tuple[str, str]] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    _nonzeros: int = 0

    def declare(self, variable: Variable) -> int:
        """Add a variable and return its position."""
        if variable.name in self.columns:
            raise InputError(f"two variables are called {shown(variable.name)}")
        if len(variable.name) > MAX_NAME:
            raise InputError(f"the name {shown(variable.name)} has over {MAX_NAME:,} characters")
        if len(self.variables) >= MAX_VARIABLES:
            raise InputError(f"too many variables; the limit is {MAX_VARIABLES:,}")
        self.columns[variable.name] = len(self.variables)
        self.variables.append(variable)
        return len(self.variables) - 1

    def column(self, name: str) -> int:
        """The position of a variable that must have been declared."""
        if name not in self.columns:
            raise InputError(f"there is no variable {shown(name)}")
        return self.columns[name]

    def change(self, column: int, **fields: Any) -> None:
        self.variables[column] = replace(self.variables[column], **fields)

    def restrict(self, column: int, lower: Number | None, upper: Number | None) -> None:
        """Tighten a variable's bounds."""
        old = self.variables[column]
        lowers = [value for value in (old.lower, lower) if value is not None]
        uppers = [value for value in (old.upper, upper) if value is not None]
        self.change(column, lower=max(lowers, default=None), upper=min(uppers, default=None))

    def constrain(self, constraint: Constraint) -> None:
        self._nonzeros += len(constraint.terms)
        if self._nonzeros > MAX_NONZEROS:
            raise InputError(f"too many non-zeros; the limit is {MAX_NONZEROS:,}")
        if len(self.constraints) >= MAX_CONSTRAINTS:
            raise InputError(f"too many constraints; the limit is {MAX_CONSTRAINTS:,}")
        self.constraints.append(constraint)

    def allow_zero(self, column: int) -> None:
        """Make a variable semi-continuous, zero or within its bounds, with a binary switch."""
        variable = self.variables[column]
        name, lower, upper = variable.name, variable.lower, variable.upper
        if (lower is None or lower <= 0) and (upper is None or upper >= 0):
            return
        if lower is None or upper is None:
            raise InputError(f"the semi-continuous variable {shown(name)} needs two finite bounds")
        switch = self.declare(Variable(f"{name} is used", 0, 1))
        self.constrain(Constraint(f"{name} least", Terms.of({column: 1, switch: -lower}), lower=0))
        self.constrain(Constraint(f"{name} most", Terms.of({column: 1, switch: -upper}), upper=0))
        self.change(column, lower=min(lower, 0), upper=max(upper, 0))
        self.note("Each semi-continuous variable was given a binary one that says if it is used.")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def name_the_unnamed(self) -> None:
        """Call nameless objectives f1, f2, ... and nameless constraints c1, c2, ..."""
        self.objectives = _all_named(self.objectives, "f")
        self.constraints = _all_named(self.constraints, "c")

    def build(self, decimals: int | None = None) -> Problem:
        """The validated model, its coefficients first rounded to `decimals` places if given."""
        if decimals is not None:
            return self._rounded(decimals).build()
        kind, pairs = (self.kind, self.pairs) if self.kind else _recognise(self)
        try:
            return Problem(
                self.name,
                tuple(self.variables),
                tuple(self.objectives),
                tuple(self.constraints),
                kind,
                self.description,
                tuple(self.notes),
                tuple(pairs),
            )
        except TooManyDigitsError as error:
            raise TooManyDigitsError(f"{error}{ROUNDING_OFFER}") from None

    def _rounded(self, decimals: int) -> "Draft":
        if not isinstance(decimals, Integral) or not 0 <= decimals <= MAX_DECIMALS:
            raise InputError(f"decimals must be 0 to {MAX_DECIMALS}, not {decimals!r}")
        shift = 10 ** int(decimals)
        changed = 0

        def rounded(value: Number) -> Number:
            nonlocal changed
            if shift % value.denominator == 0:
                return value
            changed += 1
            # Halves go away from zero, as in a spreadsheet.
            size = Fraction(math.floor(abs(value) * shift + Fraction(1, 2)), shift)
            return exact(size if value > 0 else -size)

        def terms(old: Terms) -> Terms:
            return Terms.of({j: rounded(c) for j, c in old})

        draft = replace(self, notes=list(self.notes))
        draft.objectives = [
            replace(o, terms=terms(o.terms), constant=rounded(o.constant)) for o in self.objectives
        ]
        draft.constraints = [replace(c, terms=terms(c.terms)) for c in self.constraints]
        if changed:
            draft.note(
                f"Rounded {changed:,} coefficient{'' if changed == 1 else 's'} to {decimals} "
                f"decimal{'' if decimals == 1 else 's'}; the front is that of the rounded model."
            )
        return draft


def _all_named(parts: list[Any], prefix: str) -> list[Any]:
    taken = {part.name for part in parts}
    named = []
    for position, part in enumerate(parts, 1):
        if not part.name:
            name = f"{prefix}{position}"
            while name in taken:
                name += "_"
            part = replace(part, name=name)
        named.append(part)
    return named


def _recognise(draft: Draft) -> tuple[Kind, list[tuple[str, str]]]:
    """Tell a knapsack or an assignment that came as a general model."""
    rows = draft.constraints
    if not rows or any((v.lower, v.upper, v.integer) != (0, 1, True) for v in draft.variables):
        return "ilp", []
    if len(rows) == 1 and rows[0].lower is None and min(rows[0].terms.coefficients, default=0) > 0:
        return "kp", []
    if len(rows) < 4 or any(
        (row.lower, row.upper, set(row.terms.coefficients)) != (1, 1, {1}) for row in rows
    ):
        return "ilp", []
    agents: dict[int, str] = {}
    tasks: dict[int, str] = {}
    for row in rows:
        side = tasks if any(j in agents for j in row.terms.columns) else agents
        if any(j in side for j in row.terms.columns):
            return "ilp", []
        side.update(dict.fromkeys(row.terms.columns, row.name))
    if not len(agents) == len(tasks) == len(draft.variables):
        return "ilp", []
    return "ap", [(agents[j], tasks[j]) for j in range(len(agents))]
