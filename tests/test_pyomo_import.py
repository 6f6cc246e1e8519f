import io
from fractions import Fraction

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

from tests.formats.support import bounds, enumerated_front, limits, named
from tpa.model.problem import Problem
from tpa.system.errors import InputError


@pytest.fixture
def model():
    model = pyo.ConcreteModel("my plan")
    model.take = pyo.Var(["a", "b"], domain=pyo.Binary)
    model.price = pyo.Param(initialize=0.1, mutable=True)
    model.gain = pyo.Objective(
        expr=(model.price + 0.2) * model.take["a"] + model.take["b"] + 5, sense=pyo.maximize
    )
    model.site = pyo.Block()
    model.site.cost = pyo.Objective(expr=2 * (model.take["a"] + 3 * model.take["b"]))
    model.site.cost.deactivate()
    model.one = pyo.Constraint(expr=(0, model.take["a"] + model.take["b"] + 1, 2))
    model.off = pyo.Constraint(expr=model.take["a"] == 1)
    model.off.deactivate()
    return model


def printed(model):
    model.pprint(ostream=(text := io.StringIO()))
    return text.getvalue()


def test_every_objective_is_copied_with_its_names_and_the_model_is_unchanged(model):
    before = printed(model)
    problem = Problem.from_pyomo(model)
    assert printed(model) == before
    assert problem.name == "my plan"
    assert [(o.name, o.sense) for o in problem.objectives] == [
        ("gain", "max"),
        ("site.cost", "min"),
    ]
    assert named(problem, problem.objectives[0]) == {"take[a]": Fraction("0.3"), "take[b]": 1}
    assert limits(problem) == {"one": (-1, 1)}
    assert enumerated_front(problem) == {(5, 0), (Fraction("5.3"), 2), (6, 6)}


def test_domains_and_fixed_variables(model):
    model.count = pyo.Var(domain=pyo.Integers, bounds=(-3, None))
    model.slack = pyo.Var(domain=pyo.NonNegativeReals, bounds=(None, 2.5))
    model.take["b"].fix(1)
    problem = Problem.from_pyomo(model)
    assert bounds(problem) == {
        "take[a]": (0, 1, True),
        "take[b]": (1, 1, True),
        "count": (-3, None, True),
        "slack": (0, 2.5, False),
    }
    assert [o.constant for o in problem.objectives] == [6, 6]


def test_fractions_are_recovered_unless_rounding_is_asked_for(model):
    model.third = pyo.Objective(expr=model.take["a"] / 3 + model.take["b"])
    problem = Problem.from_pyomo(model)
    [whole] = (o for o in problem.objectives if o.name == "third")
    assert (whole.terms.coefficients, problem.approximate) == ((Fraction(1, 3), 1), False)
    [third] = (o for o in Problem.from_pyomo(model, decimals=3).objectives if o.name == "third")
    assert third.terms.coefficients == (Fraction("0.333"), 1)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.take["a"] * m.take["b"] <= 1), "'bad': it is not linear"),
        (lambda m: pyo.Objective(expr=pyo.exp(m.take["a"])), "objective 'bad': it is not linear"),
        (lambda m: pyo.Objective(expr=m.unset * m.take["a"]), "'bad': it cannot be evaluated"),
        (lambda m: pyo.SOSConstraint(var=m.take, sos=1), "'bad' is a SOSConstraint"),
        (lambda m: Disjunction(expr=[[m.real <= 1], [m.real >= 2]]), "is a Disjunct"),
        (lambda m: pyo.Var(domain=pyo.RangeSet(0, 10, 2)), "variable 'bad': its domain"),
    ],
)
def test_refusals(model, part, message):
    model.real = pyo.Var()
    model.unset = pyo.Param(mutable=True)
    model.bad = part(model)
    with pytest.raises(InputError, match=message):
        Problem.from_pyomo(model)


def test_what_is_not_a_concrete_model():
    with pytest.raises(InputError, match="create_instance"):
        Problem.from_pyomo(pyo.AbstractModel())
    with pytest.raises(InputError, match="ConcreteModel, not str"):
        Problem.from_pyomo("model.py")


def test_noise_in_a_fixed_value_or_a_constant_reaches_no_row(model):
    model.take["b"].fix(0.9999999997, skip_validation=True)
    model.room = pyo.Constraint(expr=0.3 * model.take["a"] + 0.10000000149011612 <= 0.4)
    problem = Problem.from_pyomo(model)
    assert limits(problem) == {"one": (-2, 0), "room": (None, Fraction("0.3"))}
    assert [o.constant for o in problem.objectives] == [6, 6]
    assert "0.9999999997 as 1 in 'take[b]'" in problem.notes[0]
    assert model.take["b"].value == 0.9999999997
