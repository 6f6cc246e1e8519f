"""What the page calls the parts of a model."""

from tpa.decision.words import number
from tpa.model.exact import Number
from tpa.model.parts import Objective
from tpa.model.problem import Problem

KIND_MEANINGS = {
    "kp": "Choose which items to take, within a limit.",
    "ap": "Pair each agent with a task.",
    "ilp": "Choose whole quantities under linear constraints.",
}


def variable_noun(problem: Problem) -> str:
    return {"kp": "item", "ap": "pair", "ilp": "variable"}[problem.kind]


def aim(objective: Objective) -> str:
    return "Maximise" if objective.sense == "max" else "Minimise"


def allowed(lower: Number | None, upper: Number | None, unit: str = "") -> str:
    if upper is None:
        return "any" if lower is None else f"at least {number(lower, unit)}"
    if lower is None:
        return f"at most {number(upper, unit)}"
    if lower == upper:
        return f"exactly {number(upper, unit)}"
    return f"from {number(lower)} to {number(upper, unit)}"
