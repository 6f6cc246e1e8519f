"""Set aside the rows under a header that are not items, each with its reason."""

import math
from dataclasses import replace

from tpa.formats.tables import formulas, outsiders, sums
from tpa.formats.tables.amounts import Cell, amount
from tpa.formats.tables.cells import filled, is_figure, is_unsaved, label
from tpa.formats.tables.formulas import Role
from tpa.formats.tables.headers import is_units_row
from tpa.formats.tables.sorter import HEADING, SAMPLE, Sorter, rough_values
from tpa.formats.tables.sums import Line
from tpa.formats.tables.table import Table, first_text
from tpa.formats.tables.vocabulary import DASHES, Hint, hint, same_name, words

_BY_FORMULA = "formulas that sum up other rows"
_PREFILLED = "no item, only zeros or unfilled formulas"
_MOST_COLUMNS = 12


def set_aside_non_items(table: Table) -> Table:
    """Goes from the surest signs to the weakest, which only raise a doubt."""
    sorter = Sorter(table)
    if not sorter.figures:
        return table
    _by_cells(sorter)
    _by_values(sorter)
    outsiders.by_names(sorter)
    outsiders.by_place(sorter)
    rows = {r: row for r, row in table.rows.items() if r not in sorter.aside}
    return replace(
        table, rows=rows, aside=table.aside | sorter.aside, notes=(*table.notes, *sorter.notes)
    )


def _by_cells(sorter: Sorter) -> None:
    table = sorter.table
    declared = {
        area.top
        for area in table.sheet.totals
        if any(area.left <= j <= area.right for j in sorter.figures)
    }
    with_formulas = {r for r, _ in table.sheet.formulas}
    last = next(filter(sorter.has_typed_figures, reversed(table.rows)), 0)
    for position, row in table.rows.items():
        if position in declared:
            sorter.skip(position, "the totals row of the Excel table")
            continue
        if position in with_formulas or any(map(is_unsaved, row)):
            _by_formulas(sorter, position, row)
        if position not in sorter.aside and (reason := _emptiness(sorter, position, row, last)):
            lost = reason == _PREFILLED and sorter.name(row) == "#REF!"
            sorter.skip(position, "perhaps an item whose link is broken" if lost else reason, lost)


def _by_formulas(sorter: Sorter, position: int, row: list[Cell]) -> None:
    sheet = sorter.table.sheet
    roles, typed = [], 0
    for j in sorter.figures:
        if text := sheet.formulas.get((position, j), row[j] if is_unsaved(row[j]) else ""):
            roles.append(formulas.role(sheet, str(text), position, j, sorter.aside))
        else:
            typed += amount(row[j]) is not None
    summaries, combined = roles.count(Role.SUMMARY), roles.count(Role.COMBINES)
    # One figure of an item may be estimated as the average of the others, or be a running sum.
    own = typed + (roles.count(Role.OWN) if summaries + combined == 1 else 0)
    if summaries + combined > own or (summaries + combined and sorter.hint(row) > Hint.PERHAPS):
        if summaries or sorter.hint(row) or any(row[j] == "" for j in sorter.dense):
            sorter.skip(position, _BY_FORMULA)
        else:
            sorter.bundles.append(position)


def _emptiness(sorter: Sorter, position: int, row: list[Cell], last: int) -> str:
    """Why a row has no figures of its own, if it has none and needs none."""
    name = sorter.name(row)
    if name not in ("", "0") and amount(row[sorter.dense[0]]) and row[sorter.dense[0]] != 0:
        return ""
    if all(cell in DASHES for cell in row if cell != ""):
        return _PREFILLED
    formulas_here = sorter.table.sheet.formulas
    texts = [row[j] for j in sorter.texts if sorter.is_given(position, j) or is_unsaved(row[j])]
    cells = {j: row[j] for j in sorter.figures if sorter.is_given(position, j)}
    gaps = any(row[j] == "" for j in sorter.dense)
    if not texts and (sorter.texts or (sorter.named_by is not None and not name)):
        typed = [c for j, c in cells.items() if not gaps or (position, j) not in formulas_here]
        if all(c in DASHES or ((a := amount(c)) and not a.value(".")) for c in typed):
            return HEADING if first_text(row).strip("-–—") else _PREFILLED
    if any(map(is_figure, cells.values())):
        return ""
    if is_units_row(row) and cells:
        return "units"
    if not gaps and (name or sorter.named_by is None):
        return ""
    # A name with a department or an owner is an item whose figures are missing.
    said = filled([c for c in row if not is_figure(c)])
    apart = position > last and (
        position - 1 not in sorter.table.rows or position - 1 in sorter.aside
    )
    is_heading = (
        said <= 1
        or (not name and (not cells or sorter.named_by is not None))
        or (said == 2 and len(sorter.texts) == 1 and not cells)
    )
    return HEADING if is_heading or apart or sorter.hint(row) > Hint.PERHAPS else ""


def _by_values(sorter: Sorter) -> None:
    table = sorter.table
    columns = sorter.dense[:_MOST_COLUMNS]
    values = zip(*(rough_values(table, j) for j in columns), strict=True)
    section, previous = 0, 0
    for (position, row), own in zip(table.rows.items(), values, strict=True):
        if position not in sorter.aside:
            section += position != previous + 1
            previous = position
            sorter.lines.append(Line(position, own, sorter.hint(row), section))
    steps = [_step([line.values[j] for line in sorter.lines[:SAMPLE]]) for j in range(len(columns))]
    _by_groups(sorter)
    for position, reason in sums.find_summaries(sorter.rest(), steps).items():
        sorter.skip(position, reason, in_doubt=reason == sums.MAYBE_TOTAL)
    for position in sorter.bundles:
        if position not in sorter.aside:
            sorter.skip(position, sums.MAYBE_TOTAL, in_doubt=True)


def _by_groups(sorter: Sorter) -> None:
    """A row called after a department, or "IT total", that adds up that department's rows."""
    rows = sorter.table.rows
    for j in [j for j in sorter.texts if j != sorter.named_by][:4]:
        groups: dict[Cell, list[Line]] = {}
        for line in sorter.lines:
            groups.setdefault(rows[line.position][j], []).append(line)
        if len(groups) > SAMPLE or 2 * len(groups.get("", [])) > len(sorter.lines):
            continue
        by_name = {same_name(label(group)): lines for group, lines in groups.items() if group}
        suspects = {}
        for line in sorter.lines:
            row = rows[line.position]
            names = [sorter.name(row)]
            if line.hint:
                names += [" ".join(w for w in words(names[0]) if not hint(w)), label(row[j])]
            if found := next(filter(None, (by_name.get(same_name(n)) for n in names)), None):
                suspects[line.position] = line, found
        for line, members in list(suspects.values())[:SAMPLE]:
            others = [member for member in members if member.position not in suspects]
            totals = sums.column_totals(others, len(line.values))
            own = rows[line.position][j]
            belongs = own in ("", rows[members[0].position][j])
            several = len(others) > 1 or (line.hint and list(line.values) == totals)
            if belongs and several and sums.is_total(line.values, totals):
                sorter.skip(line.position, sums.TOTAL)


def _step(values: list[float | None]) -> float:
    return math.gcd(*(round(value * 10**6) for value in values if value)) / 10**6 or 1e-6
