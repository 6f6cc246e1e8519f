"""Complete fronts on `auto` against the paper's set-up: plain TPA with one CPLEX solve a box.

pip install cplex    # its free edition is enough
python -m benchmarks.baseline [--seed 101]

The baseline has one thread and zero gaps, and only its time inside CPLEX counts.
"""

import argparse
from statistics import median
from time import perf_counter

import cplex
import numpy as np

import tpa
from benchmarks.measuring import geometric_mean, heading, row
from tpa.examples.generate import generate
from tpa.geometry.orthants import Orthants
from tpa.model.parts import Vector
from tpa.search import Bounds, Settings
from tpa.search.tpa import Tpa
from tpa.system import compiled

MODELS = [
    ("kp", 3, 40),
    ("kp", 4, 25),
    ("kp", 5, 20),
    ("ap", 3, 12),
    ("ilp", 3, 20),
    ("ilp", 4, 15),
]


class Tchebycheff:
    """Its variables are the model's, one for each objective's value, and the greatest ratio."""

    def __init__(self, problem: tpa.Problem) -> None:
        self.seconds, self._problem = 0.0, problem
        self._model = model = cplex.Cplex()
        for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
            silence(None)
        model.parameters.threads.set(1)
        tolerances = model.parameters.mip.tolerances
        for tolerance in (tolerances.mipgap, tolerances.absmipgap, tolerances.integrality):
            tolerance.set(0)
        n, p, endless = len(problem.variables), len(problem.objectives), cplex.infinity
        self._values, self._ratio = list(range(n, n + p)), n + p
        uppers = [endless if v.upper is None else float(v.upper) for v in problem.variables]
        model.variables.add(ub=uppers, types="I" * n)
        model.variables.add(lb=[-endless] * (p + 1), types="C" * (p + 1))
        for value in self._values:
            self._add([(value, 1), (self._ratio, -1)], "L", endless)
        for value, scale in zip(self._values, problem.scales, strict=True):
            self._add([*scale.terms, (value, -1)], "E", 0)
        for constraint in problem.constraints:
            for sense, side in (("G", constraint.lower), ("L", constraint.upper)):
                if side is not None:
                    self._add(list(constraint.terms), sense, side)

    def extreme(self, i: int, sign: int) -> int:
        costs = [sign * (value == self._values[i]) for value in self._values]
        return self._minimise([*costs, 0])[i]

    def best_below(self, upper: Vector, ideal: Vector, epsilon: float) -> Vector | None:
        widths = np.subtract(upper, ideal).tolist()
        for i, value in enumerate(self._values):
            self._model.variables.set_upper_bounds(value, upper[i] - 1)
            self._model.linear_constraints.set_coefficients(i, self._ratio, -widths[i])
            self._model.linear_constraints.set_rhs(i, ideal[i])
        # Scaled up, or the ε term would be lost in the solver's tolerances.
        scale = max(widths) / epsilon
        return self._minimise([*(scale * epsilon / width for width in widths), scale])

    def _add(self, terms: list, sense: str, side: object) -> None:
        line = [[j for j, _ in terms], [float(c) for _, c in terms]]
        self._model.linear_constraints.add([line], sense, [float(side)])

    def _minimise(self, costs: list[float]) -> Vector | None:
        model = self._model
        model.objective.set_linear(zip([*self._values, self._ratio], costs, strict=True))
        model.MIP_starts.delete()
        start = perf_counter()
        model.solve()
        self.seconds += perf_counter() - start
        if not model.solution.is_primal_feasible():
            return None
        return tuple(map(round, model.solution.get_values(self._values)))


def baseline(problem: tpa.Problem) -> tuple[set[Vector], float]:
    solver, objectives = Tchebycheff(problem), range(len(problem.objectives))
    ideal = tuple(solver.extreme(i, 1) for i in objectives)
    upper = tuple(solver.extreme(i, -1) + 1 for i in objectives)
    algorithm, front = Tpa(Bounds(0, ideal, upper, upper, ideal), Settings()), set()
    while box := algorithm.select(Orthants(len(ideal))):
        if z := solver.best_below(box.query.upper, ideal, box.query.epsilon):
            front.add(z)
            algorithm.update(z)
        else:
            algorithm.drop(box)
    return front, solver.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=101)
    seed = parser.parse_args().seed
    compiled.prepare(wait=True)
    heading("instance", "points", "TPA on CPLEX, s", "`auto`, s", "ratio")
    ratios = []
    for model in MODELS:
        problem = generate(*model, seed)
        results = [tpa.solve(problem) for _ in range(3)]
        front, theirs = baseline(problem)
        if front != {problem.to_internal(point.values) for point in results[0].points}:
            raise SystemExit(f"the two fronts of {problem.name} differ")
        ours = median(result.seconds for result in results)
        ratios.append(theirs / ours)
        row(problem.name, len(front), f"{theirs:.1f}", f"{ours:.3f}", f"{ratios[-1]:.0f}×")
    row("geometric mean", "", "", "", f"{geometric_mean(ratios):.0f}×")


if __name__ == "__main__":
    main()
