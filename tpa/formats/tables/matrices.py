"""An assignment as matrices: one for each objective, agents down and tasks across."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.tables.amounts import Cell
from tpa.formats.tables.assignments import FORBIDDEN, choose_senses, pair_name, paired_off
from tpa.formats.tables.cells import label, letters
from tpa.formats.tables.figures import Column, Notation, read_columns
from tpa.formats.tables.goals import Goals, add_goals
from tpa.formats.tables.margins import is_bare, without_margins
from tpa.formats.tables.siblings import ANOTHER_TABLE
from tpa.formats.tables.table import Table, matching
from tpa.formats.tables.vocabulary import same_name
from tpa.model.exact import Number
from tpa.model.parts import Variable
from tpa.system.errors import InputError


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


def titles_of(tables: Sequence[Table]) -> list[str]:
    """A matrix is called after its sheet or, where they share one, its heading or place."""
    if len({table.sheet.name for table in tables}) == len(tables):
        return [table.sheet.name for table in tables]
    return [t.heading or t.header[t.filled_columns[0]] or t.top_left for t in tables]


def from_matrices(tables: Sequence[Table], goals: Goals) -> Draft:
    if goals.rule_columns or goals.sentences or goals.names:
        raise InputError("matrices have no columns for rules or names; list the pairs, one a row")
    titles = titles_of(tables)

    def find(name: str) -> int:
        matches = matching(name, titles)
        if len(matches) != 1:
            known = ", ".join(map(shown, titles))
            raise InputError(f"there is no one sheet called {shown(name)}; there are {known}")
        return matches[0]

    draft = Draft(kind="ap")
    senses, ranges = choose_senses(draft, dict(enumerate(titles)), goals, find), goals.ranges(find)
    if not senses:
        raise InputError("name two or more sheets with --minimize or --maximize")
    matrices = {k: _matrix(tables[k], tables) for k in senses | ranges}
    first, *others = matrices.values()
    for other in others:
        _check_same_names(first, other)
        _check_same_names(other, first)
    allowed = [
        (agent, task)
        for agent in first.agents
        for task in first.tasks
        if any(matrix.cell(agent, task) not in FORBIDDEN for matrix in matrices.values())
    ]
    _check_everyone_has_a_pair(first, allowed)
    columns = {k: _column(m, allowed, goals.notation, draft.notes) for k, m in matrices.items()}
    draft.pairs = [(first.agents[agent][0], first.tasks[task][0]) for agent, task in allowed]
    for agent, task in draft.pairs:
        draft.declare(Variable(pair_name(agent, task), 0, 1))
    add_goals(draft, dict(enumerate(titles)), columns, senses, ranges)
    for matrix in matrices.values():
        table = matrix.table
        if sum(other.sheet is table.sheet for other in tables) > 1:
            aside = {r: a for r, a in table.aside.items() if a.reason != ANOTHER_TABLE}
            table = replace(table, aside={r: a for r, a in aside.items() if r > table.header_row})
        for note in table.remarks():
            draft.note(note)
    return paired_off(draft)


def _matrix(table: Table, among: Sequence[Table]) -> _Matrix:
    if is_bare(table) or not table.rows:
        table.check_settled()
        columns = table.filled_columns
        rows: dict[int, list[Cell]] = {table.header_row: [*table.header], **table.rows}
        return _Matrix(
            replace(table, rows=rows),
            {str(i): (str(i), row) for i, row in enumerate(rows, 1)},
            {str(i): (str(i), column) for i, column in enumerate(columns, 1)},
        )
    table, side, columns = without_margins(table, among)
    table.check_settled()
    matrix = _Matrix(table, {}, {})
    for names, name, row, column in (
        *((matrix.agents, label(cells[side]), row, side) for row, cells in table.rows.items()),
        *((matrix.tasks, table.header[j], table.header_row, j) for j in columns),
    ):
        if not name:
            table.fail(row, column, "it is empty; name each agent's row and each task's column")
        if same_name(name) in names:
            table.fail(row, column, f"{shown(name)} is there twice")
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
                    f"sheet {shown(one.table.sheet.name)}, {place}: {what} {shown(name)} is not in "
                    f"sheet {shown(other.table.sheet.name)}; each needs the same agents and tasks"
                )


def _check_everyone_has_a_pair(matrix: _Matrix, allowed: list[tuple[str, str]]) -> None:
    for side, names in enumerate((matrix.agents, matrix.tasks)):
        paired = {pair[side] for pair in allowed}
        for key, (name, position) in names.items():
            if key not in paired:
                place = f"column {letters(position)}" if side else f"row {position}"
                raise InputError(
                    f"sheet {shown(matrix.table.sheet.name)}, {place}: {shown(name)} has no "
                    "numbers; fill some in, or delete it from every sheet"
                )


def _column(
    matrix: _Matrix, allowed: list[tuple[str, str]], notation: Notation, notes: list[str]
) -> Column:
    table = matrix.table
    spots = [matrix.spot(*pair) for pair in allowed]
    rows: dict[int, list[Cell]] = {row: [0] * len(table.header) for row in table.rows}
    for row, column in spots:
        rows[row][column] = table.rows[row][column]
        if rows[row][column] in FORBIDDEN:
            message = "it has no number; type one or, to forbid the pair, empty it in every sheet"
            table.fail(row, column, message)
    tasks = [column for _, column in matrix.tasks.values()]
    columns = read_columns(replace(table, rows=rows), tasks, notation, notes)
    units = {column.unit for column in columns.values()} - {""}
    if len(units) > 1:
        raise InputError(
            f"sheet {shown(table.sheet.name)} mixes the units {' and '.join(sorted(units))}"
        )
    index = {row: i for i, row in enumerate(rows)}
    values: list[Number] = [columns[column].values[index[row]] for row, column in spots]
    return Column(values, next(iter(units), ""))
