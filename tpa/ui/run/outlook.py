"""Tell, before a search, whether a model's front is likely to be too large to finish."""

import math

import numpy as np
import streamlit as st

from tpa.examples import bundled_front
from tpa.model.problem import Problem
from tpa.search import Limits
from tpa.ui import session
from tpa.ui.run.limits import good_enough, usual_within
from tpa.ui.shell import go

_ENORMOUS = 30_000
# Fitted to Kirlik and Sayın's knapsack and assignment fronts: (decisions / 6) ^ (2.65 ln p).
_DECISIONS_A_STEP, _GROWTH = 6, 2.65
_DECISIONS_IN_A_CHOICE = 1.8


def likely_points(problem: Problem) -> float:
    """The order of magnitude of the front, were the model a random one of its size."""
    used = sorted({j for o in problem.objectives for j in o.terms.columns})
    free = {j: problem.variables[j] for j in used if not problem.variables[j].fixed}
    if len(free) < 2:
        return 1.0
    # Variables tied by an equation, such as "exactly one of these", act as about two decisions.
    equations = [
        tied
        for c in problem.constraints
        if c.lower is not None and c.lower == c.upper and (tied := free.keys() & c.terms.columns)
    ]
    decisions = len(free.keys() - set().union(*equations)) + _DECISIONS_IN_A_CHOICE * len(equations)
    gains = np.zeros((len(problem.objectives), len(problem.variables)))
    for row, objective in zip(gains, problem.objectives, strict=True):
        sign = 1 if objective.sense == "max" else -1
        row[list(objective.terms.columns)] = [sign * float(c) for c in objective.terms.coefficients]
    gains = gains[:, list(free)]
    conflicting = min(decisions, len(free)) * (1 - max(0.0, _agreement(gains)))
    estimate = (conflicting / _DECISIONS_A_STEP) ** (_GROWTH * math.log(len(gains)))

    # No two points agree in all objectives but one, so objectives with few values cap the front.
    widths = [
        1e9 if v.lower is None or v.upper is None else float(v.upper - v.lower)
        for v in free.values()
    ]
    steps = np.where(gains != 0, abs(gains), np.inf).min(axis=1)
    values = 1 + abs(gains) @ widths / np.minimum(steps, 1)
    return max(1.0, min(estimate, float(np.sort(values)[:-1].prod())))


def warn_if_enormous(problem: Problem) -> bool:
    """Returns whether it warned."""
    continuous = any(scale.continuous for scale in problem.scales)
    if continuous or likely_points(problem) < _ENORMOUS or bundled_front(problem) is not None:
        return False
    st.warning(
        "Models of this size often have tens of thousands of best trade-offs or far more, so "
        "finding every one may take hours or never end. **Good enough** finds a set that is "
        "proven to be close to them all.",
        icon=":material/hourglass_top:",
    )
    return True


def offer_good_enough(problem: Problem) -> None:
    within = usual_within(len(problem.objectives))
    if st.button(good_enough(within), icon=":material/bolt:", type="primary"):
        go("Run", run=session.start_run(problem, limits=Limits(within=within)))


def _agreement(gains: np.ndarray) -> float:
    """The mean correlation between two objectives' coefficients."""
    varied = gains[gains.std(axis=1) > 0]
    if len(varied) < 2:
        return 0.0
    return float(np.corrcoef(varied)[np.triu_indices(len(varied), 1)].mean())
