"""Objectives that the user names among a model's rows and variables."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from tpa.formats.draft import Draft
from tpa.formats.numbers import shown
from tpa.model.names import unused_name
from tpa.model.parts import Constraint, Objective, Sense, Terms
from tpa.system.errors import InputError

_MOST_COMPARED = 5_000


def choices(draft: Draft) -> dict[str, Constraint | int]:
    """Each row, and each variable's column, by the name that chooses it."""
    rows = {row.name: row for row in draft.constraints}
    columns = {variable.name: j for j, variable in enumerate(draft.variables)}
    return {
        **{f"row:{name}" if name in columns else name: row for name, row in rows.items()},
        **{f"variable:{name}" if name in rows else name: j for name, j in columns.items()},
    }


def with_objectives(draft: Draft, maximize: Sequence[str], minimize: Sequence[str]) -> Draft:
    """A copy with the named rows and variables after its own objectives. Rows keep their limits.

    The name of one of its own objectives sets that one's sense.
    """
    wanted: list[tuple[str, Sense]] = [
        *((name, "max") for name in _listed(maximize)),
        *((name, "min") for name in _listed(minimize)),
    ]
    if not wanted:
        return draft
    draft = (draft.plain_reading or draft).copy()
    draft.objectives = draft.stated_objectives()
    parts = choices(draft)
    own = {objective.name: k for k, objective in enumerate(draft.objectives)}
    seen = set()
    for given, sense in wanted:
        name = _matching(given, [*own, *parts])
        if name in seen:
            raise InputError(f"{shown(name)} is chosen twice; maximise it or minimise it, once")
        seen.add(name)
        if name in parts:
            draft.objectives.append(_objective(draft, parts[name], sense))
        else:
            draft.objectives[own[name]] = replace(draft.objectives[own[name]], sense=sense)
    return draft


def _listed(names: Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _matching(given: object, names: list[str]) -> str:
    name = str(given)
    if name in names:
        return name
    if f"row:{name}" in names:
        raise InputError(
            f"{shown(name)} is both a row and a variable; write {shown(f'row:{name}')} or "
            f"{shown(f'variable:{name}')}"
        )
    alike = [other for other in names if other.casefold() == name.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    close = alike or get_close_matches(name, names[:_MOST_COMPARED])
    hint = "did you mean {}?" if close else "it has, for example, {}"
    listed = (" or " if close else ", ").join(map(shown, (close or names)[:5]))
    raise InputError(f"the model has no row or variable {shown(name)}; {hint.format(listed)}")


def _objective(draft: Draft, part: Constraint | int, sense: Sense) -> Objective:
    if isinstance(part, int):
        name, terms, unit = draft.variables[part].name, Terms.of({part: 1}), ""
    else:
        name, terms, unit = part.name, _total(draft, part), part.unit
    taken = [objective.name for objective in draft.objectives]
    return Objective(unused_name(name, taken), sense, terms, unit=unit)


def _total(draft: Draft, row: Constraint) -> Terms:
    if row.lower is None or row.lower != row.upper:
        if (row.lower, row.upper) != (None, None):
            draft.note("A row that became an objective keeps its limits.")
        return row.terms
    # Gurobi and CPLEX write a row with two limits as an equation with a variable for the slack.
    slack = f"Rg{row.name.partition('#')[0]}"
    kept = {j: c for j, c in row.terms if draft.variables[j].name.partition("#")[0] != slack}
    if len(kept) == len(row.terms):
        draft.note(
            f"The row {shown(row.name)} is an equation, so as an objective it never varies. If it "
            "defines a variable, choose that variable instead."
        )
    return Terms.of(kept)
