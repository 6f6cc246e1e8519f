"""The linear relaxation, and the hyperplanes that it proves.

A library solves it, but is not believed: its multipliers are applied to the model's own numbers,
less a bound on the rounding error. Poor multipliers give a weak hyperplane, never a wrong one.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tpa.geometry.orthants import INFINITE, Floats
from tpa.presolve.reduced import ReducedModel, Rows
from tpa.solvers.contract import Effort, Query
from tpa.solvers.libraries.programme import LinearSolver, Relaxed

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Costs are scaled to this, well above the solvers' fixed tolerances.
_LARGEST_COST = 1000.0


class Plane(NamedTuple):
    """Every feasible point z has weights · z >= bound."""

    weights: Floats
    bound: float
    exact: bool
    """False if an unbounded variable's cost was too near zero to be sure of its sign."""


class Relaxation:
    """Its rows are the objectives, each less a multiple of t, and then the model's."""

    def __init__(self, model: ReducedModel, load: Callable[[Rows], LinearSolver]) -> None:
        from scipy.sparse import csr_array, diags_array, hstack, vstack  # slow to import

        self.model = model
        rows, p = model.rows, len(model.whole)
        matrix = vstack([csr_array(model.objectives), rows.matrix], "csr")
        sizes = _middle_sizes(matrix)
        # Scaled by its big M, a row would let continuous variables leak through the tolerance.
        sizes[p:] = np.where(
            rows.continuous_weight, np.minimum(sizes[p:], rows.continuous_weight), sizes[p:]
        )
        self._scales = 2.0 ** -np.round(np.log2(sizes))
        t = csr_array(np.repeat([[-1.0], [0.0]], [p, len(rows.row_lower)], axis=0))
        self.solver = load(
            Rows(
                hstack([diags_array(self._scales) @ matrix, t], "csr"),
                self._scales * np.append(np.full(p, -np.inf), rows.row_lower),
                self._scales * np.append(np.full(p, np.inf), rows.row_upper),
                np.append(rows.lower, 0),
                np.append(rows.upper, 0),
                np.zeros(len(rows.lower) + 1, bool),
            )
        )
        self._t = np.array([len(rows.lower)])
        self._by_column = rows.matrix.T.tocsr()
        self._sizes_by_column = abs(self._by_column)

    def lowest(self, costs: Floats, effort: Effort) -> Relaxed:
        """Minimise costs · x. The duals are those of the model's rows."""
        p = len(self.model.whole)
        factor = _LARGEST_COST / (abs(costs).max() or 1)
        for i in range(p):
            self.solver.set_row(i, -1.0, np.inf)
        self.solver.set_bounds(self._t, np.zeros(1), np.zeros(1))
        self.solver.set_costs(np.append(factor * costs, 0))
        relaxed = self.solve_again(effort)
        if relaxed.status != "optimal":
            return relaxed
        return relaxed._replace(duals=(relaxed.duals * self._scales)[p:] / factor)

    def lowest_sum(self, weights: Floats, effort: Effort) -> tuple[Relaxed, Plane | None]:
        """Minimise a weighted sum of the objectives. The weights may be negative."""
        relaxed = self.lowest(weights @ self.model.objectives, effort)
        return relaxed, self._plane(weights, relaxed.duals) if relaxed.status == "optimal" else None

    def lowest_level(self, query: Query, effort: Effort) -> tuple[Relaxed, Plane | None]:
        """Minimise the level. An objective that does not count is kept under the box's top."""
        p, slopes = len(query.anchor), []
        for i, (a, d, u) in enumerate(zip(query.anchor, query.widths, query.upper, strict=True)):
            slopes.append(d * self._scales[i] if a < INFINITE else 0.0)
            side = a if a < INFINITE else u - 1 if u < INFINITE else np.inf
            self.solver.set_row(i, -slopes[i], side * self._scales[i])
        self.solver.set_bounds(self._t, np.array([-np.inf]), np.array([np.inf]))
        self.solver.set_costs(np.append(np.zeros(self._t[0]), 10 * max(slopes)))
        relaxed = self.solve_again(effort)
        if relaxed.status != "optimal":
            return relaxed, None
        duals = relaxed.duals * self._scales
        return relaxed, self._plane(np.maximum(0, -duals[:p]), duals[p:])

    def solve_again(self, effort: Effort) -> Relaxed:
        """After a change of bounds through `solver`."""
        relaxed = self.solver.solve(effort)
        return relaxed._replace(x=relaxed.x[:-1])

    def close(self) -> None:
        self.solver.close()

    def _plane(self, weights: Floats, duals: Floats) -> Plane | None:
        model, rows = self.model, self.model.rows
        sides = np.where(duals > 0, rows.row_lower, rows.row_upper)
        usable = np.isfinite(sides) & np.isfinite(duals)
        duals, sides = np.where(usable, duals, 0), np.where(usable, sides, 0)
        costs = weights @ model.objectives - self._by_column @ duals
        sizes = abs(weights) @ abs(model.objectives) + self._sizes_by_column @ abs(duals)
        # A sum of k products errs by at most k × 2**-53 of the sum of their sizes, in any order.
        rounding = (len(costs) + len(duals) + len(weights) + 8) * 2.0**-51
        ends = np.where(costs > 0, rows.lower, np.where(costs < 0, rows.upper, 0))
        unclear = (abs(costs) <= rounding * sizes) & (sizes > 0)
        reach = np.where(unclear, model.reach, abs(ends))
        if endless := np.isinf(reach).any():
            if (abs(costs) > 1e-7 * sizes + 1e-9 * sizes.max())[np.isinf(reach)].any():
                return None
            ends, reach = (np.where(np.isinf(reach), 0, numbers) for numbers in (ends, reach))
        size = abs(duals) @ abs(sides) + sizes @ reach
        bound = duals @ sides + costs @ ends - (1e-7 if endless else rounding) * size
        if not all(model.whole):  # their values are rounded
            bound -= 1e-9 * size + abs(weights) @ np.logical_not(model.whole)
        return Plane(weights, float(bound), not endless)


def _middle_sizes(matrix: "csr_array") -> Floats:
    """The geometric mean of each row's largest and smallest coefficient; 1 if it is empty."""
    sizes, filled = np.ones(matrix.shape[0]), np.diff(matrix.indptr) > 0
    if filled.any():
        numbers, starts = abs(matrix.data), matrix.indptr[:-1][filled]
        ends = (extreme.reduceat(numbers, starts) for extreme in (np.minimum, np.maximum))
        sizes[filled] = np.sqrt(np.multiply(*ends))
    return sizes
