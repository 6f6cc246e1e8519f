"""The points of a front, seen as options to choose from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tpa.model.exact import Number, plain
from tpa.model.parts import Solution
from tpa.model.problem import Problem

Rows = NDArray[np.intp]
"""Positions of options, in the order found."""


@dataclass(frozen=True, eq=False)
class Options:
    """Non-dominated points with their solutions, one a row. Safe to share."""

    problem: Problem
    internal: NDArray[np.int64]
    decisions: csr_array
    """One column a variable."""

    def __len__(self) -> int:
        return len(self.internal)

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """In the user's units."""
        return self.problem.to_user_array(self.internal)

    def exact_values(self, row: int) -> tuple[Number, ...]:
        return self.problem.to_user(self.internal[row].tolist())

    def solution(self, row: int) -> Solution:
        part = slice(self.decisions.indptr[row], self.decisions.indptr[row + 1])
        columns, values = self.decisions.indices[part], self.decisions.data[part]
        return dict(sorted(zip(columns.tolist(), map(plain, values.tolist()), strict=True)))

    def shortfalls(self, rows: Rows) -> NDArray[np.float64]:
        """Each value of these options, from 0 for the best among them to 1 for the worst."""
        points = np.asfortranarray(self.internal[rows])  # much faster to reduce by column
        return (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1)


def option_name(row: int, name: str = "") -> str:
    """What an option is called: the user's name for it, or its number in the order found."""
    return name or f"Option {row + 1}"
