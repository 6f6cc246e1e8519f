"""Scenario fronts against enumeration, and how changes are read."""

import random
from dataclasses import replace

import pytest

import tpa
from tests import truth
from tpa.model.parts import Constraint, Objective, Terms, Variable
from tpa.scenarios.changes import scenario_of
from tpa.scenarios.inheritance import Base, search_scenario
from tpa.search import ALGORITHMS, Journal, Limits, Method, Settings, Step, search

KINDS = [truth.knapsack, truth.ties, truth.cents, truth.general, truth.big_m, truth.assignment]
PICNIC = tpa.Problem(
    "Picnic",
    tuple(Variable(name, 0, 1) for name in ("tent", "stove", "rope", "anvil")),
    (
        Objective("comfort", "max", Terms.dense([5, 7, 3, -20]), constant=100),
        Objective("safety", "max", Terms.dense([4, 3, 6, -20])),
    ),
    (Constraint("Weight", Terms.dense([3, 4, 5, 1]), upper=8, unit="kg"),),
)


def base_of(problem, limits=Limits(), **settings):  # noqa: B008
    return Base(problem, Journal.of(search(problem, Settings(**settings), limits)), trusted=True)


def random_change(problem, rng):
    """The arguments of a change, and the same change made directly."""
    rows = list(problem.constraints)
    if rows and rng.random() < 0.6:
        i = rng.randrange(len(rows))
        row, shift = rows[i], rng.choice([-9, -3, -1, 1, 3, 9])
        if row.lower is None and row.upper is not None:
            value = int(row.upper) + shift * max(1, int(abs(row.upper)) // 20)
            rows[i] = replace(row, upper=value)
            return {"settings": [f"{row.name}<={value}"]}, rows
    j = rng.randrange(len(problem.variables))
    variable = problem.variables[j]
    if variable.lower >= 0 and rng.random() < 0.6:
        return {"force": [variable.name]}, [*rows, Constraint("in", Terms.of({j: 1}), 1)]
    return {"forbid": [variable.name]}, [*rows, Constraint("out", Terms.of({j: 1}), 0, 0)]


@pytest.mark.parametrize("kind", KINDS)
def test_scenario_fronts_agree_with_enumeration(kind):
    for seed in range(8):
        rng, problem = random.Random(seed), truth.random_problem(kind, seed)
        base = base_of(problem, Limits(max_points=rng.choice([None, None, 2])))
        change, rows = random_change(problem, rng)
        scenario = scenario_of(problem, **change).problem
        settings = Settings(rng.choice(list(ALGORITHMS)))
        events = list(search_scenario(scenario, base, settings, Limits()))
        front = truth.enumerated_front(replace(problem, constraints=tuple(rows)))
        truth.check_run(scenario, events, front)


def solved(base, *settings, **decisions):
    problem = scenario_of(base.problem, settings, **decisions).problem
    events = list(search_scenario(problem, base, Settings(), Limits()))
    truth.check_run(problem, events)
    return [event for event in events if isinstance(event, Method)][-1]


def test_proofs_are_kept_only_where_they_hold():
    base = base_of(PICNIC)
    assert "It kept 1 point" in solved(base, "Weight<=7").plan[-1]
    assert "It started from 2 solutions" in solved(base, "Weight<=9").plan[-1]
    # Presolve drops the anvil from the base, whose bounds therefore leave no room for it.
    assert "It kept 0 points" in solved(base, force=["anvil"]).plan[-1]


@pytest.mark.parametrize(("trusted", "exact"), [(False, True), (True, False)])
def test_doubtful_proofs_are_not_inherited(trusted, exact):
    lie = Step(0.0, 1, (10**6, 10**6), exact=exact)
    method = solved(Base(PICNIC, Journal(steps=[lie]), trusted), "Weight<=7")
    assert method.certainty == "exact"


@pytest.mark.parametrize(
    ("change", "name", "front"),
    [
        ({"set": "weight <= +50%"}, "Weight at most 12 kg (+50%)", [(115, 13)]),
        ({"set": "Weight<=1,000"}, "Weight at most 1,000 kg", [(115, 13)]),
        ({"set": "comfort>=110"}, "comfort at least 110", [(112, 7)]),
        (
            {"set": "tent<=2", "forbid": "Rope"},
            "tent at most 2, without rope",
            [(110, 8), (112, 7)],
        ),
        ({"force": ["rope"]}, "with rope", [(108, 10)]),
    ],
)
def test_changes_are_read_and_named(change, name, front):
    result = tpa.what_if(tpa.solve(PICNIC), **change)
    assert result.problem.name == f"Picnic: {name}"
    assert sorted(point.values for point in result.points) == front


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "nothing is changed"),
        ({"set": "Weight"}, "must read NAME<=N"),
        ({"set": "Wieght<=3"}, "the nearest is 'Weight'"),
        ({"set": "Weight<=10%"}, "give the percentage a sign"),
        ({"set": "Weight<=+2"}, "write the new limit itself"),
        ({"set": "Weight<=1,5"}, "not a number"),
        ({"set": "Weight>=+5%"}, "no limit to take a percentage of"),
        ({"set": "Weight>=9"}, "to move both ends"),
        ({"set": {"Weight": 9}}, "a text or a list"),
        ({"force": "tnet"}, "the nearest is 'tent'"),
    ],
)
def test_a_bad_change_says_what_to_write(change, words):
    with pytest.raises(tpa.InputError, match=words):
        tpa.what_if(tpa.solve(PICNIC), **change)


@pytest.mark.parametrize("changes", [("comfort>=110", "comfort>=0"), ("rope<=0", "rope<=1")])
def test_a_later_limit_replaces_an_earlier_one(changes):
    base = result = tpa.solve(PICNIC)
    for change, count in zip(changes, (1, 2), strict=True):
        result = tpa.what_if(result, set=change)
        assert len(result.points) == count
    assert {p.values for p in result.points} == {p.values for p in base.points}


def test_a_limit_is_found_without_its_unit_unless_that_is_ambiguous():
    def base(*names):
        rows = [[3, 4]] * len(names), None, 7
        options = {"integrality": 1, "bounds": (0, 1), "senses": "max", "constraint_names": names}
        return tpa.solve(tpa.Problem.from_arrays([[1, 2], [2, 3]], constraints=rows, **options))

    assert [p.values for p in tpa.what_if(base("Cost (€)"), set="cost<=4").points] == [(2, 3)]
    with pytest.raises(tpa.InputError, match="the nearest is"):
        tpa.what_if(base("Cost (2026)", "Cost (2027)"), set="Cost<=4")
