"""Turn the loop into a stream of events: in the caller's thread, or from several threads."""

import threading
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing
from queue import SimpleQueue

from tpa.search.events import Event, Status
from tpa.search.loop import Loop, Referee, iterate
from tpa.search.shared_loop import SharedLoop
from tpa.search.state import SearchState
from tpa.solvers.solver import Solver
from tpa.solvers.team import Team

Events = Generator[Event, None, Status | None]
"""They end with the reason why the search did."""


def run_alone(state: SearchState, referee: Referee, solver: Solver) -> Events:
    outbox: deque[Event] = deque()
    loop = Loop(state, referee, outbox.extend)
    for _ in iterate(loop, solver):
        while outbox:
            yield outbox.popleft()
    return loop.ending


def run_in_threads(state: SearchState, referee: Referee, team: Team, workers: int) -> Events:
    """Engines release the GIL, so threads solve side by side."""
    outbox: SimpleQueue[Iterable[Event] | None] = SimpleQueue()
    loop = Loop(state, referee, outbox.put)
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
        finally:
            outbox.put(None)

    threads = [threading.Thread(target=work, args=(k == 0,), daemon=True) for k in range(workers)]
    try:
        for thread in threads:
            thread.start()
        for _ in threads:
            while (events := outbox.get()) is not None:
                yield from events
    finally:
        shared.abandoned = True
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
    return loop.ending
