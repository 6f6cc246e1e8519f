"""The plan, the engines that answer queries, and what they know together."""

from tpa.solvers.registry import check_solver, installed_solvers

__all__ = ["check_solver", "installed_solvers"]
