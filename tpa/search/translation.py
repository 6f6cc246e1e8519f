"""The search works on the presolved model; its journal speaks of the user's."""

from functools import lru_cache
from typing import Any

from tpa.geometry.orthants import INFINITE
from tpa.model.parts import Vector
from tpa.presolve import Postsolve
from tpa.search.events import Bounds, Candidate, Event, Step
from tpa.search.options import Region


class Translation:
    def __init__(self, postsolve: Postsolve) -> None:
        self._postsolve = postsolve
        self.reduced_region = lru_cache(1)(self._reduced_region)

    def restored(self, event: Event) -> Event:
        """A solution is checked on the user's model on its way out."""
        restored, solution = self._postsolve.restored, self._postsolve.solution
        if isinstance(event, Step):
            if event.values is None:
                return Step(event.seconds, event.solve, restored(event.empty_below))
            x: Any = event.solution
            return Step(
                *event[:2], restored(event.empty_below), restored(event.values), solution(x)
            )
        if isinstance(event, Candidate):
            x = event.solution
            return Candidate(event.seconds, restored(event.values), solution(x))
        if isinstance(event, Bounds):
            ideal, upper, horizon, attained = map(restored, event[1:5])
            return Bounds(event.seconds, ideal, upper, horizon, attained, event.resolution)
        return event

    def reduced_bounds(self, bounds: Bounds) -> Bounds:
        ideal, upper, horizon, attained = map(self._postsolve.reduced, bounds[1:5])
        horizon = tuple(max(h, z + 1) for h, z in zip(horizon, ideal, strict=True))
        return Bounds(bounds.seconds, ideal, upper, horizon, attained, bounds.resolution)

    def reduced_step(self, step: Step) -> Step:
        reduced = self._postsolve.reduced
        return Step(*step[:2], reduced(step.empty_below), step.values and reduced(step.values))

    def _reduced_region(self, region: Region | None) -> Region | None:
        if region is None:
            return None

        def moved(ends: tuple[int | None, ...], shift: int) -> tuple[int | None, ...]:
            vector: Vector = tuple(INFINITE if end is None else end + shift for end in ends)
            return tuple(
                None if v >= INFINITE else v - shift for v in self._postsolve.reduced(vector)
            )

        return Region(moved(region.lowest, 0), moved(region.highest, 1))
