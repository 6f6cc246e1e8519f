"""Take a computed number for the simple one that it stands for: 0.6666666666666666 for 2/3."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeVar

from tpa.formats.contents import Contents
from tpa.formats.numbers import shown
from tpa.model.exact import (
    Number,
    common_step,
    decimal_places,
    decimal_text,
    exact,
    exact_text,
    magnitude,
    terminates,
)
from tpa.model.parts import Constraint, Objective, Terms, Variable

# PuLP prints 12 digits, the fewest that still tell a fraction; the last two may be zeros.
_PRINTED_DIGITS = 12
_LONG = _PRINTED_DIGITS - 2
_ARITHMETIC_ERROR = Fraction(2, 10**15)
# About how often a number that is no fraction may pass for one.
_COINCIDENCE = Fraction(1, 10**4)
_LARGEST_DENOMINATOR = 10**5

_Limited = TypeVar("_Limited", Variable, Constraint)


def uncertainty(value: Number) -> Number:
    """How far a long decimal may be from the number that was printed; 0 for any other."""
    return _uncertainty(value) if _may_be_long(value) else 0


def simplest(value: Number) -> Number:
    """The short decimal or simple fraction that a long decimal stands for, or else itself."""
    return _simplest(value) if _may_be_long(value) else value


def recover_numbers(model: Contents) -> None:
    recovery = _Recovery(model)
    model.objectives = [recovery.objective(o) for o in model.objectives]
    model.constraints = [recovery.row(c) for c in model.constraints]
    model.variables = [recovery.limited(v) for v in model.variables]
    model.indicators = [replace(i, row=recovery.row(i.row)) for i in model.indicators]
    model.formulas = [
        replace(f, constants=tuple(recovery.number(c, f.name) for c in f.constants))
        for f in model.formulas
    ]
    if recovery.count == 1:
        model.note(f"A computed number was read as the one it stands for: {recovery.example}.")
    elif recovery.count:
        model.note(
            f"{recovery.count:,} computed numbers were read as the ones they stand for, such as "
            f"{recovery.example}."
        )


def _may_be_long(value: Number | None) -> bool:
    return type(value) is Fraction and abs(value.numerator) > 10**7


@lru_cache(maxsize=2**14)
def _uncertainty(value: Number) -> Number:
    if not terminates(value):
        return 0
    places = decimal_places(value)
    digits = len(str(abs(value.numerator) * 10**places // value.denominator))
    if digits < _LONG:
        return 0
    last_place = Fraction(1, 10 ** (places + max(0, _PRINTED_DIGITS - digits)))
    return max(last_place, magnitude(value) * _ARITHMETIC_ERROR)


@lru_cache(maxsize=2**14)
def _simplest(value: Number) -> Number:
    doubt = uncertainty(value)
    if not doubt:
        return value
    # A quick look at the double spares most numbers the slow one.
    may_be_noise = math.isclose(value, float(f"{float(value):.12g}"), rel_tol=1e-13)
    if may_be_noise and (without_noise := exact(decimal_text(value))) != value:
        return without_noise
    largest = min(math.isqrt(_COINCIDENCE // doubt), _LARGEST_DENOMINATOR)
    fraction = Fraction(value).limit_denominator(max(largest, 1))
    return fraction if not terminates(fraction) and abs(fraction - value) <= doubt else value


def _on_steps(limit: Number, terms: Terms) -> Number:
    """A limit that is a sum of a row's computed coefficients need not be simple itself."""
    step, doubt = common_step(terms.coefficients), uncertainty(limit)
    computed = not terminates(step) or 0 < uncertainty(step) * 10 ** (_PRINTED_DIGITS - 1) <= step
    nearest = exact(round(Fraction(limit) / step) * step)
    near = magnitude(nearest - limit) <= 2 * doubt < Fraction(step, 1000)
    return nearest if computed and near else limit


class _Recovery:
    def __init__(self, model: Contents) -> None:
        self.model = model
        self.count = 0
        self.example = ""
        self.told_of_near_miss = False

    def changed(self, old: Number, new: Number, place: str) -> Number:
        if new != old:
            self.count += 1
            if not self.example:
                self.example = f"{decimal_text(old)} as {exact_text(new)} in {shown(place)}"
        return new

    def number(self, value: Number, place: str) -> Number:
        return self.changed(value, simplest(value), place)

    def terms(self, terms: Terms, place: str) -> Terms:
        if not any(map(_may_be_long, terms.coefficients)):
            return terms
        return Terms(terms.columns, tuple(self.number(c, place) for c in terms.coefficients))

    def objective(self, old: Objective) -> Objective:
        terms = self.terms(old.terms, old.name)
        return replace(old, terms=terms, constant=self.number(old.constant, old.name))

    def row(self, row: Constraint) -> Constraint:
        terms = self.terms(row.terms, row.name)
        return self.limited(row if terms is row.terms else replace(row, terms=terms))

    def limited(self, part: _Limited) -> _Limited:
        if not (_may_be_long(part.lower) or _may_be_long(part.upper)):
            return part
        lower, upper = self.limit(part, part.lower, -1), self.limit(part, part.upper, 1)
        return replace(part, lower=lower, upper=upper)

    def limit(self, part: _Limited, value: Number | None, outwards: int) -> Number | None:
        if value is None or not uncertainty(value):
            return value
        simple = simplest(value)
        if simple == value and isinstance(part, Constraint):
            simple = _on_steps(value, part.terms)
        if part.lower == part.upper:
            return self.changed(value, simple, part.name) if outwards > 0 else simple
        if (simple - value) * outwards * 10 ** decimal_places(value) == 1:
            return self.near_miss(value, simple, part.name)
        return self.changed(value, simple, part.name)

    def near_miss(self, value: Number, simple: Number, place: str) -> Number:
        """0.9999999999999999 is how a person writes "under 1", and how a program misses 1."""
        limit, short = f"The limit {decimal_text(value)} of {shown(place)}", decimal_text(simple)
        if self.model.typed:
            text = (
                f"{limit} was taken as written, so {short} itself is ruled out. If the last "
                f"digits are floating-point noise, write {short}."
            )
        else:
            self.model.approximate = True
            text = (
                f"{limit} was read as {short}, as solvers do within their tolerance. To rule out "
                f"{short} itself, write the limit with fewer digits."
            )
        if not self.told_of_near_miss:
            self.model.note(f"{text} The same goes for any limit like it.")
        self.told_of_near_miss = True
        return value if self.model.typed else simple
