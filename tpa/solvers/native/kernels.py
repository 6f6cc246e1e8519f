"""The compiled entry points."""

from typing import Any

import numpy as np

from tpa.geometry.orthants import INFINITE, slots_at_least
from tpa.solvers.native import layout
from tpa.solvers.native.layout import (
    ANCHOR,
    LIVE,
    NARROWING,
    OVERFLOWED,
    PIVOTS,
    PRECISION,
    ROOT_PIVOTS,
    SPARE,
    TOP,
    WEIGHTS,
    WIDTHS,
    Floats,
    Ints,
    Model,
    Stack,
    Targets,
)
from tpa.solvers.native.proof import dual_bound, read_multipliers
from tpa.solvers.native.simplex import OPTIMAL, aim_at, dual_simplex, reset
from tpa.solvers.native.targets import at_most, corner_at, cut, forget_replaced, level_of, start
from tpa.solvers.native.tree import grow, plant
from tpa.system.compiled import helper, inner, kernel

# Rounding errors build up in level 0, so it is rebuilt from the data after this many pivots.
REBUILD_AFTER = 3000


def _examples() -> tuple[Any, ...]:
    row = np.zeros(1)
    model = Model(np.zeros((1, 8)), row, row, row, row, row, row, objectives=1)
    return model, *layout.allocate(model, layout.Capacity(1, 1, 1, 1))


def _recall_examples() -> tuple[Any, ...]:
    table = np.zeros((1, 1), np.int64)
    return table, 0, table, 0, _examples()[2], 0.0, False


@kernel(lambda: (*_examples(), 0), release_gil=True, allocates=False)
def relax(model: Model, stack: Stack, targets: Targets, rounds: int) -> float:
    """Solve the relaxation of the whole box, then of levels ever nearer the lowest feasible one.

    Returns β of the last hyperplane, and leaves its weights in the query. Only a guide.
    """
    if stack.counters[ROOT_PIVOTS] >= REBUILD_AFTER:
        reset(model, stack)
        stack.counters[ROOT_PIVOTS] = 0
    pivots, query, bound = stack.counters[PIVOTS], targets.query, 0.0
    level = np.inf
    for _ in range(rounds):
        for i in range(model.objectives):
            query[SPARE, i] = min(query[TOP, i], query[ANCHOR, i] + query[WIDTHS, i] * level)
        aim_at(model, stack, 0, query[SPARE])
        status, _, _, tau = dual_simplex(stack, 0, np.inf)
        read_multipliers(model, stack, 0, 1.0, 0, 0.0)
        bound = dual_bound(model, stack, 0)
        for i in range(model.objectives):
            query[WEIGHTS, i] = stack.multipliers[i]
        if status != OPTIMAL or abs(tau) < 1e-6 or (level == np.inf and tau > 0):
            break
        level = _level_reaching(query, bound)
    stack.counters[ROOT_PIVOTS] += stack.counters[PIVOTS] - pivots
    return bound


@inner
def _level_reaching(query: Floats, height: float) -> float:
    """The level whose corner has this height under the weights; infinite if the top is lower."""
    level = -np.inf
    for _ in range(query.shape[1]):  # each round, more objectives have stopped at the top
        base, slope = 0.0, 0.0
        for i in range(query.shape[1]):
            stopped = query[ANCHOR, i] + query[WIDTHS, i] * level >= query[TOP, i]
            stopped |= query[ANCHOR, i] >= INFINITE
            base += query[WEIGHTS, i] * (query[TOP, i] if stopped else query[ANCHOR, i])
            slope += 0.0 if stopped else query[WEIGHTS, i] * query[WIDTHS, i]
        if slope <= 0:
            return np.inf
        level = (height - base) / slope
    return level


@kernel(lambda: (*_examples(), 0, False), release_gil=True, allocates=False)
def search(model: Model, stack: Stack, targets: Targets, work: int, fresh: bool) -> int:
    if fresh:
        plant(stack, targets)
    return grow(model, stack, targets, work)


@kernel(_recall_examples)
def recall(
    points: Ints,
    points_used: int,
    empty: Ints,
    empty_used: int,
    targets: Targets,
    height: float,
    narrowing: bool,
) -> tuple[int, bool]:
    """Set the targets to what earlier trees have left unsearched in the box, up to a height.

    `points` holds known feasible points, negated; `empty` holds proofs.
    With `narrowing`, only points at or below the best level so far are wanted. Returns the slot
    of the best known point in the box (-1 if none) and whether any target is left.
    """
    query = targets.query
    slots = slots_at_least(points, points_used, (-query[TOP]).astype(np.int64))
    inside = np.empty((len(slots), query.shape[1]))
    for k in range(len(slots)):
        for i in range(query.shape[1]):
            inside[k, i] = -points[i, slots[k]]
    best = _best(targets, inside)
    level = _level_reaching(query, height) if height < np.inf else np.inf
    if narrowing and best >= 0:
        level = min(level, level_of(targets, inside[best]) - query[PRECISION, 0])
    corner_at(targets, level, query[SPARE])
    start(targets, query[SPARE])
    targets.counters[NARROWING] = narrowing
    for point in inside:
        if at_most(point, query[SPARE]):
            cut(targets, point)
    _drop_empty(targets, empty, empty_used)
    unsettled = targets.counters[LIVE] > 0 or targets.counters[OVERFLOWED] > 0
    return (slots[best] if best >= 0 else -1), unsettled


@inner
def _best(targets: Targets, points: Floats) -> int:
    """The lowest level, then the lowest sum of ratios; never a dominated point."""
    best, best_level, best_sum = -1, np.inf, np.inf
    for k in range(len(points)):
        level, total = level_of(targets, points[k]), 0.0
        for i in range(points.shape[1]):
            total += (points[k, i] - points[0, i]) / targets.query[WIDTHS, i]
        if level < best_level or (level == best_level and total < best_sum):
            best, best_level, best_sum = k, level, total
    for k in range(len(points)):  # rounding may have hidden a small difference in the sum
        if at_most(points[k], points[best]):
            best = k
    return best


@helper
def _drop_empty(targets: Targets, empty: Ints, used: int) -> None:
    p, live = targets.corner.shape[1], targets.live[: targets.counters[LIVE]]
    floor = np.empty(p, np.int64)
    for i in range(p):
        lowest = targets.query[TOP, i]
        for corner in live:
            lowest = min(lowest, targets.corner[corner, i])
        floor[i] = int(lowest) + 1
    proof = np.empty(p)
    for slot in slots_at_least(empty, used, floor):
        for i in range(p):
            proof[i] = empty[i, slot] - 1
        for corner in live:
            if at_most(targets.corner[corner], proof):
                targets.children[corner] = 0
    forget_replaced(targets)
