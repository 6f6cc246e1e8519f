"""Seeded models with helper variables, whose fronts are worked out without the helpers.

Each kind gives a model, and a function from its yes/no choices to the best objective values that
the helpers allow (or `None`). The front comes from trying every choice in exact arithmetic.
"""

import itertools
import random
from fractions import Fraction

from tests.truth import non_dominated
from tpa.model.parts import Constraint, Objective, Terms, Variable
from tpa.model.problem import Problem


class Builder:
    def __init__(self, choices):
        self.choices = choices
        self.variables = [Variable(f"x{j}", 0, 1) for j in range(choices)]
        self.rows, self.objectives = [], []

    def helper(self, lower=0, upper=None, integer=False):
        self.variables.append(Variable(f"h{len(self.variables)}", lower, upper, integer))
        return len(self.variables) - 1

    def row(self, terms, lower=None, upper=None):
        self.rows.append(Constraint(f"c{len(self.rows)}", Terms.of(terms), lower, upper))

    def goal(self, terms, sense="min"):
        self.objectives.append(Objective(f"f{len(self.objectives)}", sense, Terms.of(terms)))


def dot(numbers, x):
    return sum(a * v for a, v in zip(numbers, x, strict=True))


def _money(rng, count, top=10**6):
    return [Fraction(rng.randint(1, top), 100) for _ in range(count)]


def defined_integers(rng):
    """Totals that are variables of their own, unbounded and chained, beside an unused one."""
    b = Builder(7)
    gain, cost = ([rng.randint(1, 60) * step for _ in range(7)] for step in (1, rng.choice([1, 5])))
    part, total, spend = (b.helper(None, None, True) for _ in range(3))
    b.helper(rng.choice([None, 0, 3]))
    b.row({**dict(enumerate(gain[:4])), part: -1}, 0, 0)
    b.row({**dict(enumerate(gain[4:], 4)), part: 1, total: -1}, -3, -3)
    b.row({**dict(enumerate(cost)), spend: -1}, 0, 0)
    b.row({spend: 1}, None, budget := sum(cost) * 2 // 3)
    b.goal({total: 2}, "max")
    b.goal({spend: 1})
    return b, lambda x: (2 * dot(gain, x) + 6, dot(cost, x)) if dot(cost, x) <= budget else None


def distance_in_cents(rng):
    """How far a large total is from its aim, either way, counts against a small gain."""
    b = Builder(8)
    spend, gain = _money(rng, 8, 10**7), [rng.randint(1, 900) for _ in range(8)]
    work, aim, miss = _money(rng, 8, 5000), sum(spend[:4]), b.helper(None)
    b.row({**dict(enumerate(spend)), miss: 1}, aim)
    b.row({**dict(enumerate(spend)), miss: -1}, None, aim)
    b.goal({**dict(enumerate(gain)), miss: -1}, "max")
    b.goal(dict(enumerate(work)))
    return b, lambda x: (dot(gain, x) - abs(dot(spend, x) - aim), dot(work, x))


def lazy_big_m(rng):
    """An unbounded integer helper is held up by rows with a needlessly large M, and by cents."""
    b, m = Builder(7), 10 ** rng.randint(4, 9)
    gain, ends = _money(rng, 7, 10**8), [rng.randint(1, 40) for _ in range(7)]
    latest = b.helper(0, rng.choice([None, m]), True)
    for j, end in enumerate(ends):
        b.row({latest: 1, j: -m}, end - m)
    b.row(dict.fromkeys(range(7), 1), None, 4)
    b.goal(dict(enumerate(gain)), "max")
    b.goal({latest: 1})
    return b, lambda x: (dot(gain, x), max(map(int.__mul__, ends, x))) if sum(x) <= 4 else None


def start_times(rng):
    """Continuous starts, in no objective, that big-M rows put in order before their deadlines."""
    b, m = Builder(6), 10 ** rng.randint(3, 6)
    lengths = [Fraction(rng.randint(2, 30), 2) for _ in range(6)]
    deadlines = sorted(rng.randint(10, 45) for _ in range(6))
    ends = [b.helper() for _ in range(6)]
    for j, end in enumerate(ends):
        b.row({end: 1, j: -lengths[j], **({ends[j - 1]: -1} if j else {})}, 0)
        b.row({end: 1, j: m}, None, deadlines[j] + m)
    gains = [[rng.randint(1, 50) for _ in range(6)] for _ in range(2)]
    for gain in gains:
        b.goal(dict(enumerate(gain)), "max")

    def values(x):
        times = itertools.accumulate(length * v for length, v in zip(lengths, x, strict=True))
        late = any(v and t > due for v, t, due in zip(x, times, deadlines, strict=True))
        return None if late else tuple(dot(gain, x) for gain in gains)

    return b, values


def blended_capacity(rng):
    """Continuous helpers that no rule makes whole: two sources of room share one budget."""
    b = Builder(7)
    weights, room = [rng.randint(3, 40) for _ in range(7)], rng.randint(10, 50)
    first, second = b.helper(0, 9), b.helper()
    b.row({**dict(enumerate(weights)), first: -7, second: -2}, None, room)
    b.row({first: 3, second: 5}, None, budget := rng.randint(10, 60))
    gains = [[rng.randint(1, 90) for _ in range(7)] for _ in range(2)]
    for gain in gains:
        b.goal(dict(enumerate(gain)), "max")
    bought = min(9, Fraction(budget, 3))
    most = room + 7 * bought + 2 * Fraction(budget - 3 * bought) / 5
    return b, lambda x: tuple(dot(g, x) for g in gains) if dot(weights, x) <= most else None


def defined_totals(rng):
    """Each objective is one continuous variable, which an equation defines."""
    b, prices = Builder(7), [_money(rng, 7, 10 ** rng.randint(3, 8)) for _ in range(2)]
    divisor = rng.choice([1, 1, 4])
    for price, sense in zip(prices, ("min", "max"), strict=True):
        total = b.helper(rng.choice([None, 0]))
        b.row({**dict(enumerate(price)), total: -divisor}, 0, 0)
        b.goal({total: 1}, sense)
    return b, lambda x: tuple(dot(price, x) / divisor for price in prices)


def min_max(rng):
    """The spread between the busiest and the idlest of three, and a cost."""
    b, cost = Builder(7), [rng.randint(-20, 5) for _ in range(7)]
    loads = [[Fraction(rng.randint(0, 30), 10) for _ in range(7)] for _ in range(3)]
    most, least = b.helper(), b.helper(rng.choice([None, 0]))
    for load in loads:
        b.row({**dict(enumerate(load)), most: -1}, None, 0)
        b.row({**dict(enumerate(load)), least: -1}, 0)
    b.goal({most: 1, least: -1})
    b.goal({**dict(enumerate(cost)), most: rng.choice([0, weight := 2])})
    weight *= most in b.objectives[1].terms.columns

    def values(x):
        busy = [dot(load, x) for load in loads]
        return max(busy) - min(busy), dot(cost, x) + weight * max(busy)

    return b, values


def count_against_flow(rng):
    """Wells that are opened against the cost of pumping, with yields that no grid fits."""
    b = Builder(5)
    caps, prices = [rng.randint(4, 15) for _ in range(5)], _money(rng, 5, 900)
    yields = [rng.choice([1, Fraction(rng.randint(70, 99), 100)]) for _ in range(5)]
    flows, need = [b.helper() for _ in range(5)], Fraction(rng.randint(15, 50), 2)
    b.row(dict(zip(flows, yields, strict=True)), need, need)
    for j, flow in enumerate(flows):
        b.row({flow: 1, j: -caps[j]}, None, 0)
    b.goal(dict.fromkeys(range(5), 1))
    b.goal(dict(zip(flows, prices, strict=True)))

    def values(x):
        left, bill = need, 0
        for j in sorted(range(5), key=lambda j: prices[j] / yields[j]):
            pumped = min(caps[j] * x[j], left / yields[j])
            left, bill = left - pumped * yields[j], bill + pumped * prices[j]
        return None if left else (sum(x), bill)

    return b, values


WHOLE_KINDS = [distance_in_cents, defined_integers, lazy_big_m, start_times, blended_capacity]
FINITE_KINDS = [defined_totals, min_max]
"""Their objectives hold continuous variables, yet their values are exact."""


def helper_problem(kind, seed):
    """The model, and its front."""
    b, values = kind(random.Random(seed))
    problem = Problem(f"{kind.__name__}-{seed}", *map(tuple, (b.variables, b.objectives, b.rows)))
    points = set(map(values, itertools.product((0, 1), repeat=b.choices))) - {None}
    return problem, non_dominated(problem, points)
