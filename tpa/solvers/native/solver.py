"""Answers a box from what earlier trees found, and grows new trees where that is not enough."""

import threading
from itertools import pairwise
from operator import neg

import numpy as np

from tpa.geometry.orthants import Orthants
from tpa.model.parts import Solution, Vector
from tpa.solvers.contract import Answer, Check, Query
from tpa.solvers.native import kernels, layout, tree
from tpa.solvers.native.layout import (
    BLIND_BRANCHES,
    FOUND,
    LIVE,
    NODES,
    ROOT_PIVOTS,
    SPARE,
    TOP,
    WEIGHTS,
    WORK,
    Floats,
    Ints,
    Model,
)

# Depths are heights above the relaxation's hyperplane, in typical gaps: the depth at which the
# best points of earlier boxes lay. The figures were tuned on the paper's benchmark.
_FIRST_DEPTH = 1.2
_DEEPEN = 1.5
_SWEEP_DEPTH = 4.0
# A sweep delays the next point, so it may cost only a blink, or this many ordinary boxes.
_SWEEP_WORK = 300_000_000
_SWEEP_BOXES = 10
# Early points matter most. Past a first blink, sweeps get a share of the work that starts at
# nothing, is half after this many ordinary boxes, and keeps growing.
_FREE_SWEEP_WORK = 400_000_000
_EVEN_SHARE_BOXES = 800
_NEWTON_ROUNDS = 6
_BLIND_BRANCH_LIMIT = 2000
_SLICE = 20_000_000  # work between two calls of `check`: about 10 ms


class Memory:
    """Feasible points and empty corners, shared by the workers of one search. Thread-safe."""

    def __init__(self, objectives: int) -> None:
        self._lock = threading.Lock()
        self._negated_points = Orthants(objectives)
        self._empty = Orthants(objectives)
        self._solutions: list[tuple[Ints, Ints, int, int]] = []

    def learn(self, points: Floats, solutions: Floats, empty: Floats) -> None:
        owners, columns = solutions.nonzero()
        values = solutions[owners, columns].astype(np.int64)
        ends = owners.searchsorted(np.arange(len(points) + 1)).tolist()
        with self._lock:
            self._solutions.extend((columns, values, *span) for span in pairwise(ends))
            self._negated_points.add(-points.astype(np.int64))
            self._empty.add(empty.astype(np.int64))

    def recall(self, targets: layout.Targets, height: float, narrowing: bool) -> tuple[int, bool]:
        """See `kernels.recall`."""
        points, empty = self._negated_points, self._empty
        with self._lock:
            return kernels.recall.run(
                targets, points.table, points.used, empty.table, empty.used, height, narrowing
            )

    def point(self, slot: int) -> tuple[Vector, Solution]:
        columns, values, start, end = self._solutions[slot]
        z = tuple(map(neg, self._negated_points.table[:, slot].tolist()))
        return z, dict(zip(columns[start:end].tolist(), values[start:end].tolist(), strict=True))


class NativeSolver:
    """One worker's solver. Its choices depend on counted work, never on time."""

    def __init__(self, model: Model, memory: Memory, sweeps: bool) -> None:
        self._model, self._memory, self._sweeps = model, memory, sweeps
        self._stack, self._targets = layout.allocate(model)
        self._stack.counters[ROOT_PIVOTS] = kernels.REBUILD_AFTER
        objectives = model.columns[:, : model.objectives]
        ends = objectives * model.lower[:, None], objectives * model.upper[:, None]
        self._highest = np.maximum(*ends).sum(axis=0).astype(np.int64).tolist()
        self._gap = _Average(1e-3)
        self._box_work = _Average(0)
        self._sweep_depth = _SWEEP_DEPTH
        self._swept_work = self._ordinary_boxes = 0

    def solve(self, query: Query, check: Check) -> Answer | None:
        """`None` for a box that it cannot settle."""
        top = [min(u - 1, high) for u, high in zip(query.upper, self._highest, strict=True)]
        self._targets.query[: TOP + 1] = query.anchor, query.widths, top
        best, unsettled = self._memory.recall(self._targets, np.inf, True)
        solved = unsettled
        if unsettled and ((self._may_sweep() and self._sweep(check)) or self._deepen(check)):
            best, unsettled = self._memory.recall(self._targets, np.inf, True)
        if unsettled:
            return None
        if best < 0:
            return Answer(query.upper, solved=solved)
        z, solution = self._memory.point(best)
        level = max(query.ratios(z))
        return Answer(query.corner(level - 1e-14 * abs(level)), z, solution)

    def _may_sweep(self) -> bool:
        ordinary_work = self._work() - self._swept_work
        earned = ordinary_work * (self._ordinary_boxes / _EVEN_SHARE_BOXES) ** 3
        return self._sweeps and self._swept_work <= _FREE_SWEEP_WORK + earned

    def _sweep(self, check: Check) -> bool:
        """If the box is shallow, find all its points in one tree, settling its sub-boxes too."""
        bound = kernels.relax.run(self._model, self._stack, self._targets, 1)
        depth = (self._height(TOP) - bound) / self._gap.value
        if not depth <= self._sweep_depth:
            return False
        self._memory.recall(self._targets, np.inf, False)
        started, budget = self._work(), max(_SWEEP_WORK, _SWEEP_BOXES * self._box_work.value)
        finished = self._grow(check, budget)
        self._swept_work += self._work() - started
        if not finished:
            self._sweep_depth = max(0.5, 0.8 * depth)
            return False
        if self._work() - started < budget / 4:
            self._sweep_depth = min(_SWEEP_DEPTH, max(self._sweep_depth, 1.1 * depth))
        return True

    def _deepen(self, check: Check) -> bool:
        """Look for the best point only, first just above the relaxation and then ever higher.

        A low ceiling fixes most variables at the root, and trees grow so fast with depth that
        the rounds which find nothing cost little.
        """
        started, depth = self._work(), _FIRST_DEPTH * self._gap.value
        bound = kernels.relax.run(self._model, self._stack, self._targets, _NEWTON_ROUNDS)
        while True:
            _, unsettled = self._memory.recall(self._targets, bound + depth, True)
            if unsettled and not self._grow(check, np.inf):
                return False
            best, unsettled = self._memory.recall(self._targets, np.inf, True)
            if not unsettled:
                break
            depth *= _DEEPEN
        self._ordinary_boxes += 1
        if best >= 0:
            self._gap.add(max(1e-6, self._height(SPARE) - bound))
            self._box_work.add(self._work() - started)
        return True

    def _grow(self, check: Check, budget: float) -> bool:
        """Search under the targets. Points are kept in any case, proofs only if the tree ends."""
        model, stack, targets = self._model, self._stack, self._targets
        started, nodes = self._work(), stack.counters[NODES]
        status = kernels.search.run(model, stack, targets, _SLICE, True)
        while status == tree.PAUSED and self._work() - started < budget:
            if (
                stack.counters[BLIND_BRANCHES]
                > _BLIND_BRANCH_LIMIT + (stack.counters[NODES] - nodes) / 4
            ):
                break
            check()
            status = kernels.search.run(model, stack, targets, _SLICE, False)
        if stack.counters[BLIND_BRANCHES]:
            stack.counters[ROOT_PIVOTS] = kernels.REBUILD_AFTER
        found = targets.counters[FOUND]
        empty = targets.live[: targets.counters[LIVE] if status == tree.DONE else 0]
        self._memory.learn(targets.found[:found], targets.found_x[:found], targets.corner[empty])
        return status == tree.DONE

    def _height(self, corner: int) -> float:
        return float(self._targets.query[WEIGHTS] @ self._targets.query[corner])

    def _work(self) -> int:
        return int(self._stack.counters[WORK])


class _Average:
    """A mean that forgets: boxes change as the search goes on."""

    def __init__(self, guess: float) -> None:
        self.value, self._count = guess, 0

    def add(self, sample: float) -> None:
        self._count = min(self._count + 1, 50)
        self.value += (sample - self.value) / self._count
