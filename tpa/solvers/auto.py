"""The compiled solver for the boxes that suit it, and GLPK for all else."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from tpa.solvers.contract import Answer, Check, Extreme, Query, Solver
from tpa.solvers.implied_bounds import implied_bounds
from tpa.solvers.subproblem import Subproblem
from tpa.system import compiled

if TYPE_CHECKING:
    from tpa.solvers.native.layout import Model
    from tpa.solvers.native.solver import Memory, NativeSolver


class NativeTeam:
    """What the workers of one search share: the laid-out model and the memory. Thread-safe."""

    def __init__(self, subproblem: Subproblem, sweeps: bool) -> None:
        self._subproblem, self._sweeps = subproblem, sweeps
        self._lock = threading.Lock()
        self._examined = False
        self._shared: tuple[Model, Memory] | None = None

    def join(self, check: Check) -> "NativeSolver | None":
        """A solver for one more worker, if the model suits it."""
        from tpa.solvers.native.model import fits, lay_out
        from tpa.solvers.native.solver import Memory, NativeSolver

        source = self._subproblem.source
        with self._lock:
            if not self._examined:
                bounds = fits(source) and implied_bounds(self._subproblem, check)
                if bounds and (model := lay_out(source, *bounds)):
                    self._shared = model, Memory(model.objectives)
                self._examined = True
        return self._shared and NativeSolver(*self._shared, self._sweeps)


class AutoSolver:
    def __init__(
        self, team: NativeTeam, glpk: Solver | None, open_glpk: Callable[[], Solver]
    ) -> None:
        """Without `glpk`, one is opened when first needed."""
        self._team, self._glpk, self._open_glpk = team, glpk, open_glpk
        self._native: NativeSolver | None = None
        self.engine = "glpk"

    def extreme(self, objective: int, sign: int, check: Check) -> Extreme:
        return self._fallback().extreme(objective, sign, check)

    def solve(self, query: Query, check: Check) -> Answer:
        if self._native is None and compiled.loaded():
            self._native = self._team.join(check)
        if self._native and (answer := self._native.solve(query, check)):
            self.engine = "native"
            return answer
        answer = self._fallback().solve(query, check)
        self.engine = self._fallback().engine
        return answer

    def close(self) -> None:
        if self._glpk:
            self._glpk.close()

    def _fallback(self) -> Solver:
        self._glpk = self._glpk or self._open_glpk()
        return self._glpk
