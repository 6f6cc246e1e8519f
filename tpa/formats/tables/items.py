"""A table with a row for each item becomes a knapsack: take each item or leave it."""

from collections import Counter
from collections.abc import Collection

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.tables import totals
from tpa.formats.tables.amounts import amount
from tpa.formats.tables.goals import Goals, add_goals
from tpa.formats.tables.table import Table, label
from tpa.model.parts import Variable
from tpa.system.errors import InputError

_NAME_TITLES = ("name", "item", "project", "product", "title")


def knapsack(table: Table, goals: Goals) -> Draft:
    check_header(table)
    senses, ranges = goals.senses(table.find), goals.ranges(table.find)
    if len(senses) < 2:
        numeric = [shown(table.title(j)) for j in table.filled_columns() if table.is_numeric(j)]
        raise InputError(
            "say which columns of this item table are objectives, two or more, with --maximize "
            f"COLUMN and --minimize COLUMN; its columns of numbers are {', '.join(numeric[:30])}"
        )
    draft = Draft(kind="kp")
    used = list(senses | ranges)
    named_by = name_column(table, used)
    first = table.filled_columns()[0]
    totals.refuse_named_totals(table, {first, first if named_by is None else named_by})
    columns = table.numbers(used, draft.notes)
    totals.refuse_sums(
        table, first if named_by is None else named_by, [c.values for c in columns.values()]
    )
    for name in _item_names(table, named_by, draft):
        draft.declare(Variable(name, 0, 1))
    add_goals(draft, table.header, columns, senses, ranges)
    if not ranges:
        draft.note("No column is limited, so any set of items may be chosen.")
    return draft


def check_header(table: Table) -> None:
    """Without a header, the first item would vanish. Years are fair titles."""
    numeric = [j for j in table.filled_columns() if table.is_numeric(j) and table.header[j]]
    titles = [table.header[j] for j in numeric]
    years = all(len(title) == 4 and title[:2] in ("19", "20") for title in titles)
    if titles and all(map(amount, titles)) and not years:
        table.fail(
            table.header_row, numeric[0], "the table needs a header row that names its columns"
        )


def name_column(table: Table, used: Collection[int] = ()) -> int | None:
    """The column that tells the items apart best: text before numbers, left before right."""
    spare = [j for j in table.filled_columns() if j not in used]
    texts = [j for j in spare if not table.is_numeric(j)]

    def merit(j: int) -> tuple[bool, bool, int]:
        distinct = len(set(table.cells(j)) - {""})
        nearly_all = distinct >= 0.8 * len(table.rows)
        titled = any(word in _NAME_TITLES for word in table.header[j].casefold().split()[-1:])
        return nearly_all, nearly_all and titled, 0 if nearly_all else distinct

    if texts:
        return max(texts, key=merit)
    first = table.filled_columns()[0]
    return first if first in spare and merit(first)[0] else None


def _item_names(table: Table, column: int | None, draft: Draft) -> list[str]:
    if column is None:
        return [f"row {position}" for position in table.rows]
    names = {position: label(row[column]) for position, row in table.rows.items()}
    counts = Counter(names.values())
    for position, name in names.items():
        if not name:
            table.fail(position, column, "it is empty; name the item or delete the row")
        if counts[name] > 1:
            names[position] = f"{name} (row {position})"
    repeated, count = counts.most_common(1)[0]
    if count > 1:
        draft.note(
            f"Several rows have the same name, such as {shown(repeated)}. Each is a separate "
            "item, told apart by its row number."
        )
    return list(names.values())
