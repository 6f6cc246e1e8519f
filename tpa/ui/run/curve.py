"""One of the Run page's four curves, with its name and latest value."""

import math
from functools import lru_cache

import pandas as pd
import streamlit as st

from tpa.charts.curves import curve_figure
from tpa.charts.figure import Figure
from tpa.metrics.indicators import COUNT, Indicator
from tpa.runs import Run
from tpa.runs.curves import Curves
from tpa.runs.wording import percent_down, percent_up
from tpa.ui.shell import draw
from tpa.ui.text import escape


def show_curve(run: Run, curves: Curves | None, indicator: Indicator, until: float) -> None:
    if run.continuous and indicator.key == "onvgr":
        indicator = COUNT
    reading, figure = _contents(curves, indicator, until)
    if curves is None and run.points:
        reading = ":gray[working…]"
    with st.container(horizontal=True, wrap=False, gap="xxsmall"):
        st.markdown(f"**{indicator.name}** :gray[{escape(indicator.label)}]", width="stretch")
        st.markdown(reading, width="content")
    st.caption(indicator.explanation)
    alt = f"{indicator.label} over time; {indicator.direction}"
    draw(figure, key=f"curve_{indicator.key}_{run.id}", alt=alt, height="stretch")


def latest(frame: pd.DataFrame, column: str, until: float) -> float:
    """The column's last value up to that search time, or NaN."""
    if column not in frame:
        return math.nan
    values = frame[column][frame["seconds"] <= until].dropna()
    return float(values.iloc[-1]) if len(values) else math.nan


# Every tab that watches a run draws the same four.
@lru_cache(maxsize=24)
def _contents(curves: Curves | None, indicator: Indicator, until: float) -> tuple[str, Figure]:
    if curves is None:
        empty = pd.DataFrame(columns=[*dict.fromkeys(["seconds", "points", indicator.key])])
        return "–", curve_figure(empty, indicator)
    figure = curve_figure(
        curves.frame,
        indicator,
        provisional=curves.provisional and indicator is not COUNT,
        until=until,
    )
    return _reading(curves, indicator, until), figure


def _reading(curves: Curves, indicator: Indicator, until: float) -> str:
    """The latest value, but never a provisional one: it can be a perfect score against itself."""
    rounded = percent_down if indicator.higher_is_better else percent_up
    if indicator is COUNT:
        count = latest(curves.frame, "points", until)
        return "–" if math.isnan(count) else f"**{count:,.0f}**"
    if curves.provisional:
        bound = latest(curves.frame, f"{indicator.key}_bound", until)
        if not 0 <= bound <= 1:
            return ":gray[not yet known]"
        return f":green[**{'≥' if indicator.higher_is_better else '≤'} {rounded(bound)}**]"
    value = latest(curves.frame, indicator.key, until)
    if math.isnan(value):
        return "–"
    if indicator.key == "spread":
        return f"**{value:.2f}**"
    estimate = indicator.key == "hv" and curves.reference.approximate
    return f"**{'≈ ' if estimate else ''}{rounded(value)}**"
