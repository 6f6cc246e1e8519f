"""The product without shortcuts, against Algorithms 2 to 4 of the paper written plainly.

docs/algorithms.md lists the paper's slips, and the choices that it leaves open. Both are as there.
"""

from fractions import Fraction
from itertools import count
from math import prod
from operator import le, lt
from typing import NamedTuple

import pytest

import tpa
from tests.truth import feasible_points
from tpa.examples.generate import generate


class Box(NamedTuple):
    lower: tuple
    upper: tuple
    priority: Fraction
    age: int


def plain_tpa(feasible):
    """The non-dominated ones of these points, to be minimised, in the order that TPA finds them."""
    ideal = tuple(map(min, *feasible))
    nadir = tuple(worst + 1 for worst in map(max, *feasible))
    p, ages = len(ideal), count()
    epsilon = Fraction(1, 2 * p * (max(n - z for n, z in zip(nadir, ideal, strict=True)) - 1))

    def scaled(lower, upper):
        sides = zip(lower, upper, ideal, nadir, strict=True)
        return prod(Fraction(max(0, u - low), n - z) for low, u, z, n in sides)

    def programme(z, upper):
        ratios = [Fraction(v - a, u - a) for v, a, u in zip(z, ideal, upper, strict=True)]
        return max(ratios) + epsilon * sum(ratios)

    def join(a, b):
        lower, upper = tuple(map(min, a.lower, b.lower)), tuple(map(max, a.upper, b.upper))
        return Box(lower, upper, scaled(lower, upper), next(ages))

    def insert(queue, child):
        if above := [box for box in queue if all(map(le, child.upper, box.upper))]:
            absorbing = min(above, key=lambda box: box.upper)
            queue[queue.index(absorbing)] = join(absorbing, child)
            return
        for box in [box for box in queue if all(map(le, box.upper, child.upper))]:
            queue.remove(box)
            child = join(child, box)
        queue.append(child)

    def update(z):
        split = [box for queue in queues for box in queue if all(map(lt, z, box.upper))]
        for i, queue in enumerate(queues):
            queue[:] = [box for box in queue if box not in split]
            for box in sorted(split, key=lambda box: box.upper):
                hat = tuple(map(max, z, box.lower))
                lower = box.lower[: i + 1] + hat[i + 1 :]
                upper = (*box.upper[:i], hat[i], *box.upper[i + 1 :])
                if volume := scaled(lower, upper):
                    priority = volume - (i == p - 1) * scaled(box.lower, z)
                    insert(queue, Box(lower, upper, priority, next(ages)))

    queues, k, found = [[] for _ in range(p)], -1, []
    queues[0].append(Box(ideal, nadir, Fraction(1), next(ages)))
    while any(queues):
        k = next(j % p for j in count(k + 1) if queues[j % p])
        box = max(queues[k], key=lambda box: (box.priority, -box.age))
        if inside := [z for z in feasible if all(map(lt, z, box.upper))]:
            found.append(min(inside, key=lambda z: programme(z, box.upper)))
            update(found[-1])
        else:
            queues[k].remove(box)
    return found


@pytest.mark.parametrize("solver", ["auto", "glpk", "highs", "cpsat", "pyomo:glpk"])
@pytest.mark.parametrize("size", [("kp", 2, 12), ("kp", 3, 11), ("kp", 4, 9), ("ap", 3, 4)])
def test_the_same_points_come_in_the_same_order(size, solver):
    for seed in range(1 if ":" in solver else 3):
        problem = generate(*size, seed)
        feasible = [problem.to_internal(point) for point in feasible_points(problem)]
        result = tpa.solve(problem, solver=solver, no_shortcuts=True)
        assert [problem.to_internal(point.values) for point in result.points] == plain_tpa(feasible)
