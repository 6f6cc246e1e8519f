"""The first page: what this is, and demos that start with one click."""

import streamlit as st

from tpa.charts.preview import preview_figure
from tpa.examples import Example, examples
from tpa.search.options import Settings
from tpa.ui import session
from tpa.ui.run.preload import expect_run
from tpa.ui.shell import draw, go, link
from tpa.ui.text import escape

_STORIES_A_ROW = 3


def show_home() -> None:
    st.title("See every best trade-off", anchor=False)
    with st.container(key="home_lead"):
        st.markdown(
            "When goals pull against each other there is no single best plan, only plans that "
            "cannot do better on one goal without doing worse on another. TPA finds all of them, "
            "exactly, and shows them as they come, so you can stop as soon as you have seen enough."
        )
    expect_run()
    stories = [example for example in examples() if example.story]
    _show_stories(stories[:_STORIES_A_ROW])
    with st.container(horizontal=True, gap="small"):
        link("Instances", "Bring your own problem: a spreadsheet or a model file")
        link("Compare", "Compare instances, or race algorithms")
        link("History", "Open or replay an earlier run")
    st.subheader("More demos", anchor=False)
    _show_stories(stories[_STORIES_A_ROW:])


def _show_stories(stories: list[Example]) -> None:
    for column, example in zip(st.columns(len(stories), border=True), stories, strict=True):
        with column:
            _show_story(example)


def _show_story(example: Example) -> None:
    problem = example.problem()
    with st.container(height="stretch", gap="xsmall"):
        st.subheader(escape(example.title), anchor=False)
        if (front := example.front()) is not None:
            alt = f"The front of {example.title}"
            draw(preview_figure(problem, front), key=f"preview_{example.key}", alt=alt, height=170)
        st.markdown(
            " ".join(
                f":blue-badge[{'More' if objective.sense == 'max' else 'Less'}: "
                f"{escape(objective.name)}]"
                for objective in problem.objectives
            )
        )
        st.markdown(escape(example.summary))
        if example.demo_solver == "glpk":
            st.caption("Runs on GLPK, so that you can watch it grow.")
    if st.button(
        f"Run demo: {escape(example.title)}",
        icon=":material/play_arrow:",
        type="primary",
        key=f"demo_{example.key}",
        width="stretch",
    ):
        go("Run", run=session.start_run(problem, Settings(solver=example.demo_solver)))
