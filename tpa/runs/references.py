"""Which front a run is measured against: a complete one if known, or else the best known."""

import hashlib
import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from tpa.examples import bundled_front
from tpa.geometry.dominance import non_dominated
from tpa.geometry.orthants import Ints
from tpa.metrics.claims import contradiction
from tpa.metrics.reference import Reference, distinct
from tpa.model.problem import Problem
from tpa.runs import Run, Store
from tpa.runs.watch import points_of

_lock = threading.Lock()


@dataclass(frozen=True)
class Basis:
    reference: Reference
    provisional: bool
    source: str
    """A sentence that says where the reference comes from."""


@dataclass(frozen=True)
class Evidence:
    """What the store knows of a run's model. Equal evidence gives the same reference."""

    runs: tuple[tuple[str, int], ...]
    """The runs whose points count, and how many each has."""
    complete_from: Literal["run", "example"] | None = None
    attached: bytes | None = None
    """A digest of the attached front."""


def evidence_for(store: Store, run: Run) -> Evidence:
    """Cheap enough to ask on every refresh."""
    runs = store.runs(fingerprint=run.fingerprint)
    if complete := [other for other in runs if other.exact]:
        return Evidence(((complete[-1].id, complete[-1].points),), "run")
    if not run.continuous and _bundled(store, run.id) is not None:
        return Evidence(((run.id, 0),), "example")
    # An imported run's points may be dominated, so they count for no run but itself.
    counted = [other for other in runs if other.id == run.id or not other.imported]
    attached = store.reference(run.fingerprint)
    digest = None if attached is None else hashlib.sha256(attached.tobytes()).digest()
    return Evidence(tuple((other.id, other.points) for other in counted), None, digest)


def basis_for(store: Store, evidence: Evidence) -> Basis:
    """Runs with equal evidence share one `Basis`. Some run must have a point."""
    with _lock:
        return _basis(store, evidence)


@lru_cache(maxsize=8)
def _basis(store: Store, evidence: Evidence) -> Basis:
    runs = [store.run(run_id) for run_id, _ in evidence.runs]
    problem = store.problem(runs[0].id)
    if any(run.continuous for run in runs) and evidence.complete_from != "run":
        return _continuous(store, problem, runs)
    if evidence.complete_from == "example":
        bundled = _bundled(store, runs[0].id)
        assert bundled is not None
        return _exact(problem, bundled, "the example's complete front")
    found = [points_of(store, run).values for run in runs]
    if evidence.complete_from == "run":
        return _exact(problem, found[0], "the complete front, from a finished run")

    nothing = found[0][:0]
    proven = distinct(
        np.concatenate([nothing, *(f for f, r in zip(found, runs, strict=True) if not r.imported)])
    )
    remark = ""
    if (attached := store.reference(runs[0].fingerprint)) is not None and len(attached):
        # A file can be wrong; points that a search has proved are not.
        claimed = Reference(problem, _non_dominated(attached))
        attained = [run.bounds.attained for run in runs if run.bounds and not run.imported]
        if not contradiction(claimed, proven, attained, complete=False):
            return _exact(problem, claimed.points, "the attached front")
        merged = Reference(problem, _non_dominated(np.concatenate([attached, proven])))
        if merged.contains(proven).all():
            found.append(attached)
            remark = " The attached front is not complete: a search has reached more."
        else:
            remark = " The attached front is ignored: it has points that no solution can reach."
    reference = Reference(problem, _non_dominated(np.concatenate(found)))
    source = (
        f"Provisional: measured against the {len(reference.points):,} points known so far, "
        "which flatters the run."
    )
    return Basis(reference, True, source + remark)


def _continuous(store: Store, problem: Problem, runs: list[Run]) -> Basis:
    known = [points_of(store, run).values for run in runs]
    others = (_bundled(store, runs[0].id), store.reference(runs[0].fingerprint))
    known += [front for front in others if front is not None]
    reference = Reference(problem, _non_dominated(np.concatenate(known)), continuous=True)
    source = (
        "The front has no last point, so the curves are measured against the "
        f"{len(reference.points):,} known, which flatters the run. The dashed lines are proven."
    )
    return Basis(reference, True, source)


@lru_cache(maxsize=64)
def _bundled(store: Store, run_id: str) -> Ints | None:
    return bundled_front(store.problem(run_id))


def _exact(problem: Problem, front: Ints, origin: str) -> Basis:
    reference = Reference(problem, front)
    return Basis(reference, False, f"Measured against {origin} ({len(reference.points):,} points).")


def _non_dominated(points: Ints) -> Ints:
    return points[non_dominated(points)]
