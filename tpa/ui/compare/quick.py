"""Some runs' fronts and curves overlaid, refreshed for as long as any of them changes."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.charts.compare import overlay_figure
from tpa.charts.curves import ProgressMeasure
from tpa.metrics.indicators import INDICATORS
from tpa.model.words import counted
from tpa.runs import Run, UnknownRunError
from tpa.runs.curves import Curves, run_curves
from tpa.runs.wording import STATUS_LABELS
from tpa.study.stored import NamedRun, by_instance, entries_of, milestones
from tpa.ui import session
from tpa.ui.compare import selection
from tpa.ui.compare.cards import show_indicators, show_legend
from tpa.ui.compare.fronts import ask_axes, show_first_finders, show_overlaid_instances
from tpa.ui.compare.milestones import show_download, show_milestones
from tpa.ui.compare.setup import forget_race
from tpa.ui.compare.verdict import verdict
from tpa.ui.run.axis import ask_axis, ask_switch
from tpa.ui.shell import plain_errors
from tpa.ui.text import escape

_REFRESH_SECONDS = 1.5
_INSTANCES_A_PAGE = 3
_TROUBLE = ("failed", "interrupted", "infeasible", "unbounded")
_KEYS = [indicator.key for indicator in INDICATORS]

CurvesByRun = Mapping[str, Curves | None]


class _Look(NamedTuple):
    progress: ProgressMeasure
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


def _ask_look(entries: Sequence[NamedRun]) -> _Look:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        axis = ask_axis("compare")
        if len(by_instance(entries)) == 1:
            return _Look(*axis, together=False)
        default = int(len(_contenders(entries)) == 1)
        layout = ask_switch(
            "Instances", ["Apart", "Together"], f"compare_layout_{default}", default
        )
    return _Look(*axis, layout == "Together")


def _curves(runs: Sequence[Run]) -> CurvesByRun:
    return {
        run.id: run_curves(session.store(), run.id, wait=False, points_only=True) for run in runs
    }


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
            _show_state(entries, curves, settled=not _phase(runs, curves)[1])
            if look.together:
                _show_together(entries, curves, look)
            else:
                _show_apart(entries, curves, look)
            table = milestones(session.store(), entries, curves)
            show_milestones(table, [_coverage(curves[run.id]) for run in runs])
        except UnknownRunError:  # deleted a moment ago
            st.rerun()


def _coverage(curves: Curves | None) -> float:
    return float(curves.frame["hv"].iloc[-1]) if curves else 0.0


def _verdict(entries: Sequence[NamedRun], curves: CurvesByRun) -> list[str]:
    """Of the runs whose times and points can be trusted, on instances that have a front."""
    with_points = {entry.instance for entry in entries if entry.run.points}
    rows = [
        (instance, contender, run.seconds, run.points, _coverage(curves[run.id]), run.exact)
        for run, instance, contender in entries
        if instance in with_points and not run.imported and run.status != "failed"
    ]
    columns = ["instance", "algorithm", "seconds", "points", "coverage", "complete"]
    return verdict(pd.DataFrame(rows, columns=columns)) if rows else []


def _show_state(entries: Sequence[NamedRun], curves: CurvesByRun, settled: bool) -> None:
    states = Counter(STATUS_LABELS[entry.run.status].lower() for entry in entries)
    tally = ", ".join(f"{state}: {number}" for state, number in states.items())
    ended = sum(not entry.run.active for entry in entries)
    if ended < len(entries):
        text = f"{ended} of {counted(len(entries), 'run')} ended ({tally}). Each gets its own core."
        st.progress(ended / len(entries), text)
    else:
        if settled and (sentences := _verdict(entries, curves)):
            st.info("  \n".join(sentences), icon=":material/emoji_events:")
        st.caption(
            f"All runs have ended ({tally}). The table is below; Study ranks the algorithms."
        )
    troubles = [
        f"- {escape(contender)} on {escape(instance)}: {run.status}. {escape(run.message)}"
        for run, instance, contender in entries
        if run.status in _TROUBLE
    ]
    if troubles:
        st.warning("\n".join(dict.fromkeys(troubles)), title="Some runs did not go to plan")


def _show_together(entries: Sequence[NamedRun], curves: CurvesByRun, look: _Look) -> None:
    instances, contenders = list(by_instance(entries)), _contenders(entries)
    styles = [(instances.index(e.instance), contenders.index(e.contender)) for e in entries]
    if len(contenders) == 1:
        styles = [(colour, colour) for colour, _ in styles]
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
    show_overlaid_instances(entries)


def _show_apart(entries: Sequence[NamedRun], curves: CurvesByRun, look: _Look) -> None:
    groups, contenders = list(by_instance(entries).values()), _contenders(entries)
    pages = -(-len(groups) // _INSTANCES_A_PAGE)
    page = st.pagination(pages, key=f"compare_page_{pages}") if pages > 1 else 1
    first = (page - 1) * _INSTANCES_A_PAGE
    for position, group in enumerate(groups[first : first + _INSTANCES_A_PAGE]):
        with st.container(border=True, gap="xsmall"):
            _show_instance(group, contenders, curves, look, len(groups) == 1, position == 0)


def _show_instance(
    group: Sequence[NamedRun],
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
        axes = ask_axes(group[0].run, group[0].instance)
    if alone:
        front, rest = st.columns([1, 1.2])
        places = [*rest.columns(2, gap="xsmall"), *rest.columns(2, gap="xsmall")]
    else:
        front, *places = st.columns([1.35, 1, 1, 1, 1])
    height = 150 if alone else 200
    with front:
        tall = 400 if alone else height + 27 * explained
        show_first_finders(group, contenders, axes, look.progress, tall)
    positions = [contenders.index(entry.contender) for entry in group]
    lines = _lines(group, curves, [(position, position) for position in positions])
    figure = partial(overlay_figure, lines, progress=look.progress, log=look.log)
    show_indicators(
        places, figure, f"compare_{group[0].run.id}", height, explained, group[0].instance
    )
    st.caption(f"{_source(group, curves)} A grey dot is a tie.")


def _source(group: Sequence[NamedRun], curves: CurvesByRun) -> str:
    known = [c for entry in group if (c := curves[entry.run.id])]
    if not known:
        return "The curves follow the first point."
    latest = max(known, key=lambda c: (c.provisional, len(c.reference.points)))
    return f":orange[{escape(latest.source)}]" if latest.provisional else escape(latest.source)


def _contenders(entries: Sequence[NamedRun]) -> list[str]:
    return list(dict.fromkeys(entry.contender for entry in entries))


def _lines(
    entries: Sequence[NamedRun], curves: CurvesByRun, styles: Sequence[tuple[int, int]]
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
