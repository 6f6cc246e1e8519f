from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.formats.support import bounds, enumerated_front, limits
from tpa import InputError, Problem

C = [[5, 7, 3], [4, 3, 6]]


def test_each_objective_has_the_optimum_that_milp_finds():
    for seed in range(25):
        dice = np.random.default_rng(seed)
        c, a = dice.integers(-9, 10, (3, 4)) / dice.choice([1, 3, 10]), dice.integers(-4, 5, (3, 4))
        given = {
            "integrality": dice.choice([1, 3], 4),
            "bounds": Bounds(dice.integers(0, 3, 4), 3),
            "constraints": [LinearConstraint(sparse.coo_array(a[:2]), ub=[9, 20]), (a[2], -9, 30)],
        }
        front = enumerated_front(Problem.from_arrays(c, **given))
        best = [milp(row, **given).fun for row in c]
        found = [float(min(values)) for values in zip(*front, strict=True)] or [None] * 3
        assert found == pytest.approx(best), seed


@pytest.mark.parametrize(
    "form", [list, np.array, np.float32, pd.DataFrame, sparse.csc_matrix, sparse.coo_array]
)
def test_any_kind_of_matrix(form):
    row = (form([[3, 4, 5]]), -np.inf, 8)
    for rows in (row, [row], [row] * 3):
        problem = Problem.from_arrays(
            form(C), integrality=True, bounds=(0, 1), constraints=rows, senses="max"
        )
        assert enumerated_front(problem) == {(12, 7), (8, 10)}


def test_names_senses_defaults_and_fractions():
    problem = Problem.from_arrays(
        [[1 / 3, 0], [Fraction(1, 7), 0]],
        integrality=[1, 0],
        constraints=([[1, 1], [1, -1]], [None, 2], [4, np.inf]),
        senses=["max", "min"],
        name="plan",
        objective_names=["gain", "loss"],
        variable_names=pd.Index(["n", "slack"]),
        constraint_names=("room", "lead"),
    )
    assert [(o.name, o.sense, o.terms.coefficients) for o in problem.objectives] == [
        ("gain", "max", (Fraction(1, 3),)),
        ("loss", "min", (Fraction(1, 7),)),
    ]
    assert bounds(problem) == {"n": (0, None, True), "slack": (0, None, False)}
    assert (problem.name, limits(problem)) == ("plan", {"room": (None, 4), "lead": (2, None)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": [1, 2, 3]}, "1 objective"),
        ({"c": [[1, 2], [3]]}, "c: its rows differ"),
        ({"c": [[1, 2, 3], [1, np.nan, 3]]}, "c: row 1: 'nan' is not a finite"),
        ({"c": [["a", "b"], ["c", "d"]]}, "c: row 0: 'a' is not a number"),
        ({"senses": ["max", "best"]}, "senses: 'best'"),
        ({"integrality": [1, 1]}, "integrality: expected one value or 3"),
        ({"integrality": 4}, "integrality: '4'"),
        ({"bounds": 5}, "bounds: give"),
        ({"c": np.eye(2), "bounds": [(0, 1), (0, 5)]}, "not a pair for each variable"),
        ({"constraints": ([[1, 2]], 0, 1)}, "A has 2 columns, but c has 3"),
        ({"constraints": [[1, 2, 3]]}, "constraints: give"),
        ({"variable_names": "abc"}, "variable_names must be a list of 3"),
        ({"variable_names": ["a", "a", "b"]}, "two variables are called 'a'"),
    ],
)
def test_refusals_name_the_argument(change, message):
    with pytest.raises(InputError, match=message):
        Problem.from_arrays(**{"c": C, "integrality": 1, **change})
