"""Keep a chart's specification apart from its data, so that new data does not rebuild the chart.

Building an Altair chart takes far longer than filling it, and a browser keeps a chart's zoom only
while its specification stays the same. So a live chart is built once and only its data changes.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import altair as alt
import pandas as pd
import pyarrow as pa

ZOOM = "zoom"
"""The name of the selection that pans and zooms a chart."""
VALIDATE = False
"""Whether to check a chart against Vega-Lite's schema, which doubles its building. The tests do."""


@dataclass(frozen=True)
class Figure:
    """A chart and its data: `build(*arguments)` reads named data sets, and `data` fills them."""

    build: Callable[..., alt.TopLevelMixin]
    arguments: tuple[Hashable, ...]
    data: Mapping[str, pd.DataFrame]

    @property
    def spec(self) -> dict[str, Any]:
        """The Vega-Lite specification without data. It is shared: do not change it."""
        return _spec(self.build, self.arguments)

    @cached_property
    def tables(self) -> dict[str, pa.Table]:
        """The data as a browser takes it, converted once however often it is drawn."""
        return {
            name: pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
            for name, frame in self.data.items()
        }

    def standalone(self) -> dict[str, Any]:
        """The specification with its data, ready for `json.dumps`."""
        rows = {
            name: frame.astype(object).where(frame.notna(), None).to_dict("records")
            for name, frame in self.data.items()
        }
        return {**self.spec, "datasets": rows}


def zoom() -> alt.Parameter:
    return alt.selection_interval(name=ZOOM, bind="scales")


def framed(column: str) -> alt.Scale:
    """A scale that spans a column of the data named "frame", which some layer must read."""
    span = alt.ExprRef(f"extent(pluck(data('frame'), '{column}'))")
    return alt.Scale(domain=span, nice=False, zero=False)


@lru_cache(maxsize=256)
def _spec(build: Callable[..., alt.TopLevelMixin], arguments: tuple[Hashable, ...]) -> dict:
    spec = build(*arguments).to_dict(validate=VALIDATE)
    # Altair's default theme fixes a size, and the page decides the size here.
    spec.get("config", {}).pop("view", None)
    return spec
