"""Small models with independently known fronts, made-up journals, and patient waiting."""

import random
import time
from contextlib import suppress
from functools import cache

import numpy as np
import psutil

from tpa.examples.generate import generate
from tpa.model.parts import Constraint, Objective, Terms, Variable
from tpa.model.problem import Problem
from tpa.search import Bounds, Finished, Step

PATIENCE = 90
SCRIPTED = "tests.runs.scripted_worker"
KNAPSACK = generate("kp", 4, 15, seed=3)


@cache
def true_front():
    """The front of KNAPSACK in the user's values, from every one of its subsets."""
    size = len(KNAPSACK.variables)
    subsets = (np.arange(2**size)[:, None] >> np.arange(size)) & 1

    def totals(terms):
        return subsets[:, list(terms.columns)] @ np.array(terms.coefficients)

    (capacity,) = KNAPSACK.constraints
    profits = np.column_stack([totals(objective.terms) for objective in KNAPSACK.objectives])
    left = profits[totals(capacity.terms) <= capacity.upper]
    front = []
    while len(left):
        best = left[left.sum(axis=1).argmax()]
        front.append(tuple(best.tolist()))
        left = left[(left > best).any(axis=1)]
    return sorted(front)


def front_of(store, run_id):
    return sorted(KNAPSACK.to_user(point) for point in store.points(run_id).values.tolist())


def endless_problem():
    """A market split problem: branch and bound needs hours for its first solve."""
    dice, size = random.Random(1), 60
    rows = [[dice.randrange(100) for _ in range(size)] for _ in range(9)]
    return Problem(
        "market split",
        tuple(Variable(f"x{j}", 0, 1) for j in range(size)),
        tuple(Objective(f"f{i}", "min", Terms.dense(rows[i])) for i in range(2)),
        tuple(
            Constraint(f"c{i}", Terms.dense(row), sum(row) // 2, sum(row) // 2)
            for i, row in enumerate(rows[2:])
        ),
    )


def made_up_journal(steps, seed=0):
    """Entries of the right shape for KNAPSACK. Their numbers mean nothing."""
    dice = random.Random(seed)

    def vector():
        return tuple(dice.randrange(-(2**62), 2**62) for _ in KNAPSACK.objectives)

    journal = [Bounds(0.001, vector(), vector(), vector(), vector())]
    for number in range(1, steps + 1):
        solution = {j: 1 for j in range(15) if dice.random() < 0.3}
        point = (vector(), solution) if dice.random() < 0.6 else ()
        journal.append(Step(number / 100, number, vector(), *point))
    return journal


def add_run(store, journal=None, status="stopped", problem=KNAPSACK, **options):
    journal = made_up_journal(20) if journal is None else journal
    return store.import_run(problem, journal, Finished(1.5, 30, status), **options)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return result


def workers(owner=None, module=SCRIPTED):
    """The live worker processes of an owner, by default this process."""
    found = []
    for child in psutil.Process(owner).children():
        with suppress(psutil.Error, OSError):  # under Wine, a child that is just starting
            if module in child.cmdline():
                found.append(child)
    return found


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
