import numpy as np
import pytest

from tpa import solve
from tpa.examples.generate import generate
from tpa.runs import Store, Supervisor
from tpa.runs.curves import run_curves
from tpa.runs.gaps import gap_history
from tpa.runs.watch import points_of, standing
from tpa.search import Limits, Settings


@pytest.mark.parametrize("limits", [Limits(max_points=25), Limits(within=0.15)])
def test_the_proven_lines_never_get_worse_and_hold_on_the_true_front(limits):
    problem = generate("kp", 3, 25, seed=1)
    front = np.array([problem.to_internal(point.values) for point in solve(problem).points])
    with Store() as store, Supervisor(store, cores=1) as supervisor:
        run = supervisor.wait(supervisor.start(problem, Settings(solver="glpk"), limits))
        history, curves = gap_history(store, run), run_curves(store, run.id)
        candidates = store.candidates(run.id).values[standing(store, run)]
        shown = np.vstack([points_of(store, run).values, candidates])
    gap = ((shown[:, None] - front) / np.ptp(front, axis=0)).max(axis=2).min(axis=0).max()
    assert history["points"].iloc[-1] == len(shown)
    assert history["epsilon_bound"].is_monotonic_decreasing
    assert 0 < gap <= history["epsilon_bound"].iloc[-1] + 1e-12
    if run.points:
        assert curves.proven["hv_bound"].dropna().is_monotonic_increasing
        assert curves.proven["epsilon_bound"].is_monotonic_decreasing
        assert gap <= curves.proven["epsilon_bound"].iloc[-1] == curves.proven_epsilon
