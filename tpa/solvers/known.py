"""What the engines and workers of one search have learnt: solutions, proofs and hyperplanes."""

import math
import threading
from collections.abc import Callable
from itertools import pairwise
from operator import neg
from typing import NamedTuple, TypeVar

import numpy as np

from tpa.geometry.orthants import INFINITE, Floats, Ints, Orthants
from tpa.model.parts import Vector
from tpa.presolve.reduced import ReducedModel
from tpa.solvers.contract import DoubtError, Query
from tpa.solvers.lookups import best_proof, best_solution, plane_level
from tpa.system.errors import SolverError

Returned = TypeVar("Returned")


class ContradictionError(SolverError):
    """A solution lies where a floating-point solver had said that there was none."""

    def __init__(self) -> None:
        super().__init__(
            "a solution contradicts what a floating-point solver had proved, so this run's points "
            "and proofs cannot be relied on; start a new run on another solver"
        )


class Floor(NamedTuple):
    """No point of a query's box has a lower level, as this proof shows."""

    level: float
    proof: Vector


class Known:
    """Thread-safe. Solutions are numbered in the order learnt, and never removed."""

    def __init__(self, model: ReducedModel) -> None:
        p, self._size = model.objectives.shape
        self.exact = True
        """Whether no proof rests on a floating-point solver's word."""
        self.ideal: Vector = (-INFINITE,) * p
        self.upper: Vector = (INFINITE,) * p
        self.spans: Vector = (1,) * p
        self.resolution: Vector = tuple(
            1 if whole else max(4, math.ceil(1e-7 * unit))
            for whole, unit in zip(model.whole, model.units, strict=True)
        )
        """Values closer than this are not told apart; 1 for an objective with whole values."""
        self._lock = threading.RLock()
        self._negated = Orthants(p)
        self._solutions: list[tuple[Ints, Floats, int, int] | None] = []
        self._proofs = Orthants(p)
        self._planes = np.empty((0, p + 1))

    def __len__(self) -> int:
        return len(self._solutions)

    # Learning

    def add_solution(self, z: Vector, x: Floats | None) -> None:
        """Keep a checked solution, unless one that is as good is known."""
        with self._lock:
            if self.beats(z):
                return
            self._negated.add_one(tuple(map(neg, z)))
            if x is None:
                self._solutions.append(None)
            else:
                columns = x.nonzero()[0]
                self._solutions.append((columns, x[columns], 0, len(columns)))
            self._expect_consistent(np.array([z]))

    def add_tree(self, points: Floats, solutions: Floats, proofs: Floats) -> None:
        """Take all that one exact tree found, a row each."""
        if not len(points):
            with self._lock:
                self._proofs.add(proofs.astype(np.int64))
            return
        owners, columns = solutions.nonzero()
        values = solutions[owners, columns]
        ends = owners.searchsorted(np.arange(len(points) + 1)).tolist()
        with self._lock:
            self._negated.add(-points.astype(np.int64))
            self._solutions.extend((columns, values, *span) for span in pairwise(ends))
            self._proofs.add(proofs.astype(np.int64))
            self._expect_consistent(points.astype(np.int64))

    def add_proof(self, empty_below: Vector, exact: bool = True) -> None:
        """Raises `DoubtError`, and keeps nothing, if a known solution contradicts it."""
        with self._lock:
            if not exact:
                self.expect_empty(empty_below)
                self.exact = False
            if not self.is_empty(empty_below):
                self._proofs.add_one(empty_below)

    def add_journal(self, points: list[Vector], proofs: list[Vector]) -> None:
        """What an earlier stretch of the run reported. Those points are in no open box."""
        p = len(self.ideal)
        with self._lock:
            self._negated.add(-np.array(points, np.int64).reshape(-1, p))
            self._solutions += [None] * len(points)
            self._proofs.add(np.array(proofs, np.int64).reshape(-1, p))

    def add_plane(self, weights: Floats, bound: float) -> None:
        """Every feasible point z has weights · z >= bound."""
        with self._lock:
            self._planes = np.vstack([self._planes, [*weights, bound]])

    def expect_empty(self, empty_below: Vector) -> None:
        with self._lock:
            if len(self._negated.at_least(np.subtract(self.resolution, empty_below))):
                raise DoubtError("a known solution contradicted its proof")

    def _expect_consistent(self, points: Ints) -> None:
        if not self.exact and self._proofs.reach(points + self.resolution).any():
            raise ContradictionError

    # Asking

    def is_empty(self, upper: Vector) -> bool:
        with self._lock:
            return len(self._proofs.at_least(upper)) > 0

    def beats(self, z: Vector) -> bool:
        """Whether some solution is at least as good in every objective."""
        with self._lock:
            return len(self._negated.at_least(tuple(map(neg, z)))) > 0

    def values(self, start: int = 0) -> Ints:
        """The objective values of the solutions from this number on, a row each."""
        with self._lock:
            return -self._negated.table[:, start : len(self)].T

    def point(self, number: int) -> Vector:
        return tuple(map(neg, self._negated.table[:, number].tolist()))

    def solution(self, number: int) -> Floats | None:
        if (stored := self._solutions[number]) is None:
            return None
        columns, values, start, end = stored
        x = np.zeros(self._size)
        x[columns[start:end]] = values[start:end]
        return x

    def best_in(self, query: Query) -> int | None:
        """The number of the solution in the box with the lowest level, then the lowest sum."""
        with self._lock:
            best = best_solution.run(self._negated.table, self._negated.used, packed(query))
        return None if best < 0 else int(best)

    def floor(self, query: Query) -> Floor | None:
        """The highest level that one proof or one hyperplane shows the box to start at."""
        numbers = packed(query)
        with self._lock:
            level = plane_level.run(self._planes, numbers)
            slot, reached = best_proof.run(self._proofs.table, self._proofs.used, numbers)
            if reached > level:
                return Floor(reached, tuple(self._proofs.table[:, slot].tolist()))
        return Floor(level, query.upper_at(level)) if level > -np.inf else None

    def scan(self, kernel: Callable[..., Returned], *arguments: object) -> Returned:
        """Call a kernel with the tables of negated points and of proofs, and their sizes."""
        points, proofs = self._negated, self._proofs
        with self._lock:
            return kernel(points.table, points.used, proofs.table, proofs.used, *arguments)


def packed(query: Query) -> Ints:
    """As the kernels take it."""
    return np.array(query[:3], np.int64)
