"""Some runs' fronts and curves overlaid, refreshed for as long as any of them changes."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.charts import style
from tpa.charts.compare import fronts_figure, overlay_figure
from tpa.decision.words import counted
from tpa.metrics.indicators import INDICATORS
from tpa.model.names import told_apart
from tpa.runs import Run, UnknownRunError
from tpa.runs.curves import Curves, run_curves
from tpa.runs.watch import points_of
from tpa.runs.wording import STATUS_LABELS
from tpa.study.stored import Entry, by_instance, entries_of, milestones
from tpa.ui import session
from tpa.ui.compare import selection
from tpa.ui.compare.cards import show_indicators, show_legend
from tpa.ui.compare.milestones import show_download, show_milestones
from tpa.ui.compare.setup import forget_race
from tpa.ui.shell import draw, plain_errors
from tpa.ui.text import escape

_REFRESH_SECONDS = 1.5
_INSTANCES_A_PAGE = 3
_TROUBLE = ("failed", "interrupted", "infeasible", "unbounded")
_KEYS = [indicator.key for indicator in INDICATORS]

CurvesByRun = Mapping[str, Curves | None]


class _Look(NamedTuple):
    progress: str
    log: bool
    together: bool


def show_quick(runs: Sequence[Run], toolbar: DeltaGenerator) -> None:
    curves = _curves(runs)
    entries = entries_of(runs)
    toolbar.space("stretch")
    # Buttons stay outside the fragment, where no refresh can swallow a click.
    if any(run.active for run in runs):
        toolbar.button("Stop all", icon=":material/stop:", on_click=_stop, args=(runs,))
    toolbar.button("New comparison", icon=":material/add:", on_click=_start_over)
    look = _ask_look(entries)
    changing = _phase(runs, curves)[1]
    refresh = st.fragment(_refresh, run_every=_REFRESH_SECONDS if changing else None)
    refresh([run.id for run in runs], look, _phase(runs, curves))
    if not changing:
        show_download(milestones(session.store(), entries, curves))


def _stop(runs: Sequence[Run]) -> None:
    with plain_errors():
        # Waiting runs go first, so that none starts on a core that another has just left.
        for run in reversed(selection.existing([run.id for run in runs])):
            if run.active:
                session.store().request_stop(run.id)


def _start_over() -> None:
    selection.choose([])
    forget_race()


def _ask_look(entries: Sequence[Entry]) -> _Look:
    row = st.container(horizontal=True, vertical_alignment="center", gap="medium")

    def ask(label: str, options: list[str], default: int = 0) -> str:
        with row.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", width="content"
        ):
            st.caption(label, width="content")
            return st.segmented_control(
                label,
                options,
                default=options[default],
                required=True,
                label_visibility="collapsed",
                key=f"compare_{label}_{default}",
                persist_state="session",
            )

    progress = "seconds" if ask("X axis", ["Time", "Solves"]) == "Time" else "solves"
    log = ask("Scale", ["Linear", "Log"]) == "Log"
    if len(by_instance(entries)) == 1:
        return _Look(progress, log, together=False)
    one_contender = len({entry.contender for entry in entries}) == 1
    layout = ask("Instances", ["Apart", "Together"], default=int(one_contender))
    return _Look(progress, log, layout == "Together")


def _curves(runs: Sequence[Run]) -> CurvesByRun:
    return {run.id: run_curves(session.store(), run.id, wait=False) for run in runs}


def _phase(runs: Sequence[Run], curves: CurvesByRun) -> tuple[Hashable, bool]:
    """When this changes, the buttons or the timer must too. It ends with whether to refresh."""
    active = any(run.active for run in runs)
    behind = any(run.points and not ((c := curves[run.id]) and c.current) for run in runs)
    return (len(runs), active), active or behind


def _refresh(run_ids: Sequence[str], look: _Look, phase: Hashable) -> None:
    with plain_errors():
        try:
            runs = selection.existing(run_ids)
            curves = _curves(runs)
            if _phase(runs, curves) != phase:
                st.rerun()
            entries = entries_of(runs)
            _show_state(entries)
            if look.together:
                _show_together(entries, curves, look)
            else:
                _show_apart(entries, curves, look)
            show_milestones(milestones(session.store(), entries, curves))
        except UnknownRunError:  # deleted a moment ago
            st.rerun()


def _show_state(entries: Sequence[Entry]) -> None:
    states = Counter(STATUS_LABELS[entry.run.status].lower() for entry in entries)
    tally = ", ".join(f"{state}: {number}" for state, number in states.items())
    ended = sum(not entry.run.active for entry in entries)
    if ended < len(entries):
        text = f"{ended} of {counted(len(entries), 'run')} ended ({tally}). Each gets its own core."
    else:
        text = f"All runs have ended ({tally}). The table is below; Study ranks the algorithms."
    st.progress(ended / len(entries), text)
    troubles = [
        f"- {escape(contender)} on {escape(instance)}: {run.status}. {escape(run.message)}"
        for run, instance, contender in entries
        if run.status in _TROUBLE
    ]
    if troubles:
        st.warning("\n".join(dict.fromkeys(troubles)), title="Some runs did not go to plan")


def _show_together(entries: Sequence[Entry], curves: CurvesByRun, look: _Look) -> None:
    instances, contenders = list(by_instance(entries)), _contenders(entries)
    styles = [(instances.index(e.instance), contenders.index(e.contender)) for e in entries]
    lines = _lines(entries, curves, styles)
    with st.container(border=True, gap="xsmall"):
        show_legend(instances, contenders if len(contenders) > 1 else ())
        show_indicators(
            st.columns(4),
            partial(overlay_figure, lines, progress=look.progress, log=look.log),
            key="compare_together",
            height=300,
        )
        note = "Each run is measured against its own instance's front."
        if provisional := {
            e.instance for e in entries if (c := curves[e.run.id]) and c.provisional
        }:
            note += (
                f" :orange[**Provisional**] for {escape(', '.join(sorted(provisional)))}: only the "
                "best known front is at hand, so those curves flatter their runs."
            )
        st.caption(note)


def _show_apart(entries: Sequence[Entry], curves: CurvesByRun, look: _Look) -> None:
    groups, contenders = list(by_instance(entries).values()), _contenders(entries)
    pages = -(-len(groups) // _INSTANCES_A_PAGE)
    page = st.pagination(pages, key=f"compare_page_{pages}") if pages > 1 else 1
    first = (page - 1) * _INSTANCES_A_PAGE
    for position, group in enumerate(groups[first : first + _INSTANCES_A_PAGE]):
        with st.container(border=True, gap="xsmall"):
            _show_instance(group, contenders, curves, look, len(groups) == 1, position == 0)


def _show_instance(
    group: Sequence[Entry],
    contenders: Sequence[str],
    curves: CurvesByRun,
    look: _Look,
    alone: bool,
    explained: bool,
) -> None:
    heading = st.container(horizontal=True, vertical_alignment="center", gap="medium")
    heading.markdown(f"**{escape(group[0].instance)}**", width="content")
    if not any(entry.run.points or entry.run.active for entry in group):
        heading.caption("No point was found, so there is nothing to draw.")
        return
    with heading:
        show_legend(contenders, only=_contenders(group))
        axes = _ask_axes(group[0].run)
    if alone:
        front, rest = st.columns([1, 1.2])
        places = [*rest.columns(2, gap="xsmall"), *rest.columns(2, gap="xsmall")]
    else:
        front, *places = st.columns([1.35, 1, 1, 1, 1])
    height = 150 if alone else 200
    with front:
        _show_fronts(group, contenders, axes, 400 if alone else height + 27 * explained)
    lines = _lines(group, curves, [(contenders.index(e.contender), 0) for e in group])
    figure = partial(overlay_figure, lines, progress=look.progress, log=look.log)
    show_indicators(places, figure, f"compare_{group[0].run.id}", height, explained)
    st.caption(_source(group, curves))


def _ask_axes(run: Run) -> tuple[int, int]:
    if run.objectives == 2:
        return 0, 1
    objectives = session.store().problem(run.id).objectives
    names = told_apart(style.shorten(o.name, 18) for o in objectives)
    return st.selectbox(
        "Objectives on the front's axes",
        list(combinations(range(run.objectives), 2)),
        format_func=lambda pair: f"Front: {names[pair[0]]} and {names[pair[1]]}",
        label_visibility="collapsed",
        key=f"compare_axes_{run.id}",
        width=330,
    )


def _show_fronts(
    group: Sequence[Entry], contenders: Sequence[str], axes: tuple[int, int], height: int
) -> None:
    store, run = session.store(), group[0].run
    fronts = [
        (name, colour, np.concatenate(found))
        for colour, name in enumerate(contenders)
        if (found := [points_of(store, r).values for r, _, c in group if c == name and r.points])
    ]
    with st.container(gap="xxsmall"):
        st.markdown("**Front** :gray[grey if all found the point]")
        if fronts:
            figure = fronts_figure(store.problem(run.id), fronts, axes)
            alt = "The points that each algorithm found"
            draw(figure, key=f"compare_front_{run.id}_{axes}", alt=alt, height=height)
            return
        with st.container(height=height, border=False, vertical_alignment="center"):
            st.caption("Waiting for the first point…", text_alignment="center")


def _source(group: Sequence[Entry], curves: CurvesByRun) -> str:
    known = [c for entry in group if (c := curves[entry.run.id])]
    if not known:
        return "The curves follow the first point."
    latest = max(known, key=lambda c: (c.provisional, len(c.reference.points)))
    return f":orange[{escape(latest.source)}]" if latest.provisional else escape(latest.source)


def _contenders(entries: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(entry.contender for entry in entries))


def _lines(
    entries: Sequence[Entry], curves: CurvesByRun, styles: Sequence[tuple[int, int]]
) -> pd.DataFrame:
    columns = ["seconds", "solves", *_KEYS]
    frames = [
        found.frame[columns].assign(
            line=run.id, label=f"{contender} on {instance}", colour=colour, dash=dash
        )
        for (run, instance, contender), (colour, dash) in zip(entries, styles, strict=True)
        if (found := curves[run.id])
    ]
    if not frames:
        return pd.DataFrame(columns=[*columns, "line", "label", "colour", "dash"])
    return pd.concat(frames, ignore_index=True)
