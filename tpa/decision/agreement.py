"""Which decisions a set of options shares, and which it contests."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tpa.decision.options import Options, RowNumbers
from tpa.model.exact import plain
from tpa.model.problem import Problem
from tpa.model.words import decision_name, number, rounded_amount


class Decision(NamedTuple):
    name: str
    taken: int
    """In how many of the options the variable is not zero."""
    values: str
    """"yes", "no", a value, or the range of values taken."""


class Agreement(NamedTuple):
    always: list[Decision]
    """The same non-zero value in every option."""
    contested: list[Decision]
    """The most often taken first."""
    never: list[Decision]


def agreement(options: Options, rows: RowNumbers) -> Agreement:
    """Sort every variable by how the options at `rows` (at least one) treat it."""
    chosen = options.decisions[rows].tocsc()
    lowest, highest = (np.ravel(ends.toarray()) for ends in (chosen.min(0), chosen.max(0)))
    counts = np.diff(chosen.indptr)
    result = Agreement([], [], [])
    for j in np.argsort(-counts, kind="stable").tolist():
        low, high = (rounded_amount(plain(end[j])) for end in (lowest, highest))
        if low == high:
            group, values = result.always if low else result.never, _said(options.problem, j, low)
        else:
            joint = "or" if yes_or_no(options.problem, j) else "to"
            ends = (_said(options.problem, j, end) for end in (low, high))
            group, values = result.contested, f" {joint} ".join(ends)
        group.append(Decision(decision_name(options.problem, j), int(counts[j]), values))
    return result


def differences(options: Options, rows: Sequence[int]) -> list[list[str]]:
    """A line for each decision on which the options differ: its name, then each one's choice.

    For an assignment, a line is an agent and holds that agent's task in each option.
    """
    problem = options.problem
    solutions = [options.solution(row) for row in rows]
    if problem.pairs:
        tasks = [dict(problem.pairs[j] for j in solution) for solution in solutions]
        agents = dict.fromkeys(agent for agent, _ in problem.pairs)
        lines = [[agent, *(task.get(agent, "nothing") for task in tasks)] for agent in agents]
        return [line for line in lines if len(set(line[1:])) > 1]
    return [
        [
            decision_name(problem, j),
            *(_said(problem, j, solution.get(j, 0), "✓ yes") for solution in solutions),
        ]
        for j in sorted({j for solution in solutions for j in solution})
        if len({rounded_amount(solution.get(j, 0)) for solution in solutions}) > 1
    ]


def yes_or_no(problem: Problem, j: int) -> bool:
    variable = problem.variables[j]
    return variable.integer and variable.lower in (0, 1) and variable.upper in (0, 1)


def _said(problem: Problem, j: int, value: int | float, yes: str = "yes") -> str:
    return (yes if value else "no") if yes_or_no(problem, j) else number(rounded_amount(value))
