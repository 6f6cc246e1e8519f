"""A run as one HTML file for a stakeholder. It holds its own scripts and asks for no network."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from tpa.charts import style
from tpa.charts.curves import curve_figure
from tpa.charts.explore import OVERLAY_LOOKS, spread, views_data, views_script, views_style
from tpa.charts.explore_vega import vega_script
from tpa.decision import suggestions
from tpa.decision.explain import budget_of, explain, places_of, rules_of
from tpa.decision.shortlist import compare
from tpa.export.answers import ScenarioAnswer, answer
from tpa.export.snapshot import Snapshot, stored_options
from tpa.metrics.indicators import INDICATORS
from tpa.model.exact import plain
from tpa.model.words import counted, decision_name, number, rounded_amount
from tpa.runs.curves import run_curves
from tpa.runs.wording import CANDIDATES

_ASSETS = Path(__file__).with_name("assets")
_MAX_CONSTRAINTS = 12
_MAX_RULES = 100


def report(snapshot: Snapshot) -> bytes:
    problem, options = snapshot.problem, snapshot.options
    curves = run_curves(snapshot.store, snapshot.run.id)
    figures = [
        curve_figure(curves.frame, indicator, provisional=curves.provisional).standalone()
        for indicator in INDICATORS
        if curves
    ]
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    pages.globals.update(number=number, counted=counted, direction=style.direction, explain=explain)
    answers = _answers(snapshot)
    page = pages.get_template("report.html").render(
        snapshot=snapshot,
        title=snapshot.write_up.title or snapshot.run.name,
        written=snapshot.write_up,
        answers=answers,
        problem=problem,
        limits=[c for c in problem.constraints if not c.rule],
        most_limits=_MAX_CONSTRAINTS,
        rules=rules_of(problem),
        most_rules=_MAX_RULES,
        shortlist=compare(options, snapshot.pins),
        plans={row: explain(problem, options.solution(row)) for row in snapshot.pins},
        curves=curves,
        indicators=INDICATORS,
        candidates_note=CANDIDATES if snapshot.options.candidates else "",
        data={**_front(snapshot, answers), "curves": figures} if len(snapshot.rows) else None,
        styles=[views_style(), _asset("report.css")],
        scripts=[vega_script(), views_script() + _asset("report.js")] if len(snapshot.rows) else [],
    )
    return page.encode()


def _leading_row(snapshot: Snapshot) -> int:
    """The first on the shortlist, or else the balanced compromise."""
    pinned = [row for row in snapshot.pins if row in snapshot.rows]
    return pinned[0] if pinned else suggestions.balanced(snapshot.options, snapshot.rows).row


def _answers(snapshot: Snapshot) -> list[ScenarioAnswer]:
    if not len(snapshot.rows):
        return []
    store, options, row = snapshot.store, snapshot.options, _leading_row(snapshot)
    name = options.name(row, snapshot.pins.get(row, ""))
    return [
        answer(options, row, name, run, stored_options(store, run) if run.has_options else None)
        for run in store.scenarios(snapshot.run.id)
        if run.reported
    ]


def _budget(snapshot: Snapshot, rows: list[int]) -> dict[str, Any] | None:
    if (budget := budget_of(snapshot.problem)) is None:
        return None
    costs = np.array(budget.terms.coefficients, float)
    used = snapshot.options.decisions[rows][:, list(budget.terms.columns)] @ costs
    places = places_of(budget)
    return {
        "name": budget.name,
        "used": [float(f"{total:.12g}") for total in used.tolist()],
        "places": places,
        "limit": number(budget.upper or 0, budget.unit, places),
    }


def _front(snapshot: Snapshot, answers: list[ScenarioAnswer]) -> dict[str, Any]:
    problem, options, rows = snapshot.problem, snapshot.options, snapshot.rows
    views = views_data(
        options, [*spread(options.values, rows), *rows.tolist()], snapshot.run.continuous
    )
    decisions = options.decisions[views["rows"]]
    decisions.sort_indices()
    used, columns = np.unique(decisions.indices, return_inverse=True)
    balanced = suggestions.balanced(options, rows)
    return {
        "views": views,
        "pinned": {entry.row: entry.name for entry in compare(options, snapshot.pins).entries},
        "selected": _leading_row(snapshot),
        "overlays": [shown.overlay() for shown in answers[: len(OVERLAY_LOOKS)]],
        "budget": _budget(snapshot, views["rows"]),
        "balanced": balanced._asdict(),
        "names": [decision_name(problem, j) for j in used.tolist()],
        "starts": decisions.indptr.tolist(),
        "columns": columns.tolist(),
        # Items and assignments are only ever chosen or not, so they need no amounts.
        "amounts": None
        if problem.kind != "ilp" and (decisions.data == 1).all()
        else [rounded_amount(plain(amount)) for amount in decisions.data.tolist()],
    }


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
