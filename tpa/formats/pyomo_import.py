"""Copy a user's Pyomo model into a `Problem`."""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr.visitor import replace_expressions
from pyomo.repn import generate_standard_repn

from tpa.formats.draft import Draft, located
from tpa.formats.recovery import moved, recovered
from tpa.model.exact import Number, exact, literal, plain
from tpa.model.parts import Constraint, Objective, Terms, Variable
from tpa.model.problem import Problem
from tpa.system.errors import InputError

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


def from_pyomo(model: Any, *, decimals: int | None = None) -> Problem:
    """Take every objective, active or not, and the active constraints, of the active blocks."""
    if not isinstance(model, BlockData):
        raise InputError(f"expected a Pyomo ConcreteModel, not {type(model).__name__}")
    if not model.parent_component().is_constructed():
        raise InputError("the model is abstract; call create_instance() first")
    copier = _Copier(model)
    for block in model.block_data_objects(active=True):
        _refuse_unsupported(block)
        for objective in block.component_data_objects(pyo.Objective, descend_into=False):
            copier.objective(objective)
        for row in block.component_data_objects(pyo.Constraint, active=True, descend_into=False):
            copier.constraint(row)
    return copier.draft.build(decimals)


def _refuse_unsupported(block: BlockData) -> None:
    for part in block.component_objects(active=True, descend_into=False):
        if isinstance(part, ActiveComponent) and part.ctype not in _UNDERSTOOD and len(part):
            raise InputError(
                f"{part.name!r} is a {part.ctype.__name__}, which is not supported; "
                "transform it into linear constraints first"
            )


class _Copier:
    def __init__(self, model: BlockData) -> None:
        self.draft = Draft(name="model" if model.name == "unknown" else model.name.strip("'"))
        self.columns = ComponentMap()
        self.fixed_values: dict[int, float] = {}
        """By a fixed variable's id, the value that its own stands for, where the two differ."""
        for variable in model.component_data_objects(pyo.Var, active=True):
            self.column(variable)

    def column(self, variable: Any) -> int:
        if variable not in self.columns:
            with located(f"variable {variable.name!r}"):
                self.columns[variable] = self.draft.declare(
                    self.fixed(variable) if variable.fixed else _variable(variable)
                )
        return self.columns[variable]

    def fixed(self, variable: Any) -> Variable:
        if variable.value is None:
            raise InputError("it is fixed but has no value")
        given = exact(variable.value)
        value = recovered(self.draft, given, variable.name, whole=variable.is_integer())
        if value != given:
            self.fixed_values[id(variable)] = plain(value)
        return Variable(variable.name, value, value, variable.is_integer())

    def objective(self, objective: Any) -> None:
        with located(f"objective {objective.name!r}"):
            terms, constant = self.linear(objective.expr)
        self.draft.objectives.append(
            Objective(
                objective.name, "min" if objective.is_minimizing() else "max", terms, constant
            )
        )

    def constraint(self, row: Any) -> None:
        with located(f"constraint {row.name!r}"):
            try:
                low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            except ValueError as error:
                raise _unreadable(error) from None
            terms, constant = self.linear(body)
            lower, upper = (
                None if v is None else moved(self.draft, literal(v), constant, row.name)
                for v in (low, high)
            )
            self.draft.constrain(Constraint(row.name, terms, lower, upper))

    def linear(self, expression: Any) -> tuple[Terms, Number]:
        if expression is None:
            raise InputError("it has no expression")
        try:
            if self.fixed_values:
                expression = replace_expressions(expression, self.fixed_values)
            form = generate_standard_repn(expression, quadratic=False)
        except (ValueError, ArithmeticError) as error:
            raise _unreadable(error) from None
        if not form.is_linear():
            raise InputError("it is not linear")
        columns = map(self.column, form.linear_vars)
        return Terms.of(dict(zip(columns, form.linear_coefs, strict=True))), exact(form.constant)


def _variable(variable: Any) -> Variable:
    if not variable.is_integer() and not variable.is_continuous():
        raise InputError("its domain must be a range of integers or of real numbers")
    try:
        bounds = variable.bounds
    except ValueError as error:
        raise _unreadable(error) from None
    lower, upper = (None if value is None else literal(value) for value in bounds)
    return Variable(variable.name, lower, upper, variable.is_integer())


def _unreadable(error: Exception) -> InputError:
    return InputError(f"it cannot be evaluated ({' '.join(str(error).split())})")
