"""Printing an ended run: the front, a summary, and the exit code."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tpa.cli.common import FAILED, NO_FRONT, print_table, say
from tpa.decision.words import counted
from tpa.export.front_csv import front_csv
from tpa.metrics.indicators import INDICATORS
from tpa.model.exact import decimal_text
from tpa.model.names import printable
from tpa.model.problem import Problem
from tpa.runs import Run, Store
from tpa.runs.wording import STATUS_LABELS, quality_sentence

_EXIT_CODES = {
    "failed": FAILED,
    "interrupted": FAILED,
    "infeasible": NO_FRONT,
    "unbounded": NO_FRONT,
}


def report(
    store: Store,
    run: Run,
    *,
    as_json: bool,
    out: Path | None = None,
    reference: NDArray[np.int64] | None = None,
) -> int:
    """Print the run, write its CSV if asked, and return the command's exit code."""
    problem, found = store.problem(run.id), store.points(run.id).values[: run.points]
    result = {"run": run.id, **store.result(run.id).to_dict()}
    if run.status == "interrupted":
        result["status"] = "failed"  # only a list tells the two apart
    summary = _summary(run, result)
    if reference is not None:
        result["metrics"], remark = _score(problem, run, found, reference)
        summary.append(remark)
    code = _EXIT_CODES.get(run.status, 0)
    if out:
        solutions = store.solutions(run.id)
        text = front_csv(problem, zip(map(tuple, found.tolist()), solutions, strict=False))
        try:
            out.write_bytes(text.encode())
            summary.append(f"Wrote {out}")
        except OSError as error:
            say(f"tpa: error: cannot write {out}: {error.strerror}; `tpa export` can try again")
            out, code = None, FAILED
    if run.resumable:
        summary.append(f"Continue with: tpa resume {run.id}")
    if as_json:
        print(json.dumps(result))
        for line in summary:
            say(line)
    else:
        if len(found) and not out:
            _print_front(problem, found)
        print("\n".join(map(printable, summary)))
    if run.status in ("failed", "interrupted"):
        say(f"tpa: error: {run.message}")
    return code


def _print_front(problem: Problem, found: NDArray[np.int64]) -> None:
    headings = [f"{o.name} ({o.sense}{', ' if o.unit else ''}{o.unit})" for o in problem.objectives]
    rows = [list(map(decimal_text, problem.to_user(point))) for point in found.tolist()]
    print_table([headings, *rows], right=range(len(headings)))
    print()


def _summary(run: Run, result: dict[str, Any]) -> list[str]:
    label = STATUS_LABELS[run.status]
    if run.status in ("infeasible", "unbounded"):
        return [f"{label}: {run.message or quality_sentence(run.status, None)}"]
    work = f"{counted(run.points, 'point')}, {counted(run.solves, 'solve')}, {run.seconds:,.2f} s"
    lines = [f"{label}: {work}."]
    if run.points:
        lines.append(quality_sentence(run.status, (result["proven"] or {}).get("epsilon")))
    return lines


def _score(
    problem: Problem, run: Run, found: NDArray[np.int64], front: NDArray[np.int64]
) -> tuple[dict[str, float | None] | None, str]:
    # SciPy is slow to import.
    from tpa.metrics.claims import contradiction
    from tpa.metrics.reference import Reference

    reference = Reference(problem, front)
    attained = [run.bounds.attained] if run.bounds else []
    if fault := contradiction(reference, found, attained, run.exact or run.status == "infeasible"):
        return None, f"Warning: the run is not scored, because the reference front {fault}."
    scores = reference.score(found)
    shown = ", ".join(
        f"{i.label} {'undefined' if math.isnan(scores[i.key]) else f'{scores[i.key]:.4f}'}"
        for i in INDICATORS
    )
    estimate = " (HV is an estimate)" if reference.approximate else ""
    line = f"Against the {len(reference.points):,} reference points: {shown}{estimate}."
    return {key: None if math.isnan(score) else score for key, score in scores.items()}, line
