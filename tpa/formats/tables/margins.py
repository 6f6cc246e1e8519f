"""What planners put around a matrix: totals, and a supply and a demand of one each."""

from dataclasses import replace

from tpa.formats.numbers import shown
from tpa.formats.tables.amounts import Cell, amount
from tpa.formats.tables.cells import label
from tpa.formats.tables.non_items import rough_values
from tpa.formats.tables.table import ON_REQUEST, Aside, Table, first_text, some
from tpa.formats.tables.vocabulary import MARGINS, Hint, hint, says
from tpa.system.errors import InputError

_ONES = "a margin of ones"


def is_bare(table: Table) -> bool:
    """Numbers in the corner too: the matrix has no names."""
    return bool(table.rows) and all(amount(table.header[j]) for j in table.filled_columns)


def as_understood(table: Table) -> Table:
    """For showing: whatever is wrong with the margins is reported when the model is made."""
    try:
        return table if is_bare(table) or not table.rows else without_margins(table)[0]
    except InputError:
        return table


def without_margins(table: Table) -> tuple[Table, int, list[int]]:
    """The table without the rows that are margins, its column of agents, and those of tasks."""
    side, *filled = table.filled_columns
    columns = sorted({*filled, *(j for j, title in enumerate(table.header) if title and j > side)})
    rows, aside = dict(table.rows), dict(table.aside)
    last = max(rows)
    # In any language, the two margins are the last row and column, and their corner is no cost.
    both = len(columns) > 2 and len(rows) > 2 and _ones([rows[last][j] for j in columns[:-1]])
    both = both and _ones([row[columns[-1]] for r, row in rows.items() if r != last])
    both = both and rows[last][columns[-1]] in ("", len(rows) - 1, str(len(rows) - 1))
    guessed = {
        r: a.cells for r, a in aside.items() if last < r <= last + 4 and a.reason != ON_REQUEST
    }
    for r, row in (rows | guessed).items():
        if r in table.kept:
            continue
        named = says(first_text(row), MARGINS)
        cells = [row[j] for j in columns[:-1]]
        if (both and r == last) or (named and r >= last - 1 and _ones(cells)):
            rows.pop(r, None)
            aside[r] = Aside(row, _ONES)
        elif named and r >= last and _is_only(first_text(row)) and all(map(amount, cells)):
            _refuse(table, r, side, first_text(row))
    if not rows:
        table.fail(last, side, "the matrix has no agents")
    table = replace(table, rows=rows, aside=aside)
    dropped: list[str] = []
    while len(columns) > 1 and _is_margin(table, columns, both and not dropped):
        dropped.append(shown(table.title(columns.pop())))
    if dropped:
        note = f"Left out the column {some(dropped)}: totals or a margin of ones."
        table = replace(table, notes=(*table.notes, note))
    return table, side, columns


def _is_margin(table: Table, columns: list[int], known: bool) -> bool:
    *others, last = columns
    title, cells = table.header[last], table.cells(last)
    if known or hint(title) >= Hint.AVERAGE or (says(title, MARGINS) and _ones(cells)):
        return True
    if not any(map(amount, cells)) and (not title or set(cells) <= {"=", "<=", ">=", "≤", "≥"}):
        return set(cells) != {""} or not title
    if _is_only(title):
        _refuse(table, table.header_row, last, title)
    rows = zip(*(rough_values(table, j) for j in columns), strict=True)
    adds_up = all(row[-1] and abs(sum(v or 0 for v in row[:-1]) - row[-1]) < 1e-6 for row in rows)
    return adds_up and len(others) > 1 and len(others) + len(cells) > 4


def _is_only(name: str) -> bool:
    """A task may be called "Supply depot"."""
    return name.casefold().partition("(")[0].strip(" :") in MARGINS


def _ones(cells: list[Cell]) -> bool:
    return bool(cells) and all(label(cell) == "1" for cell in cells)


def _refuse(table: Table, row: int, column: int, name: str) -> None:
    table.fail(
        row,
        column,
        f"{shown(name)} is not 1 throughout, but an assignment pairs one agent with one task; "
        "repeat an agent or a task for each unit, or rename it if it is an agent or a task",
    )
