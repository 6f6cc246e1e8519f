"""Turn the loop into a stream of events: in the caller's thread, or from several threads."""

import threading
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing

from tpa.search.events import Event, Status
from tpa.search.loop import Loop, Referee, iterate
from tpa.search.shared_loop import SharedLoop
from tpa.search.state import SearchState
from tpa.solvers.solver import Solver
from tpa.solvers.team import Team

# Waking for each event would take the GIL from the workers thousands of times a second.
_COLLECT_SECONDS = 0.02

Events = Generator[Event, None, Status | None]
"""They end with the reason why the search did."""


def run_alone(state: SearchState, referee: Referee, solver: Solver) -> Events:
    outbox: deque[Event] = deque()
    loop = Loop(state, referee, outbox.extend)
    for _ in iterate(loop, solver):
        yield from _emptied(outbox)
    return loop.ending


def run_in_threads(state: SearchState, referee: Referee, team: Team, workers: int) -> Events:
    """Engines release the GIL, so threads solve side by side."""
    outbox: deque[Event] = deque()
    loop = Loop(state, referee, outbox.extend)
    shared = SharedLoop(loop)
    errors: list[Exception] = []

    def halted() -> bool:
        return shared.abandoned or referee.halt() is not None

    def work(first: bool) -> None:
        try:
            with closing(Solver(team, halted, first)) as solver:
                for _ in iterate(shared, solver):
                    pass
        except Exception as error:
            shared.abandoned = True
            errors.append(error)

    threads = [threading.Thread(target=work, args=(k == 0,), daemon=True) for k in range(workers)]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(_COLLECT_SECONDS)
                yield from _emptied(outbox)
        yield from _emptied(outbox)
    finally:
        shared.abandoned = True
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
    return loop.ending


def _emptied(outbox: deque[Event]) -> Iterator[Event]:
    while outbox:
        yield outbox.popleft()
