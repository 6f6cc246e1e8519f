"""Several runs on one chart: their curves, or their fronts."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tpa.charts import style
from tpa.charts.figure import Figure, framed, zoom
from tpa.charts.thinning import thin
from tpa.metrics.indicators import Indicator
from tpa.metrics.reference import Reference
from tpa.model.parts import Objective
from tpa.model.problem import Problem

# Each with the characters that stand for it in a legend.
DASHES = (
    ((1, 0), "───"),
    ((7, 4), "– – –"),
    ((2, 3), "· · · ·"),
    ((9, 3, 2, 3), "– · –"),
    ((9, 3, 2, 3, 2, 3), "– · ·"),
    ((16, 5), "— —"),
)
_MOST_PLACES = 500
_PADDING = {"left": 0, "right": 8, "top": 4, "bottom": 5}


def colour_of(position: int) -> str:
    return style.PALETTE[position % len(style.PALETTE)]


def overlay_figure(
    lines: pd.DataFrame, indicator: Indicator, progress: str = "seconds", log: bool = False
) -> Figure:
    """`lines` has a row a checkpoint: `progress` and the indicator, with the `line` it is on, that
    line's `label`, and its positions among the `colour`s and `dash`es."""
    table = _drawable(lines, progress, indicator.key, log)
    highest = 1.0 if indicator.higher_is_better else _ceiling(table)
    low = (table["x"].min() if len(table) else 0.1) if log else 0.0
    high = max(table["x"].max() if len(table) else 1.0, 2 * low, 1e-3)
    right = high * (high / low) ** 0.03 if log else high * 1.03
    frame = pd.DataFrame({"x": [low, right], "y": [-0.03 * highest, 1.05 * highest]})
    y_format = ("~f", ".3f") if indicator.key == "spread" else ("~%", ".2%")
    arguments = (indicator.label, indicator.direction, y_format, progress, log)
    return Figure(_lines, arguments, _line_data(table, frame))


def rank_figure(lines: pd.DataFrame, algorithms: int) -> Figure:
    """`lines` is as for `overlay_figure`, with `seconds` and `rank`."""
    frame = pd.DataFrame({"x": [0, lines["seconds"].max() * 1.03], "y": [0.9, algorithms + 0.1]})
    arguments = ("average rank", "rank · 1 is best", ("~f", ".2f"), "seconds", False)
    return Figure(_lines, arguments, _line_data(_drawable(lines, "seconds", "rank"), frame))


def fronts_figure(
    problem: Problem,
    fronts: Sequence[tuple[str, int, NDArray[np.int64]]],
    axes: tuple[int, int] = (0, 1),
) -> Figure:
    """Each front is a label, a colour position and at least one point.

    A point that all found is a grey dot. Any other has a ring for each that found it, each of its
    own size. Fronts are thinned together: a point that is drawn for one is drawn for all.
    """
    union = np.unique(np.concatenate([points for _, _, points in fronts]), axis=0)
    places = union[thin(union, _MOST_PLACES)]
    found = np.array([Reference(problem, points).contains(places) for _, _, points in fronts])
    common = found.all(axis=0) & (len(fronts) > 1)
    smallest = float(np.clip(60 / np.sqrt(len(places)), 3.5, 7))
    frames = [
        style.objective_frame(problem, places[found[ring] & ~common]).assign(
            label=label, colour=colour_of(colour), size=(smallest + 3 * ring) ** 2
        )
        for ring, (label, colour, _) in enumerate(fronts)
    ]
    low, high = union.min(axis=0), union.max(axis=0)
    pad = np.where(high > low, 0.06 * (high - low), 1)
    note = f"Showing {len(places):,} of {len(union):,} points" if len(places) < len(union) else ""
    data = {
        "common": style.objective_frame(problem, places[common]).assign(
            label="all", size=smallest**2
        ),
        "points": pd.concat(frames[::-1], ignore_index=True),
        "frame": style.objective_frame(problem, [low - pad, high + pad]).assign(note=[note, ""]),
    }
    return Figure(_fronts, (style.headings(problem), axes), data)


def _drawable(lines: pd.DataFrame, x: str, y: str, log: bool = False) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "x": lines[x].astype(float),
            "y": lines[y].astype(float),
            "line": lines["line"],
            "label": lines["label"],
            "colour": lines["colour"].map(colour_of).astype(object),
            "dash": (lines["dash"] % len(DASHES)).astype(float),
        }
    )
    return table[np.isfinite(table["y"]) & ((table["x"] > 0) | (not log))]


def _ceiling(table: pd.DataFrame) -> float:
    """The first few points miss by far, and would flatten the rest of each curve."""
    lines = table.groupby("line")["y"]
    highest = min(table["y"].max(), max(2.5 * lines.median().max(), 1.1 * lines.last().max()))
    return float(highest) if highest > 0 else 1.0


def _line_data(table: pd.DataFrame, frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {"lines": table, "ends": table.groupby("line").tail(1), "frame": frame}


def _lines(
    name: str, y_title: str, y_format: tuple[str, str], progress: str, log: bool
) -> alt.TopLevelMixin:
    x_scale = framed("x")
    x_scale.type = "log" if log else "linear"
    x_axis = alt.Axis(
        title=progress, tickCount=3 if log else 4, format=",~g", titlePadding=2, labelPadding=4
    )
    y_axis = alt.Axis(
        title=y_title, format=y_format[0], tickCount=4, titlePadding=2, labelPadding=4, minExtent=32
    )
    colour = alt.Color("colour:N", scale=None)
    patterns = alt.Scale(domain=list(range(len(DASHES))), range=[list(d) for d, _ in DASHES])
    tooltip = [
        alt.Tooltip("label:N", title="of"),
        alt.Tooltip("y:Q", title=name, format=y_format[1]),
        alt.Tooltip("x:Q", title=progress, format=",.3~f"),
    ]

    def on(data: str) -> alt.Chart:
        return alt.Chart(alt.NamedData(data)).encode(
            x=alt.X("x:Q", scale=x_scale, axis=x_axis),
            y=alt.Y("y:Q", scale=framed("y"), axis=y_axis),
        )

    return alt.layer(
        on("frame").mark_point(opacity=0, aria=False).add_params(zoom()),
        on("lines")
        .mark_line(strokeWidth=2, opacity=0.9, clip=True, aria=False)
        .encode(
            color=colour,
            detail="line:N",
            strokeDash=alt.StrokeDash("dash:N", scale=patterns, legend=None),
        ),
        on("ends").mark_circle(size=50, opacity=1, clip=True, aria=False).encode(color=colour),
        on("lines").mark_circle(size=120, opacity=0, clip=True, aria=False).encode(tooltip=tooltip),
    ).properties(padding=_PADDING)


def _fronts(objectives: tuple[Objective, ...], axes: tuple[int, int]) -> alt.TopLevelMixin:
    def axis(index: int) -> alt.Axis:
        objective = objectives[index]
        title = [style.shorten(style.label(objective), 26), style.direction(objective)]
        return style.objective_axis(objective, title=title, tickCount=4, titlePadding=4, grid=True)

    x, y = map(style.field, axes)

    def on(data: str) -> alt.Chart:
        return alt.Chart(alt.NamedData(data)).encode(
            x=alt.X(f"{x}:Q", scale=framed(x), axis=axis(axes[0])),
            y=alt.Y(f"{y}:Q", scale=framed(y), axis=axis(axes[1])),
        )

    size = alt.Size("size:Q", scale=None)
    tooltip = [alt.Tooltip("label:N", title="found by"), *style.tooltips(objectives)]
    note = style.note_layer("frame", dy=-4)
    note.mark.clip = False  # a chart that zooms clips every mark by default
    return alt.layer(
        on("frame").mark_point(opacity=0, aria=False).add_params(zoom()),
        on("common")
        .mark_circle(color=style.MUTED, opacity=0.8, clip=True, aria=False)
        .encode(size=size, tooltip=tooltip),
        on("points")
        .mark_point(filled=False, strokeWidth=1.5, opacity=1, clip=True, aria=False)
        .encode(color=alt.Color("colour:N", scale=None), size=size, tooltip=tooltip),
        note,
    ).properties(padding=_PADDING | {"top": 17})  # room for a note that comes later
