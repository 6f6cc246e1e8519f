"""With many objectives TPA's boxes seldom reach the edges of the front, where the gap is widest."""

import numpy as np

from tpa.metrics.proven import proven_ranges
from tpa.metrics.unproven import Surveyed
from tpa.search.events import Bounds
from tpa.search.shown import Shown
from tpa.solvers.contract import Query
from tpa.system.tuning import TUNING


class GapChase:
    """Asks, now and then, for the point nearest a place that sets the proven gap."""

    def __init__(self, bounds: Bounds, shown: Shown) -> None:
        self._bounds, self._shown = bounds, shown
        self._gap = 1.0
        self._asked_at: float | None = None
        self._due_at = TUNING.chase_after_seconds

    def next_query(self, box_seconds: float, epsilon: float) -> Query | None:
        """`box_seconds` is the counted work of the search so far."""
        if box_seconds < self._due_at or self._asked_at is not None:
            return None
        bounds, points = self._bounds, self._shown.point_array()
        ranges = proven_ranges(points, bounds.attained)
        region = Surveyed(bounds.ideal, bounds.upper, self._shown.proofs.vectors())
        probe = region.probe(points, np.array(ranges), self._gap, TUNING.chase_work)
        self._due_at = box_seconds + probe.work * TUNING.chase_rest_seconds
        if probe.lowest is None:
            self._gap *= TUNING.chase_narrowing
            return None
        self._asked_at = box_seconds
        anchor = tuple((probe.lowest.astype(np.int64) + bounds.ideal).tolist())
        return Query(anchor, ranges, bounds.upper, epsilon)

    def answered(self, box_seconds: float) -> None:
        """Leave the boxes their share of the work."""
        self._due_at += (box_seconds - (self._asked_at or 0)) / TUNING.chase_share
        self._asked_at = None
