"""Find how many cores this machine offers to runs, and which versions of libraries it has."""

import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from pathlib import Path

from tpa.system.errors import InputError
from tpa.system.version import VERSION

_LIBRARIES = (
    *("numpy", "numba", "pyomo", "swiglpk", "moocore"),
    *("highspy", "ortools", "cplex", "gurobipy", "pyscipopt"),
)
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
_VERSION_1 = ("cpu.cfs_quota_us", "cpu.cfs_period_us")
_QUOTA_FILES = (("", ("cpu.max",)), ("cpu", _VERSION_1), ("cpu,cpuacct", _VERSION_1))


def available_cores() -> int:
    """How many cores runs may use together: `TPA_CORES`, or all that this process may use."""
    if chosen := os.environ.get("TPA_CORES"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise InputError(f"TPA_CORES must be a whole number from 1, not {chosen!r}")
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([cores or 1, *_quotas()]))


def _quotas() -> Iterator[int]:
    """The whole cores allowed by this process's control groups, and by those around them."""
    groups = {Path()}  # a container often sees its own group as the root
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text(errors="replace").splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                groups |= {group, *group.parents}
    for group, (mount, names) in product(groups, _QUOTA_FILES):
        with suppress(OSError, ValueError):  # no limit reads "max" in version 2, -1 in version 1
            text = " ".join((_GROUPS / mount / group / name).read_text() for name in names)
            quota, period = map(int, text.split())
            if quota > 0:
                yield quota // period


@cache
def library_versions() -> dict[str, str]:
    """The versions of Python, TPA and the installed libraries that can affect a result."""
    from importlib.metadata import PackageNotFoundError, version  # workers never need it

    versions = {"python": platform.python_version(), "tpa": VERSION}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return versions
