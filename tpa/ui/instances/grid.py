"""One sheet's cells, shown as typed and open to correction."""

from dataclasses import replace
from itertools import islice

import pandas as pd
import streamlit as st

from tpa.formats.tables.sheets import tidy
from tpa.formats.tables.table import Table, label, letters
from tpa.system.errors import InputError

_MOST_CELLS = 200_000
_ROW_HEIGHT = 30
_VISIBLE_ROWS = 13


class Grid:
    """Edits are kept here, so they outlive the editor when the page or the sheet changes."""

    def __init__(self, table: Table, key: str) -> None:
        self.original = table
        self.key = key
        self.rows = dict(table.rows)
        self.left_out: set[int] = set()
        self.version = 0
        self.columns = sorted(
            {*table.filled_columns(), *(j for j, t in enumerate(table.header) if t)}
        )
        self.shown = list(islice(table.rows, max(1, _MOST_CELLS // max(1, len(self.columns)))))
        self.frame = pd.DataFrame()

    def table(self) -> Table:
        rows = {
            r: row
            for r, row in self.rows.items()
            if r not in self.left_out and row.count("") < len(row)
        }
        if not rows:
            raise InputError("every row is left out; tick some under Use")
        return replace(self.original, rows=rows)

    def show(self) -> None:
        if self.key not in st.session_state or self.frame.empty:
            # Only for a new editor: other data would send a live one back to its first row.
            self.frame = self._frame()
        note = "Double-click a cell to change it. Untick a row, such as a total, to leave it out."
        if len(self.shown) < len(self.rows):
            note += f" The first {len(self.shown):,} of {len(self.rows):,} rows are shown."
        st.caption(note)
        header = self.original.header
        st.data_editor(
            self.frame,
            hide_index=True,
            width="content",
            disabled=["row"],
            column_config={
                "row": st.column_config.NumberColumn("Row", format="%d", width=55),
                "use": st.column_config.CheckboxColumn("Use", width=55),
                **{
                    letters(j): st.column_config.TextColumn(
                        f"{letters(j)} · {header[j]}".strip(" ·")
                    )
                    for j in self.columns
                },
            },
            row_height=_ROW_HEIGHT,
            height=_ROW_HEIGHT * min(len(self.shown), _VISIBLE_ROWS) + 38,
            key=self.key,
            on_change=self._take_edits,
            placeholder="",
            alt="The uploaded table",
        )

    def _frame(self) -> pd.DataFrame:
        cells = {letters(j): [label(self.rows[r][j]) for r in self.shown] for j in self.columns}
        used = [r not in self.left_out for r in self.shown]
        return pd.DataFrame({"row": self.shown, "use": used, **cells})

    def _take_edits(self) -> None:
        columns = {letters(j): j for j in self.columns}
        for index, changes in st.session_state[self.key]["edited_rows"].items():
            position = self.shown[int(index)]
            row = self.rows[position] = list(self.rows[position])
            for name, value in changes.items():
                if name == "use":
                    (self.left_out.discard if value else self.left_out.add)(position)
                elif name in columns:
                    row[columns[name]] = tidy(str(value or ""))
        self.version += 1
