"""The corners that a tree is searching under, and how found points cut them back."""

import numpy as np

from tpa.geometry.split import redundant_children, write_child
from tpa.solvers.native.layout import (
    ANCHOR,
    CORNERS,
    FOUND,
    LIVE,
    NARROWING,
    OVERFLOWED,
    PRECISION,
    SPARE,
    TOP,
    WIDTHS,
    Floats,
    Targets,
)
from tpa.system.compiled import inner


@inner
def at_most(a: Floats, b: Floats) -> bool:
    below = True
    for i in range(len(a)):
        below &= a[i] <= b[i]
    return below


@inner
def level_of(targets: Targets, point: Floats) -> float:
    """The Tchebycheff value of a point: its largest ratio."""
    level = -np.inf
    for i in range(len(point)):
        level = max(level, (point[i] - targets.query[ANCHOR, i]) / targets.query[WIDTHS, i])
    return level


@inner
def corner_at(targets: Targets, level: float, corner: Floats) -> None:
    """A corner over every point of the box at or below a level, whatever the rounding."""
    query = targets.query
    level += 1e-14 * abs(level)
    for i in range(len(corner)):
        corner[i] = min(query[TOP, i], query[ANCHOR, i] + np.floor(query[WIDTHS, i] * level))


@inner
def start(targets: Targets, corner: Floats) -> None:
    targets.counters[CORNERS] = targets.counters[LIVE] = 0
    targets.counters[FOUND] = targets.counters[OVERFLOWED] = 0
    add_corner(targets, corner)


@inner
def add_corner(targets: Targets, corner: Floats) -> int:
    new, live = targets.counters[CORNERS], targets.counters[LIVE]
    if new == len(targets.corner) or live == len(targets.live):
        targets.counters[OVERFLOWED] = 1
        return new - 1
    for i in range(len(corner)):
        targets.corner[new, i] = corner[i]
    targets.children[new] = -1
    targets.live[live] = new
    targets.counters[CORNERS], targets.counters[LIVE] = new + 1, live + 1
    return new


@inner
def forget_replaced(targets: Targets) -> None:
    kept = 0
    for k in range(targets.counters[LIVE]):
        targets.live[kept] = targets.live[k]
        kept += targets.children[targets.live[k]] < 0
    targets.counters[LIVE] = kept


@inner
def cut(targets: Targets, point: Floats) -> bool:
    """Stop looking for anything that the point dominates or equals. False if it cuts nothing."""
    near, count, cuts = targets.scratch, 0, False
    for k in range(targets.counters[LIVE]):
        corner, close = targets.corner[targets.live[k]], True
        for i in range(len(point)):
            close &= point[i] <= corner[i] + 1
        near[count] = targets.live[k]
        count += close
    for k in range(count):
        parent = near[k]
        if at_most(point, targets.corner[parent]):
            cuts = True
            targets.first_child[parent] = targets.counters[CORNERS]
            redundant = redundant_children(targets.corner, near[:count], k)
            for i in range(len(point)):
                if not redundant >> i & 1:
                    child = add_corner(targets, targets.corner[parent])
                    write_child(targets.corner[child], targets.corner[parent], i, point[i] - 1)
            targets.children[parent] = targets.counters[CORNERS] - targets.first_child[parent]
    forget_replaced(targets)
    return cuts


@inner
def narrow(targets: Targets, ceiling: Floats) -> None:
    """Lower every corner to the ceiling."""
    for k in range(targets.counters[LIVE]):
        parent = targets.live[k]
        if not at_most(targets.corner[parent], ceiling):
            child = add_corner(targets, targets.corner[parent])
            for i in range(len(ceiling)):
                targets.corner[child, i] = min(targets.corner[child, i], ceiling[i])
            targets.first_child[parent], targets.children[parent] = child, 1
    for k in range(targets.counters[LIVE]):
        corner = targets.live[k]
        for other in range(targets.counters[LIVE]):
            rival = targets.live[other]
            both_live = targets.children[corner] < 0 and targets.children[rival] < 0
            if both_live and k != other and at_most(targets.corner[corner], targets.corner[rival]):
                targets.children[corner] = 0
    forget_replaced(targets)


@inner
def record(targets: Targets, x: Floats) -> bool:
    """Keep the feasible point waiting at the end of `found`, if it is under a corner."""
    count = targets.counters[FOUND]
    point = targets.found[count]
    if not cut(targets, point):
        return False
    if targets.counters[NARROWING]:
        level = level_of(targets, point) - targets.query[PRECISION, 0]
        corner_at(targets, level, targets.query[SPARE])
        narrow(targets, targets.query[SPARE])
    slot = 0
    while not at_most(point, targets.found[slot]):  # it takes the place of one that it dominates
        slot += 1
    for i in range(len(point)):
        targets.found[slot, i] = point[i]
    for j in range(len(x)):
        targets.found_x[slot, j] = x[j]
    if slot == len(targets.found) - 1:
        targets.counters[OVERFLOWED] = 1
    elif slot == count:
        targets.counters[FOUND] += 1
    return True


@inner
def catch_up(targets: Targets, level: int) -> None:
    """Put their descendants in the place of the level's replaced corners."""
    reachable, count, k = targets.reachable[level], targets.reachable_count[level], 0
    while k < count:
        corner = reachable[k]
        if targets.children[corner] < 0:
            k += 1
            continue
        count -= 1
        reachable[k] = reachable[count]
        for child in range(targets.children[corner]):
            reachable[count] = targets.first_child[corner] + child
            count += 1
    targets.reachable_count[level] = count


@inner
def keep_reachable(
    targets: Targets, level: int, weights: Floats, bound: float
) -> tuple[int, float, bool]:
    """Drop the corners under the hyperplane weights·f = bound.

    Returns the corner furthest above it (-1 if none), how far, and whether the aim survives.
    """
    reachable, kept = targets.reachable[level], 0
    deepest, depth, aim_survives = -1, -1.0, False
    for k in range(targets.reachable_count[level]):
        corner, height = reachable[k], -bound
        for i in range(targets.corner.shape[1]):
            height += weights[i] * targets.corner[corner, i]
        survives = height >= 0
        reachable[kept] = corner
        kept += survives
        aim_survives |= survives & (corner == targets.aim[level])
        deepest = corner if survives & (height > depth) else deepest
        depth = max(depth, height)
    targets.reachable_count[level] = kept
    return deepest, depth, aim_survives
