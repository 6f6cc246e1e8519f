"""The pictures of fronts in a comparison: of one instance's runs, or of several instances."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import streamlit as st

from tpa.charts import style
from tpa.charts.compare import Finds, first_finders_figure, instances_figure
from tpa.charts.curves import ProgressMeasure
from tpa.model.names import told_apart
from tpa.runs import Run
from tpa.runs.watch import points_on_grid
from tpa.study.stored import NamedRun, by_instance
from tpa.ui import session
from tpa.ui.compare.cards import show_legend
from tpa.ui.shell import draw
from tpa.ui.text import escape


def ask_axes(run: Run, name: str) -> tuple[int, int]:
    if run.objectives == 2:
        return 0, 1
    objectives = session.store().problem(run.id).objectives
    names = told_apart(style.shorten(o.name, 18) for o in objectives)
    return st.selectbox(
        f"Objectives on the axes for {escape(name)}",
        list(combinations(range(run.objectives), 2)),
        format_func=lambda pair: f"Front: {names[pair[0]]} and {names[pair[1]]}",
        label_visibility="collapsed",
        key=f"compare_axes_{run.id}",
        width=330,
    )


def show_first_finders(
    group: Sequence[NamedRun],
    contenders: Sequence[str],
    axes: tuple[int, int],
    progress: ProgressMeasure,
    height: int,
) -> None:
    store, run = session.store(), group[0].run
    problem = store.problem(run.id)
    finds = [
        Finds(name, contenders.index(name), points.values, getattr(points, progress))
        for one, _, name in group
        if len((points := points_on_grid(store, one, problem)).values)
    ]
    with st.container(gap="xxsmall"):
        st.markdown("**Front** :gray[by who found it first]")
        if finds:
            figure = first_finders_figure(problem, finds, axes)
            alt = f"Who found each point of {group[0].instance} first"
            draw(figure, key=f"compare_front_{run.id}_{axes}", alt=alt, height=height)
            return
        with st.container(height=height, border=False, vertical_alignment="center"):
            st.caption("Waiting for the first point…", text_alignment="center")


def show_overlaid_instances(entries: Sequence[NamedRun]) -> None:
    """One picture for each set of instances whose objectives have equal names, senses and units."""
    store, groups = session.store(), by_instance(entries)
    alike: dict[object, list[str]] = {}
    for name, group in groups.items():
        if any(entry.run.points for entry in group):
            alike.setdefault(style.headings(store.problem(group[0].run.id)), []).append(name)
    sets = [names for names in alike.values() if len(names) > 1]
    if not sets:
        st.caption("Fronts are overlaid here once two instances have the same objectives.")
    for names in sets:
        first = groups[names[0]][0].run
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
                st.markdown("**Fronts**", width="content")
                show_legend(list(groups), only=names, lines=False)
                axes = ask_axes(first, names[0])
            fronts = [
                (
                    name,
                    list(groups).index(name),
                    problem := store.problem(groups[name][0].run.id),
                    np.vstack([points_on_grid(store, e.run, problem).values for e in groups[name]]),
                )
                for name in names
            ]
            alt = f"The fronts of {', '.join(names)}"
            key = f"compare_overlaid_{first.id}_{axes}"
            draw(instances_figure(fronts, axes), key=key, alt=alt, height=380)
