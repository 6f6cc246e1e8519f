"""The engines by name, and how far each can be believed."""

import math
from typing import NamedTuple

from tpa.solvers.libraries.pyomo_interfaces import PREFIX, interface_of


class Traits(NamedTuple):
    """The limits of trust come from `python -m benchmarks.trust`; see docs/solvers.md."""

    title: str
    exact: bool = False
    largest_coefficient: float = math.inf
    """Among integer variables, once a row's coefficients are whole and share no divisor."""
    largest_value: float = math.inf
    """Of an objective, a right-hand side or an integer variable."""
    reach: float = 1
    """Up to this many times those limits it is still of use, though not to be taken at its word."""
    finest_tie_break: float = 0
    """It sees a difference of 1 in an objective of this size. Past that it takes a second solve."""
    slices: bool = False
    """It is faster on one objective under limits than on a Tchebycheff programme."""
    timed: bool = True
    """It can be told when to stop."""
    widest_costs: float = 10**4
    """The largest coefficient of a continuous objective, in units of its smallest."""


_GLPK = Traits("GLPK", False, 2 * 10**4, 10**7, reach=500, finest_tie_break=1e9)
_HIGHS = Traits("HiGHS", False, 5 * 10**5, 10**8, reach=500, finest_tie_break=1e9, slices=True)

TRAITS = {
    "native": Traits("the compiled solver", exact=True),
    "cpsat": Traits("CP-SAT", exact=True, slices=True),
    "highs": _HIGHS,
    "glpk": _GLPK,
    "glpk-exact": Traits("the rational tree", exact=True),
}


def traits_of(engine: str) -> Traits:
    if not engine.startswith(PREFIX):
        return TRAITS[engine]
    like = TRAITS["glpk" if engine == f"{PREFIX}glpk" else "highs"]
    timed = bool(interface_of(engine).time_limit)
    return like._replace(title=engine, finest_tie_break=0, slices=False, timed=timed)
