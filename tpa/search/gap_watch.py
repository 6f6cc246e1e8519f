"""Tells when the points alone are proven to be within a gap of the whole front."""

import numpy as np

from tpa.metrics.proven import OpenCorners, allowance, proven_ranges
from tpa.model.parts import Vector
from tpa.search.events import Bounds


def default_gap(objectives: int) -> float:
    """Where the search of a continuous front stops, unless it is told otherwise."""
    return 0.01 if objectives == 2 else 0.05


class GapWatch:
    """Keeps only the corners that no point is yet within the gap of."""

    def __init__(self, bounds: Bounds, gap: float) -> None:
        self.gap = gap
        self._bounds = bounds
        self._corners = OpenCorners(bounds.ideal, bounds.upper)
        self._extremes: tuple[Vector, Vector] | None = None

    @property
    def reached(self) -> bool:
        return self._extremes is not None and not self._corners

    def is_open_below(self, upper: Vector) -> bool:
        return len(self._corners.mirrored.at_least([2 - u for u in upper])) > 0

    def learn(self, empty_below: Vector, z: Vector | None) -> None:
        if z is not None:
            best, worst = self._extremes or (z, z)
            extremes = tuple(map(min, best, z)), tuple(map(max, worst, z))
            if extremes != self._extremes:
                self._extremes = extremes
                ranges = proven_ranges(np.array(extremes), *self._bounds[-2:])
                self._corners.allow(allowance(self.gap, ranges))
            self._corners.cover(z)
        self._corners.exclude_one(empty_below)
