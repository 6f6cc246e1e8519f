"""Find the tables of a sheet, side by side and one under another."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby, islice

from tpa.formats.numbers import shown
from tpa.formats.tables import siblings
from tpa.formats.tables.amounts import Cell, amount
from tpa.formats.tables.cells import (
    MAX_CELLS,
    TOO_MANY_CELLS,
    Rows,
    Sheet,
    filled,
    is_error,
    is_figure,
    label,
)
from tpa.formats.tables.headers import find_header, has_figures, heads, is_year
from tpa.formats.tables.non_items import set_aside_non_items
from tpa.formats.tables.table import ON_REQUEST, Aside, Table, first_text, loose
from tpa.system.errors import InputError

_MOST_TABLES = 50
_SAMPLE = 500


def find_tables(sheet: Sheet, no_headers: Collection[int] = ()) -> list[Table]:
    """The largest first. The user has said that the rows `no_headers` are not a header."""
    tables: list[Table] = []
    errors: list[InputError] = []
    bands = _bands(sheet)
    for columns, rows in bands:
        usable = {r: row for r, row in rows.items() if r not in no_headers and not _is_comment(row)}
        found = []
        for chunk in _chunks(usable):
            try:
                found.append(_table(sheet, chunk))
            except InputError as error:
                errors.append(error)
        found = [table for table in found if has_header(table)] or found
        others = [
            f"{sheet.column_label(c[0])}-{sheet.column_label(c[-1])}"
            for c, _ in bands
            if c != columns
        ]
        notes = (f"Not used: what stands beside the table, in {', '.join(others)}.",) * bool(others)
        for table in siblings.joined(found):
            tables.append(_with_surroundings(table, rows, no_headers, notes))
    if not any(table.rows or table.doubts() for table in tables):
        if errors and not tables:
            raise errors[-1]
        if tables:
            return tables[:1]
        raise _no_table(sheet)
    tables = [table for table in tables if table.rows or table.doubts()]
    return sorted(tables, key=lambda t: (t.repeats_titles, not has_header(t), -_size(t)))


def has_header(table: Table) -> bool:
    """Years are fair titles."""
    titles = [table.header[j] for j in table.numeric_columns if table.header[j]]
    return not titles or not all(map(amount, titles)) or all(map(is_year, titles))


def table_of(sheet: Sheet, header_row: int, header: list[str], body: Rows) -> Table:
    width = max([len(header), *map(len, body.values())])
    if width * len(body) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    rows = {r: _padded(row, width) for r, row in body.items()}
    return Table(sheet, header_row, header + [""] * (width - len(header)), rows)


def refuse_shifted_cells(table: Table) -> None:
    """In a text file, a stray delimiter moves the rest of its row under the wrong titles."""
    sheet = table.sheet
    if not sheet.widths or not table.rows:
        return
    width = max((j + 1 for j, title in enumerate(table.header) if title), default=1)
    declared = sheet.widths[table.header_row - 1] if table.header_row else width
    usual = Counter(sheet.widths[r - 1] for r in table.rows).most_common(1)[0][0]
    last, beyond = (
        2 * sum(has_figures(row[j : j + 1]) for row in table.rows.values()) >= len(table.rows)
        for j in (width - 1, width)
    )
    for position, row in table.rows.items():
        longer = sheet.widths[position - 1] > max(usual, width)
        # An empty last column, of remarks say, can take in the cell that was pushed out.
        pushed = longer and not last and has_figures(row[width - 1 : width])
        # A spreadsheet program gives every row as many cells, so untitled columns are meant.
        meant = sheet.widths[position - 1] <= declared and not longer
        meant &= beyond or not has_figures(row[width : width + 1])
        if pushed or (filled(row[width:]) and not meant):
            table.fail(
                position,
                max(j for j, cell in enumerate(row) if cell != ""),
                "the row has more cells than the header; if a name or a number in it holds "
                f"{shown(sheet.delimiter)}, put it in quotes; else give the column a title",
            )


def _size(table: Table) -> int:
    return len(table.rows) * len(table.filled_columns)


def _no_table(sheet: Sheet) -> InputError:
    where = f"sheet {shown(sheet.name)}" if sheet.name else "the file"
    return InputError(f"{where} has no table with a header and rows of numbers")


def _padded(row: list[Cell], width: int) -> list[Cell]:
    return row if len(row) == width else (row + [""] * width)[:width]


def _is_comment(row: list[Cell]) -> bool:
    first = row[0]
    if not isinstance(first, str) or not first.startswith("#") or is_error(first):
        return False
    return len(row) == 1 or (first[1:2] == " " and not has_figures(row))


def _bands(sheet: Sheet) -> list[tuple[range, Rows]]:
    """An empty column parts two tables, unless it only spaces out the columns of one."""
    top = dict(islice(sheet.rows.items(), _SAMPLE))
    used = sorted({j for row in top.values() for j, cell in enumerate(row) if cell != ""})
    runs = [[j for _, j in run] for _, run in groupby(enumerate(used), lambda p: p[1] - p[0])]
    bands = [range(runs[0][0], runs[0][-1] + 1)]
    for run in runs[1:]:
        band = range(run[0], run[-1] + 1)
        if len(runs) <= _MOST_TABLES and _stands_alone(top, bands[-1], band):
            bands.append(band)
        else:
            bands[-1] = range(bands[-1].start, band.stop)
    if len(bands) == 1:
        return [(bands[0], sheet.rows)]
    parts = []
    for band in bands:
        blank: list[Cell] = [""] * band.start
        rows = {r: blank + row[band.start : band.stop] for r, row in sheet.rows.items()}
        parts.append((band, {r: row for r, row in rows.items() if filled(row)}))
    return parts


def _stands_alone(rows: Rows, left: range, right: range) -> bool:
    """Has the right part names and figures of its own, on other rows or under the same titles?"""
    ours, theirs = ({r: row[b.start : b.stop] for r, row in rows.items()} for b in (left, right))
    our_rows, their_rows = ({r for r, row in p.items() if has_figures(row)} for p in (ours, theirs))
    named = [r for r in their_rows if theirs[r][0] != "" and not is_figure(theirs[r][0])]
    if not our_rows or not their_rows:
        return False
    titles = [
        {
            loose(label(c))
            for r, row in part.items()
            if r < max(figures) and r not in figures
            for c in row
        }
        for part, figures in ((ours, our_rows), (theirs, their_rows))
    ]
    if len((titles[0] & titles[1]) - {""}) > 1 and 2 * len(named) > len(their_rows):
        return True
    if len(their_rows - our_rows) > max(1, len(their_rows) / 5):
        return 2 * len(named) > len(their_rows) or any(first_text(theirs[r]) for r in their_rows)
    unbroken = max(their_rows) - min(their_rows) < len(their_rows) + 2
    fewer = len(our_rows - their_rows) > len(our_rows) / 5
    return fewer and unbroken and len(named) == len(their_rows) > 1


def _chunks(rows: Rows) -> list[Rows]:
    """A header after a blank row or a heading starts another table."""
    positions = list(rows)
    cuts = [0]
    has_data = False
    header: list[Cell] = []
    names: set[str] = set()
    for i, position in enumerate(positions):
        row = rows[position]
        above = rows.get(position - 1)
        if filled(row) > 1 and (not has_data or above is None or filled(above) == 1):
            later = (rows[r] for r in positions[i + 1 : i + 4])
            data = next((below for below in later if filled(below) > 1 and has_figures(below)), [])
            if heads(row, data):
                start = i
                while start > max(cuts[-1], i - 2) and filled(rows[positions[start - 1]]) == 1:
                    start -= 1
                    if positions[start] - 1 not in rows:
                        break
                # A page break in an export repeats the header and goes on with other items.
                goes_on = row == header and start == i and position - positions[i - 1] <= 2
                if (
                    has_data
                    and len(cuts) < _MOST_TABLES
                    and (not goes_on or first_text(data) in names)
                ):
                    cuts.append(start)
                    has_data = False
                header = row
                continue
        if not has_data:
            has_data = filled(row) > 1 and has_figures(row)
        if len(names) < _SAMPLE:
            names.add(first_text(row))
    ends = [*cuts[1:], len(positions)]
    return [{r: rows[r] for r in positions[a:b]} for a, b in zip(cuts, ends, strict=True)]


def _table(sheet: Sheet, rows: Rows) -> Table:
    header = find_header(sheet, rows)
    if header is None:
        raise _no_table(sheet)
    own = {header.row, *header.other_rows}
    below = {r: row for r, row in rows.items() if r > max(own)}
    repeated = [[loose(label(cell)) for cell in rows[r]] for r in own if not has_figures(rows[r])]
    firsts = {cells[-1] for cells in repeated}
    repeats = {
        r
        for r, row in below.items()
        if isinstance(row[-1], str) and not row[-1].isdigit() and loose(row[-1]) in firsts
        if [loose(label(cell)) for cell in row] in repeated
    }
    body = {r: row for r, row in below.items() if r not in repeats}
    if not body:
        where = f"sheet {shown(sheet.name)}" if sheet.name else "the file"
        raise InputError(f"{where} has no rows below its header, which is row {header.row}")
    table = table_of(sheet, header.row, header.titles, body)
    width = len(table.header)
    aside = {r: Aside(_padded(rows[r], width), "the header again") for r in repeats}
    for r, what in header.other_rows.items():
        aside[r] = Aside(_padded(rows[r], width), what, noted=what == "units")
    above = [r for r in rows if r < min(own)]
    lines = [r for r in above[-1:] if filled(rows[r]) == 1 and r >= min(own) - 2]
    table = replace(
        table,
        rows=dict(_merged_down(table)),
        aside=aside,
        aliases=header.aliases,
        units=header.units,
        heading="".join(label(cell) for r in lines for cell in rows[r]),
    )
    return set_aside_non_items(table)


def _merged_down(table: Table) -> Iterator[tuple[int, list[Cell]]]:
    """Text merged down a column holds for each of its rows. A number there might be shared."""
    yield from table.rows.items()
    changed: Rows = {}
    for top, left, bottom, _ in table.sheet.merged:
        cells = table.rows.get(top, [])[left : left + 1]
        if cells and (
            not is_figure(cells[0]) or is_year(cells[0]) or left == table.filled_columns[0]
        ):
            for r in range(top + 1, min(bottom, top + len(table.sheet.rows)) + 1):
                if r in table.rows:
                    changed.setdefault(r, list(table.rows[r]))[left] = cells[0]
    yield from changed.items()


def _with_surroundings(
    table: Table, rows: Rows, skipped: Collection[int], notes: tuple[str, ...]
) -> Table:
    """With every other row of its part of the sheet set aside, so that none goes unexplained."""
    aside = dict(table.aside)
    for r in rows.keys() - table.rows.keys() - aside.keys() - {table.header_row}:
        cells = _padded(rows[r], len(table.header))
        if r in skipped:
            aside[r] = Aside(cells, ON_REQUEST)
        elif _is_comment(rows[r]):
            aside[r] = Aside(cells, "a comment", noted=False)
        elif r < table.header_row:
            aside[r] = Aside(cells, "above the table", noted=has_figures(rows[r]))
        else:
            aside[r] = Aside(cells, siblings.ANOTHER_TABLE)
    return replace(table, aside=dict(sorted(aside.items())), notes=(*table.notes, *notes))
