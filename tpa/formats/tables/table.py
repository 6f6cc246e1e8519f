"""A sheet's table: where its header is, which columns hold numbers, and what they are."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, NoReturn

from tpa.formats.numbers import shown
from tpa.formats.tables.amounts import Amount, Cell, amount
from tpa.formats.tables.sheets import MAX_CELLS, TOO_MANY_CELLS, Sheet, tidy
from tpa.model.exact import Number, decimal_text
from tpa.system.errors import InputError

_SAMPLE = 500
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


class Column(NamedTuple):
    values: list[Number]
    unit: str


@dataclass(frozen=True)
class Table:
    """Columns keep their places in the sheet, so column 0 is A even if it is empty."""

    sheet: str
    header_row: int
    header: list[str]
    rows: dict[int, list[Cell]]
    """By their numbers in the sheet, each as long as the header."""
    usual_mark: str = ""
    """The decimal mark to assume when no cell proves one."""

    def place(self, row: int, column: int) -> str:
        cell = f"cell {letters(column)}{row}"
        return f"sheet {shown(self.sheet)}, {cell}" if self.sheet else cell

    def fail(self, row: int, column: int, message: str) -> NoReturn:
        raise InputError(f"{self.place(row, column)}: {message}")

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self.rows.values()]

    def title(self, column: int) -> str:
        return self.header[column] or f"column {letters(column)}"

    def filled_columns(self) -> list[int]:
        return [j for j in range(len(self.header)) if any(r[j] != "" for r in self.rows.values())]

    def is_numeric(self, column: int) -> bool:
        """Mostly numbers: a typing error must be reported, not turn the column into text."""
        filled = (row[column] for row in self.rows.values() if row[column] != "")
        sample = [amount(cell) is not None for cell in islice(filled, _SAMPLE)]
        return 2 * sum(sample) >= len(sample) > 0

    def find(self, name: str) -> int:
        matches = matching(name, self.header)
        if not matches:
            known = ", ".join(shown(title) for title in self.header[:30] if title)
            raise InputError(f"there is no column {shown(name)}; row {self.header_row} has {known}")
        if len(matches) > 1:
            other = f"{letters(matches[0])}{self.header_row}"
            self.fail(self.header_row, matches[1], f"{shown(name)} also matches cell {other}")
        return matches[0]

    def numbers(self, columns: Sequence[int], notes: list[str]) -> dict[int, Column]:
        """A column's own cells settle its decimal mark; failing that, the other columns'."""
        amounts = {j: self._amounts(j) for j in columns}
        marks = {j: {a.mark for a in amounts[j]} - {""} for j in columns}
        everywhere = set().union(*marks.values())
        return {j: self._column(j, amounts[j], marks[j] or everywhere, notes) for j in columns}

    def _amounts(self, column: int) -> list[Amount]:
        amounts = []
        for position, row in self.rows.items():
            found = amount(row[column])
            if found is None:
                title = shown(self.title(column))
                if row[column] != "":
                    self.fail(
                        position, column, f"{shown(row[column])} under {title} is not a number"
                    )
                hint = " (if it holds a formula, save the file from a spreadsheet program)"
                message = f"it is empty, and {title} needs a number; write 0 or delete the row"
                self.fail(position, column, message + hint * bool(self.sheet))
            amounts.append(found)
        return amounts

    def _column(self, j: int, amounts: list[Amount], marks: set[str], notes: list[str]) -> Column:
        mark = "" if len(marks) > 1 else next(iter(marks), self.usual_mark)
        unit = next((a.unit for a in amounts if a.unit), "")
        values = []
        doubt = ""
        for position, found in zip(self.rows, amounts, strict=True):
            cell = self.rows[position][j]
            value = found.value(mark)
            if value is None:
                self.fail(position, j, ambiguity(cell, found))
            if value and found.unit != unit and (found.unit or unit == "%"):
                self.fail(position, j, f"{shown(cell)} is in a column whose unit is {shown(unit)}")
            if not marks and not doubt and "," in str(cell):
                doubt = f"The {shown(cell)} in {self.place(position, j)} was read as "
                doubt += f"{decimal_text(value)}, as the file separates its cells with commas."
            values.append(value)
        if doubt:
            notes.append(doubt)
        return Column(values, "" if unit == "%" else unit)


def ambiguity(cell: Cell, found: Amount) -> str:
    small, large = sorted((found.with_point or 0, found.with_comma or 0), key=lambda v: v * v)
    decimal = decimal_text(small)
    clear = f"{decimal}0" if len(decimal.partition(".")[2]) == 3 else decimal
    return (
        f"{shown(cell)} could mean {decimal} or {decimal_text(large)}; "
        f"write {clear} or {decimal_text(large)}"
    )


def letters(column: int) -> str:
    """A spreadsheet's name for a column: A, ..., Z, AA, ..."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def label(cell: Cell) -> str:
    return cell if isinstance(cell, str) else decimal_text(cell)


def same_name(name: str) -> str:
    """Equal for two ways of typing one name."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def matching(name: str, titles: Sequence[str]) -> list[int]:
    """The closest titles: as typed; else in any case and spacing; else without a "(unit)"."""

    def loose(text: str) -> str:
        return re.sub(r"[\s_-]+", "", same_name(text))

    for key in (str, loose, lambda text: loose(_UNIT.sub("", text))):
        wanted = key(tidy(name))
        if matches := [j for j, title in enumerate(titles) if title and key(title) == wanted]:
            return matches
    return []


def find_table(sheet: Sheet) -> Table:
    """Skip any title, blank rows, comment lines and repeats of the header."""
    where = f"sheet {shown(sheet.name)}" if sheet.name else "the file"
    rows = {r: row for r, row in sheet.rows.items() if not _is_comment(row)}
    header_row = _header_row(rows)
    if header_row is None:
        raise InputError(f"{where} has no table with a header and rows of numbers")
    header = rows[header_row]
    body = {r: row for r, row in rows.items() if r > header_row and row != header}
    if not body:
        raise InputError(f"{where} has no rows below its header, which is row {header_row}")
    return table_of(sheet, header_row, [label(cell) for cell in header], body)


def table_of(
    sheet: Sheet, header_row: int, header: list[str], body: dict[int, list[Cell]]
) -> Table:
    titled = len(header)
    # Remarks beside a workbook's table are harmless; in a text file the cells have shifted.
    width = titled if sheet.delimiter else max([titled, *map(len, body.values())])
    if width * len(body) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    padded = {
        r: row if len(row) == width else (row + [""] * width)[:width] for r, row in body.items()
    }
    mark = "." if sheet.delimiter in (",", " ") else ""
    table = Table(sheet.name, header_row, header + [""] * (width - titled), padded, mark)
    if sheet.delimiter:
        _refuse_shifted_cells(table, sheet)
    return table


def _refuse_shifted_cells(table: Table, sheet: Sheet) -> None:
    width = len(table.header)
    usual = Counter(sheet.widths[r - 1] for r in table.rows).most_common(1)
    numbers_at_end = sum(amount(cell) is not None for cell in table.cells(width - 1))
    for position in table.rows:
        row = sheet.rows[position]
        # An empty last column, of remarks say, can take in the cell that was pushed out.
        pushed = (
            sheet.widths[position - 1] > max(usual[0][0], width)
            and 2 * numbers_at_end < len(table.rows)
            and has_numbers(row[width - 1 :])
        )
        if len(row) > width or pushed:
            table.fail(
                position,
                len(row) - 1,
                "the row has more cells than the header; if a name or a number in it holds "
                f"{shown(sheet.delimiter)}, put it in quotes",
            )


def has_numbers(row: Sequence[Cell]) -> bool:
    return any(amount(cell) is not None for cell in row)


def _filled(row: Sequence[Cell]) -> int:
    return len(row) - row.count("")


def _is_comment(row: Sequence[Cell]) -> bool:
    first = str(row[0])
    return first.startswith("#") and (len(row) == 1 or (first[1:2] == " " and not has_numbers(row)))


def _header_row(rows: dict[int, list[Cell]]) -> int | None:
    """The first row as full as a typical row of data, allowing for an empty corner."""
    top = list(islice(rows.items(), _SAMPLE))
    counts = Counter(_filled(row) for _, row in top if _filled(row) > 1 and has_numbers(row))
    if not counts:
        return None
    typical = max(counts, key=lambda count: (counts[count] * count, count))
    first = next(i for i, (_, row) in enumerate(top) if _filled(row) >= typical)
    position, row = top[first]
    for later, below in top[first + 1 : first + 4]:
        if not has_numbers(below) and _filled(below) > _filled(row):
            return later
    if has_numbers(row):
        start = next(j for j, cell in enumerate(row) if cell != "")
        for earlier, above in reversed(top[:first]):
            titles_only = not has_numbers(above) or above[start : start + 1] == [""]
            if titles_only and _filled(above) >= max(2, typical - 1):
                return earlier
    return position
