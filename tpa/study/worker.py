"""The process that carries out a study's runs, one after another. Only a `Runner` starts it.

The two meet in a private folder: the runner puts a task there, and this process takes the task
away when its clock starts and puts back the trace.
"""

import gc
import pickle
import time
from functools import cache
from pathlib import Path

import numpy as np

from tpa.examples.generate import generate
from tpa.runs.processes import await_assignment
from tpa.search import Bounds, Finished, Limits, Settings, Step, search
from tpa.study.runner import POLL_SECONDS, TASK_FILE, TRACE_FILE
from tpa.study.trace import Task, Trace
from tpa.system import compiled
from tpa.system.atomic import write_whole
from tpa.system.errors import TpaError


def main() -> None:
    mailbox = Path(await_assignment()[0])
    compiled.prepare(wait=True)
    while True:
        while not (mailbox / TASK_FILE).exists():
            time.sleep(POLL_SECONDS)
        task: Task = pickle.loads((mailbox / TASK_FILE).read_bytes())
        _warm_up(task.settings)
        gc.collect()
        (mailbox / TASK_FILE).unlink()
        write_whole(mailbox / TRACE_FILE, _run(task).to_bytes())


@cache
def _warm_up(settings: Settings) -> None:
    """Keep imports and first calls out of the first timed run."""
    _run(Task("", generate("kp", 3, 6), settings, time_limit=10))


def _run(task: Task) -> Trace:
    values, found_at = [], []
    attained = np.empty(0, dtype=np.int64)
    try:
        for event in search(task.problem, task.settings, Limits(task.time_limit)):
            if isinstance(event, Step) and event.values is not None:
                values.append(event.values)
                found_at.append(event.seconds)
            elif isinstance(event, Bounds):
                attained = np.array(event.attained, dtype=np.int64)
    except TpaError as error:
        return Trace("failed", str(error))
    assert isinstance(event, Finished)
    points = np.array(values, dtype=np.int64).reshape(-1, len(task.problem.objectives))
    return Trace(event.status, event.message, event.seconds, points, np.array(found_at), attained)


if __name__ == "__main__":
    main()
