"""Decide which kind of model a spreadsheet holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.formats.tables import assignments, items, matrices
from tpa.formats.tables.goals import Goals
from tpa.formats.tables.sheets import Sheet
from tpa.formats.tables.table import Table, find_table, matching
from tpa.system.errors import InputError


@dataclass(frozen=True)
class Workbook:
    """The tables of a CSV or Excel file: a model once the goals are known."""

    name: str
    tables: tuple[Table, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, sheets: Sequence[Sheet], notes: Sequence[str] = ()) -> "Workbook":
        tables, skipped, errors = [], [], []
        for sheet in sheets:
            try:
                tables.append(find_table(sheet))
            except InputError as error:
                errors.append(error)
                skipped.append(f"Not used: {error}.")
        if not tables:
            raise errors[0]
        return cls(name, tuple(tables), (*notes, *skipped))

    def draft(self, goals: Goals) -> Draft:
        tables = self.tables
        titles = [table.sheet for table in tables]
        with_columns = [t for t in tables if all(matching(n, t.header) for n in goals.names)]
        names_sheets = bool(goals) and all(matching(name, titles) for name in goals.names)
        long_tables = [table for table in tables if assignments.titled_pair(table)]
        if (
            len(tables) > 1
            and not long_tables
            and ((names_sheets and not with_columns) or (not goals and matrices.look_alike(tables)))
        ):
            return self.finished(matrices.from_matrices(tables, goals))
        table, *rivals = (with_columns if goals else long_tables) or tables[:1]
        if rivals:
            raise InputError(
                f"the sheets {shown(table.sheet)} and {shown(rivals[0].sheet)} both have these "
                "columns; delete or hide one of them"
            )
        draft = _from_one_table(table, goals)
        if len(tables) > 1:
            draft.note(f"Only the sheet {shown(table.sheet)} was used.")
        return self.finished(draft)

    def finished(self, draft: Draft) -> Draft:
        draft.name = self.name
        draft.notes[:0] = self.notes
        return draft


def _from_one_table(table: Table, goals: Goals) -> Draft:
    if pair := assignments.titled_pair(table):
        return assignments.from_long_table(table, pair, goals)
    pair = assignments.likely_pair(table)
    if not pair:
        return items.knapsack(table, goals)
    agent, task = (shown(table.title(column)) for column in pair)
    if goals.limits:
        draft = items.knapsack(table, goals)
        draft.note(f"Read as items. For an assignment, call {agent} and {task} 'agent' and 'task'.")
    else:
        draft = assignments.from_long_table(table, pair, goals)
        draft.note(f"Read as an assignment of each {agent} to a {task}.")
    return draft
