"""What the user wants from a table: the columns to maximise, minimise and limit."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.tables.amounts import amount
from tpa.formats.tables.table import Column, ambiguity
from tpa.model.exact import Number
from tpa.model.parts import Constraint, Objective, Sense, Terms
from tpa.system.errors import InputError

_LIMIT = re.compile(r"(.*[^<>=])(<=|>=|==|=|≤|≥)([^<>=]+)", re.DOTALL)
_SENSE_IN_TITLE = re.compile(r"(.*\S) ?[(\[（](max|min)(?:imi[sz]e)?[)\]）]", re.IGNORECASE)


class Limit(NamedTuple):
    column: str
    lower: Number | None
    upper: Number | None

    @classmethod
    def parse(cls, text: str) -> Self:
        parts = _LIMIT.fullmatch(text.strip())
        found = amount(parts[3].strip()) if parts else None
        if not parts or not found:
            raise InputError(
                f"the limit {shown(text)} must read COLUMN<=N, COLUMN>=N or COLUMN=N, in quotes"
            )
        # As everywhere on a command line, a point is a decimal point.
        value = found.value("" if "," in parts[3] else ".")
        if value is None:
            raise InputError(f"in the limit {shown(text)}, {ambiguity(parts[3].strip(), found)}")
        relation = parts[2]
        lower = None if relation in ("<=", "≤") else value
        return cls(parts[1].strip(), lower, None if relation in (">=", "≥") else value)


@dataclass(frozen=True)
class Goals:
    maximize: tuple[str, ...] = ()
    minimize: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()
    complete: bool = False
    """No other column is an objective. An assignment otherwise takes the rest as costs."""

    @classmethod
    def parse(cls, maximize: Sequence[str], minimize: Sequence[str], limits: Sequence[str]) -> Self:
        most, least = _several(maximize), _several(minimize)
        complete = bool(least) and len(most) + len(least) >= 2
        return cls(most, least, tuple(map(Limit.parse, _several(limits))), complete)

    def __bool__(self) -> bool:
        return bool(self.names)

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.maximize, *self.minimize, *(limit.column for limit in self.limits))

    def senses(self, find: Callable[[str], int]) -> dict[int, Sense]:
        """By column, those to maximise first."""
        senses: dict[int, Sense] = {}
        for name in self.maximize:
            senses[find(name)] = "max"
        for name in self.minimize:
            if senses.setdefault(find(name), "min") == "max":
                raise InputError(f"{shown(name)} cannot be both maximised and minimised")
        return senses

    def ranges(self, find: Callable[[str], int]) -> dict[int, tuple[Number | None, Number | None]]:
        """By column, the tightest of its limits."""
        by_column: dict[int, list[Limit]] = {}
        for limit in self.limits:
            by_column.setdefault(find(limit.column), []).append(limit)
        return {
            column: (
                max((limit.lower for limit in limits if limit.lower is not None), default=None),
                min((limit.upper for limit in limits if limit.upper is not None), default=None),
            )
            for column, limits in by_column.items()
        }


def _several(texts: Sequence[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(map(str, texts))


def split_sense(title: str) -> tuple[str, Sense | None]:
    """A title such as "quality (max)" says which way is better."""
    if found := _SENSE_IN_TITLE.fullmatch(title):
        return found[1], "max" if found[2].lower() == "max" else "min"
    return title, None


def add_goals(
    draft: Draft,
    titles: Sequence[str],
    columns: Mapping[int, Column],
    senses: Mapping[int, Sense],
    ranges: Mapping[int, tuple[Number | None, Number | None]],
) -> None:
    for j, sense in senses.items():
        values, unit = columns[j]
        name = split_sense(titles[j])[0]
        draft.objectives.append(Objective(name, sense, Terms.dense(values), unit=unit))
    for j, (lower, upper) in ranges.items():
        values, unit = columns[j]
        draft.constrain(Constraint(titles[j], Terms.dense(values), lower, upper, unit))
