"""Set aside the rows under a header that are not items, each with its reason."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from tpa.formats.tables import formulas, sums
from tpa.formats.tables.amounts import Amount, Cell, amount
from tpa.formats.tables.cells import filled, is_error, is_figure, is_unsaved, label
from tpa.formats.tables.formulas import Role
from tpa.formats.tables.headers import is_units_row
from tpa.formats.tables.naming import is_id, name_columns
from tpa.formats.tables.sums import Line
from tpa.formats.tables.table import Aside, Table, first_text
from tpa.formats.tables.vocabulary import DASHES, Hint, hint, same_name, sets_aside, words
from tpa.model.exact import magnitude

HEADING = "a heading or a note, with no figures"
LIMIT = "a budget or limit, not applied unless you set it"

_BY_FORMULA = "formulas that sum up other rows"
_PREFILLED = "no item, only zeros or formulas"
_MOST_COLUMNS = 12
_SAMPLE = 500


def set_aside_non_items(table: Table) -> Table:
    sorter = _Sorter(table)
    if not sorter.figures:
        return table
    sorter.by_cells()
    sorter.by_values()
    sorter.by_names()
    sorter.by_place()
    rows = {r: row for r, row in table.rows.items() if r not in sorter.aside}
    return replace(
        table, rows=rows, aside=table.aside | sorter.aside, notes=(*table.notes, *sorter.notes)
    )


def figure_columns(table: Table) -> list[int]:
    numeric = [j for j in table.numeric_columns if not is_id(table, j)]
    return [j for j in numeric if table.header[j]] or numeric


def rough_values(table: Table, column: int) -> list[float | None]:
    """Good enough to see what adds up; the model's own numbers are read with more care."""
    amounts = [amount(cell) for cell in table.cells(column)]
    mark = next((a.mark for a in amounts if a and a.mark), "." * (table.sheet.delimiter == ","))
    return [_rough(found, mark) if found else None for found in amounts]


def _rough(found: Amount, mark: str) -> float | None:
    value = found.value(mark)
    if value is None:
        value = max(found.with_point or 0, found.with_comma or 0, key=magnitude)
    return float(value) if magnitude(value) < 10**100 else None


class _Sorter:
    """Goes from the surest signs to the weakest, which only raise a doubt."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.figures = figure_columns(table)
        self.texts = [j for j in table.filled_columns if j not in table.numeric_columns]
        self.aside: dict[int, Aside] = {}
        self.notes: list[str] = []
        self.lines: list[Line] = []
        self.bundles: list[int] = []
        """Rows made of other rows' cells: subtotals, if their values say so too."""

    def skip(self, position: int, reason: str, in_doubt: bool = False) -> None:
        self.aside[position] = Aside(self.table.rows[position], reason, in_doubt)

    def rest(self) -> list[Line]:
        return [line for line in self.lines if line.position not in self.aside]

    @cached_property
    def dense(self) -> list[int]:
        """The columns in which an item has a figure."""
        rows = [
            row
            for r, row in list(self.table.rows.items())[:_SAMPLE]
            if any(self.is_given(r, j) for j in self.figures)
        ]
        full = [j for j in self.figures if 2 * sum(row[j] != "" for row in rows) > len(rows)]
        return full or self.figures

    @cached_property
    def named_by(self) -> int | None:
        rows = list(self.table.rows.items())[:_SAMPLE]
        items = {r: row for r, row in rows if all(row[j] != "" for j in self.dense)}
        found = name_columns(replace(self.table, rows=items), self.figures) if items else []
        return found[-1] if found else None

    def is_given(self, position: int, column: int) -> bool:
        """A formula that was filled down gives zero, or fails, where there is no item."""
        cell = self.table.rows[position][column]
        if cell == "" or is_error(cell) or is_unsaved(cell):
            return False
        return cell != 0 or (position, column) not in self.table.sheet.formulas

    def name(self, row: list[Cell]) -> str:
        return "" if self.named_by is None else label(row[self.named_by])

    def hint(self, row: list[Cell]) -> Hint:
        name = self.name(row)
        found = hint(name or first_text(row))
        # "Total" may stand in a column of groups or ids, but "Budget" there is only a group.
        for j in range(self.dense[0]):
            if j != self.named_by and isinstance(cell := row[j], str) and cell:
                other = hint(cell)
                found = max(found, other) if other >= Hint.TOTAL else found
        return max(found, Hint.PERHAPS) if self.named_by is not None and not name else found

    def by_cells(self) -> None:
        table = self.table
        declared = {
            area.top
            for area in table.sheet.totals
            if any(area.left <= j <= area.right for j in self.figures)
        }
        with_formulas = {r for r, _ in table.sheet.formulas}
        last = max((r for r in table.rows if self.has_typed_figures(r)), default=0)
        for position, row in table.rows.items():
            if position in declared:
                self.skip(position, "the totals row of the Excel table")
                continue
            if position in with_formulas or any(is_unsaved(row[j]) for j in self.figures):
                self.by_formulas(position, row)
            if position not in self.aside and (reason := self.emptiness(position, row, last)):
                self.skip(position, reason)

    def has_typed_figures(self, position: int) -> bool:
        return all(self.is_given(position, j) for j in self.dense)

    def by_formulas(self, position: int, row: list[Cell]) -> None:
        sheet = self.table.sheet
        roles, typed = [], 0
        for j in self.figures:
            if text := sheet.formulas.get((position, j), row[j] if is_unsaved(row[j]) else ""):
                roles.append(formulas.role(sheet, str(text), position, j, self.aside))
            else:
                typed += amount(row[j]) is not None
        summaries, combined = roles.count(Role.SUMMARY), roles.count(Role.COMBINES)
        # One figure of an item may be estimated as the average of the others, or be a running sum.
        own = typed + (roles.count(Role.OWN) if summaries + combined == 1 else 0)
        if summaries + combined > own or (summaries + combined and self.hint(row) > Hint.PERHAPS):
            if summaries or self.hint(row) or any(row[j] == "" for j in self.dense):
                self.skip(position, _BY_FORMULA)
            else:
                self.bundles.append(position)

    def emptiness(self, position: int, row: list[Cell], last: int) -> str:
        """Why a row has no figures of its own, if it has none and needs none."""
        name = self.name(row)
        if name not in ("", "0") and amount(row[self.dense[0]]) and row[self.dense[0]] != 0:
            return ""
        formulas_here = self.table.sheet.formulas
        texts = [row[j] for j in self.texts if self.is_given(position, j) or is_unsaved(row[j])]
        cells = {j: row[j] for j in self.figures if self.is_given(position, j)}
        gaps = any(row[j] == "" for j in self.dense)
        if not texts and (self.texts or (self.named_by is not None and not name)):
            typed = [c for j, c in cells.items() if not gaps or (position, j) not in formulas_here]
            if all(c in DASHES or ((a := amount(c)) and not a.value(".")) for c in typed):
                return HEADING if first_text(row).strip("-–—") else _PREFILLED
        if any(map(is_figure, cells.values())):
            return ""
        if is_units_row(row) and cells:
            return "units"
        if not gaps:
            return ""
        # A name with a department or an owner is an item whose figures are missing.
        said = filled([c for c in row if not is_figure(c)])
        apart = position > last and (
            position - 1 not in self.table.rows or position - 1 in self.aside
        )
        is_heading = (
            said <= 1
            or (not name and not cells)
            or (said == 2 and len(self.texts) == 1 and not cells)
        )
        return HEADING if is_heading or apart or self.hint(row) > Hint.PERHAPS else ""

    def by_values(self) -> None:
        table = self.table
        columns = self.figures[:_MOST_COLUMNS]
        values = zip(*(rough_values(table, j) for j in columns), strict=True)
        section, previous = 0, 0
        for (position, row), own in zip(table.rows.items(), values, strict=True):
            if position not in self.aside:
                section += position != previous + 1
                previous = position
                self.lines.append(Line(position, own, self.hint(row), section))
        steps = [
            _step([line.values[j] for line in self.lines[:_SAMPLE]]) for j in range(len(columns))
        ]
        self.by_groups()
        for position, reason in sums.find_summaries(self.rest(), steps).items():
            self.skip(position, reason, in_doubt=reason == sums.MAYBE_TOTAL)
        for position in self.bundles:
            if position not in self.aside:
                self.skip(position, sums.MAYBE_TOTAL, in_doubt=True)

    def by_groups(self) -> None:
        """A row called after a department, or "IT total", that adds up that department's rows."""
        rows = self.table.rows
        for j in [j for j in self.texts if j != self.named_by][:4]:
            groups: dict[Cell, list[Line]] = {}
            for line in self.lines:
                groups.setdefault(rows[line.position][j], []).append(line)
            if len(groups) > _SAMPLE:
                continue
            by_name = {same_name(label(group)): lines for group, lines in groups.items() if group}
            suspects = {}
            for line in self.lines:
                row = rows[line.position]
                names = [self.name(row)]
                if line.hint:
                    names += [" ".join(w for w in words(names[0]) if not hint(w)), label(row[j])]
                if found := next(filter(None, (by_name.get(same_name(n)) for n in names)), None):
                    suspects[line.position] = line, found
            for line, members in list(suspects.values())[:_SAMPLE]:
                others = [member for member in members if member.position not in suspects]
                totals = sums.column_totals(others, len(line.values))
                if others and sums.is_total(line.values, totals):
                    self.skip(line.position, sums.TOTAL)

    def by_names(self) -> None:
        lines = self.rest()
        items = [line for line in lines if line.hint < Hint.LIMIT]
        if not items:
            return
        for line in lines:
            position = line.position
            if line.hint < Hint.LIMIT:
                continue
            at_an_end = not items[0].position < position < items[-1].position
            apart = at_an_end and line.section not in (items[0].section, items[-1].section)
            surely = apart or not self.has_typed_figures(position)
            if line.hint == Hint.LIMIT:
                if surely or at_an_end:
                    self.skip(position, LIMIT if surely else "perhaps a limit", not surely)
            elif surely or line.hint == Hint.SUBTOTAL or _towers(line, items[:_SAMPLE]):
                self.skip(position, "a summary, by its name")
            else:
                self.skip(position, "named like a summary, but the figures do not add up", True)

    def by_place(self) -> None:
        """Rows below the end of the table, or under a heading such as "Rejected"."""
        lines = self.rest()
        complete = [line for line in lines if self.has_typed_figures(line.position)]
        if not complete:
            return
        for line in lines:
            if line.section > complete[-1].section and line.position not in self.aside:
                row = self.table.rows[line.position]
                given = sum(row[j] != "" for j in self.dense)
                if given < len(self.dense):
                    surely = 2 * given <= len(self.dense) or bool(line.hint)
                    reason = "apart from the table, with figures missing"
                    self.skip(line.position, reason, in_doubt=not surely)
        self.under_headings()
        lines = self.rest()
        last = [line for line in lines if line.section == lines[-1].section]
        above = lines[: -len(last)]
        if not above:
            return
        between = range(above[-1].position + 1, last[0].position)
        passed = [self.aside[r] for r in between if r in self.aside]
        closed = any(self.hint(row.cells) == Hint.TOTAL for row in passed)
        summed = any(
            r > last[-1].position and row.reason != HEADING for r, row in self.aside.items()
        )
        if closed and not summed:
            for line in last:
                self.skip(line.position, "below the table's total", in_doubt=True)
        elif len(last) <= 3 < len(above) and not any(row.reason == HEADING for row in passed):
            if any(a.section != b.section for a, b in pairwise(above)):
                return
            for line in last:
                if line.hint or _towers(line, above[:_SAMPLE]):
                    self.skip(line.position, "apart from the table, and unlike its items", True)
            if apart := [line.position for line in last if line.position not in self.aside]:
                self.notes.append(f"Read as items, though set apart: {self.table.named(apart)}.")

    def under_headings(self) -> None:
        heading = ""
        for position in self.table.rows:
            if position not in self.aside and heading:
                self.skip(position, f"under the heading {heading[:40]!r}", in_doubt=True)
            elif position in self.aside and self.aside[position].reason == HEADING:
                text = first_text(self.aside[position].cells)
                heading = text if sets_aside(text) else ""


def _towers(line: Line, items: list[Line]) -> bool:
    """Is it larger than every item, in most columns?"""
    larger = [
        all(abs(item.values[j] or 0) < abs(value) for item in items)
        for j, value in enumerate(line.values)
        if value is not None
    ]
    return 2 * sum(larger) > len(larger)


def _step(values: list[float | None]) -> float:
    return math.gcd(*(round(value * 10**6) for value in values if value)) / 10**6 or 1e-6
