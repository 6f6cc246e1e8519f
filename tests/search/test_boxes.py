import itertools

import numpy as np
import pytest

from tpa.examples.generate import generate
from tpa.geometry.orthants import Orthants, Zones
from tpa.search import ALGORITHMS, Bounds, Settings, Step, search
from tpa.search.holzmann import Holzmann
from tpa.search.queues import SIZES
from tpa.search.tpa import Tpa
from tpa.system import compiled

FIGURE_1 = Bounds(0, (0, 0, 0), (20, 15, 10), (20, 15, 10), (0, 0, 0))


def boxes(algorithm):
    """{(lower, upper): priority}"""
    p, found = algorithm.p, {}
    queues = algorithm.boxes
    for heap, size in zip(queues.heaps, queues.counts[SIZES:], strict=True):
        for priority, ticket, slot in heap[:size]:
            if algorithm.is_open(int(slot), ticket):
                box = queues.table[:, int(slot)].tolist()
                found[tuple(box[p : 2 * p]), tuple(box[:p])] = priority
    return found


def test_the_p_partition_of_the_paper_s_figure_1():
    algorithm = Tpa(FIGURE_1, Settings())
    algorithm.update((5, 5, 5))
    assert boxes(algorithm) == pytest.approx(
        {
            ((0, 5, 5), (5, 15, 10)): 250 / 3000,
            ((0, 0, 5), (20, 5, 10)): 500 / 3000,
            ((0, 0, 0), (20, 15, 5)): (1500 - 125) / 3000,
        }
    )


def test_the_full_p_split_of_the_paper_s_figure_1():
    algorithm = Holzmann(FIGURE_1, Settings())
    algorithm.update((5, 5, 5))
    assert boxes(algorithm) == pytest.approx(
        {
            ((0, 0, 0), (5, 15, 10)): 750 / 3000,
            ((0, 0, 0), (20, 5, 10)): 1000 / 3000,
            ((0, 0, 0), (20, 15, 5)): 1500 / 3000,
        }
    )


def test_a_redundant_child_is_joined_and_gets_its_own_volume():
    algorithm = Tpa(FIGURE_1, Settings())
    algorithm.update((5, 5, 5))
    algorithm.update((3, 3, 7))  # direction 1 of [(0,0,5), (20,5,10)] lies under (3, 15, 10)
    assert boxes(algorithm)[(0, 3, 7), (3, 15, 10)] == pytest.approx(3 * 12 * 3 / 3000)
    assert (3, 5, 10) not in [upper for _, upper in boxes(algorithm)]


@pytest.mark.parametrize(
    ("alternation", "order"),
    [
        (True, [(20, 5, 10), (20, 15, 5), (5, 15, 10)]),
        (False, [(20, 15, 5), (20, 5, 10), (5, 15, 10)]),
    ],
)
def test_directions_alternate_unless_switched_off(alternation, order):
    algorithm = Tpa(FIGURE_1, Settings(alternation=alternation))
    algorithm.select(Orthants(3))
    algorithm.update((5, 5, 5))
    assert [algorithm.select(Orthants(3)).query.upper for _ in range(3)] == order
    assert algorithm.select(Orthants(3)) is None


@pytest.mark.parametrize("p", [2, 3, 4])
def test_boxes_and_zones_cover_exactly_what_no_point_dominates(p):
    rng, side = np.random.default_rng(p), 6
    grid = np.array(list(itertools.product(range(side), repeat=p)))
    for _ in range(15):
        zones = Zones([0] * p, [side] * p)
        algorithm = Tpa(Bounds(0, (0,) * p, (side,) * p, (side,) * p, (0,) * p), Settings())
        left = np.ones(len(grid), bool)
        while left.any():
            z = rng.choice(grid[left])
            left &= ~(grid >= z).all(axis=1)
            zones.cut(z)
            algorithm.update(tuple(z.tolist()))
            uppers = zones.vectors()
            assert ((grid[:, None] < uppers).all(axis=2).any(axis=1) == left).all()
            assert (uppers[:, None] <= uppers).all(axis=2).sum() == len(uppers)  # none redundant
            covered = np.zeros(len(grid), bool)
            for lower, upper in boxes(algorithm):
                covered |= ((grid >= lower) & (grid < upper)).all(axis=1)
            assert (covered == left).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_kernels_find_the_same_points_before_they_are_compiled(monkeypatch, algorithm):
    def points():
        events = search(generate("kp", 3, 14, seed=2), Settings(algorithm, "glpk"))
        return sorted(event.values for event in events if isinstance(event, Step) and event.values)

    compiled.prepare(wait=True)
    expected = points()
    for kernel in compiled._kernels:
        monkeypatch.setattr(kernel, "run", kernel.function)
    assert points() == expected
    assert len(expected) > 5
