"""Turn an uploaded spreadsheet into a model: its layout, its objectives and its limits."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.formats.draft import Draft
from tpa.formats.tables import assignments, items, matrices
from tpa.formats.tables.goals import Goals, Limit, split_sense
from tpa.formats.tables.table import Table
from tpa.formats.tables.workbook import Workbook
from tpa.model.exact import exact
from tpa.system.errors import InputError
from tpa.ui.instances.grid import Grid
from tpa.ui.text import escape

Layout = Literal["items", "pairs", "matrices"]

_LAYOUTS: dict[Layout, str] = {
    "items": "Items to choose from",
    "pairs": "Assignment: a row for each pair",
    "matrices": "Assignment: a matrix on each sheet",
}


class Plan(NamedTuple):
    """Everything that the model depends on."""

    layout: Layout
    sheet: int
    pair: tuple[int, int]
    goals: Goals
    edits: Hashable


class Spreadsheet:
    def __init__(self, workbook: Workbook, key: str) -> None:
        self.workbook = workbook
        self.key = key
        tables = workbook.tables
        self.grids = [Grid(table, f"grid_{key}_{i}") for i, table in enumerate(tables)]
        self.pairs = [assignments.titled_pair(t) or assignments.likely_pair(t) for t in tables]
        self.first_sheet = next((i for i, pair in enumerate(self.pairs) if pair), 0)
        self.first_layout: Layout = "items"
        if any(self.pairs):
            self.first_layout = "pairs"
        elif matrices.look_alike(tables):
            self.first_layout = "matrices"

    def ask(self, below: DeltaGenerator) -> Plan | None:
        """Draw the questions here and the table in `below`. `None` until there are two goals."""
        tables = self.workbook.tables
        row = st.container(horizontal=True)
        layouts = [layout for layout in _LAYOUTS if layout != "matrices" or len(tables) > 1]
        layout = row.selectbox(
            "Layout",
            layouts,
            layouts.index(self.first_layout),
            _LAYOUTS.__getitem__,
            **self.kept("layout"),
        )
        sheet = 0
        if len(tables) > 1:
            sheet = (below if layout == "matrices" else row).selectbox(
                "Sheet",
                range(len(tables)),
                self.first_sheet,
                lambda i: tables[i].sheet,
                width=220,
                **self.kept("sheet"),
            )
        with below:
            self.grids[sheet].show()
        table = self.grids[sheet].table()
        pair = self.ask_pair(table, sheet) if layout == "pairs" else (0, 0)
        if layout == "matrices":
            goals = self.ask_goals([t.sheet for t in tables], layout, "sheets")
        else:
            spare = [j for j in table.filled_columns() if layout == "items" or j not in pair]
            titles = [table.header[j] for j in spare if table.header[j] and table.is_numeric(j)]
            goals = self.ask_goals(list(dict.fromkeys(titles)), layout, f"{layout}_{sheet}")
        if len(goals.maximize) + len(goals.minimize) < 2:
            return None
        return Plan(layout, sheet, pair, goals, tuple(grid.version for grid in self.grids))

    def draft(self, plan: Plan) -> Draft:
        if plan.layout == "matrices":
            draft = matrices.from_matrices([grid.table() for grid in self.grids], plan.goals)
        elif plan.layout == "pairs":
            draft = assignments.from_long_table(
                self.grids[plan.sheet].table(), plan.pair, plan.goals
            )
        else:
            draft = items.knapsack(self.grids[plan.sheet].table(), plan.goals)
        return self.workbook.finished(draft)

    def kept(self, name: str) -> dict[str, Any]:
        return {"key": f"sheet_{self.key}_{name}", "persist_state": "session"}

    def ask_pair(self, table: Table, sheet: int) -> tuple[int, int]:
        columns = range(len(table.header))
        usual = self.pairs[sheet] or (0, len(columns) > 1)
        row = st.container(horizontal=True)
        agent, task = (
            row.selectbox(label, columns, int(first), table.title, **self.kept(f"{label}_{sheet}"))
            for label, first in zip(("Agents are in", "Tasks are in"), usual, strict=True)
        )
        if agent == task:
            raise InputError("choose different columns for the agents and the tasks")
        return agent, task

    def ask_goals(self, titles: Sequence[str], layout: Layout, key: str) -> Goals:
        unstated = None if layout == "items" else "min"
        senses = {title: split_sense(title)[1] or unstated for title in titles}
        placeholder = f"Choose {'sheets' if layout == 'matrices' else 'columns'}"

        def choose(where: Any, label: str, sense: str) -> tuple[str, ...]:
            usual = [title for title in titles if senses[title] == sense]
            options = self.kept(f"{key}_{label}")
            return tuple(
                where.multiselect(label, titles, usual, placeholder=placeholder, **options)
            )

        left, right = st.columns(2)
        maximize, minimize = choose(left, "Maximise", "max"), choose(right, "Minimise", "min")
        limits = [self.ask_limit(title, key) for title in choose(st, "Limit the total of", "")]
        stated = (limit for limit in limits if (limit.lower, limit.upper) != (None, None))
        return Goals(maximize, minimize, tuple(stated), complete=True)

    def ask_limit(self, title: str, key: str) -> Limit:
        lower, upper = (
            column.number_input(
                f"{escape(title)}: {side}",
                value=None,
                step=1.0,
                format="%g",
                placeholder="No limit",
                **self.kept(f"{key}_{side}_{title}"),
            )
            for column, side in zip(st.columns(2), ("at least", "at most"), strict=True)
        )
        return Limit(title, *(None if value is None else exact(value) for value in (lower, upper)))
