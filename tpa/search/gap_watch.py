"""Tells when the points alone are proven to be within a gap of the whole front."""

import numpy as np

from tpa.geometry.orthants import Ints
from tpa.metrics.proven import OpenCorners, allowance, proven_ranges
from tpa.model.parts import Vector
from tpa.search.events import Bounds


class GapWatch:
    """Keeps only the corners that no point is yet within the gap of."""

    def __init__(self, bounds: Bounds, gap: float) -> None:
        self.gap = gap
        self.ranges: Vector = tuple(np.subtract(bounds.horizon, bounds.ideal).tolist())
        self._bounds = bounds
        self._corners = OpenCorners(bounds.ideal, bounds.upper)
        self._extremes: tuple[Vector, Vector] | None = None

    @property
    def reached(self) -> bool:
        return self._extremes is not None and not self._corners

    def open_corner(self) -> Ints:
        """One that keeps the gap from being reached."""
        mirrored = self._corners.mirrored
        return 1 - mirrored.table[:, mirrored.slots()[0]]

    def depth_below(self, upper: Vector, top: Vector) -> float | None:
        """The widest gap that a box may hide; `None` if it is within the watched one.

        A side at `top` was set by no point, so being close to it is no help.
        """
        mirrored, is_set = self._corners.mirrored, np.less(upper, top)
        deep = upper + is_set * (self._bounds.resolution - self._corners.allowance)
        if not len(slots := mirrored.at_least(2 - deep)):
            return None
        corners = 1 - mirrored.table[:, slots].T
        return float(((upper - corners) / self.ranges).min(1, where=is_set, initial=1).max())

    def learn(self, empty_below: Vector, z: Vector | None) -> None:
        if z is not None:
            best, worst = self._extremes or (z, z)
            extremes = tuple(map(min, best, z)), tuple(map(max, worst, z))
            if extremes != self._extremes:
                self._extremes = extremes
                self.ranges = proven_ranges(np.array(extremes), *self._bounds[-2:])
                self._corners.allow(allowance(self.gap, self.ranges))
            self._corners.cover(z)
        self._corners.exclude_one(empty_below)
