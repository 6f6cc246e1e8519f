"""Assignments: a long table with a row for each allowed pair, or one matrix a sheet."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from tpa.formats.classes import pair_columns
from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.tables import totals
from tpa.formats.tables.goals import Goals, add_goals, split_sense
from tpa.formats.tables.items import check_header
from tpa.formats.tables.table import Column, Table, label, matching, same_name
from tpa.model.exact import Number
from tpa.model.parts import Constraint, Sense, Terms, Variable
from tpa.system.errors import InputError

_WITH_UNIT = re.compile(r"[-0-9.,]++ ?[^0-9]{0,12}")


def titled_pair(table: Table) -> tuple[int, int] | None:
    """The columns that are called agent and task."""
    agent, task = (
        matching(word, table.header) or matching(f"{word}s", table.header)
        for word in ("agent", "task")
    )
    return (agent[0], task[0]) if agent and task else None


def likely_pair(table: Table) -> tuple[int, int] | None:
    """The first two columns, if they are text and only together tell the rows apart."""
    first_two = table.filled_columns()[:2]
    if len(first_two) < 2 or any(map(table.is_numeric, first_two)):
        return None
    agents, tasks = map(table.cells, first_two)
    rows = len(table.rows)
    repeat = all(1 < len(set(cells)) <= 0.7 * rows for cells in (agents, tasks))
    distinct = len(set(zip(agents, tasks, strict=True)))
    return (first_two[0], first_two[1]) if repeat and distinct >= 0.9 * rows else None


def from_long_table(table: Table, pair: tuple[int, int], goals: Goals) -> Draft:
    check_header(table)
    totals.refuse_named_totals(table, pair)
    spellings: tuple[dict[str, str], ...] = ({}, {})
    rows: dict[tuple[str, str], int] = {}
    for position, row in table.rows.items():
        names = []
        for column, spelling in zip(pair, spellings, strict=True):
            if not (name := label(row[column])):
                table.fail(position, column, "it is empty; every row needs an agent and a task")
            names.append(spelling.setdefault(same_name(name), name))
        agent, task = names
        if (earlier := rows.setdefault((agent, task), position)) != position:
            table.fail(
                position, pair[0], f"row {earlier} also pairs {shown(agent)} with {shown(task)}"
            )
    draft = Draft(kind="ap")
    titles = {j: table.header[j] for j in objective_columns(table, pair)}
    senses, ranges = choose_senses(draft, titles, goals, table.find), goals.ranges(table.find)
    columns = table.numbers(list(senses | ranges), draft.notes)
    if unused := [j for j in table.filled_columns() if j not in pair and j not in columns]:
        draft.note(f"Columns not used: {', '.join(shown(table.title(j)) for j in unused[:30])}.")
    totals.refuse_sums(table, pair[0], [column.values for column in columns.values()])
    return assignment(draft, list(rows), table.header, columns, senses, ranges)


def objective_columns(table: Table, pair: tuple[int, int]) -> list[int]:
    """A column of "4 h" is meant as numbers too: it must be reported, not passed over."""

    def has_units(column: int) -> bool:
        return all(_WITH_UNIT.fullmatch(label(cell)) for cell in table.cells(column))

    return [
        j
        for j in table.filled_columns()
        if j not in pair and table.header[j] and (table.is_numeric(j) or has_units(j))
    ]


def choose_senses(
    draft: Draft, titles: Mapping[int, str], goals: Goals, find: Callable[[str], int]
) -> dict[int, Sense]:
    """Every column is a cost unless told otherwise."""
    senses = goals.senses(find)
    if not goals.complete:
        limited = goals.ranges(find)
        assumed = []
        for j, title in titles.items():
            stated = split_sense(title)[1]
            if j not in senses and (stated or j not in limited):
                senses[j] = stated or "min"
                assumed += [] if stated else [shown(title)]
        if assumed:
            draft.note(
                f"Taken as costs to minimise: {', '.join(assumed)}. To maximise one, end its "
                "title with (max) or use --maximize."
            )
    return dict(sorted(senses.items()))


def assignment(
    draft: Draft,
    pairs: list[tuple[str, str]],
    titles: Sequence[str],
    columns: Mapping[int, Column],
    senses: Mapping[int, Sense],
    ranges: Mapping[int, tuple[Number | None, Number | None]],
) -> Draft:
    """Everyone on the smaller side gets exactly one partner; the others get at most one."""
    if not pairs:
        raise InputError("no pair of an agent and a task is allowed")
    draft.pairs = pairs
    for agent, task in pairs:
        draft.declare(Variable(f"{agent} → {task}", 0, 1))
    add_goals(draft, titles, columns, senses, ranges)
    agents, tasks = pair_columns(pairs)
    for word, side, other in (("agent", agents, tasks), ("task", tasks, agents)):
        for name, members in side.items():
            row = Constraint(f"{word} {name}", Terms.of(dict.fromkeys(members, 1)), 1, 1)
            draft.constrain(row if len(side) <= len(other) else replace(row, lower=None))
    if len(agents) != len(tasks):
        left = "agents get no task" if len(agents) > len(tasks) else "tasks get no agent"
        draft.note(f"There are {len(agents):,} agents and {len(tasks):,} tasks, so some {left}.")
    if missing := len(agents) * len(tasks) - len(pairs):
        draft.note(f"A pair with no numbers is forbidden: {missing:,} of {missing + len(pairs):,}.")
    return draft
