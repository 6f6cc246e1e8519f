"""The part of the Run page that refreshes: figures, proven quality, the front and four curves."""

import numpy as np
import streamlit as st

from tpa.runs import Run
from tpa.runs.curves import Curves
from tpa.runs.wording import certainty_sentence, no_front_sentence, quality_sentence, run_quality
from tpa.search.advice import PHASES
from tpa.ui import session
from tpa.ui.run import replay
from tpa.ui.run.axis import ask_axis
from tpa.ui.run.curve import gap_then, show_curves
from tpa.ui.run.front import show_front
from tpa.ui.shell import link
from tpa.ui.status import solver_name
from tpa.ui.text import duration, escape

_ADVICE = {
    "infeasible": "Loosen a constraint or a bound, and try again.",
    "unbounded": "Add the bound or constraint that is missing, and try again.",
}


def show_dashboard(run: Run, curves: Curves | None) -> None:
    at = replay.moment(run)
    known = (
        curves.reference.points
        if curves and not curves.provisional and not run.continuous
        else None
    )
    with st.container(
        horizontal=True, vertical_alignment="center", gap="medium", key="run_figures"
    ):
        _show_figures(run, at, known)
    with st.container(key="run_verdict"):
        _show_verdict(run, curves, at)
    if not run.has_options and not run.active:
        _show_method(run)
        return
    charts = st.container(key="run_charts")
    with st.container(horizontal=True, vertical_alignment="center", key="run_axis"):
        st.caption(_source(run, curves), width="stretch")
        axis = ask_axis("run")
    front, quality = charts.columns([1.15, 1], gap="xsmall")
    with front, st.container(border=True, key="run_front", gap="xxsmall"):
        show_front(run, at, known)
    with quality, st.container(gap="xsmall"):
        show_curves(run, curves, at, axis)
    _show_method(run)


def _source(run: Run, curves: Curves | None) -> str:
    if curves:
        return curves.source + " Candidates count too." * bool(run.candidates and not run.exact)
    return "Working out the curves…" if run.has_options else "The curves follow the first option."


def _show_method(run: Run) -> None:
    if run.plan and not run.imported:
        certainty = certainty_sentence(run, session.store().problem(run.id))
        st.caption(f"**Solver.** {escape(' '.join([*run.plan, certainty]))}")


def _show_figures(run: Run, at: replay.Moment, known: np.ndarray | None) -> None:
    if at.points or not len(at.candidates):
        with st.container(key="run_points", width=120):
            st.metric("Points found", f"{at.points:,}")
    if len(at.candidates):
        st.metric("Candidates", f"{len(at.candidates):,}", width=100)
    st.metric("Search time", duration(at.seconds), width=125)
    st.metric("Solves", f"{at.solves:,}", width=95)
    solver = solver_name(run.engine or run.settings.solver)
    if run.settings.workers > 1:
        solver += f" × {run.settings.workers}"
    st.metric("Solver at work" if run.active else "Solver", escape(solver), width="content")
    with st.container(horizontal=True, vertical_alignment="center", key="run_progress"):
        if run.active:
            share = run.settled if known is None or run.limits.within else run.points / len(known)
            if known is None and not run.limits.within:
                # The share of the regions settled races ahead of the share of the work.
                st.caption(_progress_text(run, known))
            else:
                st.progress(min(share, 1.0), _progress_text(run, known))
        elif run.has_options:
            replay.show_controls(run)


def _progress_text(run: Run, known: np.ndarray | None) -> str:
    if run.status == "queued":
        return "Waiting for a free core"
    if run.phase != "search":
        return PHASES[run.phase].capitalize()
    activity = run.activity or PHASES[run.phase].capitalize()
    if run.steering == "searching":
        activity += ", in the chosen region first"
    if run.limits.within:
        return f"{activity} · until the gap is {100 * run.limits.within:g}%"
    return activity if known is None else f"{activity} · {run.points:,} of {len(known):,} found"


def _show_verdict(run: Run, curves: Curves | None, at: replay.Moment) -> None:
    if run.status == "queued":
        st.info("Every core is busy. This run starts by itself; History can stop the others.")
    elif at.past:
        gap = gap_then(curves, at)
        sentence = quality_sentence(
            "running", gap, imported=run.imported, candidates=len(at.candidates)
        )
        label = "**Replay.**"
        if replay.automatic(run):
            label = f"**Replay** in slow motion: the search took {duration(run.seconds)}."
        st.info(f"{label} {sentence}", icon=":material/history:")
    elif run.status in _ADVICE:
        sentence = quality_sentence(run.status, None, imported=run.imported)
        sentence = sentence if run.imported else escape(no_front_sentence(run))
        st.warning(f"{sentence} {_ADVICE[run.status]}", icon=":material/block:")
        link("Instances", "Upload a corrected instance")
    elif run.status in ("failed", "interrupted") and not run.imported:
        cause = escape(run.message.rstrip(".")) or "its process ended unexpectedly"
        alert = st.error if run.status == "failed" else st.warning
        alert(
            f"The search ended early: {cause}. Nothing found is lost, and Resume carries on.",
            icon=":material/error:",
        )
    elif not run.has_options:
        ended = escape(run.message) or "It ended before its first option."
        st.info("Looking for the first option…" if run.active else ended)
    else:
        sentence = run_quality(run, curves.proven_epsilon if curves else None, len(at.candidates))
        if run.exact or (run.status == "gap_reached" and not run.imported):
            st.success(f"{sentence} Press Explore to choose one.", icon=":material/verified:")
        else:
            st.info(sentence, icon=":material/verified_user:")
