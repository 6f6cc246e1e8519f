"""What every solver does. Objective values are internal: integers to minimise."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from tpa.model.parts import Solution, Vector

LARGEST_EXACT = 2**49
"""Solvers work in doubles, which must hold the sum of ten objectives as a whole number."""

Check = Callable[[], None]
"""Called many times a second during a solve. It raises to abandon the solve."""


class InfeasibleError(Exception):
    """The model has no solution."""


class Query(NamedTuple):
    """Minimise max(ratios) + epsilon × sum(ratios) over the feasible points strictly below `upper`.

    A solver may instead minimise max(ratios) first and the sum second: the limit as epsilon
    goes to zero.
    """

    anchor: Vector
    widths: Vector
    upper: Vector
    epsilon: float

    def ratios(self, z: Vector) -> list[float]:
        return [(v - a) / d for v, a, d in zip(z, self.anchor, self.widths, strict=True)]

    def corner(self, level: float) -> Vector:
        """Every point strictly below this is in the box, with all its ratios under `level`."""
        return tuple(
            min(u, a + math.ceil(d * level))
            for a, d, u in zip(self.anchor, self.widths, self.upper, strict=True)
        )


class Answer(NamedTuple):
    """A non-dominated point of the box, or `None` for an empty one; either way a proof."""

    empty_below: Vector
    """No feasible point is strictly below this. For an empty box it is the box's upper bound."""
    values: Vector | None = None
    solution: Solution | None = None
    solved: bool = True
    """False where earlier solves had already proved the box empty."""


class Extreme(NamedTuple):
    bound: int
    """At most the minimum, and equal to it unless that is hard to find; -INFINITE if none."""
    values: Vector | None
    """The best feasible point met."""


class Solver(Protocol):
    """Used by one thread at a time. A solve that cannot be trusted raises `SolverError`."""

    @property
    def engine(self) -> str:
        """What is doing the work now."""

    def extreme(self, objective: int, sign: int, check: Check) -> Extreme:
        """Minimise sign × one objective. Raises `InfeasibleError`."""

    def solve(self, query: Query, check: Check) -> Answer: ...

    def close(self) -> None: ...
