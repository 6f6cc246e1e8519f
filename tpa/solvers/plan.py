"""The one place that decides which engines may work on a model, in what order, and why."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from tpa.presolve.reduced import ReducedModel
from tpa.solvers.traits import traits_of
from tpa.system.tuning import TUNING

# The compiled solver adds whole numbers in doubles, and CP-SAT in 64 bits.
_LARGEST_ACTIVITY = {"native": 2**50, "cpsat": 2**52}
_AUTO = ("native", "cpsat", "highs")
WHOLE_FRONT_TITLES = {"programme": "dynamic programming", "tree": "one search tree"}
_CHANGES = {
    "fixed": ("variable", "fixed {}"),
    "defined": ("variable", "replaced {} by a definition"),
    "implied integer": ("continuous variable", "put {} on an exact grid"),
    "big-M": ("big-M row", "tightened {}"),
}


class Plan(NamedTuple):
    engines: tuple[str, ...]
    """The first starts. If there are several, trials decide which goes on."""
    reserves: tuple[str, ...]
    """These take, in turn, a query on which the working engine cannot be believed."""
    reasons: tuple[str, ...]
    """Plain sentences."""
    scout: str = ""
    """A solver that is asked first, for its solutions alone."""
    stretched: str = ""
    """A solver that is believed beyond its limits, for want of a better one."""
    whole_front: str = ""
    """The method that looks for the whole front at once: a key of `WHOLE_FRONT_TITLES`."""


def relaxation_library(solver: str) -> str:
    return "glpk" if solver in ("glpk", "pyomo:glpk") else "highs"


def make_plan(model: ReducedModel, solver: str, presolved: Counter[str], shortcuts: bool) -> Plan:
    """`solver` is the user's choice; `presolved` counts the changes that presolve made."""
    obstacles = {name: _obstacle(name, model) for name in {*_AUTO, solver} - {"auto"}}
    able = [name for name in _AUTO if not obstacles[name]]
    last_resort = "glpk-exact" if all(model.whole) else "glpk"
    floating = "highs" if solver == "auto" or traits_of(solver).exact else solver
    # Its numbers are too wide to take a solver's word, but not too wide for it to be of use.
    stretched = bool(obstacles[floating]) and not _too_wide(floating, model, stretched=True)
    exact_fits = any(traits_of(name).exact for name in able)
    reasons, scout, believed = _presolve_sentence(presolved), "", ""
    title = traits_of(floating if solver == "auto" else solver).title
    if solver != "auto" and not obstacles[solver]:
        engines = [solver]
        reasons.append(_sentence(f"{title} does the work, as you chose"))
    elif stretched and not able and model.rows.integer.sum() > TUNING.rational_tree_integers:
        engines, believed = [floating], floating
        twice = ", so it solves everything twice" * (floating == "highs")
        if solver not in ("auto", floating):
            reasons.append(f"You chose {title}, but {obstacles[solver]}, so it hands over.")
        title = traits_of(floating).title
        reasons.append(_sentence(f"{title} does the work, as no exact solver would be fast enough"))
        reasons.append(f"That is past its limits: {obstacles[floating]}{twice}.")
    else:
        engines = able or [last_resort]
        if solver == floating and stretched and (exact_fits or not able):
            scout, engines = solver, [name for name in engines if traits_of(name).exact]
            reasons.append(_sentence(f"{title} finds the points, as you chose"))
            reasons.append(f"Another solver proves them, because {obstacles[solver]}.")
        elif solver != "auto":
            reasons.append(f"You chose {title}, but {obstacles[solver]}, so it hands over.")
        reasons += _choice_sentences(engines, obstacles, solver)
    reserves = [name for name in (*able, last_resort) if name not in engines]
    ours = shortcuts and solver in ("auto", "native") and "native" in engines
    whole_front = _whole_front_method(model) if ours else ""
    return Plan(tuple(engines), tuple(reserves), tuple(reasons), scout, believed, whole_front)


def _whole_front_method(model: ReducedModel) -> str:
    """For a model that the compiled solver takes."""
    rows, p = model.rows, len(model.whole)
    options = (rows.upper - rows.lower + 1).sum()
    owners = np.repeat(np.arange(len(rows.row_lower)), np.diff(rows.matrix.indptr))
    weighted = len(np.unique(owners[abs(rows.matrix.data) > 1]))
    if not len(rows.lower) or not options * (len(rows.row_lower) + p) <= TUNING.stage_entries:
        return ""
    return "programme" if weighted <= TUNING.weighted_rows else "tree" if p > 3 else ""


def _obstacle(engine: str, model: ReducedModel) -> str:
    """Why the engine cannot have this model, or nothing."""
    traits, rows = traits_of(engine), model.rows
    if not traits.exact:
        # With a continuous objective no exact engine could take over, and only a tolerance holds.
        return _too_wide(engine, model) if all(model.whole) else ""
    if not model.all_integer or not all(model.whole):
        return "the model has continuous variables"
    if np.isinf(model.reach).any():
        return "a variable has no bound"
    if model.largest_activity > _LARGEST_ACTIVITY[engine]:
        return "the model's sums can have too many digits"
    height, width = len(rows.row_lower) + len(model.whole), len(rows.lower)
    too_large = width > TUNING.tableau_columns or height * width > TUNING.tableau_entries
    return "the model is too large for its dense tables" if engine == "native" and too_large else ""


def _too_wide(engine: str, model: ReducedModel, stretched: bool = False) -> str:
    traits, rows = traits_of(engine), model.rows
    # A row with continuous variables has no unit of its own: they are the measure.
    scales = np.maximum(rows.continuous_weight, 1)
    sides = np.concatenate(
        [rows.row_lower / scales, rows.row_upper / scales, rows.lower, rows.upper]
    )
    side = abs(sides[np.isfinite(sides)]).max(initial=0)
    for what, size, limit in (
        ("coefficients", model.largest_coefficient, traits.largest_coefficient),
        ("bounds", side, traits.largest_value),
    ):
        if size > limit * (traits.reach if stretched else 1):
            return (
                f"counted in their smallest unit, the model's {what} reach {size:,.0f}, and "
                f"{traits.title} is reliable only up to {limit:,.0f}"
            )
    return ""


def _presolve_sentence(presolved: Counter[str]) -> list[str]:
    changes = [
        words.format(f"{count:,} {thing}{'s' * (count != 1)}")
        for kind, (thing, words) in _CHANGES.items()
        if (count := presolved[kind])
    ]
    return [f"Presolve {_listed(changes)}."] if changes else []


def _choice_sentences(engines: list[str], obstacles: dict[str, str], solver: str) -> list[str]:
    sentences = []
    left_out: dict[str, list[str]] = {}
    for name in _AUTO:
        if obstacles[name] and name != solver:
            left_out.setdefault(obstacles[name], []).append(traits_of(name).title)
    for obstacle, titles in left_out.items():
        sentences.append(_sentence(f"{_listed(titles)} cannot be used: {obstacle}"))
    first, *others = (traits_of(name).title for name in engines)
    if others:
        trials = f"where it is slow, short trials against {_listed(others)} decide"
        return [*sentences, _sentence(f"{first} starts; {trials}")]
    slowly = ", exactly but slowly" * (engines == ["glpk-exact"])
    return [*sentences, _sentence(f"{first} does the work{slowly}")]


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _sentence(text: str) -> str:
    return f"{text if text.startswith('pyomo') else text[0].upper() + text[1:]}."
