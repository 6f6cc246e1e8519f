"""The table under a comparison: each run's size, points and times."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.column_config import LinkColumn, NumberColumn, TextColumn

from tpa.study.report import csv_bytes
from tpa.study.scoring import BEST_KNOWN

_SECONDS = "%.3f s"
_MARK = "background-color: rgba(0, 158, 115, 0.2); font-weight: bold"
_BEST = {
    "points": "max",
    "coverage": "max",
    "seconds_to_hv_90": "min",
    "seconds_to_hv_99": "min",
    "seconds_to_complete": "min",
}


def best_cells(table: pd.DataFrame) -> pd.DataFrame:
    """True where a run has its column's best value among the runs of its instance, and some
    other has not. If every instance has one run, they are compared with each other."""
    groups = table["instance"] if table["instance"].duplicated().any() else [0] * len(table)
    marks = pd.DataFrame(False, table.index, table.columns)
    for column, best in _BEST.items():
        is_best = table[column] == table[column].groupby(groups).transform(best)
        marks[column] = is_best & ~is_best.groupby(groups).transform("all")
    return marks


def show_milestones(table: pd.DataFrame, coverage: Sequence[float]) -> None:
    table = table.assign(run="Run?run=" + table["run"])
    # Rounded down, so that only a whole reads 100%.
    shares = [math.floor(round(10_000 * share, 6)) / 100 for share in coverage]
    table.insert(table.columns.get_loc("points") + 1, "coverage", shares)
    st.dataframe(
        table.style.apply(lambda _: np.where(best_cells(table), _MARK, ""), axis=None),
        hide_index=True,
        height="content",
        placeholder="–",
        column_config={
            **{name: name.capitalize() for name in table.columns},
            "status": TextColumn("Status", width=130),
            "coverage": NumberColumn("Coverage", format="%.2f%%"),
            "seconds_to_hv_90": NumberColumn("To 90% HV", format=_SECONDS),
            "seconds_to_hv_99": NumberColumn("To 99% HV", format=_SECONDS),
            "seconds_to_complete": NumberColumn("To complete", format=_SECONDS),
            "run": LinkColumn("Run", display_text="Open"),
        },
    )
    note = "Bold on green is best. HV is the coverage. A dash: the run has not got there."
    if (table["reference"] == BEST_KNOWN).any():
        note += " Figures against a best known front are provisional, and flatter the runs."
    st.caption(note)


def show_download(table: pd.DataFrame) -> None:
    st.download_button(
        "Table as CSV",
        csv_bytes(table),
        "comparison.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
