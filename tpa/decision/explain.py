"""One solution as things to do, under the user's own names."""

import re
from typing import NamedTuple

from tpa.model.exact import Number, decimal_places, exact, plain
from tpa.model.parts import Constraint, Solution, Terms, Variable
from tpa.model.problem import Problem
from tpa.model.words import cents, counted, decision_name, number, rounded_amount

# Continuous values are stored as doubles, so they sit on a bound only to within rounding.
_ROUNDING = 1e-7
_MONEY = re.compile(r"budget|cost|spend|capex|price|invest|[€$£]|\b(?:EUR|USD|GBP|CHF)\b", re.I)


class Usage(NamedTuple):
    """Where a solution stands against one constraint."""

    name: str
    text: str
    tight: bool
    share: float | None
    """How much of a capacity is used, from 0 to 1; `None` if the constraint is no capacity."""
    is_rule: bool = False
    """Its name is the user's sentence, and its text is empty unless the rule limits a total."""


class Decisions(NamedTuple):
    headline: str
    steps: list[str]
    """A short line for each row."""
    columns: list[str]
    rows: list[list[str | int | float]]
    usage: list[Usage]
    """The budget, other limits, then rules; tight ones first. An assignment's own are left out."""
    leading: int
    """1 if the first of those is a budget or a capacity, to be shown above the decisions."""


def explain(problem: Problem, solution: Solution) -> Decisions:
    """The items chosen, who does what, or the variables' values, by the kind of problem."""
    chosen = sorted(solution)
    total = len(problem.variables)
    parts: list[tuple[str, Terms]] = [(o.name, o.terms) for o in problem.objectives]
    labels: list[list[str | int | float]]
    if problem.pairs:
        headline, columns = f"Who does what: {counted(len(chosen), 'task')}", ["Who", "Does"]
        labels = [list(problem.pairs[j]) for j in chosen]
        steps = [decision_name(problem, j) for j in chosen]
    elif problem.kind == "kp" and all(value == 1 for value in solution.values()):
        headline, columns = f"Choose {len(chosen):,} of the {counted(total, 'item')}", ["Item"]
        labels = [[problem.variables[j].name] for j in chosen]
        steps = [decision_name(problem, j) for j in chosen]
        taken = {name for name, _ in parts}
        limits = [c for c in problem.constraints if not c.rule]
        parts += [(c.name, c.terms) for c in limits[:5] if c.name not in taken]
    elif problem.kind == "kp":
        headline = f"Choose {len(chosen):,} of the {counted(total, 'item')}, some several times"
        columns, parts = ["Item", "How many"], []
        labels = [[problem.variables[j].name, solution[j]] for j in chosen]
        steps = [f"{number(solution[j])} × {decision_name(problem, j)}" for j in chosen]
    else:
        headline = f"Set {len(chosen):,} of the {counted(total, 'variable')}"
        headline += "; the rest are 0" if len(chosen) < total else ""
        columns, parts = ["Variable", "Value"], []
        labels = [[problem.variables[j].name, rounded_amount(solution[j])] for j in chosen]
        steps = [_setting(problem.variables[j], solution[j]) for j in chosen]
    coefficients = [dict(terms) for _, terms in parts]
    rows = [
        [*label, *(plain(by_column.get(j, 0)) for by_column in coefficients)]
        for j, label in zip(chosen, labels, strict=True)
    ]
    budget = budget_of(problem)
    constraints = [
        c for c in problem.constraints if c is not budget and (c.rule or not problem.pairs)
    ]
    # The rules that concern what is chosen come before the others.
    constraints.sort(key=lambda c: bool(c.rule) and not any(j in solution for j in c.terms.columns))
    uses = (_usage(c, solution) for c in constraints if (c.lower, c.upper) != (None, None))
    usage = sorted(dict.fromkeys(uses), key=lambda use: (use.is_rule, not use.tight))
    usage = [_usage(budget, solution), *usage] if budget else usage
    leading = int(bool(budget) or any(use.share is not None for use in usage[:1]))
    return Decisions(headline, steps, columns + [name for name, _ in parts], rows, usage, leading)


def budget_of(problem: Problem) -> Constraint | None:
    """The limit that people ask about first: the widest on money, or the only capacity."""

    def on_money(row: Constraint) -> bool:
        return bool(_MONEY.search(f"{row.name} {row.unit}"))

    capacities = [
        row
        for row in problem.constraints
        if not row.rule and row.terms and row.upper is not None and row.upper > 0
        if row.lower != row.upper and min(row.terms.coefficients) > 0
        if on_money(row) or not problem.pairs
    ]
    if len(capacities) == 1:
        return capacities[0]
    return max(filter(on_money, capacities), key=lambda row: len(row.terms), default=None)


def has_total(constraint: Constraint) -> bool:
    """Whether its numbers mean something to the user. Those of "A needs B" do not."""
    return not (constraint.rule and constraint.name.startswith(constraint.rule))


def places_of(constraint: Constraint) -> int:
    """The fewest decimals to show its total with."""
    decimals = max(map(decimal_places, set(constraint.terms.coefficients) - {1}), default=0)
    return cents(decimals, constraint.unit)


def rules_of(problem: Problem) -> list[str]:
    """The user's rules in plain words, each once."""
    return list(dict.fromkeys(c.rule for c in problem.constraints if c.rule))


def _setting(variable: Variable, value: int | float) -> str:
    """A name such as "Gas (MW)" gives a quantity its unit."""
    if variable.integer and (variable.lower, variable.upper) == (0, 1):
        return f"{variable.name}: yes"
    if not variable.integer and (named := re.fullmatch(r"(.+) \(([^()]+)\)", variable.name)):
        return f"{named[1]}: {number(rounded_amount(value), named[2])}"
    return f"{variable.name} = {number(rounded_amount(value))}"


def _usage(constraint: Constraint, solution: Solution) -> Usage:
    if (ratio := constraint.ratio) and (value := ratio.value(solution)) is not None:
        figure = number(round(float(value), 2), ratio.unit)
        if ratio.unit == "%":
            figure = f"{number(round(100 * float(value), 1))}%"
        return Usage(constraint.rule, f"here {figure}", False, None, is_rule=True)
    if not has_total(constraint):
        return Usage(constraint.rule, "", False, None, is_rule=True)
    used = constraint.terms.value(solution)
    lower, upper, unit = constraint.lower, constraint.upper, constraint.unit
    rounded = sum(
        abs(a * solution[j]) for j, a in constraint.terms if isinstance(solution.get(j), float)
    )
    reached = [
        b for b in (lower, upper) if b is not None and abs(float(used - b)) <= _ROUNDING * rounded
    ]
    shown: Number = (
        reached[0] if reached else exact(rounded_amount(float(used))) if rounded else used
    )
    if constraint.rule:
        tight = bool(reached) and lower != upper
        return Usage(constraint.rule, f"here {number(shown, unit)}", tight, None, is_rule=True)
    share = None
    if lower is None and upper is not None and upper > 0 and shown >= 0:
        places = places_of(constraint)
        text = f"{number(shown, places=places)} of {number(upper, unit, places)} used"
        share = float(shown / upper)
    elif lower == upper:
        text = f"exactly {number(shown, unit)}, as required"
    else:
        ends = [
            f"{words} {number(end)}"
            for words, end in (("at least", lower), ("at most", upper))
            if end is not None
        ]
        text = f"{number(shown, unit)}; must be {' and '.join(ends)}"
    return Usage(constraint.name, text, bool(reached), share)
