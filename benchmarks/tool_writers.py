"""How each tool is given a model and told to write it, for `benchmarks.other_tools`."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

Domains = dict[str, tuple[float | None, float | None, bool]]


class Row(NamedTuple):
    name: str
    values: list[Fraction]
    lower: Fraction | None
    upper: Fraction | None
    laziness: int

    def sides(self) -> tuple[float, float]:
        return (
            -math.inf if self.lower is None else float(self.lower),
            math.inf if self.upper is None else float(self.upper),
        )

    def relation(self) -> tuple[str, float]:
        lower, upper = self.sides()
        if self.lower is None or self.upper is None:
            return ("<", upper) if self.lower is None else (">", lower)
        return "=" if lower == upper else "r", lower


@dataclass
class Model:
    """Every variable is whole, and the first is the switch of every indicator."""

    names: list[str]
    bounds: list[tuple[int, int]]
    sense: int
    """1 to minimise, -1 to maximise."""
    objectives: list[tuple[list[Fraction], int]]
    rows: list[Row]
    indicators: list[tuple[int, str, Row]] = field(default_factory=list)
    formulas: list[tuple[str, int, list[int], int | None]] = field(default_factory=list)

    def types(self) -> str:
        return "".join("B" if low >= 0 and high <= 1 else "I" for low, high in self.bounds)


@dataclass(frozen=True)
class Tool:
    write: Callable[[Model, int, Path], None]
    """Writes all the objectives, or else the one of that number."""
    read: Callable[[Path], Domains] | None = None
    suffixes: tuple[str, ...] = (".lp", ".mps")
    holds_several: bool = False
    denominators: tuple[int, ...] = (1, 1, 10, 3, 7)
    constants: bool = True
    ranges: bool = True
    arrows: tuple[str, ...] = ()
    formulas: bool = False


def _total(values: list[Fraction], variables: list[Any]) -> Any:
    return sum(float(a) * x for a, x in zip(values, variables, strict=True) if a)


def _finite(value: float) -> float | None:
    return value if abs(value) < 1e20 else None


def _write_gurobi(model: Model, _: int, file: Path) -> None:
    import gurobipy as gp

    gp.setParam("OutputFlag", 0)
    m = gp.Model("a model")
    x = [
        m.addVar(*span, vtype=kind, name=name)
        for name, span, kind in zip(model.names, model.bounds, model.types(), strict=True)
    ]
    for row in model.rows:
        relation, limit = row.relation()
        if relation == "r":
            m.addRange(_total(row.values, x), *row.sides(), name=f"{row.name}{m.NumConstrs}")
        else:
            m.addLConstr(_total(row.values, x), relation, limit, row.name).Lazy = row.laziness
        m.update()
    for value, _arrow, row in model.indicators:
        m.addGenConstrIndicator(x[0], value, _total(row.values, x), *row.relation())
    for function, result, operands, constant in model.formulas:
        if function == "ABS":
            m.addGenConstrAbs(x[result], x[operands[0]])
        else:
            add = m.addGenConstrMax if function == "MAX" else m.addGenConstrMin
            add(x[result], [x[j] for j in operands], constant)
    m.ModelSense = model.sense
    for k, (values, constant) in enumerate(model.objectives):
        m.setObjectiveN(_total(values, x) + constant, k, name=f"goal-{k}")
    m.write(str(file))


def _read_gurobi(file: Path) -> Domains:
    import gurobipy as gp

    try:
        model = gp.read(str(file))
    except gp.GurobiError:
        return {}
    variables = model.getVars()
    # It warns that it may misread names that are keywords, and then does.
    if file.suffix == ".lp" and any(v.VarName.isalpha() and len(v.VarName) > 1 for v in variables):
        return {}
    domains = {v.VarName: (_finite(v.LB), _finite(v.UB), v.VType != "C") for v in variables}
    return {name: domain for name, domain in domains.items() if domain[2]}


def _write_cplex(model: Model, _: int, file: Path) -> None:
    c = _silent_cplex()
    lower, upper = zip(*model.bounds, strict=True)
    names = [name.replace(" ", "_") for name in model.names]
    c.variables.add(lb=lower, ub=upper, types=model.types(), names=names)

    def pairs(values: list[Fraction]) -> list[list[Any]]:
        return [[j for j, a in enumerate(values) if a], [float(a) for a in values if a]]

    codes = {"<": "L", ">": "G", "=": "E", "r": "R"}
    for k, row in enumerate(model.rows):
        relation, limit = row.relation()
        name = row.name.replace(" ", "_") + (str(k) if file.suffix == ".mps" else "")
        given = [pairs(row.values)], codes[relation], [limit]
        if row.laziness and relation != "r":
            c.linear_constraints.advanced.add_lazy_constraints(*given, names=[name])
        else:
            width = row.sides()[1] - limit if relation == "r" else 0
            c.linear_constraints.add(*given, range_values=[width], names=[name])
    for value, arrow, row in model.indicators:
        relation, limit = row.relation()
        kind = ("->", "<-", "<->").index(arrow) + 1
        c.indicator_constraints.add(
            pairs(row.values), codes[relation], limit, 0, 1 - value, indtype=kind
        )
    c.objective.set_sense(model.sense)
    c.multiobj.set_num(len(model.objectives))
    for k, (values, constant) in enumerate(model.objectives):
        c.multiobj.set_linear(k, list(zip(*pairs(values), strict=True)))
        c.multiobj.set_offset(k, constant)
    c.write(str(file))


def _silent_cplex() -> Any:
    import cplex

    c = cplex.Cplex()
    for stream in ("results", "warning", "error", "log"):
        getattr(c, f"set_{stream}_stream")(None)
    return c


def _read_cplex(file: Path) -> Domains:
    import cplex

    c = _silent_cplex()
    try:
        c.read(str(file))
    except cplex.exceptions.CplexError:
        return {}
    v = c.variables
    columns = v.get_names(), v.get_lower_bounds(), v.get_upper_bounds(), v.get_types()
    return {
        name: (_finite(low), _finite(high), kind != "C")
        for name, low, high, kind in zip(*columns, strict=True)
    }


def _write_highs(model: Model, k: int, file: Path) -> None:
    import highspy

    h = highspy.Highs()
    h.silent()
    values, constant = model.objectives[k]
    for name, span, value in zip(model.names, model.bounds, values, strict=True):
        h.addVariable(*span, float(value), highspy.HighsVarType.kInteger, name.replace(" ", "_"))
    for i, row in enumerate(model.rows):
        h.addRow(*row.sides(), len(values), list(range(len(values))), list(map(float, row.values)))
        h.passRowName(i, row.name)
    h.changeObjectiveOffset(constant)
    h.changeObjectiveSense(highspy.ObjSense(model.sense))
    h.writeModel(str(file))


def _read_highs(file: Path) -> Domains:
    import highspy

    h = highspy.Highs()
    h.silent()
    if h.readModel(str(file)) == highspy.HighsStatus.kError:
        return {}
    lp = h.getLp()
    columns = lp.col_names_, lp.col_lower_, lp.col_upper_, lp.integrality_
    return {
        name: (_finite(low), _finite(high), kind == highspy.HighsVarType.kInteger)
        for name, low, high, kind in zip(*columns, strict=False)
    }


def _write_pulp(model: Model, k: int, file: Path) -> None:
    import pulp

    warnings.simplefilter("ignore")
    p = pulp.LpProblem("model", model.sense)
    spans = zip(model.names, model.bounds, strict=True)
    x = [pulp.LpVariable(name, *span, "Integer") for name, span in spans]
    p += _total(model.objectives[k][0], x)
    for i, row in enumerate(model.rows):
        relation, limit = row.relation()
        sense = "<=>".index(relation) - 1
        p += pulp.LpConstraint(_total(row.values, x), sense, f"{row.name}{i or ''}", limit)
    (p.writeLP if file.suffix == ".lp" else p.writeMPS)(str(file))


def _write_linopy(model: Model, k: int, file: Path) -> None:
    import linopy
    import pandas as pd

    m = linopy.Model()
    index = pd.Index(model.names, name="item")
    lower, upper = (pd.Series(ends, index) for ends in zip(*model.bounds, strict=True))
    x = m.add_variables(lower, upper, name="x", integer=True)

    def total(values: list[Fraction]) -> Any:
        return (x * pd.Series(map(float, values), index)).sum()

    for row in model.rows:
        relation, limit = row.relation()
        m.add_constraints(total(row.values), relation.rstrip("=") + "=", limit)
    m.add_objective(total(model.objectives[k][0]), sense="min" if model.sense > 0 else "max")
    m.to_file(file, explicit_coordinate_names=len(model.rows) > 1, progress=False)


def _write_ortools(model: Model, k: int, file: Path) -> None:
    from ortools.linear_solver import pywraplp

    s = pywraplp.Solver.CreateSolver("SAT")
    x = [s.IntVar(*span, name) for name, span in zip(model.names, model.bounds, strict=True)]
    for row in model.rows:
        constraint = s.RowConstraint(*row.sides(), row.name)
        for variable, value in zip(x, row.values, strict=True):
            constraint.SetCoefficient(variable, float(value))
    values, constant = model.objectives[k]
    (s.Minimize if model.sense > 0 else s.Maximize)(_total(values, x) + constant)
    is_lp = file.suffix == ".lp"
    text = s.ExportModelAsLpFormat(False) if is_lp else s.ExportModelAsMpsFormat(False, False)
    file.write_text(text, encoding="utf-8")


TOOLS = {
    "gurobipy": Tool(
        _write_gurobi, _read_gurobi, holds_several=True, arrows=("->",), formulas=True
    ),
    "cplex": Tool(_write_cplex, _read_cplex, holds_several=True, arrows=("->", "<-", "<->")),
    "highspy": Tool(_write_highs, _read_highs),
    # PuLP leaves an objective's constant out of its files, and OR-Tools writes six digits.
    "pulp": Tool(_write_pulp, constants=False, ranges=False),
    "linopy": Tool(_write_linopy, suffixes=(".lp",), constants=False, ranges=False),
    "ortools": Tool(_write_ortools, denominators=(1, 10)),
}
