"""The Run page's curves, each with its name and latest value."""

import math
from functools import lru_cache

import pandas as pd
import streamlit as st

from tpa.charts.curves import curve_figure
from tpa.charts.figure import Figure
from tpa.metrics.indicators import COUNT, INDICATORS, Indicator
from tpa.runs import Run
from tpa.runs.curves import Curves
from tpa.runs.gaps import gap_history, led_by_candidates
from tpa.runs.wording import percent_down, percent_up
from tpa.ui import session
from tpa.ui.run.axis import Axis
from tpa.ui.run.replay import Moment
from tpa.ui.shell import draw
from tpa.ui.text import escape

_OPTIONS = COUNT._replace(explanation="Options so far, candidates included")
_GAP = INDICATORS[3]._replace(explanation="The most by which a missing option can be better")
_UNKNOWN = ":gray[not yet known]"


def show_curves(run: Run, curves: Curves | None, at: Moment, axis: Axis) -> None:
    if led_by_candidates(run):
        _show_progress(run, at, axis)
        return
    # With no total, a share of the points known would be 100% from the first point on.
    counted = run.continuous or curves is None or curves.provisional
    for pair in (INDICATORS[:2], INDICATORS[2:]):
        for column, slot in zip(st.columns(2, gap="xsmall"), pair, strict=True):
            indicator = COUNT if counted and slot.key == "onvgr" else slot
            reading, figure = _contents(run, curves, indicator, at, axis)
            with column:
                _show_card(run, slot.key, indicator, reading, figure)


def gap_then(run: Run, curves: Curves | None, at: Moment) -> float:
    """Where the proven line of the worst gap stands at that moment, or NaN."""
    if led_by_candidates(run):
        return _latest(gap_history(session.store(), run), "epsilon_bound", _until(at))
    if curves is None:
        return math.nan
    return _latest(curves.proven, "epsilon_bound", _until(at), at.points if at.past else math.inf)


def _show_progress(run: Run, at: Moment, axis: Axis) -> None:
    history = gap_history(session.store(), run).assign(epsilon=math.nan)
    until = getattr(at, axis.progress) if at.past else math.inf
    cards = (
        ("onvgr", _OPTIONS, f"**{at.points + len(at.candidates):,}**"),
        ("epsilon", _GAP, _bound_reading(_GAP, gap_then(run, None, at))),
    )
    for slot, indicator, reading in cards:
        unknown = indicator is _GAP
        figure = curve_figure(history, indicator, axis.progress, unknown, until=until, log=axis.log)
        _show_card(run, slot, indicator, reading, figure)


def _show_card(run: Run, slot: str, indicator: Indicator, reading: str, figure: Figure) -> None:
    with st.container(border=True, key=f"run_curve_{slot}", gap=None):
        with st.container(horizontal=True, wrap=False, gap="xxsmall"):
            st.markdown(f"**{indicator.name}** :gray[{escape(indicator.label)}]", width="stretch")
            st.markdown(reading, width="content")
        st.caption(indicator.explanation)
        alt = f"{indicator.name} ({indicator.label}) along the run; {indicator.direction}"
        draw(figure, key=f"curve_{slot}_{run.id}", alt=alt, height="stretch")


def _contents(
    run: Run, curves: Curves | None, indicator: Indicator, at: Moment, axis: Axis
) -> tuple[str, Figure]:
    if curves is None:
        empty = pd.DataFrame(columns=[*dict.fromkeys([axis.progress, "points", indicator.key])])
        figure = curve_figure(empty, indicator, axis.progress, log=axis.log)
        waiting = ":gray[working…]" if run.points else "–"
        return f"**{at.points:,}**" if indicator is COUNT else waiting, figure
    until = (getattr(at, axis.progress), at.points) if at.past else (math.inf, math.inf)
    figure = _figure(curves, indicator, axis, until, _remark(curves, indicator, at))
    if run.exact and not at.past and not curves.current and indicator is not COUNT:
        return ":gray[updating…]", figure
    return _reading(curves, indicator, at), figure


def _remark(curves: Curves, indicator: Indicator, at: Moment) -> str:
    """What the figure leaves out."""
    proven = curves.provisional and f"{indicator.key}_bound" in curves.proven
    reached = (curves.proven if proven else curves.frame)["points"].max()
    if reached < at.points:
        return f"as of {reached:,.0f} of {at.points:,} points"
    if len(at.candidates) and indicator.key == "epsilon" and not curves.provisional:
        return "candidates not counted"
    return ""


# Every tab that watches a run draws the same four.
@lru_cache(maxsize=24)
def _figure(
    curves: Curves, indicator: Indicator, axis: Axis, until: tuple[float, float], remark: str
) -> Figure:
    scores = curves.frame.drop(columns=["hv_bound", "epsilon_bound"])
    return curve_figure(
        pd.concat([scores, curves.proven]) if indicator.key in ("hv", "epsilon") else scores,
        indicator,
        axis.progress,
        provisional=curves.provisional and indicator is not COUNT,
        until=until[0],
        points=until[1],
        log=axis.log,
        remark=remark,
    )


def _reading(curves: Curves, indicator: Indicator, at: Moment) -> str:
    """The latest value, but never a provisional one: it can be a perfect score against itself."""
    if indicator is COUNT:
        return f"**{at.points:,}**"
    limits = _until(at), at.points if at.past else math.inf
    if curves.provisional:
        return _bound_reading(indicator, _latest(curves.proven, f"{indicator.key}_bound", *limits))
    if indicator.key == "onvgr" and at.past:
        return f"**{percent_down(min(1, at.points / len(curves.reference.points)))}**"
    value = _latest(curves.frame, indicator.key, *limits)
    if math.isnan(value):
        return "–"
    if indicator.key == "spread":
        return f"**{value:.2f}**"
    estimate = indicator.key == "hv" and curves.reference.approximate
    rounded = percent_down if indicator.higher_is_better else percent_up
    return f"**{'≈ ' if estimate else ''}{rounded(value)}**"


def _bound_reading(indicator: Indicator, bound: float) -> str:
    if indicator.higher_is_better:
        return f":green[**≥ {percent_down(bound)}**]" if 0 <= bound <= 1 else _UNKNOWN
    return f":green[**≤ {percent_up(bound)}**]" if 0 <= bound < 1 else _UNKNOWN


def _until(at: Moment) -> float:
    return at.seconds if at.past else math.inf


def _latest(frame: pd.DataFrame, column: str, seconds: float, points: float = math.inf) -> float:
    """The column's last value up to that search time and count, or NaN."""
    if column not in frame:
        return math.nan
    values = frame[column][(frame["seconds"] <= seconds) & (frame["points"] <= points)].dropna()
    return float(values.iloc[-1]) if len(values) else math.nan
