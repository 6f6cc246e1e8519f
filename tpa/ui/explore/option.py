"""The selected option: its results, what to do, and pinning it."""

import html

import numpy as np
import streamlit as st

from tpa.decision.explain import Decisions, Usage, explain
from tpa.decision.shortlist import standing_of
from tpa.decision.suggestions import balanced
from tpa.ui.explore.state import View, reporting_failure
from tpa.ui.explore.tables import show_rows
from tpa.ui.session import store
from tpa.ui.text import escape

_STEPS_SHOWN = 100
_CONSTRAINTS_SHOWN = 3
_RULES_SHOWN = 100


def show_option(view: View) -> bool:
    """Returns whether its details are open."""
    row, options = view.selected, view.options
    if row is None:
        st.subheader("No option to show", anchor=False)
        st.caption("None is within your limits. Loosen one, or clear them.")
        return False
    with st.container(gap="xxsmall"):
        st.subheader(escape(view.name(row)), anchor=False)
        st.caption(_remark(view, row))
        if standing := standing_of(options, row):
            st.caption(f":orange[{escape(standing)}]")
    scores = 1 - options.shortfalls(np.arange(len(options)))[row]
    with st.container(gap="xsmall"):
        for objective, value, score in zip(
            options.problem.objectives, options.value_texts(row), scores, strict=True
        ):
            text = f"{escape(objective.name)}: **{escape(value)}**"
            st.progress(float(score), text)
    decisions = explain(options.problem, options.solution(row))
    limits = [use for use in decisions.usage if not use.is_rule]
    # The budget comes first, and stays in view however long the list of decisions is.
    _show_usage(limits[: decisions.leading], bars=False)
    _show_pin(view, row)

    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{decisions.headline}**", width="stretch")
            details = st.button("Details", type="tertiary", icon=":material/table:")
        _show_steps(decisions.steps)
        _show_usage(limits[decisions.leading : _CONSTRAINTS_SHOWN])
        if len(limits) > _CONSTRAINTS_SHOWN:
            tight = sum(use.tight for use in limits)
            st.caption(f"{tight:,} of {len(limits):,} constraints are at their limit; see Details.")
        _show_rules([use for use in decisions.usage if use.is_rule])
    if details:
        _show_details(view.name(row), decisions)
    return details


@st.dialog("What to do", width="medium", on_dismiss="rerun")
def _show_details(name: str, decisions: Decisions) -> None:
    st.markdown(f"**{escape(name)}.** {decisions.headline}.")
    if decisions.rows:
        show_rows(decisions.columns, decisions.rows, most=9, alt="What to do")
    if decisions.usage:
        lines = [
            [use.name, use.text or "kept", "yes" if use.tight else "no" if use.text else ""]
            for use in decisions.usage
        ]
        show_rows(["Constraint", "Value", "At its limit"], lines, most=8, alt="Constraints")


def _remark(view: View, row: int) -> str:
    bars = "Fuller bars are better."
    if row not in view.rows and row < view.options.standing:
        return f":orange[Outside your limits.] {bars}"
    if len(view.rows) > 2 and row == balanced(view.options, view.rows).row:
        return f"The balanced compromise{' within your limits' if view.limits else ''}. {bars}"
    return bars


def _show_pin(view: View, row: int) -> None:
    pinned = row in view.pins
    index = view.options.index(row)
    key = f"explore_name_{view.run.id}_{index}_{view.pins.get(row)}"
    with st.form("explore_pin", border=False), st.container(horizontal=True, wrap=False):
        st.text_input(
            "Name for this option",
            view.pins.get(row, ""),
            key=key,
            placeholder="Name it (optional)",
            label_visibility="collapsed",
        )
        st.form_submit_button(
            "Rename" if pinned else "Pin",
            type="secondary" if pinned else "primary",
            icon=":material/edit:" if pinned else ":material/push_pin:",
            on_click=reporting_failure(_pin),
            args=(view.run.id, index, key),
        )


def _pin(run_id: str, index: int, key: str) -> None:
    store().pin(run_id, index, st.session_state[key])
    st.toast("It is on your shortlist, at the foot of this page.", icon=":material/push_pin:")


def _show_steps(steps: list[str]) -> None:
    """As HTML, because the keyboard must be able to reach a list that scrolls."""
    more = len(steps) - _STEPS_SHOWN
    lines = steps[:_STEPS_SHOWN] + [f"and {more:,} more, under Details"] * (more > 0)
    items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
    st.html(f'<ul class="explore-steps" tabindex="0" aria-label="What to do">{items}</ul>')


def _show_usage(usage: list[Usage], bars: bool = True) -> None:
    for use in usage:
        badge = " :orange-badge[at its limit]" if use.tight else ""
        text = f"{escape(use.name)}: {escape(use.text)}{badge}"
        if use.share is None or not bars:
            st.markdown(f":small[{text}]")
        else:
            st.progress(min(use.share, 1.0), text)


def _show_rules(rules: list[Usage]) -> None:
    if not rules:
        return
    lines = [
        f"- :small[{escape(use.name)}{use.text and f' :gray[({escape(use.text)})]'}]"
        for use in rules[:_RULES_SHOWN]
    ]
    if len(rules) > _RULES_SHOWN:
        lines.append(f"- :small[and {len(rules) - _RULES_SHOWN:,} more, under Details]")
    title = f"Keeps {'your rule' if len(rules) == 1 else f'all {len(rules):,} rules'}"
    with st.expander(title, expanded=len(rules) <= _CONSTRAINTS_SHOWN, icon=":material/rule:"):
        st.markdown("\n".join(lines))
