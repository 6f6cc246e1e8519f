"""The priority, weight and tolerances that CPLEX and Gurobi attach to each objective."""

from collections.abc import Mapping

from tpa.formats.draft import Draft
from tpa.model.exact import Number
from tpa.model.parts import Sense

ATTRIBUTES = ("priority", "weight", "abstol", "reltol")


def objective_sense(draft: Draft, sense: Sense, attributes: Mapping[str, Number]) -> Sense:
    """Only the sign of the weight changes the front; the rest is noted as ignored."""
    if attributes.keys() - {"weight"} or abs(attributes.get("weight", 1)) != 1:
        draft.note(
            "The objectives' priorities, tolerances and sizes of weight were ignored: the front "
            "shows every trade-off. A negative weight reverses an objective's sense."
        )
    if attributes.get("weight", 1) < 0:
        return "max" if sense == "min" else "min"
    return sense
