"""An assignment as a workbook: a sheet for each objective, agents down and tasks across."""

from collections.abc import Sequence
from dataclasses import dataclass

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.tables import totals
from tpa.formats.tables.amounts import Cell, amount
from tpa.formats.tables.assignments import assignment, choose_senses
from tpa.formats.tables.goals import Goals
from tpa.formats.tables.table import Column, Table, label, letters, matching, same_name
from tpa.model.exact import Number
from tpa.system.errors import InputError

_FORBIDDEN = ("", "x", "X", "-", "–", "—")


@dataclass(frozen=True)
class _Matrix:
    table: Table
    agents: dict[str, tuple[str, int]]
    """By the name in lower case: the name as typed, and its row."""
    tasks: dict[str, tuple[str, int]]

    def spot(self, agent: str, task: str) -> tuple[int, int]:
        return self.agents[agent][1], self.tasks[task][1]

    def cell(self, agent: str, task: str) -> Cell:
        row, column = self.spot(agent, task)
        return self.table.rows[row][column]


def look_alike(tables: Sequence[Table]) -> bool:
    """Do at least two sheets share most of their column titles and their rows' names?"""
    if len(tables) < 2:
        return False
    first, *others = (
        {same_name(label(c)) for c in (*t.header, *t.cells(t.filled_columns()[0]))} for t in tables
    )
    return any(2 * len(first & other) > len(first) for other in others) or all(map(_bare, tables))


def from_matrices(tables: Sequence[Table], goals: Goals) -> Draft:
    titles = [table.sheet for table in tables]

    def find(name: str) -> int:
        matches = matching(name, titles)
        if len(matches) != 1:
            known = ", ".join(map(shown, titles))
            raise InputError(f"there is no one sheet called {shown(name)}; there are {known}")
        return matches[0]

    draft = Draft(kind="ap")
    senses, ranges = choose_senses(draft, dict(enumerate(titles)), goals, find), goals.ranges(find)
    matrices = {k: _matrix(tables[k]) for k in senses | ranges}
    first, *others = matrices.values()
    for other in others:
        _check_same_names(first, other)
        _check_same_names(other, first)
    allowed = [
        (agent, task)
        for agent in first.agents
        for task in first.tasks
        if any(matrix.cell(agent, task) not in _FORBIDDEN for matrix in matrices.values())
    ]
    _check_everyone_has_a_pair(first, allowed)
    columns = {k: _column(matrix, allowed, draft.notes) for k, matrix in matrices.items()}
    pairs = [(first.agents[agent][0], first.tasks[task][0]) for agent, task in allowed]
    return assignment(draft, pairs, titles, columns, senses, ranges)


def _bare(table: Table) -> bool:
    """Numbers in the corner too: the matrix has no names."""
    return all(amount(table.header[j]) for j in table.filled_columns())


def _matrix(table: Table) -> _Matrix:
    if _bare(table):
        columns = table.filled_columns()
        rows: dict[int, list[Cell]] = {table.header_row: [*table.header], **table.rows}
        return _Matrix(
            Table(table.sheet, 0, table.header, rows),
            {str(i): (str(i), row) for i, row in enumerate(rows, 1)},
            {str(i): (str(i), column) for i, column in enumerate(columns, 1)},
        )
    side, *filled = table.filled_columns()
    columns = sorted({*filled, *(j for j, title in enumerate(table.header) if title and j > side)})
    matrix = _Matrix(table, {}, {})
    for names, name, row, column in (
        *((matrix.agents, label(cells[side]), row, side) for row, cells in table.rows.items()),
        *((matrix.tasks, table.header[j], table.header_row, j) for j in columns),
    ):
        if not name:
            table.fail(row, column, "it is empty; name each agent's row and each task's column")
        if same_name(name) in names:
            table.fail(row, column, f"{shown(name)} is there twice")
        if totals.names_a_total(name):
            table.fail(row, column, f"{shown(name)} looks like totals; delete them, or rename it")
        names[same_name(name)] = name, row if names is matrix.agents else column
    return matrix


def _check_same_names(one: _Matrix, other: _Matrix) -> None:
    for what, mine, theirs in (
        ("agent", one.agents, other.agents),
        ("task", one.tasks, other.tasks),
    ):
        for key, (name, position) in mine.items():
            if key not in theirs:
                place = f"row {position}" if what == "agent" else f"column {letters(position)}"
                raise InputError(
                    f"sheet {shown(one.table.sheet)}, {place}: {what} {shown(name)} is not in "
                    f"sheet {shown(other.table.sheet)}; every sheet needs the same agents and tasks"
                )


def _check_everyone_has_a_pair(matrix: _Matrix, allowed: list[tuple[str, str]]) -> None:
    for side, names in enumerate((matrix.agents, matrix.tasks)):
        paired = {pair[side] for pair in allowed}
        for key, (name, position) in names.items():
            if key not in paired:
                place = f"column {letters(position)}" if side else f"row {position}"
                raise InputError(
                    f"sheet {shown(matrix.table.sheet)}, {place}: {shown(name)} has no numbers; "
                    "fill some in, or delete it from every sheet"
                )


def _column(matrix: _Matrix, allowed: list[tuple[str, str]], notes: list[str]) -> Column:
    table = matrix.table
    spots = [matrix.spot(*pair) for pair in allowed]
    rows: dict[int, list[Cell]] = {row: [0] * len(table.header) for row in table.rows}
    for row, column in spots:
        rows[row][column] = table.rows[row][column]
        if rows[row][column] in _FORBIDDEN:
            message = "it has no number; to forbid the pair, leave it empty in every sheet"
            table.fail(row, column, message)
    filled = Table(table.sheet, table.header_row, table.header, rows)
    columns = filled.numbers([column for _, column in matrix.tasks.values()], notes)
    units = {column.unit for column in columns.values()} - {""}
    if len(units) > 1:
        raise InputError(
            f"sheet {shown(table.sheet)} mixes the units {' and '.join(sorted(units))}"
        )
    index = {row: i for i, row in enumerate(rows)}
    values: list[Number] = [columns[column].values[index[row]] for row, column in spots]
    return Column(values, next(iter(units), ""))
