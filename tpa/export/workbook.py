"""A run as an Excel workbook: its options and segments, its shortlist, and how it was made."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from tpa.decision.explain import rules_of
from tpa.decision.options import Options
from tpa.decision.shortlist import compare
from tpa.decision.stretches import joins
from tpa.export.front_csv import MAX_VARIABLE_COLUMNS
from tpa.export.snapshot import Snapshot
from tpa.formats.front import COMPLETE_LABEL
from tpa.model.exact import Number, decimal_text, plain
from tpa.model.names import told_apart, with_unit
from tpa.model.parts import Objective
from tpa.system.errors import InputError

# Excel's own limits.
_MAX_ROWS = 2**20
_MAX_TEXT = 32_767
_MAX_DIGITS = 15
_MAX_RULES = _MAX_ROWS - 100
# Beyond this many cells, a column for each variable takes too long to write and to open.
_MAX_VARIABLE_CELLS = 1_000_000
# Excel would show flow_x0041_ as flowA, and openpyxl does not guard against that.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def workbook(snapshot: Snapshot) -> bytes:
    if len(snapshot.rows) >= _MAX_ROWS:
        raise InputError(f"a sheet cannot hold {len(snapshot.rows):,} options; export CSV instead")
    book = Workbook(write_only=True)
    header, *_ = lines = _options(snapshot)
    sheet = _sheet(book, "Options", lines, [min(max(len(title) + 4, 10), 40) for title in header])
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(lines)}"
    if len(segments := _segments(snapshot)) > 1:
        _sheet(book, "Segments", segments, [24] * len(segments[0]))
    if snapshot.pins:
        _sheet(book, "Shortlist", _shortlist(snapshot), [32] * (len(snapshot.pins) + 1), wrap=True)
    _sheet(book, "About", _about(snapshot), [24, 100], wrap=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _options(snapshot: Snapshot) -> list[list[Any]]:
    problem, options = snapshot.problem, snapshot.options
    count = len(problem.variables)
    wide = count <= MAX_VARIABLE_COLUMNS and count * len(snapshot.rows) <= _MAX_VARIABLE_CELLS
    names = [v.name for v in problem.variables] if wide else ["Solution"]
    lines: list[list[Any]] = [told_apart([*map(_title, problem.objectives), "Option", *names])]
    for row in snapshot.rows.tolist():
        solution = options.solution(row)
        cells: list[Any]
        if wide:
            cells = [solution.get(j, 0) for j in range(count)]
        else:
            text = "; ".join(f"{name} = {x}" for name, x in problem.named(solution).items())
            cells = [text[start : start + _MAX_TEXT] for start in range(0, len(text), _MAX_TEXT)]
        lines.append([*map(_number, options.exact_values(row)), _label(options, row), *cells])
    return lines


def _segments(snapshot: Snapshot) -> list[list[Any]]:
    """A header, and the two ends of each line on which every mixture is a solution."""
    options, objectives = snapshot.options, snapshot.problem.objectives
    titles = ["option", *map(_title, objectives)]
    lines: list[list[Any]] = [[f"{end} {title}" for end in ("From", "To") for title in titles]]
    if snapshot.run.continuous and len(objectives) == 2:
        pairs = joins(options, np.arange(options.standing))
        for pair in pairs[np.isin(pairs, snapshot.rows).all(axis=1)].tolist():
            ends = ([_label(options, r), *map(_number, options.exact_values(r))] for r in pair)
            lines.append([cell for end in ends for cell in end])
    return lines


def _shortlist(snapshot: Snapshot) -> Iterator[Sequence[Any]]:
    entries, differences = compare(snapshot.options, snapshot.pins)
    yield ["Name", *(entry.name for entry in entries)]
    yield ["Option", *(_label(snapshot.options, entry.row) for entry in entries)]
    if any(entry.standing for entry in entries):
        yield [
            "Standing",
            *(entry.standing or "Proven to be a best trade-off." for entry in entries),
        ]
    for i, objective in enumerate(snapshot.problem.objectives):
        yield [_title(objective), *(_number(entry.values[i]) for entry in entries)]
    if differences:
        yield ["The trade", *(entry.trade or None for entry in entries)]
        yield []
        yield ["Decisions that differ"]
        yield from differences


def _about(snapshot: Snapshot) -> Iterator[Sequence[Any]]:
    yield ["Problem", snapshot.problem.name]
    if snapshot.problem.description:
        yield ["Description", snapshot.problem.description]
    for objective in snapshot.problem.objectives:
        yield ["Maximise" if objective.sense == "max" else "Minimise", _title(objective)]
    for rule in rules_of(snapshot.problem)[:_MAX_RULES]:
        yield ["Rule", rule]
    yield ["In this file", snapshot.contents]
    yield [COMPLETE_LABEL, "yes" if snapshot.run.exact and not snapshot.partial else "no"]
    yield ["Quality of the run", snapshot.quality]
    yield from snapshot.provenance()


def _sheet(
    book: Workbook, name: str, lines: Iterable[Sequence[Any]], widths: list[int], wrap: bool = False
) -> Any:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for position, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(position)].width = width

    def cell(value: Any, bold: bool) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_XML.sub(" ", value)))
        text.data_type = "s"  # or "=1+1" would become a formula, and "#N/A" an error
        if bold:
            text.font = Font(bold=True)
        if wrap:
            text.alignment = Alignment(wrap_text=True, vertical="top")
        return text

    for position, line in enumerate(lines):
        sheet.append([cell(value, position == 0) for value in line])
    return sheet


def _label(options: Options, row: int) -> int | str:
    return row + 1 if row < options.points else options.name(row)


def _title(objective: Objective) -> str:
    return with_unit(objective.name, objective.unit)


def _number(value: Number) -> int | float | str:
    """As text if Excel would drop digits."""
    text = decimal_text(value)
    return plain(value) if len(text.replace(".", "").strip("-0")) <= _MAX_DIGITS else text
