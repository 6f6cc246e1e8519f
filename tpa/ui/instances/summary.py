"""Sum up the chosen instance, and offer to run it, download it or attach its front."""

import uuid
from collections.abc import Sequence
from functools import partial
from typing import Literal

import streamlit as st

from tpa.decision.usage import rules_of
from tpa.examples import bundled_front
from tpa.examples.generate import KINDS
from tpa.formats.files import WRITERS
from tpa.formats.front import front_text, read_front
from tpa.model.problem import Problem
from tpa.model.words import counted
from tpa.system.errors import InputError
from tpa.ui import session
from tpa.ui.instances.drop_zone import take_files
from tpa.ui.instances.words import aim, is_warning, variable_noun
from tpa.ui.run.outlook import offer_good_enough, warn_if_enormous
from tpa.ui.run.preload import expect_run
from tpa.ui.shell import go, show_error
from tpa.ui.text import escape, file_name

_LINES_IN_VIEW = 16
_MOST_LINES = 2_000
_CLICK = """<script>
(function click(tries) {
  const button = document.querySelector(".st-key-KEY button");
  if (button && !button.dataset.clicked) {
    button.dataset.clicked = "yes";
    button.click();
  } else if (!button && tries) setTimeout(click, 50, tries - 1);
})(400);
</script>"""
_DOWNLOADS = {
    "json": "Everything, to open here again",
    "lp": "A multi-objective LP file for CPLEX or Gurobi",
}


def show_summary(problem: Problem, rules: Sequence[str] = ()) -> None:
    """`rules` holds a sheet's own sentences, which then stand for its constraints."""
    expect_run()
    st.subheader(escape(problem.name), anchor=False)
    sizes = (
        _kind(problem),
        counted(len(problem.objectives), "objective"),
        counted(len(problem.variables), variable_noun(problem)),
        counted(len(problem.constraints), "constraint"),
    )
    st.markdown(" ".join(f":gray-badge[{size}]" for size in sizes))
    if problem.description:
        st.markdown(escape(problem.description))
    lines = [f"{aim(o)} **{escape(o.title)}**" for o in problem.objectives]
    lines += map(escape, rules or rules_of(problem))
    if any(variable.current is not None for variable in problem.variables):
        lines.append("Compare the options with today's plan")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES:,} more, under Constraints"]
    with st.container(height=360 if len(lines) > _LINES_IN_VIEW else "content", border=False):
        st.markdown("\n".join(f"- {line}" for line in lines))
    if warnings := list(filter(is_warning, problem.notes)):
        st.warning("\n\n".join(map(escape, warnings)), icon=":material/warning:")
    if notes := [note for note in problem.notes if note not in warnings]:
        st.info("\n\n".join(map(escape, notes)), icon=":material/info:")
    _show_actions(problem)
    _show_reference(problem)


def _kind(problem: Problem) -> str:
    whole = [variable.integer for variable in problem.variables]
    if all(whole):
        return KINDS[problem.kind].capitalize()
    return "Mixed-integer program" if any(whole) else "Linear program"


def _show_actions(problem: Problem) -> None:
    enormous = warn_if_enormous(problem)
    with st.container(horizontal=True):
        if enormous:
            offer_good_enough(problem)
        kind: Literal["primary", "secondary"] = "secondary" if enormous else "primary"
        if st.button("Start", icon=":material/play_arrow:", type=kind, width=130):
            go("Run", run=session.start_run(problem))
        if st.button("Run settings", icon=":material/tune:"):
            session.set_up_run(problem)
            go("Run")
        for extension, meaning in _DOWNLOADS.items():
            if st.button(extension.upper(), icon=":material/download:", help=meaning):
                _download(problem, extension)


def _download(problem: Problem, extension: str) -> None:
    """A download button would serve the model as it was before the box that is being left.

    So an ordinary button runs the page again, and then a hidden one is clicked.
    """
    key = f"download_{uuid.uuid4().hex}"
    with st.container(key="summary_download"):
        st.download_button(
            "Save",
            partial(WRITERS[f".{extension}"], problem),
            file_name(problem.name, extension),
            "text/plain",
            key=key,
            on_click="ignore",
        )
        st.html(_CLICK.replace("KEY", key), unsafe_allow_javascript=True)


def _show_reference(problem: Problem) -> None:
    store = session.store()
    bundled = bundled_front(problem)
    if bundled is not None:
        st.download_button(
            f"Its complete front is known: {counted(len(bundled), 'point')}",
            partial(front_text, problem, bundled),
            file_name(problem.name, "front"),
            "text/plain",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )
        return
    status = st.container(horizontal=True, vertical_alignment="center")
    with st.expander("Attach a reference front (optional)", icon=":material/attach_file:"):
        st.caption(
            "If you already have this model's complete front, the quality curves are exact from "
            "the first point. Give a point a line, or the CSV of a complete run."
        )
        for source in take_files("Reference front", "reference", several=False):
            try:
                store.set_reference(problem.fingerprint, read_front(source, problem))
            except InputError as error:
                show_error(f"Not attached: {error}")
    if (attached := store.reference(problem.fingerprint)) is not None:
        status.markdown(
            f":green[:material/check:] Reference front: {counted(len(attached), 'point')}"
        )
        status.button(
            "Remove", type="tertiary", on_click=store.remove_reference, args=(problem.fingerprint,)
        )
