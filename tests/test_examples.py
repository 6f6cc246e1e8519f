import itertools
from dataclasses import replace

import moocore
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import tpa.examples.__main__
from tpa.examples import bundled_front, examples
from tpa.formats.front import front_text
from tpa.model.parts import Terms

BY_KEY = {example.key: example for example in examples()}


def dense(problem, rows):
    matrix = np.zeros((len(rows), len(problem.variables)))
    for row, terms in zip(matrix, rows, strict=True):
        row[list(terms.columns)] = [float(c) for c in terms.coefficients]
    return matrix


def test_the_collection_covers_what_it_promises():
    problems = {example: example.problem() for example in examples()}
    stories = [problem for example, problem in problems.items() if example.story]
    assert {problem.kind for problem in stories} == {"kp", "ap", "ilp"}
    assert {len(problem.objectives) for problem in stories} == {2, 3}
    assert {len(problem.objectives) for problem in problems.values()} == {2, 3, 4, 5}
    assert all("synthetic" in example.summary for example in problems)
    assert {path.stem for path in BY_KEY["kp-small"].path.parent.glob("*.json")} == set(BY_KEY)


@pytest.mark.parametrize("key", BY_KEY)
def test_a_front_holds_the_optimum_that_another_solver_finds(key):
    problem, front = BY_KEY[key].problem(), BY_KEY[key].front()
    costs = dense(problem, [scale.terms for scale in problem.scales])

    def sides(parts):
        lower = [-np.inf if part.lower is None else float(part.lower) for part in parts]
        return lower, [np.inf if part.upper is None else float(part.upper) for part in parts]

    rows = dense(problem, [constraint.terms for constraint in problem.constraints])
    for weights in np.random.default_rng(0).integers(1, 9, (1, len(costs))):
        best = milp(
            weights @ costs,
            integrality=[variable.integer for variable in problem.variables],
            bounds=Bounds(*sides(problem.variables)),
            constraints=LinearConstraint(rows, *sides(problem.constraints)),
            options={"mip_rel_gap": 0},
        )
        # The front of a continuous model is a sample.
        slack = 0.002 * np.ptp(front, axis=0) @ weights if key == "power-mix" else 0
        assert 0 <= (front @ weights).min() - round(best.fun) + slack / 100 <= slack


def test_a_small_front_is_the_enumerated_one():
    problem = BY_KEY["kp-small"].problem()
    choices = np.array(list(itertools.product((0, 1), repeat=len(problem.variables))))
    [capacity] = problem.constraints
    fits = choices @ dense(problem, [capacity.terms])[0] <= capacity.upper
    points = choices[fits] @ dense(problem, [scale.terms for scale in problem.scales]).T
    expected = points[moocore.is_nondominated(points)].astype(int)
    assert sorted(BY_KEY["kp-small"].front().tolist()) == sorted(expected.tolist())


def test_a_front_goes_with_the_numbers_and_not_the_names():
    example = BY_KEY["kp-small"]
    problem = example.problem()
    assert np.array_equal(bundled_front(replace(problem, name="mine")), example.front())
    first, *others = problem.objectives
    edited = replace(first, terms=Terms.dense(c + 1 for c in first.terms.coefficients))
    assert bundled_front(replace(problem, objectives=(edited, *others))) is None


def test_the_command_writes_the_shipped_front(tmp_path, monkeypatch):
    example = BY_KEY["ap-small"]
    shipped = example.path.with_suffix(".front").read_text()
    assert shipped.endswith(front_text(example.problem(), example.front()))
    (tmp_path / "instances").mkdir()
    (tmp_path / "instances" / example.path.name).write_bytes(example.path.read_bytes())
    monkeypatch.setattr(tpa.examples, "app_folder", lambda: tmp_path)
    tpa.examples.__main__.main(["ap-small", "--solver", "glpk"])
    assert (tmp_path / "instances" / "ap-small.front").read_text() == shipped
