"""Refuse a row or column of totals, which would otherwise be read as one more item."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate

from tpa.formats.numbers import shown
from tpa.formats.tables.table import Table, label
from tpa.model.exact import Number

_TOTAL = r"(?:sub-?|grand )?totals?|totaal|totale|totalt|totaux|gesamt(?:summe|ergebnis)?|итого"
_OTHERS = r"sum|summe|summa|somme|suma|soma|razem|合計|合计|总计|average|mean|median|overall"
_SURELY = re.compile(
    rf"(?:.*\W)?(?:{_TOTAL})|{_OTHERS}|(?:{_TOTAL}|sum) (?:of|for|all|général)\b.*"
)
_PERHAPS = re.compile(rf"\b(?:{_TOTAL}|{_OTHERS}|all)\b")
# With fewer rows, one could be the sum of the others by chance.
_ENOUGH_ROWS = 4
_ROUNDING = Fraction(1, 200)


def names_a_total(name: str) -> bool:
    return bool(_SURELY.fullmatch(name[:100].casefold().partition("(")[0].strip(" :.*=-")))


def refuse_named_totals(table: Table, name_columns: Iterable[int]) -> None:
    for column in name_columns:
        for position, row in table.rows.items():
            if names_a_total(name := label(row[column])):
                message = f"{shown(name)} looks like a row of totals; delete it, or rename it"
                table.fail(position, column, message)


def refuse_sums(table: Table, name_column: int, columns: Sequence[Sequence[Number]]) -> None:
    """A row that adds up others: the first or last whatever it is called, any if its name hints."""
    positions = list(table.rows)
    totals = [sum(values) for values in columns]
    above = [list(accumulate(values, initial=0)) for values in columns]
    for i, position in enumerate(positions):
        name = label(table.rows[position][name_column])
        hinted = not name or _PERHAPS.search(name.casefold())
        if not hinted and 0 < i < len(positions) - 1:
            continue
        own = [values[i] for values in columns]
        others = [
            sums[i] if i else total - value
            for sums, total, value in zip(above, totals, own, strict=True)
        ]
        # The figures that a sheet shows are often rounded, so they add up only nearly.
        slack = _ROUNDING if hinted else 0
        matches = sum(
            value != 0 and (value - total) ** 2 <= (slack * total) ** 2
            for value, total in zip(own, others, strict=True)
        )
        if (hinted and matches and (i or len(positions) - 1) >= 2) or (
            matches >= 2 and len(positions) >= _ENOUGH_ROWS and _is_largest(columns, i)
        ):
            table.fail(
                position,
                name_column,
                "this row is the total of others; delete it, or if it really is an item, make it "
                "the second one",
            )


def _is_largest(columns: Sequence[Sequence[Number]], row: int) -> bool:
    """Two rows that are equal, among rows of zeros, are not a total."""
    return sum(sum(v * v >= values[row] ** 2 for v in values) == 1 for values in columns) >= 2
