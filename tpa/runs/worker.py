"""The process that carries out one attempt at a run. Only a supervisor starts it.

The search has the main thread. A second thread saves its events and polls for requests, so a
point found just before a long solve is shown at once.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterable
from typing import NoReturn

from tpa.runs import catalogue
from tpa.runs.lifecycle import Attempt
from tpa.runs.processes import EXPLAINED_FAILURE, PRELOAD_FLAG
from tpa.runs.recorder import Recorder
from tpa.runs.store import Store
from tpa.search import search
from tpa.search.events import Event
from tpa.solvers.team import import_libraries
from tpa.system import compiled
from tpa.system.children import Owner
from tpa.system.errors import TpaError

SYNC_SECONDS = 0.1


def main(search: Callable[..., Iterable[Event]] = search) -> NoReturn:
    try:
        owner = Owner()
        if PRELOAD_FLAG in sys.argv:
            compiled.prepare()
            for solver in ("auto", "glpk"):
                import_libraries(solver)
        home, attempt = owner.receive()
        _work(Store(home, verify=False), attempt, search)
    except Exception as error:
        _fail(error)
    os._exit(0)


def _work(store: Store, attempt: Attempt, search: Callable[..., Iterable[Event]]) -> None:
    with store.database.read() as db:
        run = catalogue.one(db, attempt.run)
    problem, journal = store.problem(run.id), store.journal(run.id)
    recorder = Recorder(store.database, attempt)
    if not recorder.sync():
        return
    events = search(
        problem,
        run.settings,
        run.limits,
        recorder.control,
        journal,
        seconds=run.seconds,
        solves=run.solves,
        certainty=run.certainty,
    )
    del journal  # the search keeps what it needs of it
    searched = threading.Event()
    saver = threading.Thread(target=_keep_saving, args=(recorder, searched), name="tpa-recorder")
    saver.start()
    try:
        for event in events:
            recorder.pending.append(event)
    finally:
        searched.set()
        saver.join()
        recorder.sync()


def _keep_saving(recorder: Recorder, searched: threading.Event) -> None:
    try:
        while not searched.wait(SYNC_SECONDS):
            if not recorder.sync():
                os._exit(0)
    except Exception as error:
        # Going on would leave a hole in the journal.
        _fail(error)


def _fail(error: Exception) -> NoReturn:
    if isinstance(error, TpaError):
        cause = str(error)
    elif isinstance(error, MemoryError):
        cause = "the search ran out of memory"
    else:
        cause = f"unexpected {type(error).__name__} in the worker: {error}"
    try:
        print("\n" + " ".join(cause.split())[:600], file=sys.stderr, flush=True)
    finally:
        os._exit(EXPLAINED_FAILURE)


if __name__ == "__main__":
    main()
