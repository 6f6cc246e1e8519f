"""What this machine offers a run."""

import os
import platform
from contextlib import suppress
from functools import cache
from pathlib import Path

from tpa.system.errors import InputError

_LIBRARIES = (
    *("tpa", "numpy", "numba", "pyomo", "swiglpk", "moocore"),
    *("highspy", "ortools", "cplex", "gurobipy", "pyscipopt"),
)


def available_cores() -> int:
    """How many cores runs may use together: `TPA_CORES`, or all that this process may use."""
    if chosen := os.environ.get("TPA_CORES"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise InputError(f"TPA_CORES must be a whole number from 1, not {chosen!r}")
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # a container's quota, which reads "max" if unlimited
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores or 1, quota // period)
    return cores or 1


@cache
def library_versions() -> dict[str, str]:
    """The versions of Python and of the installed libraries that can affect a result."""
    from importlib.metadata import PackageNotFoundError, version  # workers never need it

    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions
