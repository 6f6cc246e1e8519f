"""Seeded mixed models with misleading numbers, and what is feasible in them, worked out exactly.

Every choice of the integers leaves a polytope, whose corners are found in rationals by cutting a
box with one row after another. Nothing here uses the product's scaling or solvers.
"""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

from tests import truth
from tests.truth_with_helpers import Builder
from tpa.model.problem import Problem

_FAR = 10**15  # stands for a missing bound; no objective here gains by going so far


def _big_m(rng):
    return 10 ** rng.randint(3, 10)


def _cents(rng, most):
    return Fraction(rng.randint(1, 100 * most), 100)


def schedule(rng):
    """Three jobs with continuous starts, put in order by big-M rows. Two can be rushed."""
    b, m = Builder(5), _big_m(rng)
    starts = [b.helper(rng.choice([0, _cents(rng, 9)]), rng.choice([None, m])) for _ in range(3)]
    lengths = [3 + _cents(rng, 20) for _ in range(3)]
    savings = [{3 + j: -lengths[j] * Fraction(rng.randint(1, 6), 8)} for j in range(2)] + [{}]
    pace = rng.choice([1, 1, Fraction(7, 10), 3])
    for order, (i, j) in enumerate(itertools.combinations(range(3), 2)):
        b.row({starts[i]: pace, starts[j]: -pace, **savings[i], order: m}, None, m - lengths[i])
        b.row({starts[j]: 1, starts[i]: -1, **savings[j], order: -m}, None, -lengths[j])
    b.goal({start: rng.choice([1, rng.randint(1, 9), _cents(rng, 50)]) for start in starts})
    b.goal({j: rng.choice([rng.randint(1, 9), _cents(rng, 10**4)]) for j in range(5)})
    if rng.random() < 0.3:
        b.goal({rng.choice(starts): 1})
    return b


def supply(rng):
    """Sources with fixed charges, and a shortfall at a penalty."""
    b, m, size = Builder(3), _big_m(rng), 10 ** rng.randint(0, 4)
    amounts = [b.helper(0, rng.choice([None, 40 * size])) for _ in range(3)]
    short, penalty = b.helper(), 10 ** rng.randint(2, 9)
    for j, amount in enumerate(amounts):
        b.row({amount: 1, j: -m}, None, 0)
    yields = {amount: Fraction(rng.randint(55, 130), 100) for amount in amounts}
    b.row({**yields, short: 1}, _cents(rng, 50 * size))
    b.row({amount: rng.randint(1, 4) for amount in amounts}, None, rng.randint(40, 200) * size)
    charges = {j: _cents(rng, 30 * size) for j in range(3)}
    b.goal({**charges, **{amount: _cents(rng, 9) for amount in amounts}, short: penalty})
    if counted := rng.random() < 0.7:
        b.goal({j: rng.randint(1, 5) for j in range(3)})
    if not counted or rng.random() < 0.2:
        b.goal({**{amount: _cents(rng, 5) for amount in amounts}, short: rng.choice([0, penalty])})
    return b


def mixed_signs(rng):
    """Rows of any sign that a binary switches off, on variables that may be negative."""
    b, m, size = Builder(4), _big_m(rng), 10 ** rng.randint(0, 5)
    levels = [
        b.helper(-rng.choice([0, _cents(rng, size)]), _cents(rng, 9 * size)) for _ in range(3)
    ]

    def signed(columns, most):
        return {j: rng.choice([-1, 1]) * _cents(rng, most) for j in columns}

    for j in range(4):
        side = rng.choice([-1, 1, 1]) * _cents(rng, 9 * size)
        b.row({**signed(rng.sample(levels, 2), 9), j: m}, None, side + m)
    b.row(signed(range(4), size) | signed(levels, 3), None, _cents(rng, 5 * size))
    b.goal(signed(range(4), size) | signed(levels, 20))
    b.goal(signed(range(4), 100) | signed(levels * (rng.random() < 0.3), 20))
    return b


def _with_constants_and_senses(kind, rng):
    b, objectives = kind(rng), []
    for goal in b.objectives:
        goal = replace(
            goal, constant=rng.choice([0, 0, -1, 1]) * _cents(rng, 10 ** rng.randint(2, 9))
        )
        if rng.random() < 0.3:
            terms = type(goal.terms).of({j: -c for j, c in goal.terms})
            goal = replace(goal, sense="max", terms=terms)
        objectives.append(goal)
    return tuple(b.variables), tuple(objectives), tuple(b.rows)


MIXED_KINDS = [schedule, supply, mixed_signs]
INTEGER_KINDS = [truth.cents, truth.big_m, truth.general, truth.wide_integers]


def random_problem(seed):
    """Four in five have a continuous objective."""
    rng = random.Random(seed)
    if seed % 5 == 4:
        return truth.random_problem(rng.choice(INTEGER_KINDS), seed)
    kind = rng.choice(MIXED_KINDS)
    return Problem(f"{kind.__name__}-{seed}", *_with_constants_and_senses(kind, rng))


def minimised(problem, values):
    return tuple(v if o.sense == "min" else -v for o, v in zip(problem.objectives, values))  # noqa: B905


def images(problem):
    """For each feasible choice of the integers, the minimised values at its polytope's corners.

    Every mixture of one list is feasible, and every feasible point is such a mixture, or worse.
    """
    variables = problem.variables
    free = [j for j, variable in enumerate(variables) if not variable.integer]
    choices = [
        range(math.ceil(v.lower), math.floor(v.upper) + 1) if v.integer else [0] for v in variables
    ]
    ends = [(variables[j].lower, variables[j].upper or _FAR) for j in free]
    box = {
        tuple(end[side] for end, side in zip(ends, sides, strict=True)): frozenset(enumerate(sides))
        for sides in itertools.product((0, 1), repeat=len(free))
    }
    halves = [(c.terms, 1, c.upper) for c in problem.constraints if c.upper is not None]
    halves += [(c.terms, -1, c.lower) for c in problem.constraints if c.lower is not None]
    found = []
    for x in itertools.product(*choices):

        def total(terms, corner, x=x):
            solution = dict(enumerate(x)) | dict(zip(free, corner, strict=True))
            return sum(c * solution[j] for j, c in terms)

        corners = box
        for name, (terms, sign, side) in enumerate(halves):
            excess = {corner: sign * (total(terms, corner) - side) for corner in corners}
            corners = _cut(corners, excess, name)
        values = {
            tuple(o.constant + total(o.terms, c) for o in problem.objectives) for c in corners
        }
        if values:
            found.append(front_of(minimised(problem, z) for z in values))
    return found


def _cut(corners, excess, name):
    """Each corner comes with the names of the faces that it lies on."""
    kept = {c: on | {name} if excess[c] == 0 else on for c, on in corners.items() if excess[c] <= 0}
    inside, outside = ([c for c in corners if sign * excess[c] > 0] for sign in (-1, 1))
    for a, b in itertools.product(inside, outside):
        if len(shared := corners[a] & corners[b]) >= len(a) - 1:
            t = Fraction(excess[a]) / (excess[a] - excess[b])
            crossing = tuple(u + t * (v - u) for u, v in zip(a, b, strict=True))
            kept[crossing] = kept.get(crossing, frozenset()) | shared | {name}
    return kept


def front_of(points):
    front = []
    for z in sorted(set(points)):
        if not any(all(a <= b for a, b in zip(kept, z, strict=True)) for kept in front):
            front.append(z)
    return front
