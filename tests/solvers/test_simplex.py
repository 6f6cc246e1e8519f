"""The compiled dual simplex on its own, against SciPy's, and the work that it may take."""

import numpy as np
import pytest
from scipy.optimize import linprog

import tpa
from tpa.examples.generate import generate
from tpa.presolve import presolve
from tpa.solvers.native import kernels, layout
from tpa.solvers.native.engine import NativeEngine
from tpa.solvers.native.model import lay_out
from tpa.system import compiled

MODELS = [("kp", 2, 30), ("kp", 4, 60), ("ap", 3, 7), ("ilp", 3, 24)]


def laid_out(problem):
    compiled.prepare(wait=True)
    model = lay_out(presolve(problem)[0])
    stack, targets = layout.allocate(model, layout.Capacity(8, 8, 8, 8))
    stack.counters[layout.ROOT_PIVOTS] = kernels.REBUILD_AFTER
    return model, stack, targets


def relax(model, stack, targets, target):
    targets.query[: layout.TOP + 1] = target, np.ones(len(target)), target
    return kernels.relax.run(model, stack, targets, 1)


def rows_of(model):
    """The objectives, and the constraints as matrix @ x <= sides."""
    p, matrix = model.objectives, model.columns[:, : len(model.row_lower)].T
    sides = np.append(model.row_upper[p:], -model.row_lower[p:])
    finite = np.isfinite(sides)
    return matrix[:p], np.vstack([matrix[p:], -matrix[p:]])[finite], sides[finite]


def lowest_tau(model, target):
    objectives, matrix, sides = rows_of(model)
    scale = model.row_scale[: model.objectives, None]
    rows = np.block([[scale * objectives, -np.ones_like(scale)], [matrix, 0 * sides[:, None]]])
    bounds = [*zip(model.lower, model.upper, strict=True), (None, None)]
    costs = np.append(np.zeros(len(model.lower)), 1)
    return linprog(costs, rows, np.append(scale[:, 0] * target, sides), bounds=bounds).fun


def random_targets(model, seed, count):
    spread = abs(rows_of(model)[0]) @ (model.upper - model.lower)
    return (np.random.default_rng(seed).uniform(-0.5, 0.2, (count, len(spread))) * spread).round()


@pytest.mark.parametrize("size", MODELS)
def test_cold_and_warm_starts_reach_the_optimum(size):
    model, stack, targets = laid_out(generate(*size, seed=3))
    objectives, matrix, sides = rows_of(model)
    for target in random_targets(model, 1, 12):
        relax(model, stack, targets, target)
        assert stack.value[0, 0] == pytest.approx(lowest_tau(model, target), abs=1e-6)
        used = len(model.row_lower) + stack.width[0]
        x = stack.value[0, :used][np.argsort(stack.variable[0, :used])][: len(model.lower)]
        assert (matrix @ x <= sides + 1e-5).all()
        assert ((model.lower - 1e-7 <= x) & (x <= model.upper + 1e-7)).all()
        excess = (objectives @ x - target) * model.row_scale[: len(target)]
        assert excess.max() == pytest.approx(stack.value[0, 0], abs=1e-6)


@pytest.mark.parametrize("size", MODELS)
def test_its_hyperplane_touches_the_relaxation_from_below(size):
    model, stack, targets = laid_out(generate(*size, seed=4))
    objectives, matrix, sides = rows_of(model)
    for target in random_targets(model, 2, 8):
        weights, bound = relax(model, stack, targets, target)
        ends = np.column_stack([model.lower, model.upper])
        lowest = linprog(weights @ objectives, matrix, sides, bounds=ends).fun
        assert weights.min() >= 0 and weights.any()
        assert lowest - 1e-6 <= bound <= lowest + 1e-10


def test_a_warm_start_takes_far_fewer_pivots():
    model, stack, targets = laid_out(generate("ap", 3, 20, seed=5))
    target = random_targets(model, 3, 1)[0]
    relax(model, stack, targets, target)
    cold = stack.counters[layout.PIVOTS]
    relax(model, stack, targets, target + np.array([3, -3, 0]))
    assert stack.counters[layout.PIVOTS] - cold < cold / 5


@pytest.mark.parametrize(
    ("size", "pivots", "nodes"),
    [
        (("kp", 3, 40), 123_000, 138_000),
        (("ap", 3, 10), 72_000, 26_300),
        (("ilp", 3, 20), 26_500, 24_800),
    ],
)
def test_a_front_stays_within_its_budget_of_work(monkeypatch, size, pivots, nodes):
    """Each is a quarter above the count, which rounding moves a little between machines."""
    counted = []
    monkeypatch.setattr(NativeEngine, "close", lambda self: counted.append(self._stack.counters))
    result = tpa.solve(generate(*size, seed=6), solver="native", no_shortcuts=True)
    assert result.status == "complete"
    work = sum(counted)
    assert 0 < work[layout.PIVOTS] <= pivots and 0 < work[layout.NODES] <= nodes, work
