"""The solvers, by the name that users give. No library is imported until it is needed."""

from functools import cache

from tpa.solvers.libraries.pyomo_interfaces import PREFIX, find_solver, installed
from tpa.system.errors import InputError

BUILT_IN = ("auto", "glpk", "native", "highs", "cpsat")


def installed_solvers() -> list[str]:
    return [*BUILT_IN, *installed()]


@cache
def check_solver(name: str) -> None:
    """Raise `InputError` unless the solver can be used."""
    if name in BUILT_IN:
        return
    if not str(name).startswith(PREFIX):
        raise InputError(f"unknown solver {name!r}; choose {', '.join(BUILT_IN)} or {PREFIX}NAME")
    if find_solver(name) is None:
        raise InputError(
            f"solver {name!r} is not installed; available: {', '.join(installed_solvers())}"
        )
