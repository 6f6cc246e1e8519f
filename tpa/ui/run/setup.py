"""Choose how to search an instance, and start."""

from functools import cache

import streamlit as st

from tpa.charts.style import shorten
from tpa.examples import examples
from tpa.model.problem import Problem
from tpa.model.words import counted
from tpa.runs import available_cores
from tpa.search import ALGORITHMS, Settings
from tpa.search.options import MAX_WORKERS
from tpa.solvers import installed_solvers
from tpa.solvers.registry import AUTO, AUTO_ENGINES, GLPK, spec_of
from tpa.ui import session
from tpa.ui.run.limits import ask_limits
from tpa.ui.run.outlook import warn_if_enormous
from tpa.ui.run.preload import expect_run
from tpa.ui.shell import go, link
from tpa.ui.status import solver_name
from tpa.ui.text import escape

_SWITCHES = {
    "alternation": ("Alternation", "Take turns among the objectives' directions."),
    "partition": ("p-partition", "Split a region into parts that do not overlap."),
    "reduced_scaled": ("reduced_scaled priority", "Search the largest open region first."),
}


def show_setup() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header("Start a run", anchor=False)
        if last := session.last_run():
            link("Run", f"Back to {escape(shorten(last.name))}", run=last.id)
    expect_run()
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
    limit_column, solver_column = st.columns(2, border=True)
    with solver_column:
        solver = _ask_solver()
    with st.container(horizontal=True, vertical_alignment="center"):
        start = st.button("Start", icon=":material/play_arrow:", type="primary", width=160)
        st.caption("You can stop at any time, and resume later.")
    with st.expander("Advanced", icon=":material/tune:"):
        row = st.container(horizontal=True)
        limits = ask_limits("setup", len(problem.objectives), limit_column, row)
        if not limits.within:
            with limit_column:
                warn_if_enormous(problem)
        workers = row.number_input(
            "Workers",
            1,
            MAX_WORKERS,
            help="Regions searched at once. Without shortcuts, one worker finds the points in the "
            f"same order every time. This machine has {counted(available_cores(), 'core')}.",
            key="setup_workers",
            width=200,
            persist_state="session",
        )
        switches = _ask_switches() if algorithm == "tpa" else {}
        switches["shortcuts"] = ask_shortcuts("setup", True)
    if start:
        settings = Settings(algorithm, solver, workers, **switches)
        go("Run", run=session.start_run(problem, settings, limits))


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
        default=AUTO.name,
        required=True,
        format_func=lambda name: escape(solver_name(name)),
        key="setup_solver",
        persist_state="session",
    )
    st.caption(spec_of(solver).description)
    return solver


def ask_shortcuts(key: str, default: bool) -> bool:
    return st.toggle(
        "Shortcuts",
        default,
        key=f"{key}_shortcuts",
        help="Lets the solver find points in bulk, or near the one that the algorithm asks for. "
        "Faster, with the same front in the end. Turn it off to study the algorithm itself.",
    )


def _ask_switches() -> dict[str, bool]:
    st.caption("TPA's three ideas. Switch one off to see what it contributes.")
    row = st.container(horizontal=True, gap="large")
    return {
        name: row.toggle(label, True, key=f"setup_{name}", help=meaning)
        for name, (label, meaning) in _SWITCHES.items()
    }


@cache
def _solvers() -> list[str]:
    first = [spec.name for spec in (AUTO, GLPK, *AUTO_ENGINES)]
    return list(dict.fromkeys([*first, *installed_solvers()]))
