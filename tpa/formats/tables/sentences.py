"""Rules as people type them: "Lab extension needs Test rig", "at most 2 per Department"."""

import re
from collections.abc import Callable
from typing import NamedTuple

from tpa.formats.tables.goals import COUNT, Limit, Range, typed_number
from tpa.formats.tables.rules import NameIndex, Rulebook
from tpa.model.exact import Number
from tpa.system.errors import InputError

_RELATIONS = {
    **dict.fromkeys(("at most", "no more than", "not more than", "up to", "max", "maximum"), "<="),
    **dict.fromkeys(("at least", "no fewer than", "no less than", "min", "minimum"), ">="),
    "exactly": "=",
}
_SMALL = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_BOUND = (
    rf"(?P<relation>{'|'.join(_RELATIONS)}) (?P<figure>(?:{'|'.join(_SMALL)})\b"
    r"|[-€$£]{0,2}\d(?:[.,' ]?\d)*(?: ?(?:k|m|bn|million)\b)?(?: ?(?:[%€$£]|EUR\b|USD\b))?)"
)
_GROUP = r"(?: (?:per|(?:in|for|from) (?:each|every)) (?P<per>.+)| (?:in|from) (?P<within>.+))?"
_TAKE = r"(?:(?:choose|take|pick|select|fund|spend) )?"
_OF_ITEMS = re.compile(rf"{_TAKE}{_BOUND} of (?P<items>.+)", re.IGNORECASE)
_LIMITS = (
    re.compile(rf"{_TAKE}{_BOUND}(?: (?P<column>(?!per |in |for |from ).+?))??{_GROUP}", re.I),
    re.compile(rf"(?:keep )?(?P<column>.+?)(?: is| must be)? {_BOUND}{_GROUP}", re.I),
)
_ITEMS = re.compile(r"(?:the )?(?:number of )?(?:item|project|option|pair|thing|row)s?", re.I)
_ALONE = (
    (r"(.+) (?:is|are) (?:a must|musts|mandatory|required)", Rulebook.must),
    (r"(?:must have|must include|always|include) (.+)", Rulebook.must),
    (r"(.+) must be (?:chosen|taken|included|done)", Rulebook.must),
    (r"(.+) (?:is|are) (?:ruled out|excluded|forbidden)", Rulebook.never),
    (r"(?:never|rule out|exclude|without) (.+)", Rulebook.never),
)
_NEEDS = re.compile(r" (?:needs?|requires?|depends? on|only (?:with|if)) ", re.IGNORECASE)
_EXCLUDES = re.compile(r" (?:excludes?|conflicts? with|rules? out|not with) ", re.IGNORECASE)
_TOGETHER = re.compile(r"(.+) go together", re.IGNORECASE)
_NOT_BOTH = re.compile(r"not both (.+)|(.+) (?:cannot go|do not go|not) together", re.IGNORECASE)


class Stated(NamedTuple):
    """What a sentence asks of a table, beyond rules between items."""

    limit: Limit | None = None
    most: tuple[tuple[int, Number], ...] = ()
    """How many of each of these items may be taken."""
    apply: Callable[[Rulebook], None] | None = None


def understand(
    sentence: str, names: NameIndex, is_column: Callable[[str], bool], decimal_mark: str = ""
) -> Stated:
    text = " ".join(sentence.split())[:2_000].rstrip(".")
    if re.search("[<>=≤≥]", text) and not _NEEDS.search(text) and not _EXCLUDES.search(text):
        return Stated(Limit.parse(text, decimal_mark))
    failure = InputError(
        "it is not understood; write it like 'A needs B', 'A excludes B', "
        "'A is a must', 'at most 5 items', 'at least 1 per GROUP' or 'COLUMN at most N per GROUP'"
    )
    errors = []
    # A name may hold a word such as "needs", so each reading gets its try.
    for reading in (_between, _alone, _jointly):
        try:
            if stated := reading(text, names):
                return stated
        except InputError as error:
            errors.append(error)
    if found := _OF_ITEMS.fullmatch(text):
        return _of_items(found["items"], names, _ends(found, text, decimal_mark))
    for found in filter(None, (pattern.fullmatch(text) for pattern in _LIMITS)):
        column, within = found["column"] or COUNT, found["within"] or ""
        if not is_column(column):
            column = re.sub(r"(?i)^(?:the )?total (?:of )?", "", column)
        if not is_column(column) and _ITEMS.fullmatch(column):
            column = COUNT
        if not is_column(column) and not within and " in " in column:
            column, _, within = column.partition(" in ")
        ends = _ends(found, text, decimal_mark)
        if not is_column(column) and names.matches(column):
            return _of_items(column, names, ends)
        return Stated(Limit(column, *ends, found["per"] or "", within))
    raise errors[0] if errors else failure


def _ends(found: re.Match[str], text: str, decimal_mark: str) -> Range:
    figure, relation = found["figure"], _RELATIONS[found["relation"].lower()]
    small = figure.lower() in _SMALL
    value = _SMALL.index(figure.lower()) if small else typed_number(figure, text, decimal_mark)
    return None if relation == "<=" else value, None if relation == ">=" else value


def _items(text: str, names: NameIndex) -> list[int]:
    return list(dict.fromkeys(map(names.one, names.parts(text))))


def _of_items(text: str, names: NameIndex, ends: Range) -> Stated:
    lower, upper = ends
    each = re.fullmatch(r"(?i)(?:each|every)(?: \w+)?", text) and not names.matches(text)
    if each and lower is None and upper is not None:
        return Stated(most=tuple((j, upper) for j in range(len(names.names))))
    items = _items(text if names.matches(text) else re.sub(r"(?i),? or ", "; ", text), names)
    several = ((items[0], upper),) if len(items) == 1 and upper is not None else ()
    if several and lower is None:
        return Stated(most=several)
    return Stated(most=several, apply=lambda book: book.count_of(items, ends))


def _between(text: str, names: NameIndex) -> Stated | None:
    errors = []
    for verb in (*_NEEDS.finditer(text), *_EXCLUDES.finditer(text)):
        try:
            items = _items(text[: verb.start()], names)
            others = [names.either(part) for part in names.parts(text[verb.end() :])]
        except InputError as error:
            errors.append(error)
            continue
        return Stated(apply=_linking(items, others, needs=verb.re is _NEEDS))
    if errors:
        raise errors[0]
    return None


def _linking(items: list[int], others: list[list[int]], needs: bool) -> Callable[[Rulebook], None]:
    def apply(book: Rulebook) -> None:
        for item in items:
            for one_of in others:
                if needs:
                    book.needs(item, one_of)
                else:
                    for other in one_of:
                        book.excludes(item, other)

    return apply


def _alone(text: str, names: NameIndex) -> Stated | None:
    for pattern, rule in _ALONE:
        if found := re.fullmatch(pattern, text, re.IGNORECASE):
            return Stated(apply=_for_each(rule, _items(found[1], names)))
    return None


def _for_each(
    rule: Callable[[Rulebook, int], None], items: list[int]
) -> Callable[[Rulebook], None]:
    def apply(book: Rulebook) -> None:
        for item in items:
            rule(book, item)

    return apply


def _jointly(text: str, names: NameIndex) -> Stated | None:
    apart = _NOT_BOTH.fullmatch(text)
    if not (found := apart or _TOGETHER.fullmatch(text)):
        return None
    items = _items(found[found.lastindex or 1], names)
    if len(items) < 2:
        raise InputError("it must name two items")

    def apply(book: Rulebook) -> None:
        for item in items:
            others = [[other] for other in items if other != item]
            _linking([item], others, needs=not apart)(book)

    return Stated(apply=apply)
