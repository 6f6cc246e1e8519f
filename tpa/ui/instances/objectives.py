"""Pick more objectives among a model's rows and variables."""

from itertools import islice
from typing import NamedTuple

import streamlit as st

from tpa.formats.chosen_objectives import choices
from tpa.formats.draft import Draft
from tpa.formats.tables.rules import allowed
from tpa.model.parts import Constraint
from tpa.model.problem import MIN_OBJECTIVES
from tpa.ui.instances.words import aim
from tpa.ui.text import escape

_MOST_LISTED = 2_000


class Chosen(NamedTuple):
    maximize: tuple[str, ...] = ()
    minimize: tuple[str, ...] = ()

    def names(self) -> tuple[str, ...]:
        return self.maximize + self.minimize


def ask(draft: Draft, key: str) -> Chosen:
    """In view if the model has too few objectives, and folded away if it has enough."""
    enough = len(draft.stated_objectives()) >= MIN_OBJECTIVES
    if enough and (not draft.objectives_line or draft.plain_reading):
        return Chosen()
    parts = choices(draft)
    rows = (name for name, part in parts.items() if isinstance(part, Constraint))
    variables = (name for name, part in parts.items() if isinstance(part, int))
    listed = [*islice(rows, _MOST_LISTED), *islice(variables, _MOST_LISTED)]
    cut_short = len(listed) < len(parts)

    def described(name: str) -> str:
        part = parts.get(name)
        if isinstance(part, Constraint):
            return f"{name} · row, {allowed(part.lower, part.upper)}"
        return name if part is None else f"{name} · variable"

    with st.expander("Add objectives", icon=":material/add:") if enough else st.container():
        maximize, minimize = (
            st.multiselect(
                label,
                listed,
                format_func=described,
                placeholder="Choose or type a name" if cut_short else "Choose rows or variables",
                accept_new_options=cut_short,
                select_all=False,
                key=f"upload_{label}_{key}",
                persist_state="session",
            )
            for label in ("Maximise", "Minimise")
        )
    return Chosen(tuple(maximize), tuple(minimize))


def explain(draft: Draft) -> None:
    """Say what a model with too few objectives still needs."""
    stated = draft.stated_objectives()
    if stated:
        st.subheader("One more objective is needed", anchor=False)
        st.markdown(
            f"A trade-off takes two, and this model has one: {aim(stated[0]).lower()} "
            f"**{escape(stated[0].name)}**."
        )
        other = "**Drop another file** with the same constraints and another objective."
    else:
        st.subheader("Two objectives are needed", anchor=False)
        st.markdown("This model has constraints, but no objective.")
        other = "**Drop the other file**, X\\_obj, if this is the X.lp of a pair."
    st.markdown(
        "- **Choose a row or a variable** under Maximise or Minimise. A row keeps its limits.\n"
        f"- {other}"
    )
