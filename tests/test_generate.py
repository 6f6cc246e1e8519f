import numpy as np
import pytest
from scipy.optimize import linprog

from tpa.examples.generate import KINDS, generate, lowest_correlation
from tpa.system.errors import InputError


def matrix(problem, parts):
    dense = np.zeros((len(parts), len(problem.variables)), dtype=int)
    for row, part in zip(dense, parts, strict=True):
        row[list(part.terms.columns)] = part.terms.coefficients
    return dense


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_fixes_the_instance(kind):
    assert generate(kind, 3, 8, 5, 0.3) == generate(kind, 3, 8, 5, 0.3)
    assert generate(kind, 3, 8, 5).fingerprint != generate(kind, 3, 8, 6).fingerprint
    assert generate(kind, 3, 8).kind == kind


def test_knapsack():
    problem = generate("kp", 3, 6000)
    profits, [weights] = matrix(problem, problem.objectives), matrix(problem, problem.constraints)
    assert (profits.min(), profits.max(), weights.min(), weights.max()) == (1, 1000, 1, 1000)
    assert problem.constraints[0].upper == pytest.approx(weights.sum() / 2, abs=0.5)
    assert {o.sense for o in problem.objectives} == {"max"}


def test_assignment():
    problem = generate("ap", 2, 20)
    assert set(matrix(problem, problem.objectives).flat) == set(range(1, 21))
    assert set(matrix(problem, problem.constraints).sum(axis=0)) == {2}
    assert {o.sense for o in problem.objectives} == {"min"}


def test_integer_program_shares():
    problem = generate("ilp", 10, 200)
    profits, rows = matrix(problem, problem.objectives), matrix(problem, problem.constraints)
    assert rows.shape == (100, 200)
    assert (rows.min(), rows.max(), abs(profits).min()) == (-100, 100, 1)
    assert (profits < 0).mean() == pytest.approx(0.2, abs=0.03)
    assert [(rows < 0).mean(), (rows == 0).mean()] == pytest.approx([0.1, 0.1], abs=0.01)


def test_every_integer_program_is_feasible_and_bounded():
    for seed in range(66):
        problem = generate("ilp", 2, 2 + seed % 11, seed)
        rows = matrix(problem, problem.constraints)
        sides = np.array([c.upper for c in problem.constraints])
        assert ((sides >= 100) & (sides <= rows.sum(axis=1))).all()
        assert linprog(-np.ones(rows.shape[1]), rows, sides).status == 0, seed


@pytest.mark.parametrize(
    ("objectives", "wanted"), [(2, -1), (2, -0.5), (3, -0.4), (3, 0), (5, 0.7), (3, 1), (4, -1 / 3)]
)
def test_correlation(objectives, wanted):
    problem = generate("kp", objectives, 3000, correlation=wanted)
    profits = matrix(problem, problem.objectives)
    found = np.corrcoef(profits)[np.triu_indices(objectives, 1)]
    assert found == pytest.approx(wanted, abs=0.06)
    assert np.histogram(profits, 4, (0.5, 1000.5))[0] / profits.size == pytest.approx(
        0.25, abs=0.03
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("tsp", 2, 5),
        ("kp", 1, 5),
        ("kp", 11, 5),
        ("kp", 2, 10**9),
        ("ap", 2, 401),
        ("ilp", 2, 1),
        ("kp", 2, 5.5),
        ("kp", 2, 5, -1),
        ("kp", 3, 5, 0, lowest_correlation(3) - 0.01),
        ("kp", 3, 5, 0, float("nan")),
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(InputError, match="must be"):
        generate(*arguments)
