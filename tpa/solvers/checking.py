"""The gate between what solvers propose and what is known: every solution is checked here."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tpa.geometry.orthants import INFINITE, Floats
from tpa.presolve.reduced import ReducedModel, Rows
from tpa.solvers.contract import Effort, Found, Query
from tpa.solvers.known import Known
from tpa.solvers.libraries.programme import LinearSolver
from tpa.solvers.relaxation import Relaxation

if TYPE_CHECKING:
    from tpa.solvers.exact_tree import ExactTree

# Tighter than the stated tolerance, which must still hold once presolve is undone.
_TOLERANCE = 1e-9


class Checker:
    """Where every objective is whole, it is certain that a solution's integer values can be met."""

    def __init__(
        self,
        model: ReducedModel,
        known: Known,
        load: Callable[[Rows], LinearSolver],
        exact_tree: Callable[[], "ExactTree"],
    ) -> None:
        self._model, self._known = model, known
        self._load, self._exact_tree = load, exact_tree

    def offer(self, x: Floats, effort: Effort, repair: bool = False) -> Found | None:
        """Round the integer variables and, if that is a solution, make it known.

        With `repair`, the continuous variables are solved for again where they do not fit.
        """
        model, rows = self._model, self._model.rows
        x = np.where(rows.integer, x.round(), x).clip(rows.lower, rows.upper) + 0.0
        if not np.isfinite(x).all():
            return None
        if model.all_integer:
            settled = x if rows.admit(x) else None
        elif all(model.whole):
            settled = self._settled_exactly(x, effort, repair)
        else:
            settled = self._settled(x, effort, repair)
        if settled is None:
            return None
        found = Found(model.values(settled), settled)
        self._known.add_solution(*found)
        return found

    def _settled_exactly(self, x: Floats, effort: Effort, repair: bool) -> Floats | None:
        rows = self._model.rows
        if rows.admit(whole := x.round()) and (rows.magnitudes @ abs(whole) < 2**53).all():
            return whole
        promising = rows.admit(x, 1e-6) and not self._known.beats(self._model.values(x))
        return self._exact_tree().settled(x, effort) if repair or promising else None

    def _settled(self, x: Floats, effort: Effort, repair: bool) -> Floats | None:
        rows = self._model.rows
        # Without its rounding noise, if it can do without.
        for noise in (_TOLERANCE * abs(x).max(), 1e-12 * (1 + abs(x))):
            tidy = np.where(abs(x - x.round()) <= noise, x.round(), x)
            if rows.admit(tidy, _TOLERANCE):
                return tidy
        if not repair:
            return None
        fixed = np.where(rows.integer, x, 0)
        z = self._model.values(x)
        widths = tuple(100_000 * step for step in self._known.resolution)
        anchor = tuple(
            v + width * whole for v, width, whole in zip(z, widths, self._model.whole, strict=True)
        )
        # The integers leave the rows altogether: a solver lets even a fixed one stray a little.
        rest = Rows(
            rows.matrix.multiply(~rows.integer).tocsr(),
            rows.row_lower - rows.matrix @ fixed,
            rows.row_upper - rows.matrix @ fixed,
            np.where(rows.integer, x, rows.lower),
            np.where(rows.integer, x, rows.upper),
            rows.integer,
        )
        rest.matrix.eliminate_zeros()
        with closing(Relaxation(replace(self._model, rows=rest), self._load)) as relaxation:
            relaxed, _ = relaxation.lowest_level(
                Query(anchor, widths, (INFINITE,) * len(z), 0), effort
            )
        if relaxed.status != "optimal":
            return None
        x = np.where(rows.integer, x, relaxed.x).clip(rows.lower, rows.upper)
        return x if rows.admit(x, _TOLERANCE) else None
