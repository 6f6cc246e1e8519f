"""A stored run at one moment, as every export and the Explore page see it."""

import shlex
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Self

from scipy.sparse import csr_array

from tpa.api import Result, result_of
from tpa.decision.filters import Filter
from tpa.decision.options import Options, Rows
from tpa.decision.words import counted, listed, number
from tpa.model.problem import Problem
from tpa.runs import Run, Store
from tpa.runs.watch import points_of
from tpa.runs.wording import STATUS_LABELS, percent_down, quality_sentence
from tpa.search.events import Bounds, Step
from tpa.search.options import Settings


def stored_options(store: Store, run: Run) -> Options:
    """The points that `run` counts, even if its search has since found more."""
    problem = store.problem(run.id)
    starts, columns, amounts = store.solution_arrays(run.id)
    shape = (len(starts) - 1, len(problem.variables))
    decisions = csr_array((amounts, columns, starts), shape=shape)[: run.points]
    return Options(problem, points_of(store, run).values, decisions)


@dataclass(frozen=True)
class Snapshot:
    store: Store
    run: Run
    options: Options
    limits: Filter
    pins: dict[int, str]

    @classmethod
    def take(cls, store: Store, run_id: str, limits: Mapping[str, str] | None = None) -> Self:
        """`limits` are those of a link to the Explore page: `min1`, `max1` and so on."""
        pins = dict(store.shortlist(run_id))  # first, so that the run counts every pinned point
        run = store.run(run_id)
        options = stored_options(store, run)
        return cls(store, run, options, Filter.from_parameters(options.problem, limits or {}), pins)

    @property
    def problem(self) -> Problem:
        return self.options.problem

    @cached_property
    def rows(self) -> Rows:
        """The options to export."""
        return self.limits.remaining(self.options)

    @property
    def partial(self) -> bool:
        return len(self.rows) < len(self.options)

    @property
    def contents(self) -> str:
        if not self.partial:
            return counted(len(self.options), "option")
        return f"{len(self.rows):,} of the run's {len(self.options):,} options: {self.limits}"

    @cached_property
    def journal(self) -> list[Bounds | Step]:
        return self.store.journal(self.run.id)[: self.run.steps + 1]

    @cached_property
    def result(self) -> Result:
        """Of the whole run, whatever the limits."""
        run = self.run
        return result_of(
            self.problem, self.journal, run.status, run.seconds, run.solves, run.message
        )

    @property
    def quality(self) -> str:
        proven = self.result.proven
        epsilon = None if proven is None else proven.epsilon
        return quality_sentence(self.run.status, epsilon, imported=self.run.imported)

    def provenance(self) -> list[tuple[str, str]]:
        """How the run was made and how to repeat it, as (label, text)."""
        run, proven = self.run, self.result.proven
        started = datetime.fromtimestamp(run.created, UTC)
        switches = asdict(run.settings).items()
        covered = None if proven is None or run.imported else proven.hypervolume_ratio
        facts = {
            "Run": f"{run.name} ({run.id})",
            "Imported" if run.imported else "Started": f"{started:%Y-%m-%d %H:%M} UTC",
            "Status": ": ".join(filter(None, [STATUS_LABELS[run.status], run.message])),
            "Proven coverage": f"at least {percent_down(covered)} (HV)" if covered else "",
            "Effort": f"{run.seconds:,.2f} s, {counted(run.solves, 'solve')}",
            "Algorithm": run.settings.algorithm,
            "Turned off": listed([name for name, value in switches if value is False]),
            "Solver": run.settings.solver + (f" (last used: {run.engine})" if run.engine else ""),
            "Versions": ", ".join(f"{name} {version}" for name, version in run.versions.items()),
            "Model fingerprint": run.fingerprint,
            "To repeat it": _command(run),
        }
        return [(label, text) for label, text in facts.items() if text]


def _command(run: Run) -> str:
    defaults = Settings()
    flags = {
        "algorithm": run.settings.algorithm,
        "solver": run.settings.solver,
        "workers": None if run.settings.workers == defaults.workers else run.settings.workers,
        **asdict(run.limits),
    }
    words = ["tpa", "solve", "MODEL_FILE"]
    for name, value in flags.items():
        if value is not None:
            text = value if isinstance(value, str) else number(value).replace(",", "")
            words += [f"--{name.replace('_', '-')}", text]
    return shlex.join(words)
