"""One quality indicator along a run, with its proven bound."""

from typing import Literal

import altair as alt
import numpy as np
import pandas as pd

from tpa.charts import style
from tpa.charts.figure import Figure, framed, zoom
from tpa.metrics.indicators import Indicator

Progress = Literal["seconds", "solves"]

_EARLY_POINTS = 8


def curve_figure(
    frame: pd.DataFrame,
    indicator: Indicator,
    x: Progress = "seconds",
    provisional: bool = False,
    *,
    until: float = np.inf,
) -> Figure:
    """`frame` is `Curves.frame`. Rows after `until` are left out, but the axes allow for them."""
    table = pd.DataFrame(
        {
            "x": frame[x],
            "y": frame[indicator.key],
            "bound": frame.get(f"{indicator.key}_bound", np.nan),
            "points": frame["points"],
        },
        dtype=float,
    ).replace(np.inf, np.nan)
    right = (table["x"].to_numpy().max(initial=0) or 1) * 1.03
    top = _top(table, indicator)
    shown = table[table["x"] <= until]
    curve = shown[shown["y"].notna()]
    bound = shown[shown["bound"].notna()]
    notes = []
    if provisional:
        notes.append("provisional")
    if len(bound):
        notes.append(f"╌ proven at {'least' if indicator.higher_is_better else 'most'}")
    data = {
        "curve": curve,
        "last": curve.tail(1),
        "bound": bound,
        "frame": pd.DataFrame({"x": [0, right], "y": [0, top * 1.05]}),
        "notes": pd.DataFrame(
            {"note": pd.Series(notes, dtype=object), "line": np.arange(0.0, len(notes))}
        ),
    }
    return Figure(_curve, (indicator, x), data)


def _top(table: pd.DataFrame, indicator: Indicator) -> float:
    """A round number, so that the axis seldom moves."""
    if indicator.key in ("onvgr", "hv"):
        return 1.0
    highest = table["y"].max()
    settled = table[table["points"] >= _EARLY_POINTS]
    if indicator.key == "epsilon" and len(settled):
        # The first few points miss by far; they would flatten the rest of the curve.
        highest = min(1.0, 1.2 * settled[["y", "bound"]].max().max()) or highest
    if not highest > 0:
        return 1.0
    power = 10 ** np.floor(np.log10(highest))
    return next(float(m * power) for m in (1, 1.5, 2, 3, 5, 10) if m * power >= highest)


def _curve(indicator: Indicator, progress: Progress) -> alt.TopLevelMixin:
    share = indicator.key not in ("spread", "points")
    x_axis = alt.Axis(title=progress, tickCount=4, titlePadding=2, labelPadding=4)
    if progress == "seconds":
        # A unit on each label leaves more height than a title.
        x_axis.title, x_axis.labelExpr = None, "datum.label + ' s'"
    x = alt.X("x:Q", scale=framed("x"), axis=x_axis)
    y_axis = alt.Axis(
        title=indicator.direction,
        format="~%" if share else "~f",
        tickCount=3,
        titlePadding=2,
        titleFontSize=12,
        labelPadding=4,
        minExtent=32,
    )
    y = alt.Y("y:Q", scale=framed("y"), axis=y_axis)
    value_format = ".2%" if share else ",.3~f"
    when = [
        alt.Tooltip("points:Q", format=","),
        alt.Tooltip("x:Q", title=progress, format=",.2~f"),
    ]

    def on(name: str) -> alt.Chart:
        return alt.Chart(alt.NamedData(name)).encode(x=x, y=y)

    def tip(column: str, title: str) -> list[alt.Tooltip]:
        return [alt.Tooltip(f"{column}:Q", title=title, format=value_format), *when]

    bound = on("bound").encode(y=alt.Y("bound:Q", scale=framed("y"), axis=y_axis))
    higher = indicator.higher_is_better
    notes = (
        alt.Chart(alt.NamedData("notes"))
        .mark_text(
            align="right",
            baseline="bottom" if higher else "top",
            x=alt.ExprRef("width - 2"),
            y=alt.ExprRef("height - 4 - 14 * datum.line" if higher else "2 + 14 * datum.line"),
            color=alt.ExprRef(
                f"datum.note == 'provisional' ? '{style.HIGHLIGHT}' : '{style.BOUND}'"
            ),
            fontSize=12,
            fontWeight=600,
            clip=False,
        )
        .encode(text="note:N")
    )
    return alt.layer(
        on("frame").mark_point(opacity=0, aria=False).add_params(zoom()),
        on("curve")
        .mark_area(color=style.POINT, opacity=0.1, clip=True, aria=False)
        .encode(y=y.stack(None)),
        bound.mark_line(
            color=style.BOUND, strokeDash=[4, 3], strokeWidth=1.8, clip=True, aria=False
        ),
        on("curve").mark_line(color=style.POINT, strokeWidth=2.2, clip=True, aria=False),
        on("last").mark_circle(color=style.POINT, size=50, opacity=1, clip=True, aria=False),
        bound.mark_circle(size=120, opacity=0, clip=True, aria=False).encode(
            tooltip=tip("bound", "proven bound")
        ),
        on("curve")
        .mark_circle(size=120, opacity=0, clip=True, aria=False)
        .encode(tooltip=tip("y", indicator.label)),
        notes,
    ).properties(padding={"left": 0, "right": 4, "top": 4, "bottom": 0})
