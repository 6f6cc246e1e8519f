"""Draw one quality indicator along a run, with its proven bound."""

from typing import Literal

import altair as alt
import numpy as np
import pandas as pd

from tpa.charts import style
from tpa.charts.figure import Figure, framed, zoom
from tpa.metrics.indicators import Indicator

ProgressMeasure = Literal["seconds", "solves"]

_EARLY_POINTS = 8


def curve_figure(
    frame: pd.DataFrame,
    indicator: Indicator,
    x: ProgressMeasure = "seconds",
    provisional: bool = False,
    *,
    until: float = np.inf,
    arrivals: float = np.inf,
    log: bool = False,
    remark: str = "",
) -> Figure:
    """`frame` is `Curves.frame`. Rows past `until` or `arrivals` are left out, but the axes allow
    for them.

    A `provisional` curve is only a guess, so it is dotted. The band in which the truth lies is
    shaded.
    """
    table = pd.DataFrame(
        {
            "x": frame[x],
            "y": frame[indicator.key],
            "bound": frame.get(f"{indicator.key}_bound", np.nan),
            "points": frame["points"],
            "arrivals": frame.get("arrivals", frame["points"]),
        },
        dtype=float,
    ).replace(np.inf, np.nan)
    table = table[table["x"] > 0] if log else table
    top = _top(table, indicator)
    shown = table[(table["x"] <= until) & (table["arrivals"] <= arrivals)]
    curve = shown[shown["y"].notna()]
    bound = shown[shown["bound"].notna()]
    truth, guess = (curve[:0], curve) if provisional else (curve, curve[:0])
    # Notes go where the leading line does not end.
    ends = (bound["bound"] if provisional else curve["y"]).tail(1)
    on_top = bool((ends < top / 2).all()) if len(ends) else not indicator.higher_is_better
    notes = []
    if len(bound):
        notes.append((f"╌ proven at {'least' if indicator.higher_is_better else 'most'}", True))
    if len(guess):
        notes.append(("┈ provisional guess", False))
    if remark:
        notes.append((remark, False))
    data = {
        "curve": truth,
        "guess": guess,
        "last": truth.tail(1),
        "bound": bound,
        "band": (bound if provisional else bound[:0]).assign(
            best=float(indicator.higher_is_better)
        ),
        "frame": pd.DataFrame({"x": progress_span(table["x"], log), "y": [0, top * 1.05]}),
        "notes": pd.DataFrame(notes, columns=["note", "proven"])
        .astype({"note": object, "proven": bool})
        .assign(line=np.arange(0.0, len(notes)), on_top=on_top),
    }
    return Figure(_curve, (indicator, x, log), data)


def empty_curve_figure(
    indicator: Indicator, x: ProgressMeasure = "seconds", log: bool = False
) -> Figure:
    """The axes of a curve that has no values yet."""
    return curve_figure(pd.DataFrame(columns=[x, "points", indicator.key]), indicator, x, log=log)


def progress_span(values: pd.Series, log: bool) -> list[float]:
    """The ends of an axis of time or solves. It leaves out a long wait for the first value."""
    first, last = (values.min(), values.max()) if len(values) else (0.1, 1.0)
    if log:
        last = max(last, 2 * first)
        return [first, last * (last / first) ** 0.03]
    start = first - 0.05 * (last - first) if last / 2 < first < last else 0.0
    return [start, start + 1.03 * ((last - start) or 1)]


def progress_encoding(progress: str, log: bool) -> alt.X:
    """The column "x", over the span in the data named "frame"."""
    scale = framed("x")
    scale.type = "log" if log else "linear"
    unit = " s" if progress == "seconds" else ""
    axis = alt.Axis(
        # A unit on each label leaves more height than a title.
        title=None if unit else progress,
        # A log axis blanks some labels, and would write the others as 1e+1.
        labelExpr=f"datum.label ? format(datum.value, ',.6~r') + '{unit}' : ''",
        tickCount=3 if log else 4,
        labelSeparation=6,
        titlePadding=2,
        labelPadding=4,
    )
    return alt.X("x:Q", scale=scale, axis=axis)


def _top(table: pd.DataFrame, indicator: Indicator) -> float:
    """A round number, so that the axis seldom moves."""
    if indicator.key in ("onvgr", "hv"):
        return 1.0
    highest = table[["y", "bound"]].max().max()
    settled = table[table["points"] >= _EARLY_POINTS]
    if indicator.key == "epsilon" and len(settled):
        # The first few points miss by far; they would flatten the rest of the curve.
        highest = 1.2 * settled[["y", "bound"]].max().max() or highest
    if indicator.key == "epsilon":
        # Past 100% a gap says nothing, and far above its latest value it would hide that.
        latest = table[["y", "bound"]].ffill().tail(1).max().max()
        highest = min(1.0, highest, 20 * latest if latest > 0 else 1.0)
    if table["y"].isna().all():
        highest = min(highest, 10 * table["bound"].min())
    if not highest > 0:
        return 1.0
    power = 10 ** np.floor(np.log10(highest))
    return next(float(m * power) for m in (1, 1.5, 2, 3, 5, 10) if m * power >= highest)


def _curve(indicator: Indicator, progress: ProgressMeasure, log: bool) -> alt.TopLevelMixin:
    share = indicator.key != "spread"
    x = progress_encoding(progress, log)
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
        alt.Tooltip("points:Q", title="options", format=","),
        alt.Tooltip("x:Q", title=progress, format=",.2~f"),
    ]

    def on(name: str) -> alt.Chart:
        return alt.Chart(alt.NamedData(name)).encode(x=x, y=y)

    def tip(column: str, title: str) -> list[alt.Tooltip]:
        return [alt.Tooltip(f"{column}:Q", title=title, format=value_format), *when]

    bound = on("bound").encode(y=alt.Y("bound:Q", scale=framed("y"), axis=y_axis))
    notes = (
        alt.Chart(alt.NamedData("notes"))
        .mark_text(
            align="right",
            baseline=alt.ExprRef("datum.on_top ? 'top' : 'bottom'"),
            x=alt.ExprRef("width - 2"),
            y=alt.ExprRef("datum.on_top ? 2 + 14 * datum.line : height - 4 - 14 * datum.line"),
            color=alt.ExprRef(f"datum.proven ? {style.BOUND_TEXT} : {style.TEXT}"),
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
        on("band")
        .mark_area(color=style.BOUND, opacity=0.13, clip=True, aria=False)
        .encode(y=alt.Y("bound:Q", scale=framed("y"), axis=y_axis, stack=None), y2="best:Q"),
        on("guess").mark_line(
            color=style.POINT, strokeDash=[2, 2], strokeWidth=1.8, clip=True, aria=False
        ),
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
        on("guess")
        .mark_circle(size=120, opacity=0, clip=True, aria=False)
        .encode(tooltip=tip("y", "provisional guess")),
        notes,
    ).properties(padding={"left": 0, "right": 4, "top": 4, "bottom": 0})
