"""Solvers that go wrong on purpose must cost time, never a point."""

import numpy as np
import psutil
import pytest

from tests.truth import check_run, covering, general, knapsack, random_problem
from tpa.examples.generate import generate
from tpa.search import Progress, Settings, Step, loop, search
from tpa.solvers import auto, glpk
from tpa.solvers.checked import CheckedSolver
from tpa.solvers.contract import Answer
from tpa.solvers.native import layout
from tpa.solvers.native.solver import NativeSolver
from tpa.solvers.subproblem import Outcome
from tpa.system import compiled

NATIVE, GLPK = Settings(solver="native"), Settings(solver="glpk")


@pytest.fixture(autouse=True)
def progress_at_every_step(monkeypatch):
    monkeypatch.setattr(loop, "_PROGRESS_INTERVAL", 0)


def engines(events):
    return [event.engine for event in events if isinstance(event, Progress)]


def front(problem, settings):
    return {
        problem.to_user(e.values)
        for e in search(problem, settings)
        if isinstance(e, Step) and e.values
    }


@pytest.mark.parametrize("noise", [1e-6, 1e-2, 1.0, np.nan])
def test_a_corrupted_tableau_changes_no_answer(monkeypatch, noise):
    rng, grow = np.random.default_rng(0), NativeSolver._grow

    def corrupt_then_grow(self, check, budget):
        for array in (self._stack.tableau[0], self._stack.value[0]):
            array += noise * rng.normal(size=array.shape)
        return grow(self, check, budget)

    monkeypatch.setattr(NativeSolver, "_grow", corrupt_then_grow)
    for seed in range(8):
        for kind in (knapsack, general):
            problem = random_problem(kind, seed)
            check_run(problem, list(search(problem, NATIVE)))


@pytest.mark.parametrize(
    ("limit", "size"),
    [("MAX_TARGETS", 9), ("MAX_LIVE_TARGETS", 4), ("MAX_FOUND", 2), ("_STACK_BYTES", 1)],
)
def test_boxes_that_overflow_the_arrays_go_to_glpk(monkeypatch, limit, size):
    problem = generate("kp", 3, 22, seed=1)
    expected = front(problem, GLPK)
    monkeypatch.setattr(layout, limit, size)
    events = list(search(problem, NATIVE))
    check_run(problem, events, expected)
    assert "glpk" in engines(events)[2:]


def test_unbounded_variables_go_to_glpk():
    events = list(search(random_problem(covering, 1), NATIVE))
    assert all(engine.startswith("glpk") for engine in engines(events))


def test_auto_starts_on_glpk_and_hands_over_when_the_code_is_ready(monkeypatch):
    compiled.prepare(wait=True)
    asked = iter(range(10**6))
    monkeypatch.setattr(auto.compiled, "loaded", lambda: next(asked) >= 5)
    problem = generate("kp", 3, 16, seed=1)
    events = list(search(problem))
    assert engines(events)[:7] == ["glpk"] * 7
    assert set(engines(events)[7:]) == {"native"}
    check_run(problem, events, front(problem, GLPK))


@pytest.mark.parametrize("kind", ["kp", "ap", "ilp"])
def test_native_and_glpk_agree_beyond_enumeration(kind):
    for seed in range(3):
        problem = generate(kind, 2 + seed, {"kp": 16, "ap": 5, "ilp": 8}[kind], seed=seed)
        check_run(problem, list(search(problem, NATIVE)), front(problem, GLPK))


@pytest.mark.parametrize("lie", [Outcome("unsure"), Outcome("optimal", [1.0] * 10)])
def test_an_engine_s_bad_verdict_is_solved_again_exactly(monkeypatch, lie):
    problem = random_problem(knapsack, 5)
    lie = lie._replace(x=lie.x and lie.x[: len(problem.variables)])
    monkeypatch.setattr(glpk.GlpkEngine, "minimise", lambda *_: lie)
    events = list(search(problem, GLPK))
    check_run(problem, events)
    assert engines(events)[-1] == "glpk-exact"


def test_a_solver_that_calls_every_box_empty_is_not_believed(monkeypatch):
    monkeypatch.setattr(CheckedSolver, "solve", lambda _, query, check: Answer(query.upper))
    *_, end = search(random_problem(knapsack, 5), GLPK)
    assert end.status == "failed"
    assert "missed a point" in end.message


def test_a_crashed_solver_process_fails_the_run():
    before = set(psutil.Process().children())
    for event in search(generate("kp", 3, 30), Settings(solver="glpk", workers=2)):
        for child in set(psutil.Process().children()) - before if isinstance(event, Step) else ():
            child.kill()
            before.add(child)
    assert event.status == "failed"
    assert "crashed" in event.message
