"""The process that carries out a study's runs, one after another. Only a `Runner` starts it.

It answers each task twice: when its clock starts, and with the trace.
"""

import gc
from functools import cache

import numpy as np

from tpa.examples.generate import generate
from tpa.search import Bounds, Finished, GridChosen, Limits, Settings, Step, search
from tpa.study.trace import Task, Trace
from tpa.system import compiled
from tpa.system.children import Owner
from tpa.system.errors import TpaError


def main() -> None:
    owner = Owner()
    while True:
        task: Task = owner.receive()
        compiled.prepare(wait=True)
        _warm_up(task.settings)
        gc.collect()
        owner.send("started")
        owner.send(_run(task))


@cache
def _warm_up(settings: Settings) -> None:
    """Keep imports and first calls out of the first timed run."""
    _run(Task("", generate("kp", 3, 6), settings, time_limit=10))


def _run(task: Task) -> Trace:
    values, found_at = [], []
    attained = np.empty(0, dtype=np.int64)
    grid = np.empty(0, dtype=str)
    try:
        for event in search(task.problem, task.settings, Limits(task.time_limit)):
            if isinstance(event, Step) and event.values is not None:
                values.append(event.values)
                found_at.append(event.seconds)
            elif isinstance(event, Bounds):
                attained = np.array(event.attained, dtype=np.int64)
            elif isinstance(event, GridChosen):
                grid = np.array([*map(str, event.grid)])
    except TpaError as error:
        return Trace("failed", str(error))
    assert isinstance(event, Finished)
    points = np.array(values, dtype=np.int64).reshape(-1, len(task.problem.objectives))
    return Trace(
        event.status, event.message, event.seconds, points, np.array(found_at), attained, grid
    )


if __name__ == "__main__":
    main()
