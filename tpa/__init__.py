"""Exact Pareto fronts of multi-objective integer programs.

The names here are the whole public interface; every submodule is internal.
"""

from tpa.api.result import Point, Proven, Result
from tpa.api.solving import solve, stream, what_if
from tpa.formats import read, write
from tpa.model.problem import Problem
from tpa.system.errors import InputError, TpaError

__all__ = [
    "InputError",
    "Point",
    "Problem",
    "Proven",
    "Result",
    "TpaError",
    "read",
    "solve",
    "stream",
    "what_if",
    "write",
]
