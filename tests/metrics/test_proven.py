import itertools

import moocore
import numpy as np
import pytest

import tpa
from tests.truth import KINDS, enumerated_front, internal, random_problem
from tpa.api.result import result_of
from tpa.examples.generate import generate
from tpa.formats.front import read_front
from tpa.metrics import proven, unproven
from tpa.metrics.proven import Corners, Proofs
from tpa.search import ALGORITHMS, Bounds, Limits, Settings, Step, search
from tpa.system import compiled


def true_epsilon(found, front, ranges):
    return ((found[:, None] - front) / ranges).max(axis=2).min(axis=0).max()


def assert_bounds_hold_at_every_step(problem, front, events):
    found, proofs = [], []
    for event in events:
        if isinstance(event, Bounds):
            bounds = event
        if not isinstance(event, Step):
            continue
        proofs.append(event.empty_below)
        found += [event.values] if event.values else []
        if found:
            points = np.array(found)
            known, margin = (
                Proofs(*bounds[1:3], *bounds[4:], np.array(proofs)),
                problem.reference_margin,
            )
            proof = known.quality(points, points[:0], margin, "stopped")
            assert (proof.ranges <= np.maximum(1, np.ptp(front, axis=0))).all()
            assert true_epsilon(points, front, proof.ranges) <= proof.epsilon + 1e-9
            volumes = [
                moocore.hypervolume(a - points.max(axis=0) - margin, ref=0) for a in (points, front)
            ]
            assert proof.hypervolume_ratio <= volumes[0] / volumes[1] + 1e-9
    return proof


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("solver", ["glpk", "native"])
def test_bounds_hold_against_enumeration(algorithm, solver):
    for kind in KINDS:
        problem = random_problem(kind, 41)
        if front := enumerated_front(problem):
            events = search(problem, Settings(algorithm, solver, shortcuts=False))
            last = assert_bounds_hold_at_every_step(problem, internal(problem, front), events)
            assert (last.epsilon, last.hypervolume_ratio) == pytest.approx((0, 1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_bounds_hold_against_a_published_front(shared, algorithm):
    problem = tpa.read(shared / "benchmark/KP_p-3_n-50_ins-1.dat")
    front = read_front(shared / "benchmark/KP_p-3_n-50_ins-1.front", problem)
    events = search(problem, Settings(algorithm, "native"), Limits(max_solves=150))
    assert assert_bounds_hold_at_every_step(problem, front, events).epsilon < 0.5


def test_a_bound_worked_out_by_hand():
    corners = Corners((0, 0), (11, 11))
    corners.unproven(np.array([(4, 11), (11, 2), (7, 6)]))
    assert sorted(corners.points.tolist()) == [[4, 6], [7, 2]]
    points = np.array([[4, 10], [10, 2]])
    proofs = Proofs((0, 0), (11, 11), (4, 2), (), np.array([(4, 11), (11, 2), (7, 6)]))
    proof = proofs.quality(points, points[:0], (1, 1), "stopped")
    # (4, 6) is 4 of 8 from the first point; the found volume is 15 and could be 35 + 16.
    assert proof == (0.5, (6, 8), pytest.approx(15 / 51))


def test_coarsening_and_capping_only_loosen_the_bound(monkeypatch):
    problem = generate("kp", 4, 20, seed=3)
    rest = list(search(problem, Settings(shortcuts=False), Limits(max_solves=60)))
    bounds = next(event for event in rest if isinstance(event, Bounds))
    steps = [event for event in rest if isinstance(event, Step)]
    found = np.array([step.values for step in steps if step.values])

    def bound():
        corners = Corners(bounds.ideal, bounds.upper)
        region = corners.unproven(np.array([step.empty_below for step in steps]))
        return region.hypervolume_ratio(found, found.max(axis=0) + 1)

    ratios = [bound()]
    monkeypatch.setattr(unproven, "HYPERVOLUME_POINTS", 30)
    ratios.append(bound())
    monkeypatch.setattr(proven, "MAX_CORNERS", 10)
    monkeypatch.setattr(unproven, "SURVEY_WORK", 100_000)
    ratios.append(bound())
    assert ratios[0] > max(ratios[1:]) and min(ratios) > 0


@pytest.mark.parametrize("p", [2, 3, 5, 6])
def test_a_survey_gives_the_bounds_of_the_corners_or_looser_ones(monkeypatch, p):
    compiled.prepare(wait=True)
    for seed in range(6):
        problem = generate("kp", p, 14, seed)
        events = list(search(problem, Settings(shortcuts=False), Limits(max_solves=4 + 3 * seed)))
        bounds = next(event for event in events if isinstance(event, Bounds))
        steps = [event for event in events if isinstance(event, Step)]
        found = np.array([step.values for step in steps if step.values])
        proofs = np.array([step.empty_below for step in steps])
        ranges, top = np.ptp(found, axis=0) + 1, found.max(axis=0) + 1
        corners = Corners(bounds.ideal, bounds.upper)
        for proof in proofs:
            corners.mirrored.cut(1 - proof)
        exact, surveyed = (
            unproven.Cornered(corners.points),
            unproven.Surveyed(bounds.ideal, bounds.upper, proofs),
        )
        gap, ratio = exact.epsilon(found, ranges), exact.hypervolume_ratio(found, top)
        assert surveyed.epsilon(found, ranges) == pytest.approx(gap)
        assert surveyed.hypervolume_ratio(found, top) == pytest.approx(ratio)
        for work in (0, 300, 3000, 30_000):
            with monkeypatch.context() as patch:
                patch.setattr(unproven, "SURVEY_WORK", work)
                assert surveyed.epsilon(found, ranges) >= gap - 1e-9
                assert surveyed.hypervolume_ratio(found, top) <= ratio + 1e-9


@pytest.mark.parametrize(("algorithm", "gap"), list(itertools.product(ALGORITHMS, [0.3, 0.08])))
def test_a_gap_stops_the_search_as_soon_as_it_is_proven(algorithm, gap):
    problem = generate("kp", 3, 40, seed=1)
    result = tpa.solve(problem, algorithm=algorithm, solver="native", gap=gap)
    assert result.status == "gap_reached"
    assert result.proven.epsilon <= gap
    earlier = result_of(problem, [result._bounds, *result._steps[:-1]], "stopped", 0, 0)
    assert earlier.proven.epsilon > gap
    whole = -tpa.solve(problem).to_frame().to_numpy()
    assert true_epsilon(-result.to_frame().to_numpy(), whole, result.proven.ranges) <= gap
