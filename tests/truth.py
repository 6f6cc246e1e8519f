"""Small seeded models of awkward kinds, and their fronts by enumeration.

Nothing here uses the product's scaling or solvers: fronts are worked out in the user's units.
"""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from tpa.model.parts import Constraint, Objective, Terms, Variable
from tpa.model.problem import Problem
from tpa.search import Journal

# In a covering model no non-dominated solution needs more of one variable than this.
COVERING_REACH = 7


def _objectives(rng, n, draw, senses=("min", "max"), count=None):
    return tuple(
        Objective(
            f"f{i}",
            rng.choice(senses),
            Terms.dense([draw(i) for _ in range(n)]),
            rng.choice([0, 0, 250, Fraction(-7, 2)]),
        )
        for i in range(count or rng.choice([2, 3, 3, 4, 5]))
    )


def _binaries(n):
    return tuple(Variable(f"x{j}", 0, 1) for j in range(n))


def _knapsack(rng, profit, weight, senses=("max",)):
    n = rng.randint(5, 10)
    weights = [weight() for _ in range(n)]
    capacity = sum(rng.sample(weights, n // 2)) - rng.choice([0, 1])
    row = Constraint("capacity", Terms.dense(weights), None, capacity)
    return _binaries(n), _objectives(rng, n, profit, senses), (row,)


def knapsack(rng):
    return _knapsack(rng, lambda i: rng.randint(1, 1000), lambda: rng.randint(1, 1000))


def ties(rng):
    return _knapsack(rng, lambda i: rng.randint(0, 2), lambda: rng.randint(1, 3))


def cents(rng):
    top = 10 ** rng.randint(4, 9)
    return _knapsack(
        rng,
        lambda i: Fraction(rng.randint(1, top), 100),
        lambda: Fraction(rng.randint(1, top), 100),
    )


def mixed_magnitudes(rng):
    top = 10 ** rng.randint(5, 11)
    return _knapsack(
        rng,
        lambda i: rng.randint(1, top) if i % 2 == 0 else rng.randint(0, 3),
        lambda: rng.randint(1, 60),
        ("max", "max", "min"),
    )


def nearly_equal(rng):
    """Large numbers that differ by units, on both sides of where solvers stop being trusted."""
    base = rng.choice([9_000, 99_000, 3_000_000, 10**9])
    return _knapsack(rng, lambda i: base + rng.randint(0, 9), lambda: base + rng.randint(0, 9))


def lopsided(rng):
    """Units and thousands in the same row, which trips up floating-point bound tightening."""
    top = rng.choice([1_999, 9_999, 99_999])
    return _knapsack(
        rng,
        lambda i: rng.choice([top - rng.randint(0, top // 10), rng.randint(0, 3)]),
        lambda: rng.choice([rng.randint(1, top), rng.randint(1, 5)]),
    )


def wide_integers(rng):
    """General integers with coefficients of every size, in rows that one solution meets exactly."""
    n, digits = rng.randint(3, 4), rng.choice([3, 5, 9, 11])

    def draw(_=None):
        return rng.choice([-1, 0, 1, 1]) * int(10 ** rng.uniform(0, digits))

    variables = tuple(Variable(f"x{j}", -2, rng.choice([-1, 4])) for j in range(n))
    x = [rng.randint(v.lower, v.upper) for v in variables]
    rows = []
    for i in range(rng.randint(1, 3)):
        row = [draw() for _ in range(n)]
        side = sum(a * value for a, value in zip(row, x, strict=True))
        rows.append(Constraint(f"c{i}", Terms.dense(row), rng.choice([None, None, side]), side))
    return variables, _objectives(rng, n, draw, count=rng.choice([2, 3])), tuple(rows)


def assignment(rng):
    size, top = rng.randint(2, 3), rng.choice([2, 20, 10**7])
    cells = range(size * size)
    rows = [
        Constraint(f"{side}{k}", Terms.dense([divmod(c, size)[side] == k for c in cells]), 1, 1)
        for side in (0, 1)
        for k in range(size)
    ]
    objectives = _objectives(rng, len(cells), lambda i: rng.randint(1, top))
    return _binaries(len(cells)), objectives, tuple(rows)


def general(rng):
    """Negative and fractional bounds, equations and ranges; some are infeasible."""
    n = rng.randint(2, 5)
    variables = tuple(
        Variable(
            f"x{j}", rng.choice([-2, -1, 0, 0, Fraction(1, 2)]), rng.choice([1, 2, Fraction(7, 2)])
        )
        for j in range(n)
    )
    rows = []
    for i in range(rng.randint(0, 4)):
        side = rng.randint(-4, 12)
        lower, upper = rng.choice(
            [(None, side), (None, side), (-side, None), (side - 6, side), (side, side)]
        )
        rows.append(
            Constraint(f"c{i}", Terms.dense([rng.randint(-4, 6) for _ in range(n)]), lower, upper)
        )
    return variables, _objectives(rng, n, lambda i: rng.randint(-9, 9)), tuple(rows)


def big_m(rng):
    m = 10 ** rng.randint(3, 9)
    variables = (*(Variable(f"x{j}", 0, 4) for j in range(3)), *_binaries(6)[3:])
    rows = [Constraint(f"open{j}", Terms.of({j: 1, j + 3: -m}), None, 0) for j in range(3)]
    rows.append(Constraint("total", Terms.dense([1, 1, 1]), None, 5))
    costs = _objectives(rng, 6, lambda i: rng.randint(1, 60), ("min",), 2)
    output = Objective("output", "max", Terms.dense([rng.randint(1, 9) for _ in range(3)]))
    return variables, (*costs, output), tuple(rows)


def covering(rng):
    """No variable has an upper bound, so no objective has a worst value."""
    n, top = rng.randint(2, 4), rng.choice([30, 30, 10**7])
    rows = tuple(
        Constraint(f"c{i}", Terms.dense([rng.randint(4, 9) for _ in range(n)]), rng.randint(9, 28))
        for i in range(2)
    )
    variables = tuple(Variable(f"x{j}") for j in range(n))
    return variables, _objectives(rng, n, lambda i: rng.randint(1, top), ("min",)), rows


def continuous(rng):
    """A continuous variable buys capacity, and a fixed one stands for a constant."""
    variables, objectives, (row,) = knapsack(rng)
    n = len(variables)
    extra = (
        Variable("spare", 0, Fraction(rng.randint(1, 99), 4), False),
        Variable("one", 1, 1, False),
    )
    row = Constraint(
        "capacity", Terms.of({**dict(row.terms), n: Fraction(-17, 2)}), None, row.upper
    )
    first = Objective("f0", "max", Terms.of({**dict(objectives[0].terms), n + 1: 7}))
    return variables + extra, (first, *objectives[1:]), (row,)


KINDS = [
    knapsack,
    ties,
    cents,
    mixed_magnitudes,
    nearly_equal,
    lopsided,
    wide_integers,
    assignment,
    general,
    big_m,
    covering,
    continuous,
]


def random_problem(kind, seed):
    return Problem(f"{kind.__name__}-{seed}", *kind(random.Random(seed)))


def _choices(variable):
    if not variable.integer:  # in these models, more of it never hurts
        return [variable.upper]
    upper = COVERING_REACH if variable.upper is None else variable.upper
    return range(math.ceil(variable.lower), math.floor(upper) + 1)


def feasible_points(problem):
    points = set()
    for x in itertools.product(*map(_choices, problem.variables)):
        for row in problem.constraints:
            activity = sum(c * x[j] for j, c in row.terms)
            if (row.lower is not None and activity < row.lower) or (
                row.upper is not None and activity > row.upper
            ):
                break
        else:
            points.add(
                tuple(o.constant + sum(c * x[j] for j, c in o.terms) for o in problem.objectives)
            )
    return points


def enumerated_front(problem):
    return non_dominated(problem, feasible_points(problem))


def non_dominated(problem, points):
    signs = [1 if objective.sense == "min" else -1 for objective in problem.objectives]
    front = []
    for point in sorted(tuple(s * v for s, v in zip(signs, p, strict=True)) for p in points):
        if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
            front.append(point)
    return {tuple(s * v for s, v in zip(signs, point, strict=True)) for point in front}


def internal(problem, front):
    return np.array([problem.to_internal(point) for point in front], np.int64)


def check_run(problem, events, front=None):
    """Assert that a finished search gave exactly the front, with true solutions and true proofs."""
    front = enumerated_front(problem) if front is None else front
    problem = problem.on_grid(Journal.of(events).grid)
    steps = [event for event in events if hasattr(event, "empty_below")]
    found = [step for step in steps if step.values is not None]
    assert events[-1].status == ("complete" if front else "infeasible"), (problem.name, events[-1])
    assert sorted(problem.to_user(step.values) for step in found) == sorted(front), problem.name
    for step in [event for event in events if getattr(event, "solution", None) is not None]:
        assert problem.violation(step.solution) is None, problem.name
        assert problem.evaluate(step.solution) == step.values, problem.name
    if front:
        true = internal(problem, front)
        for step in steps:
            assert not (true < step.empty_below).all(axis=1).any(), (problem.name, step)
