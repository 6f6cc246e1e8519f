"""The Run page's curves, each with its name and latest value."""

import math
from functools import lru_cache

import pandas as pd
import streamlit as st

from tpa.charts.curves import curve_figure, empty_curve_figure
from tpa.charts.figure import Figure
from tpa.metrics.indicators import INDICATORS, Indicator
from tpa.runs import Run
from tpa.ui.run.axis import Axis
from tpa.ui.shell import draw
from tpa.ui.text import escape
from tpa.views.curves import Curves
from tpa.views.run_view import RunView
from tpa.views.wording import percent_down, percent_up

_UNKNOWN = ":gray[not yet known]"


def show_curves(at: RunView, curves: Curves | None, axis: Axis, scores: bool) -> None:
    """Without `scores`, the cards only repeat the page's own count and gap."""
    for pair in (INDICATORS[:2], INDICATORS[2:]):
        for column, indicator in zip(st.columns(2, gap="xsmall"), pair, strict=True):
            with column:
                _show_card(at.run, indicator, *_contents(at, curves, indicator, axis, scores))


def _show_card(run: Run, indicator: Indicator, reading: str, figure: Figure) -> None:
    slot = indicator.key
    with st.container(border=True, key=f"run_curve_{slot}", gap=None):
        with st.container(horizontal=True, wrap=False, gap="xxsmall"):
            st.markdown(f"**{indicator.name}** :gray[{escape(indicator.label)}]", width="stretch")
            st.markdown(reading, width="content")
        st.caption(indicator.explanation)
        alt = f"{indicator.name} ({indicator.label}) along the run; {indicator.direction}"
        draw(figure, key=f"curve_{slot}_{run.id}", alt=alt, height="stretch")


def _contents(
    at: RunView, curves: Curves | None, indicator: Indicator, axis: Axis, scores: bool
) -> tuple[str, Figure]:
    run = at.run
    if curves is None:
        figure = empty_curve_figure(indicator, axis.progress, axis.log)
        return ":gray[working…]" if run.has_options else "–", figure
    until = (getattr(at, axis.progress), at.arrivals) if at.past else (math.inf, math.inf)
    figure = _figure(curves, indicator, axis, until, _remark(curves, indicator, at))
    if run.has_whole_front and not at.past and not curves.current:
        return ":gray[updating…]", figure
    return (_score if scores else _summary)(curves, indicator, at), figure


def _remark(curves: Curves, indicator: Indicator, at: RunView) -> str:
    """What the figure leaves out."""
    proven = curves.provisional and f"{indicator.key}_bound" in curves.proven
    reached = (curves.proven if proven else curves.frame)["arrivals"].max()
    return "catching up…" if reached < 0.9 * at.arrivals else ""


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
        provisional=curves.provisional,
        until=until[0],
        arrivals=until[1],
        log=axis.log,
        remark=remark,
    )


def _summary(curves: Curves, indicator: Indicator, at: RunView) -> str:
    if indicator.key == "onvgr":
        if curves.provisional or at.run.imported:
            return f"**{at.count:,}** :gray[so far]"
        found = int(curves.reference.contains(at.values).sum())
        return f"**{found:,}** :gray[of {len(curves.reference.points):,}]"
    if indicator.key == "epsilon" and (gap := at.gap(curves)):
        return _bound_reading(indicator, gap)
    return ""


def _score(curves: Curves, indicator: Indicator, at: RunView) -> str:
    """The latest value. A run can score perfectly against itself, so then a proven bound leads."""
    if curves.provisional and indicator.key == "onvgr":
        return _summary(curves, indicator, at)
    if curves.provisional and indicator.key != "spread":
        return _bound_reading(indicator, at.latest(curves, f"{indicator.key}_bound"))
    if indicator.key == "onvgr" and at.past and not len(at.candidates):
        return f"**{percent_down(min(1, at.points / len(curves.reference.points)))}**"
    value = at.latest(curves, indicator.key)
    if math.isnan(value):
        return "–"
    if indicator.key == "spread":
        return f":gray[≈ {value:.2f}]" if curves.provisional else f"**{value:.2f}**"
    estimate = indicator.key == "hv" and curves.reference.approximate
    rounded = percent_down if indicator.higher_is_better else percent_up
    return f"**{'≈ ' if estimate else ''}{rounded(value)}**"


def _bound_reading(indicator: Indicator, bound: float) -> str:
    if indicator.higher_is_better:
        return f":green[**≥ {percent_down(bound)}**]" if 0 <= bound <= 1 else _UNKNOWN
    return f":green[**≤ {percent_up(bound)}**]" if 0 <= bound < 1 else _UNKNOWN
