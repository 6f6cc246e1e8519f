"""Turn an uploaded spreadsheet into a model: which table, as what, and to what end."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.formats.draft import Draft
from tpa.formats.tables import assignments, layout, margins, matrices, transport
from tpa.formats.tables.figures import countable_columns
from tpa.formats.tables.goals import Goals
from tpa.formats.tables.layout import Layout, Reading
from tpa.formats.tables.pairs import Pair, best_pair
from tpa.formats.tables.table import Table
from tpa.formats.tables.workbook import Choices, Workbook
from tpa.model.parts import Sense
from tpa.system.errors import InputError
from tpa.ui.instances.grid import Grid
from tpa.ui.instances.questions import Questions
from tpa.ui.instances.words import without_flags

_LAYOUTS = {
    "items": "Items to choose from",
    "turned": "Items, a column for each",
    "pairs": "Assignment: a row for each pair",
    "matrices": "Assignment: a matrix for each objective",
    "transport": "Transport: matrices, with supply and demand",
}
_OF_MATRICES = ("matrices", "transport")


class Answers(NamedTuple):
    """Everything that the model depends on."""

    layout: Layout
    grids: tuple[Grid, ...]
    pair: Pair
    goals: Goals
    edits: Hashable


class Spreadsheet:
    def __init__(self, workbook: Workbook, key: str) -> None:
        self.workbook = workbook
        self.key = key
        self.matrices = layout.alike(workbook.upright)
        self._lists = layout.beside(self.matrices, workbook.upright)
        self._grids: dict[tuple[str, str, bool], Grid] = {}
        self._questions: dict[str, Questions] = {}
        self._guesses: dict[int, str | InputError] = {}

    def ask(self, below: DeltaGenerator) -> Answers | None:
        """Draw the questions here and the table in `below`. `None` until there are two goals."""
        tables = self.workbook.upright
        left, right = st.columns(2) if len(tables) > 1 else (st.container(), st.container())
        index = 0
        if len(tables) > 1:
            index = right.selectbox(
                "Sheet",
                range(len(tables)),
                self._first_table,
                lambda i: layout.table_label(tables[i], tables),
                **self.kept("sheet"),
            )
        guess = self._guess(index)
        layouts = [name for name in _LAYOUTS if name not in _OF_MATRICES or self.matrices]
        chosen = left.selectbox(
            "Layout",
            layouts,
            layouts.index(guess) if isinstance(guess, str) else None,
            _LAYOUTS.__getitem__,
            placeholder="Choose what the rows are",
            **self.kept(f"layout_{'all' if guess in _OF_MATRICES else index}"),
        )
        grid = self._grid(self._turned(tables[index]) if chosen == "turned" else tables[index])
        understood = grid.table
        try:
            if chosen is None:
                raise InputError(without_flags(str(guess)))
            if chosen in _OF_MATRICES:
                grids = tuple(map(self._grid, self.matrices))
                trimmed = self._understood([each.table for each in grids], chosen)
                for each, table in zip(grids, trimmed, strict=True):
                    each.ask_about_doubts(table)
                    understood = table if each is grid else understood
                answers = self._ask_matrices(grids, chosen == "transport")
            else:
                answers = self._ask_table(grid, chosen == "pairs")
        finally:
            with below:
                grid.show(understood)
        return answers if len(answers.goals.maximize + answers.goals.minimize) > 1 else None

    def draft(self, answers: Answers) -> Draft:
        tables = tuple(grid.table for grid in answers.grids)
        for table in self._understood(tables, answers.layout):
            for rows, _ in table.doubts():
                raise InputError(f"first answer the question about {table.named(rows)}")
        try:
            reading = Reading(answers.layout, tables, answers.pair)
            draft = self.workbook.draft_of(reading, answers.goals)
        except InputError as error:
            raise InputError(without_flags(str(error))) from None
        draft.notes = list(map(without_flags, draft.notes))
        return draft

    def _understood(self, tables: Sequence[Table], chosen: str) -> Sequence[Table]:
        if chosen == "transport":
            return transport.as_read(tables, self._lists)
        return margins.as_understood(tables) if chosen == "matrices" else tables

    @cached_property
    def _likely_objectives(self) -> list[str]:
        return matrices.likely_objectives(self.matrices, self._lists)

    def kept(self, name: str) -> dict[str, Any]:
        return {"key": f"sheet_{self.key}_{name}", "persist_state": "session"}

    @cached_property
    def _first_table(self) -> int:
        try:
            read = self.workbook.reading(Goals(), Choices()).tables[0]
        except InputError:
            return 0
        tables = self.workbook.upright
        same_sheet = [i for i, table in enumerate(tables) if table.sheet.name == read.sheet.name]
        return next((i for i in same_sheet if tables[i] is read), same_sheet[0])

    def _guess(self, index: int) -> str | InputError:
        """What the command would make of this table, or the doubt that it would have."""
        if index not in self._guesses:
            table = self.workbook.upright[index]
            among = self.matrices if any(table is other for other in self.matrices) else []
            for tables in filter(None, (among, [table])):
                try:
                    reading = replace(self.workbook, upright=tuple(tables)).reading(
                        Goals(), Choices()
                    )
                except InputError as error:
                    self._guesses[index] = error
                    if "--layout transport" in str(error):
                        break
                    continue
                turned = reading.tables[0].sheet.is_turned
                self._guesses[index] = "turned" if turned else reading.layout
                if reading.layout in _OF_MATRICES:
                    self._guesses[index] = layout.matrix_layout(among, self.workbook.upright)
                    break
        return self._guesses[index]

    def _turned(self, table: Table) -> Table:
        for turned in self.workbook.turned:
            if turned.sheet.name == table.sheet.name:
                return turned
        raise InputError(
            "this sheet has no table with a column for each item; choose another layout"
        )

    def _grid(self, table: Table) -> Grid:
        place = table.sheet.name, table.top_left, table.sheet.is_turned
        if place not in self._grids:
            self._grids[place] = Grid(table, f"grid_{self.key}_{len(self._grids)}")
        return self._grids[place]

    def _about(self, subject: str) -> Questions:
        return self._questions.setdefault(subject, Questions(f"sheet_{self.key}_{subject}"))

    def _ask_matrices(self, grids: tuple[Grid, ...], of_transport: bool) -> Answers:
        titles = matrices.titles_of(self.matrices)
        questions = self._about("matrices")
        usual = _costs(self._likely_objectives)
        goals = questions.goals(list(dict.fromkeys(titles)), usual, "Choose sheets")
        columns = [(grid.table, j) for grid in grids for j in grid.table.numeric_columns]
        goals = replace(goals, notation=questions.notation(columns))
        kind: Layout = "transport" if of_transport else "matrices"
        return Answers(kind, grids, (0, 0), goals, tuple(grid.version for grid in grids))

    def _ask_table(self, grid: Grid, of_pairs: bool) -> Answers:
        grid.ask_about_doubts(grid.table)
        table = grid.table
        if not table.rows:
            raise InputError("every row is left out; tick some under Use")
        questions = self._about(f"{grid.key}_{of_pairs}")
        pair = self._ask_pair(table, questions) if of_pairs else (0, 0)
        costs = assignments.objective_columns(table, pair) if of_pairs else []
        spare = [j for j in countable_columns(table) if not of_pairs or j not in pair]
        titles = {table.title(j): j for j in spare}
        usual = _costs([table.title(j) for j in costs])
        goals = questions.goals(list(titles), usual, "Choose columns")
        under_the_goals = st.container()
        goals = questions.rules(table, goals, of_items=not of_pairs)
        typed = " ".join(goals.sentences).casefold()
        used = [t for t in titles if t in goals.figures or t.casefold() in typed]
        with under_the_goals:
            goals = replace(goals, notation=questions.notation([(table, titles[t]) for t in used]))
        return Answers("pairs" if of_pairs else "items", (grid,), pair, goals, grid.version)

    def _ask_pair(self, table: Table, questions: Questions) -> Pair:
        row = st.container(horizontal=True)
        agent, task = (
            row.selectbox(
                label, range(len(table.header)), first, table.title, **questions.kept(label)
            )
            for label, first in zip(
                ("Agents are in", "Tasks are in"), best_pair(table, Goals()), strict=True
            )
        )
        return agent, task


def _costs(titles: Sequence[str]) -> dict[str, Sense | None]:
    return dict.fromkeys(titles, "min")
