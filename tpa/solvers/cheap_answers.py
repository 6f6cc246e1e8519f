"""Answer a query that needs only some precision without any tree, where relaxations suffice.

On large models they usually do. Each way is dropped for a while once it costs more, for each query
that it settles, than going on without it.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from time import perf_counter

import numpy as np

from tpa.geometry.orthants import INFINITE, Floats
from tpa.model.parts import Vector
from tpa.presolve.reduced import Rows
from tpa.solvers.checking import Checker
from tpa.solvers.contract import Answer, Effort, EffortSpentError, Query
from tpa.solvers.diving import Diver
from tpa.solvers.relaxation import Plane, Relaxation
from tpa.solvers.team import Team
from tpa.system.tuning import TUNING


@dataclass
class _Record:
    seconds: float = 0.0
    successes: float = 0.0

    @property
    def cost(self) -> float:
        return self.seconds / (self.successes + 0.5)


class CheapAnswers:
    """Used, and closed, by one thread."""

    def __init__(self, team: Team, checker: Checker) -> None:
        self._team, self._known, self._checker = team, team.known, checker
        self._divers: dict[str, Diver] = {}
        self._sums, self._dives, self._rest = _Record(), _Record(), _Record()

    def relaxation(self, kind: str) -> Relaxation:
        """One for "sums" and one for "levels", so that each keeps a basis that suits it."""
        if kind not in self._divers:
            self._divers[kind] = Diver(Relaxation(self._team.model, self._team.linear_solver))
        return self._divers[kind].relaxation

    def answer(
        self, query: Query, effort: Effort, by_engine: Callable[[], Answer | None], fresh: bool
    ) -> Answer | None:
        """A query that is not `fresh` has been here before, so its solutions have been tried."""
        if answer := self.close_enough(query):
            return answer._replace(solved=False)
        if min(query.anchor) == INFINITE:
            return by_engine()
        if fresh and self._team.model.nonzeros >= TUNING.nonzeros_for_sums:
            rival = self._rest.cost or math.inf
            if answer := self._gamble(self._sums, rival, lambda: self._by_sums(query, effort)):
                return answer
        started = perf_counter()
        answer = self._by_level(query, effort.renewed(), fresh) or by_engine()
        _note(self._rest, started, answer)
        return answer

    def close_enough(self, query: Query) -> Answer | None:
        floor, best = self._known.floor(query), self._known.best_in(query)
        level = math.inf if best is None else query.level(self._known.point(best))
        return Answer(floor.proof) if floor and level <= floor.level + query.precision else None

    def dive(
        self, kind: str, x: Floats, effort: Effort, enough: Callable[[Vector], object]
    ) -> None:
        """Look for solutions near the optimum that this relaxation has just given."""
        with closing(self._divers[kind].dive(x, effort)) as solutions, suppress(EffortSpentError):
            for solution in solutions:
                if (found := self._checker.offer(solution, effort)) and enough(found.values):
                    return

    def close(self) -> None:
        for diver in self._divers.values():
            diver.relaxation.close()

    def _gamble(
        self, record: _Record, rival_cost: float, attempt: Callable[[], Answer | None]
    ) -> Answer | None:
        if record.cost > rival_cost:
            record.seconds *= 0.98
            return None
        started = perf_counter()
        answer = attempt()
        _note(record, started, answer)
        return answer

    def _by_sums(self, query: Query, effort: Effort) -> Answer | None:
        """A weighted sum leaves the model's structure whole, so its optimum is often integral."""
        for weights in self._weights(query, effort):
            known = len(self._known)
            relaxed, plane = self.relaxation("sums").lowest_sum(weights, effort)
            self._learn(plane)
            if (answer := self.close_enough(query)) or relaxed.status != "optimal":
                return answer
            # Under these weights a level is a height, so going on could gain little.
            height = float(weights @ self._team.model.objectives @ relaxed.x) + query.precision / 2
            self.dive("sums", relaxed.x, effort, partial(_is_under, weights, height))
            if (answer := self.close_enough(query)) or len(self._known) == known:
                return answer
        return None

    def _by_level(self, query: Query, effort: Effort, fresh: bool) -> Answer | None:
        relaxed, plane = self.relaxation("levels").lowest_level(query, effort)
        self._learn(plane)
        if (answer := self.close_enough(query)) or relaxed.status != "optimal" or not fresh:
            return answer

        def by_diving() -> Answer | None:
            self.dive("levels", relaxed.x, effort.renewed(), lambda _: self.close_enough(query))
            return self.close_enough(query)

        return self._gamble(self._dives, self._team.gap_trials.cost or math.inf, by_diving)

    def _weights(self, query: Query, effort: Effort) -> Iterator[Floats]:
        """Those of the face of the known solutions' convex hull that the query's ray meets."""
        from scipy.sparse import csr_array  # not needed on the start-up path

        free, upper = np.equal(query.anchor, INFINITE), np.array(query.upper)
        # A ceiling becomes a side of the ray that hardly moves.
        capped = free & (upper < self._known.upper)
        anchor = np.where(capped, upper - 1, query.anchor)
        widths, counted = np.where(capped, TUNING.ceiling_give, 1) * query.widths, capped | ~free
        for _ in range(TUNING.sums_a_query):
            if not len(ratios := ((self._known.values() - anchor) / widths)[:, counted]):
                return
            ratios = ratios[np.argsort(ratios.max(axis=1))[: TUNING.solutions_for_weights]]
            count, p = ratios.shape
            mixing = Rows(
                csr_array(np.block([[ratios.T, -np.ones((p, 1))], [np.ones(count), 0]])),
                np.append(np.full(p, -np.inf), 1),
                np.append(np.zeros(p), 1),
                np.append(np.zeros(count), -np.inf),
                np.full(count + 1, np.inf),
                np.zeros(count + 1, bool),
            )
            with closing(self._team.linear_solver(mixing)) as solver:
                solver.set_costs(np.append(np.zeros(count), 1))
                if (relaxed := solver.solve(effort)).status != "optimal":
                    return
            weights = np.zeros(len(anchor))
            weights[counted] = np.maximum(0, -relaxed.duals[:p]) / widths[counted]
            yield weights

    def _learn(self, plane: Plane | None) -> None:
        if plane and (plane.exact or not self._known.exact):
            self._known.add_plane(plane.weights, plane.bound)


def _is_under(weights: Floats, height: float, z: Vector) -> bool:
    return bool(weights @ z <= height)


def _note(record: _Record, started: float, answer: Answer | None) -> None:
    record.seconds = TUNING.memory * record.seconds + perf_counter() - started
    record.successes = TUNING.memory * record.successes + (answer is not None)
