"""Delimited text and Excel workbooks as plain rows of cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tpa.formats.source import MAX_BYTES, TOO_LARGE
from tpa.formats.tables.amounts import Cell, amount
from tpa.model.exact import exact
from tpa.model.problem import MAX_VARIABLES
from tpa.system.errors import InputError

MAX_CELLS = 10_000_000
TOO_MANY_CELLS = f"too many cells; the limit is {MAX_CELLS:,}"
DELIMITERS = "\t;,|"

_MAX_ROWS = MAX_VARIABLES + 1_000
_LAST_EXCEL_ROW = 2**20
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
# Excel stores a carriage return as _x000D_, and openpyxl leaves it so.
_ESCAPED_SPACE = re.compile("_x000[9A-Da-d]_")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


@dataclass(frozen=True)
class Sheet:
    name: str
    """Empty for a text file."""
    rows: dict[int, list[Cell]]
    """The rows that are not blank, by the number that a spreadsheet gives them."""
    delimiter: str = ""
    widths: tuple[int, ...] = ()
    """In a text file, how many cells each row had, counting empty ones at its end."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def tidy(text: str) -> str:
    """Without stray spaces, line breaks and invisible marks."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def text_sheet(text: str, delimiters: str = DELIMITERS) -> Sheet:
    """Split the text at whichever delimiter yields most numbers."""
    if declared := _DECLARED.match(text):
        delimiters, text = declared[1].strip('"') or ",", text[declared.end() :]
    head = text[:100_000]
    delimiter = max(delimiters, key=lambda candidate: _score(head, candidate))
    if text.count(delimiter) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    rows, widths = _collect(_split(text, delimiter))
    return Sheet("", rows, delimiter, widths)


def _score(head: str, delimiter: str) -> tuple[int, int]:
    numbers = splits = 0
    try:
        for row in islice(_split(head, delimiter), 200):
            splits += len(row) - 1 if row else 0
            if len(row) > 1:
                numbers += sum(amount(cell) is not None for cell in row[:200])
    except InputError:
        pass
    return numbers, min(splits, 1)


def _split(text: str, delimiter: str) -> Iterator[list[Cell]]:
    if delimiter == " ":
        for line in io.StringIO(text):
            yield [*line.split()]
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    last_line = 0
    try:
        for row in reader:
            # A quote that is never closed swallows the rows after it.
            if reader.line_num > last_line + 1 and any(_holds_rows(c, delimiter) for c in row):
                raise csv.Error
            last_line = reader.line_num
            yield [tidy(cell) for cell in row]
    except csv.Error:
        raise InputError(
            f"line {last_line + 1}: a quotation mark is not closed, or a cell is far too long"
        ) from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    lines = cell.split("\n")
    return len(lines) > 1 and any(
        sum(amount(part.strip()) is not None for part in line.split(delimiter)[1:]) > 1
        for line in lines
    )


def _collect(
    rows: Iterable[list[Cell]], room: int = MAX_CELLS
) -> tuple[dict[int, list[Cell]], tuple[int, ...]]:
    kept, widths = {}, []
    for position, row in enumerate(rows, 1):
        widths.append(len(row))
        room -= len(row) or 1
        if room < 0:
            raise InputError(TOO_MANY_CELLS)
        while row and row[-1] == "":
            row.pop()
        if row:
            kept[position] = row
            if len(kept) > _MAX_ROWS:
                raise InputError(f"too many rows; the limit is {MAX_VARIABLES:,}")
    return kept, tuple(widths)


def workbook_sheets(data: bytes) -> list[Sheet]:
    """The visible sheets that hold anything, with the last computed value of each formula."""
    if not data.startswith(b"PK"):
        raise InputError("this is an old .xls or a password-protected file; save it as .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"the file is too large once unzipped; {TOO_LARGE}")
            if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
                raise InputError("this is not an Excel workbook; save it as .xlsx or CSV")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _read_workbook(data)
    except InputError:
        raise
    except Exception:  # a damaged archive fails in openpyxl in dozens of ways
        raise InputError("the workbook is damaged; open it and save it again") from None
    if not sheets:
        raise InputError("the workbook is empty")
    return sheets


def _read_workbook(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = []
    room = MAX_CELLS
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # the size that a sheet declares is often wrong
            values = islice(sheet.iter_rows(values_only=True), _LAST_EXCEL_ROW)
            rows, _ = _collect(
                (["" if v is None else _cell(v) for v in row] for row in values), room
            )
            room -= sum(map(len, rows.values()))
            if rows:
                sheets.append(Sheet(tidy(sheet.title), rows))
    return sheets


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        try:
            return exact(value)
        except InputError:
            pass
    return tidy(_ESCAPED_SPACE.sub(" ", str(value)))
