"""What the user wants from a table: the columns to maximise, minimise and limit, and the rules."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median_low
from typing import NamedTuple, Self

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.ranges import Range
from tpa.formats.tables.amounts import in_millions
from tpa.formats.tables.figures import Column, Notation, ambiguity
from tpa.model.exact import Number, magnitude
from tpa.model.parts import Constraint, Objective, Sense, Terms
from tpa.model.words import number
from tpa.system.errors import InputError

COUNT = "count"
"""The number of items taken, unless a column is called so."""
SECTION = "section"
"""As a group, the items under one heading, unless a column is called so."""

_LIMIT = re.compile(r"(.*[^<>=])(<=|>=|==|=|≤|≥)([^<>=]+)", re.DOTALL)
_PER = re.compile(r"\s(?:per|in each|for each)\s", re.IGNORECASE)
_SENSE_IN_TITLE = re.compile(r"(.*\S) ?[(\[（](max|min)(?:imi[sz]e)?[)\]）]", re.IGNORECASE)


class Limit(NamedTuple):
    column: str
    lower: Number | None
    upper: Number | None
    per: str = ""
    """A column of groups, in each of which the limit holds."""
    within: str = ""
    """Or the one group in which it holds."""

    @classmethod
    def parse(cls, text: str, decimal_mark: str = "") -> Self:
        parts = _LIMIT.fullmatch(text.strip())
        figure, *per = _PER.split(parts[3], maxsplit=1) if parts else [""]
        if not parts or not in_millions(figure.strip()):
            raise InputError(
                f"the limit {shown(text)} must read COLUMN<=N, COLUMN>=N or COLUMN=N, perhaps "
                "with 'per GROUP' after it, in quotes"
            )
        value = typed_number(figure.strip(), text, decimal_mark)
        lower = None if parts[2] in ("<=", "≤") else value
        upper = None if parts[2] in (">=", "≥") else value
        return cls(parts[1].strip(), lower, upper, "".join(per).strip())


def typed_number(figure: str, limit: str, decimal_mark: str) -> Number:
    if not (found := in_millions(figure)):
        raise InputError(f"in the limit {shown(limit)}, {shown(figure)} is not a number")
    # As everywhere on a command line, a point is a decimal point, unless the user has said not.
    value = found.value(decimal_mark or ("" if "," in figure else "."))
    if value is None:
        raise InputError(f"in the limit {shown(limit)}, {ambiguity(figure, found)}")
    return value


@dataclass(frozen=True)
class Goals:
    maximize: tuple[str, ...] = ()
    minimize: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()
    complete: bool = False
    """No other column is an objective. An assignment otherwise takes the rest as costs."""
    must: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()
    quantity: str = ""
    sentences: tuple[str, ...] = ()
    """Rules in plain words."""
    names: str = ""
    """The column that the items are called by."""
    notation: Notation = field(default_factory=Notation)

    @property
    def figures(self) -> tuple[str, ...]:
        """The columns that are added up."""
        return (*self.maximize, *self.minimize, *(limit.column for limit in self.limits))

    @property
    def rule_columns(self) -> tuple[str, ...]:
        groups = (limit.per for limit in self.limits)
        named = (*self.must, *self.requires, *self.excludes, self.quantity, *groups)
        return tuple(filter(None, named))

    @property
    def columns(self) -> tuple[str, ...]:
        """Those that the table must have."""
        named = (*self.figures, *self.rule_columns, self.names)
        return tuple(name for name in named if name and name.casefold() not in (COUNT, SECTION))

    def senses(self, find: Callable[[str], int]) -> dict[int, Sense]:
        """By column, those to maximise first."""
        senses: dict[int, Sense] = {}
        for name in self.maximize:
            senses[find(name)] = "max"
        for name in self.minimize:
            if senses.setdefault(find(name), "min") == "max":
                raise InputError(f"{shown(name)} cannot be both maximised and minimised")
        return senses

    def ranges(self, find: Callable[[str], int]) -> dict[int, Range]:
        """By column, the tightest of the limits on its whole total."""
        by_column: dict[int, list[Limit]] = {}
        for limit in self.limits:
            if not limit.per and not limit.within:
                by_column.setdefault(find(limit.column), []).append(limit)
        return {
            column: (
                max((limit.lower for limit in limits if limit.lower is not None), default=None),
                min((limit.upper for limit in limits if limit.upper is not None), default=None),
            )
            for column, limits in by_column.items()
        }


def is_count(name: str) -> bool:
    return name.strip().casefold() == COUNT


def split_sense(title: str) -> tuple[str, Sense | None]:
    """A title such as "quality (max)" says which way is better."""
    if found := _SENSE_IN_TITLE.fullmatch(title):
        return found[1], "max" if found[2].lower() == "max" else "min"
    return title, None


def add_goals(
    draft: Draft,
    titles: Mapping[int, str],
    columns: Mapping[int, Column],
    senses: Mapping[int, Sense],
    ranges: Mapping[int, Range],
) -> None:
    for j, sense in senses.items():
        values, unit = columns[j]
        name = split_sense(titles[j])[0]
        draft.objectives.append(Objective(name, sense, Terms.dense(values), unit=unit))
    for j, (lower, upper) in ranges.items():
        values, unit = columns[j]
        draft.constrain(Constraint(titles[j], Terms.dense(values), lower, upper, unit))
        check_scale(draft, titles[j], values, (lower, upper))


def check_scale(draft: Draft, title: str, values: Sequence[Number], ends: Range) -> None:
    """A column in thousands and a limit in ones, or the reverse, make a model that looks fine."""
    sizes = [magnitude(value) for value in values if value]
    most = sum(magnitude(c) * (v.upper or 0) for c, v in zip(values, draft.variables, strict=False))
    for end in {end for end in ends if end and sizes}:
        factor = 30 if end == ends[1] else 300  # a token minimum is common
        if magnitude(end) > 50 * most:
            fact = f"all of them together have only {number(most)}"
        elif magnitude(end) < min(sizes) and factor * magnitude(end) < median_low(sizes):
            fact = f"the smallest alone has {number(min(sizes))}"
        else:
            continue
        draft.note(
            f"The limit of {number(end)} on {shown(title)} may be a thousand times off: {fact}. "
            "Check that it is in the column's unit."
        )
