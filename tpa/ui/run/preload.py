"""Load what a run and its page will need, while the visitor is still reading."""

import threading
from functools import cache

from tpa.charts.curves import empty_curve_figure
from tpa.metrics.indicators import INDICATORS
from tpa.runs import warm_up
from tpa.system import compiled


def expect_run() -> None:
    """Call this on a page from which a run can start. It returns at once."""
    warm_up()
    _start_preloading()


@cache
def _start_preloading() -> None:
    threading.Thread(target=_preload, name="tpa-preload").start()


def _preload() -> None:
    for indicator in INDICATORS:
        _ = empty_curve_figure(indicator).spec  # built once, and shared by every run
    compiled.prepare()  # this process measures the gap
