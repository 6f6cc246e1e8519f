"""The lock under which several workers take turns at one loop."""

import threading

from tpa.search.loop import Done, Loop
from tpa.search.state import Job

_IDLE_SECONDS = 0.05


class SharedLoop:
    """Thread-safe. Events are reported in the order in which they changed the search."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._turn = threading.Condition(threading.Lock())
        self.abandoned = False
        """Once set, the solves under way are cut short and their answers are dropped."""

    @property
    def over(self) -> bool:
        return self.abandoned or self._loop.over

    def select(self) -> Job | None:
        """If others hold all the work, waits a moment for one of them to finish."""
        with self._turn:
            job = None if self.over else self._loop.select()
            # At the solve limit, solves under way are within it and may finish.
            if self._loop.ending not in (None, "solve_limit"):
                self.abandoned = True
            if job is None and not self.over:
                self._turn.wait(_IDLE_SECONDS)
            return job

    def update(self, job: Job, done: Done) -> None:
        with self._turn:
            if not self.abandoned:
                self._loop.update(job, done)
            self._turn.notify_all()
