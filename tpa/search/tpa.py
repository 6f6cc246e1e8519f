"""TPA: a Tchebycheff programme, Partition of the objective space, Alternating directions.

Domínguez-Ríos, Chicano and Alba, "Effective anytime algorithm for multiobjective combinatorial
optimization problems", Information Sciences 565 (2021), Algorithms 2 to 4. The `while` loop of
Algorithm 2 is in loop.py, shared with the other algorithms.
"""

from heapq import heappop, heappush
from operator import sub

import numpy as np

from tpa.geometry.orthants import Orthants
from tpa.model.parts import Vector
from tpa.search.algorithm import Algorithm, Task
from tpa.search.events import Bounds
from tpa.search.options import Settings
from tpa.search.partition import split_boxes
from tpa.solvers.contract import Query


class Tpa(Algorithm):
    title = "TPA"
    summary = "The published algorithm: a well-spread front at any moment. The default."

    def __init__(self, bounds: Bounds, settings: Settings) -> None:
        """Algorithm 2, lines 1 to 6: one queue a direction, and the first box in the first."""
        super().__init__(bounds, settings)
        self.settings = settings
        self.ideal, self.horizon = np.array(bounds.ideal), np.array(bounds.horizon)
        self.boxes = Orthants(self.p, extra=self.p + 1)
        self.queues: list[list[tuple[float, int, int]]] = [
            [] for _ in range(self.p if settings.alternation else 1)
        ]
        self.k = -1
        self.insert(self.boxes.add_one((*bounds.upper, *bounds.ideal, 0)), 0, 1.0)

    def select(self) -> Task | None:
        """Algorithm 3: the box of highest priority in the next direction that has one."""
        for _ in self.queues:
            self.k = (self.k + 1) % len(self.queues)
            queue = self.queues[self.k]
            while queue:
                _, ticket, slot = heappop(queue)
                if self.is_open(slot, ticket):
                    return Task(slot, ticket, self.programme(self.upper(slot)))
        return None

    def programme(self, upper: Vector) -> Query:
        """Algorithm 2, lines 7 and 10: P(u, ω), with ω = 1 / (u - ideal)."""
        ideal = self.bounds.ideal
        return Query(ideal, tuple(map(sub, self.finite(upper), ideal)), upper, self.epsilon)

    def update(self, z: Vector) -> None:
        """Algorithm 4: p-partition every box with z < u, then join the redundant ones."""
        removed, boxes, priorities = split_boxes.run(
            self.boxes.table,
            self.boxes.used,
            np.array(z),
            self.ideal,
            self.horizon,
            self.settings.partition,
            self.settings.reduced_scaled,
        )
        self.remove(removed.tolist())
        slots, directions = self.boxes.add(boxes), boxes[:, -1].tolist()
        for slot, direction, priority in zip(slots, directions, priorities.tolist(), strict=True):
            self.insert(slot, direction, priority)

    def insert(self, slot: int, direction: int, priority: float) -> None:
        queue = self.queues[direction % len(self.queues)]
        heappush(queue, (-priority, self.issue_ticket(slot), slot))
