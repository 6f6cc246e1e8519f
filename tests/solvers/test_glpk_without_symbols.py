"""GLPK as its Windows wheels have it, on every system."""

import ctypes
import math
import threading

import pytest
import swiglpk as glp

import tpa
from tests.runs.support import endless_problem
from tests.truth import KINDS, check_run, random_problem
from tpa.search import Bounds, Control, Limits, Settings, search
from tpa.solvers.contract import Effort
from tpa.solvers.libraries import glpk_calls, glpk_library
from tpa.solvers.libraries.glpk_linear import vector_arguments

GLPK = Settings(solver="glpk")
USUAL_CALLS = glpk_library._calls


@pytest.fixture(autouse=True)
def no_symbols(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "CDLL", lambda _: object())
        monkeypatch.setattr(glpk_library, "_calls", glpk_calls.find_calls())


@pytest.mark.parametrize("kind", KINDS)
def test_fronts_agree_with_enumeration(kind):
    for seed in (1, 2):
        problem = random_problem(kind, seed)
        check_run(problem, list(search(problem, GLPK)))


def test_the_time_limit_cuts_into_a_solve():
    assert tpa.solve(endless_problem(), solver="glpk", time_limit=0.5).status == "time_limit"


def test_another_thread_can_stop_a_solve():
    control = Control()
    for event in search(endless_problem(), GLPK, Limits(), control):
        if isinstance(event, Bounds):
            threading.Timer(0.3, setattr, (control, "stop", True)).start()
    assert (event.status, event.solves) == ("stopped", 0)


@pytest.mark.parametrize("hidden", [True, False])
def test_an_endless_dive_is_given_up(monkeypatch, hidden):
    if not hidden:
        monkeypatch.setattr(glpk_library, "_calls", USUAL_CALLS)
    lp, endless = glp.glp_create_prob(), Effort(math.inf, bool)
    glp.glp_add_cols(lp, 2)
    glp.glp_add_rows(lp, 1)
    for j in (1, 2):
        glp.glp_set_col_kind(lp, j, glp.GLP_IV)
        glp.glp_set_col_bnds(lp, j, glp.GLP_LO, 0, 0)
        glp.glp_set_obj_coef(lp, j, 1)
    glp.glp_set_mat_row(lp, 1, *vector_arguments([1, 2], [2.0, -2.0]))
    glp.glp_set_row_bnds(lp, 1, glp.GLP_FX, 1, 1)  # 2x - 2y = 1
    assert glpk_library.relax(lp, endless) == glp.GLP_OPT
    assert glpk_library.branch_and_bound(lp, endless, 0)[0] == "unsure"
    glp.glp_delete_prob(lp)
