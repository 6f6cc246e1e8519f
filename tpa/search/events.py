"""What a search reports. Objective values are internal: integers to minimise.

`Bounds` and the `Step`s are the search's journal. Given any prefix of it, a new search carries
on from there.
"""

from typing import Literal, NamedTuple

from tpa.model.parts import Solution, Vector

Status = Literal[
    "complete",
    "time_limit",
    "point_limit",
    "solve_limit",
    "gap_reached",
    "stopped",
    "infeasible",
    "unbounded",
    "failed",
]
Steering = Literal["off", "searching", "exhausted"]


class Bounds(NamedTuple):
    """Every feasible point z has ideal <= z < upper. Every number fits an int64."""

    seconds: float
    ideal: Vector
    upper: Vector
    """`tpa.geometry.orthants.INFINITE` where an objective has no worst value."""
    horizon: Vector
    """`upper`, with a finite stand-in for each infinite entry."""
    attained: Vector
    """The best value that a feasible solution is known to reach; usually `ideal`."""


class Step(NamedTuple):
    """One settled box: a region proved empty and, unless the box was empty, a new point."""

    seconds: float
    solve: int
    """Box subproblems solved so far. Steps that needed no solve repeat the number."""
    empty_below: Vector
    """No feasible point is strictly below this in every objective."""
    values: Vector | None = None
    solution: Solution | None = None


class Progress(NamedTuple):
    """Sent between steps, a few times a second at most. Not part of the journal."""

    seconds: float
    solves: int
    open_boxes: int
    settled: float
    """A rough share of the work done, from 0 to 1: closed boxes over all boxes so far."""
    engine: str
    """The solver now working: "glpk", "glpk-exact", "native" or "pyomo:NAME"."""
    steering: Steering


class Finished(NamedTuple):
    """The last event. `message` gives the cause of a failure."""

    seconds: float
    solves: int
    status: Status
    message: str = ""


Event = Bounds | Step | Progress | Finished
