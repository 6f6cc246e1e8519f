"""What both views draw: a legend, and the four indicators in a row."""

from collections.abc import Callable, Collection, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tpa.charts.compare import DASHES, SHAPES, colour_of
from tpa.charts.figure import Figure
from tpa.metrics.indicators import INDICATORS, Indicator
from tpa.ui.shell import draw
from tpa.ui.text import escape

_GAP = "\u2003"


def show_legend(
    colours: Sequence[str],
    dashes: Sequence[str] = (),
    only: Collection[str] | None = None,
    lines: bool = True,
) -> None:
    """The names that the colours and shapes stand for. Each has its own kind of line too, unless
    those stand for `dashes`."""
    keys = []
    for position, name in enumerate(colours):
        if only is None or name in only:
            shape = SHAPES[position % len(SHAPES)][1]
            line = DASHES[position % len(DASHES)][1] if lines and not dashes else ""
            key = f':color[{shape}]{{foreground="{colour_of(position)}"}}'
            keys.append(key + f" {line} ".replace(" ", "\u00a0") + escape(name))
    for position, name in enumerate(dashes):
        keys.append(
            f"**{DASHES[position % len(DASHES)][1]}** {escape(name)}".replace(" ", "\u00a0")
        )
    st.markdown(f"{_GAP} ".join(keys))


def show_indicators(
    places: Sequence[DeltaGenerator],
    figure: Callable[[Indicator], Figure],
    key: str,
    height: int,
    explained: bool = True,
    of: str = "",
) -> None:
    """A titled chart for each indicator, in each of the four places."""
    for place, indicator in zip(places, INDICATORS, strict=True):
        with place.container(gap="xxsmall"):
            st.markdown(f"**{indicator.name}** :gray[{escape(indicator.label)}]")
            if explained:
                st.caption(indicator.explanation)
            alt = f"{indicator.label}{of and f' on {of}'}, a line for each in the legend"
            draw(figure(indicator), key=f"{key}_{indicator.key}", alt=alt, height=height)
