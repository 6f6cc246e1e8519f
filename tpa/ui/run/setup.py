"""Choose how to search an instance, and start."""

from functools import cache

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.charts.style import shorten
from tpa.decision.words import counted
from tpa.examples import examples
from tpa.model.problem import Problem
from tpa.runs import available_cores, warm_up
from tpa.search import ALGORITHMS, Limits, Settings
from tpa.search.options import MAX_WORKERS
from tpa.solvers import installed_solvers
from tpa.ui import session
from tpa.ui.shell import go, link
from tpa.ui.status import solver_name
from tpa.ui.text import escape

_SOLVER_NOTES = {
    "auto": "Fastest: GLPK starts, and the compiled solver takes over where it can.",
    "glpk": "GLPK alone. Slower, which makes the growth easy to watch.",
    "native": "The compiled solver; what it cannot settle goes to GLPK.",
}
_SWITCHES = {
    "alternation": ("Alternation", "Take turns among the objectives' directions."),
    "partition": ("p-partition", "Split a region into parts that do not overlap."),
    "reduced_scaled": ("reduced_scaled priority", "Search the largest open region first."),
}
_LARGEST_LIMIT = 10**9


def show_setup() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Start a run", anchor=False)
        if last := session.last_run():
            link("Run", f"Back to {escape(shorten(last.name))}", run=last.id)
    warm_up()
    left, right = st.columns(2, border=True)
    with left:
        problem = _ask_instance()
    with right:
        algorithm = st.radio(
            "**Algorithm**",
            list(ALGORITHMS),
            format_func=lambda name: escape(ALGORITHMS[name].title),
            captions=[escape(algorithm.summary) for algorithm in ALGORITHMS.values()],
            key="setup_algorithm",
            persist_state="session",
        )
    solver_column, limit_column = st.columns(2, border=True)
    with solver_column:
        solver = _ask_solver()
    with st.container(horizontal=True, vertical_alignment="center"):
        start = st.button("Start", icon=":material/play_arrow:", type="primary", width=160)
        st.caption("Without a limit it runs until the front is complete. You can stop and resume.")
    with st.expander("Advanced", icon=":material/tune:"):
        row = st.container(horizontal=True)
        limits = ask_limits("setup", limit_column, row)
        workers = row.number_input(
            "Workers",
            1,
            MAX_WORKERS,
            help="Regions searched at once. One worker finds the points in the same order every "
            f"time. This machine has {counted(available_cores(), 'core')}.",
            key="setup_workers",
            width=200,
            persist_state="session",
        )
        switches = _ask_switches() if algorithm == "tpa" else {}
    if start:
        settings = Settings(algorithm, solver, workers, **switches)
        go("Run", run=session.start_run(problem, settings, limits))


def ask_limits(key: str, common: DeltaGenerator, rare: DeltaGenerator) -> Limits:
    """Draw the time and gap limits in `common`, and the other two in `rare`."""
    row = common.container(horizontal=True)
    seconds = row.number_input(
        "Time limit (seconds)",
        0.1,
        float(_LARGEST_LIMIT),
        value=None,
        step=10.0,
        format="%g",
        placeholder="No limit",
        key=f"{key}_seconds",
    )
    percent = row.number_input(
        "Stop at a proven gap (%)",
        0.0,
        100.0,
        value=None,
        step=1.0,
        format="%g",
        placeholder="Find everything",
        key=f"{key}_gap",
    )
    common.caption("A gap of 2 stops once everything not found is within 2% of a point found.")
    points, solves = (
        rare.number_input(
            f"{what} limit",
            1,
            _LARGEST_LIMIT,
            value=None,
            placeholder="No limit",
            key=f"{key}_{what}",
            width=200,
        )
        for what in ("Point", "Solve")
    )
    return Limits(seconds, points, solves, None if percent is None else percent / 100)


def _ask_instance() -> Problem:
    chosen = session.current_instance()
    offered = {example.key: example for example in examples()}
    names = {key: f"Example: {example.title}" for key, example in offered.items()}
    if chosen is not None:
        names = {"": chosen.name, **names}
    key = st.selectbox("**Instance**", list(names), format_func=names.__getitem__)
    problem = offered[key].problem() if key or chosen is None else chosen
    aims = (
        f"{'maximise' if objective.sense == 'max' else 'minimise'} **{escape(objective.name)}**"
        for objective in problem.objectives
    )
    st.markdown(f"It seeks to {', '.join(aims)}.")
    sizes = (
        counted(len(problem.variables), "variable"),
        counted(len(problem.constraints), "constraint"),
    )
    st.caption(f"{escape(problem.description)}\n\n{', '.join(sizes)}")
    link("Instances", "Upload or generate another")
    return problem


def _ask_solver() -> str:
    solver = st.segmented_control(
        "**Solver**",
        _solvers(),
        default="auto",
        required=True,
        format_func=lambda name: escape(solver_name(name)),
        key="setup_solver",
        persist_state="session",
    )
    st.caption(_SOLVER_NOTES.get(solver, "The same model, handed to this solver through Pyomo."))
    return solver


def _ask_switches() -> dict[str, bool]:
    st.caption("TPA's three ideas. Switch one off to see what it contributes.")
    row = st.container(horizontal=True, gap="large")
    return {
        name: row.toggle(label, True, key=f"setup_{name}", help=meaning)
        for name, (label, meaning) in _SWITCHES.items()
    }


@cache
def _solvers() -> list[str]:
    return list(dict.fromkeys([*_SOLVER_NOTES, *installed_solvers()]))
