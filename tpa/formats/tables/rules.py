"""A planner's rules as constraints that keep their sentences.

Nothing here knows of tables: the variables of any model will do, if they count things from 0.
"""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from tpa.formats.numbers import shown
from tpa.formats.tables.goals import Range
from tpa.formats.tables.table import loose
from tpa.model.exact import Number
from tpa.model.names import unused_name
from tpa.model.parts import Constraint, Terms, Variable
from tpa.model.words import listed, number
from tpa.system.errors import InputError

_AND = re.compile(r"\s*(?:[,+&|、]|\band\b)\s*", re.IGNORECASE)
_OR = re.compile(r"\s+or\s+", re.IGNORECASE)
_MOST_PARTS = 60


class NameIndex:
    """Finds items by their names or their ids, in any letter case and spacing."""

    def __init__(self, names: Sequence[str], others: Iterable[Sequence[str]] = ()) -> None:
        """Each of `others` has something else that each item goes by."""
        self.names = names
        self._spellings = [names, *others]

    @cached_property
    def _index(self) -> tuple[dict[str, set[int]], ...]:
        as_typed: dict[str, set[int]] = {}
        loosely: dict[str, set[int]] = {}
        for spelling in self._spellings:
            for j, name in enumerate(spelling):
                if name:
                    as_typed.setdefault(name, set()).add(j)
                    loosely.setdefault(_key(name), set()).add(j)
        return as_typed, loosely

    def matches(self, text: str) -> set[int]:
        as_typed, loosely = self._index
        return as_typed.get(text) or loosely.get(_key(text)) or set()

    def one(self, text: str) -> int:
        found = sorted(self.matches(text := text.strip()))
        if len(found) > 1:
            first, second = (shown(self.names[j]) for j in found[:2])
            raise InputError(f"{shown(text)} could be {first} or {second}; write the one you mean")
        if not found:
            spellings = {_key(name): name for names in self._spellings for name in names[:5_000]}
            partly = [known for known in spellings if len(text) > 2 and _key(text) in known]
            nearest = (
                difflib.get_close_matches(_key(text), spellings, 1, 0.7)
                or partly
                or difflib.get_close_matches(_key(text), spellings, 1, 0)
            )
            raise InputError(
                f"no item is called {shown(text)}; the nearest is {shown(spellings[nearest[0]])}"
            )
        return found[0]

    def parts(self, text: str) -> list[str]:
        """Semicolons part names. Commas, "and" and spaces do where no name explains them."""
        if self.matches(text):
            return [text]
        pieces = [piece.strip() for piece in re.split("[;；]", text) if piece.strip()]
        return [part for piece in pieces for part in self._parted(piece)]

    def either(self, part: str) -> list[int]:
        """The items of "A or B"."""
        return [self.one(name) for name in ([part] if self.matches(part) else _OR.split(part))]

    def _parted(self, text: str) -> list[str]:
        if self.matches(text) or _OR.search(text):
            return [text]
        for separator in (_AND, re.compile(r"\s+")):
            if found := self._segmented(text, separator):
                return found
        return [part for part in _AND.split(text) if part] or [text]

    def _segmented(self, text: str, separator: re.Pattern[str]) -> list[str]:
        """The longest known names that use the text up, or nothing."""
        cuts = [match.span() for match in separator.finditer(text)][:_MOST_PARTS]
        rest: dict[int, list[str]] = {len(text): []}
        for start in reversed([0, *(after for _, after in cuts)]):
            for end, after in [(len(text), len(text)), *reversed(cuts)]:
                if start < end and after in rest and self.matches(text[start:end]):
                    rest[start] = [text[start:end], *rest[after]]
                    break
        return rest.get(0, [])


def _key(name: str) -> str:
    """Spaces and hyphens do not count, except between digits: "1 2" is not item 12."""
    return loose(re.sub(r"(?<=\d)[\s_-]+(?=\d)", "·", name.strip("'\"“”‘’#"))).lstrip("0")


class Rulebook:
    """Collects the rules on some variables. It may add variables after them."""

    def __init__(
        self, variables: Sequence[Variable], taken: Iterable[str] = (), noun: str = "item"
    ) -> None:
        """`taken` holds the names of the constraints that the model already has."""
        self.variables = list(variables)
        self.constraints: list[Constraint] = []
        self.noun = noun
        self._taken = set(taken)
        self._said: set[tuple[Terms, Range]] = set()
        self._switches: dict[int, int] = {}

    def must(self, item: int) -> None:
        self._add(f"{self._name(item)} is a must", {item: 1}, (1, None))

    def never(self, item: int) -> None:
        self._add(f"{self._name(item)} is ruled out", {item: 1}, (None, 0))

    def needs(self, item: int, one_of: Sequence[int]) -> None:
        if item in one_of:
            raise InputError(f"{shown(self._name(item))} cannot need itself")
        others = " or ".join(map(self._name, dict.fromkeys(one_of)))
        terms = {item: 1} | dict.fromkeys(one_of, -self._most(item))
        self._add(f"{self._name(item)} needs {others}", terms, (None, 0))

    def excludes(self, item: int, other: int) -> None:
        if item == other:
            raise InputError(f"{shown(self._name(item))} cannot exclude itself")
        sentence = f"{self._name(item)} excludes {self._name(other)}"
        fewer, more = sorted((item, other), key=lambda j: (self._most(j), j))
        most = self._most(more)
        self._add(sentence, {more: 1, self._switch(fewer): most}, (None, most))

    def count(self, members: Sequence[int], ends: Range, group: str = "") -> None:
        """A limit on how many are taken, in all or in a group."""
        noun = self.noun + "s" * ((ends[1] if ends[1] is not None else ends[0]) != 1)
        where = f" in {group}" if group else ""
        sentence = f"Choose {allowed(*ends)} {noun}{where}"
        self._add(sentence, dict.fromkeys(members, 1), ends, f"count{where}")

    def count_of(self, members: Sequence[int], ends: Range) -> None:
        names = listed([self._name(j) for j in members])
        sentence = f"Choose {allowed(*ends)} of {names}"
        self._add(sentence, dict.fromkeys(members, 1), ends, f"count of {names}"[:200])

    def total(
        self, title: str, values: Mapping[int, Number], ends: Range, group: str, unit: str = ""
    ) -> None:
        name = f"{title} in {group}"
        self._add(f"{name} is {allowed(*ends, unit)}", values, ends, name, unit)

    def _name(self, item: int) -> str:
        return self.variables[item].name

    def _most(self, item: int) -> Number:
        variable = self.variables[item]
        if variable.upper is None or variable.lower is None or variable.lower < 0:
            raise InputError(f"{shown(variable.name)} must lie between 0 and some limit for this")
        if not variable.integer:
            raise InputError(f"{shown(variable.name)} must be a whole number for this")
        return variable.upper

    def _switch(self, item: int) -> int:
        """A variable that is 1 if any of the item is taken, and else 0."""
        if (most := self._most(item)) <= 1:
            return item
        if item not in self._switches:
            name = self._name(item)
            switch = self._switches[item] = len(self.variables)
            taken = {variable.name for variable in self.variables}
            self.variables.append(Variable(unused_name(f"any {name}", taken), 0, 1))
            sentence = f"“{self._name(switch)}” says whether {name} is taken at all"
            self._add(sentence, {item: 1, switch: -most}, (None, 0))
            self._add(sentence, {item: 1, switch: -1}, (0, None))
        return self._switches[item]

    def _add(
        self, rule: str, by_item: Mapping[int, Number], ends: Range, name: str = "", unit: str = ""
    ) -> None:
        """A constraint whose total means nothing to the user is named by its sentence."""
        terms = Terms.of(by_item)
        if (terms, ends) not in self._said:
            self._said.add((terms, ends))
            name = unused_name(name or rule, self._taken)
            self._taken.add(name)
            self.constraints.append(Constraint(name, terms, *ends, unit, rule))


def allowed(lower: Number | None, upper: Number | None, unit: str = "") -> str:
    if upper is None:
        return "any" if lower is None else f"at least {number(lower, unit)}"
    if lower is None:
        return f"at most {number(upper, unit)}"
    if lower == upper:
        return f"exactly {number(upper, unit)}"
    return f"from {number(lower)} to {number(upper, unit)}"
