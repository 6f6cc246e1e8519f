"""The loop on several threads. Engines release the GIL; the rest happens under one lock."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from queue import SimpleQueue

from tpa.search.events import Event
from tpa.search.loop import Loop, carry_out
from tpa.solvers.solver import Solver
from tpa.solvers.team import Team

_IDLE_SECONDS = 0.05


def run_in_threads(
    loop: Loop, team: Team, workers: int, clock: Callable[[], float], halted: Callable[[], bool]
) -> Iterator[Event]:
    """Events come in the order in which they changed the search."""
    outbox: SimpleQueue[list[Event] | Exception | None] = SimpleQueue()
    turn = threading.Condition(threading.Lock())
    over = threading.Event()

    def work(solver: Solver) -> None:
        while not over.is_set():
            with turn:
                events, job = ([], None) if loop.ending else loop.select()
                outbox.put(events)
                if loop.ending:
                    # At the solve limit, solves under way are within it and may finish.
                    if loop.ending != "solve_limit":
                        over.set()
                    return
                if job is None:
                    turn.wait(_IDLE_SECONDS)
                    continue
            started = clock()
            outcome = carry_out(job, solver)
            with turn:
                if not over.is_set():
                    outbox.put(loop.update(job, outcome, started))
                turn.notify_all()

    def guarded(first: bool) -> None:
        try:
            with closing(Solver(team, lambda: over.is_set() or halted(), first)) as solver:
                work(solver)
        except Exception as error:
            over.set()
            outbox.put(error)
        finally:
            outbox.put(None)

    threads = [
        threading.Thread(target=guarded, args=(k == 0,), daemon=True) for k in range(workers)
    ]
    errors: list[Exception] = []
    try:
        for thread in threads:
            thread.start()
        while workers:
            message = outbox.get()
            if isinstance(message, list):
                yield from message
            elif message is None:
                workers -= 1
            else:
                errors.append(message)
    finally:
        over.set()
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
