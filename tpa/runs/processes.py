"""A run's worker process: keeping one ready, handing it its attempt, and reading its fate."""

import threading
from contextlib import suppress
from pathlib import Path

from tpa.runs.lifecycle import Attempt, Ending
from tpa.system.children import Child

WORKER = "tpa.runs.worker"
PRELOAD_FLAG = "--preload"
EXPLAINED_FAILURE = 70
"""A worker's exit code when the last line that it printed is the cause."""

_STANDBY_SECONDS = 900

_standby: list[Child] = []
_standby_lock = threading.Lock()


def warm_up() -> None:
    """Have one worker load its libraries now, so that the next run shows a point at once.

    For a server to call whenever a start looks likely. An unused worker ends after a while.
    """
    with _standby_lock, suppress(OSError):
        if not _standby:
            _standby.append(Child(WORKER, PRELOAD_FLAG))
            timer = threading.Timer(_STANDBY_SECONDS, _dismiss, _standby[:])
            timer.daemon = True
            timer.start()


def _dismiss(process: Child) -> None:
    with _standby_lock:
        if process in _standby:
            _standby.pop().end()


def launch(module: str, home: Path, attempt: Attempt) -> Child:
    with _standby_lock:
        if _standby and _standby[0].exited:
            _standby.pop().end()
        process = _standby.pop() if _standby and module == WORKER else Child(module)
    process.send((home, attempt))
    return process


def fate(worker: Child) -> Ending:
    """Why a worker that has exited did not finish its run."""
    how, lines = worker.cause_of_exit, worker.last_lines
    if worker.exit_code == EXPLAINED_FAILURE and lines:
        return Ending("failed", lines[-1])
    if worker.ended_from_outside:
        return Ending("interrupted", f"its worker process was ended ({how})")
    output = f": {' '.join(lines)}" if lines else ""
    return Ending("failed", f"the solver's process crashed ({how}){output}")
