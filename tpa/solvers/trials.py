"""Which of several engines is the fastest on this model, found out while they work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tpa.solvers.traits import traits_of
from tpa.solvers.tuning import TUNING

# Queries change as the search goes on, so each record forgets.
_MEMORY = 0.9
# An engine that has settled nothing is taken to be this far through its first query.
_PRESUMED_PROGRESS = 0.4
# A challenger leads only once one easy query cannot explain its record.
_CONVINCING = 1.5


@dataclass
class _Record:
    seconds: float = 0.0
    settled: float = 0.0
    total_seconds: float = 0.0

    @property
    def cost(self) -> float:
        return self.seconds / max(self.settled, _PRESUMED_PROGRESS)


class Trials:
    """Shared by the workers. A lost update would only blur an estimate, so it takes no lock."""

    def __init__(self, engines: Sequence[str], ready: Callable[[str], bool]) -> None:
        self._records = {name: _Record() for name in engines}
        self._ready = ready
        self.leader = next((name for name in engines if ready(name)), engines[0])

    @property
    def cost(self) -> float:
        """The leader's recent seconds for each query settled."""
        return self._records[self.leader].cost

    @property
    def stuck(self) -> bool:
        """Whether even the leader has settled next to nothing of late."""
        return self._records[self.leader].settled < _PRESUMED_PROGRESS

    def seconds(self, attempt: int) -> float:
        """The leader's effort for a query that has come back this many times."""
        untried = any(not record.total_seconds for record in self._records.values())
        leading = self._records[self.leader]
        if untried and len(self._records) > 1 and not leading.settled:
            return TUNING.trial_seconds * TUNING.growth**attempt
        typical = leading.cost if leading.settled >= 1 else 0
        return max(TUNING.box_seconds, TUNING.typical_boxes * typical) * TUNING.growth**attempt

    def challenger(self) -> tuple[str, float] | None:
        """An engine whose trial is due, and its effort."""
        names = list(self._records)
        for name in names[: names.index(self.leader)]:
            if not self._records[name].total_seconds and self._ready(name):
                self.leader = name  # it was preferred all along, and has now been compiled
                return None
        if (cost := self.cost) < TUNING.trial_worthy_seconds:
            return None
        total = sum(record.total_seconds for record in self._records.values())
        stuck = self.stuck
        for name, record in self._records.items():
            if name == self.leader or not self._ready(name):
                continue
            seconds = max(TUNING.trial_seconds, (1 if stuck else 2) * cost) / self._handicap(name)
            if not record.total_seconds:
                others = total - self._records[self.leader].total_seconds
                due = stuck or others + seconds <= 2 * TUNING.trial_share * total
            else:
                odds = self._score(self.leader) / self._score(name)
                share = max(TUNING.least_trial_share, TUNING.trial_share * odds**2)
                due = record.total_seconds <= share * total
            if due:
                return name, seconds
        return None

    def record(self, name: str, seconds: float, settled: bool) -> None:
        if (record := self._records.get(name)) is None:
            return
        record.seconds = _MEMORY * record.seconds + seconds + 1e-9
        record.settled = _MEMORY * record.settled + settled
        record.total_seconds += seconds + 1e-9
        if len(self._records) > 1:
            needed = min(_CONVINCING, self._records[self.leader].settled)
            rivals = [n for n, r in self._records.items() if r.seconds and r.settled >= needed]
            self.leader = min(rivals, key=self._score, default=self.leader)

    def _score(self, name: str) -> float:
        return self._records[name].cost * self._handicap(name)

    def _handicap(self, name: str) -> float:
        return 1.0 if traits_of(name).exact else TUNING.inexact_handicap
