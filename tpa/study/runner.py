"""Run tasks in child processes, so that a solver's abort costs one run and no more."""

import math
import pickle
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory

from tpa.runs.lifecycle import Attempt
from tpa.runs.processes import WorkerProcess
from tpa.study.trace import Task, Trace
from tpa.system.atomic import write_whole

TASK_FILE = "task.pickle"
TRACE_FILE = "trace.npz"
POLL_SECONDS = 0.02
GRACE_SECONDS = 120.0
"""How long past its time limit a run may go before it is taken to have hung."""


class Runner:
    """One worker process, kept between tasks and replaced if it dies. For one thread at a time."""

    def __init__(self, cancelled: threading.Event | None = None) -> None:
        self._cancelled = cancelled or threading.Event()
        self._folder = TemporaryDirectory(prefix="tpa-study-")
        self._process: WorkerProcess | None = None

    def run(self, task: Task) -> Trace:
        """The trace's status is "failed" if there is no result."""
        trace = self._attempt(task)
        if trace.status == "interrupted":  # killed from outside, which says nothing of the task
            trace = self._attempt(task)
        return Trace("failed", trace.message) if trace.status == "interrupted" else trace

    def close(self) -> None:
        self._end_process()
        self._folder.cleanup()

    def _attempt(self, task: Task) -> Trace:
        mailbox = Path(self._folder.name)
        (mailbox / TRACE_FILE).unlink(missing_ok=True)
        write_whole(mailbox / TASK_FILE, pickle.dumps(task))
        if self._process is None:
            self._process = WorkerProcess("tpa.study.worker")
            self._process.assign(mailbox, Attempt(task.key, 1))
        # Counted in polls, so that a suspended machine is not taken for a hung solver.
        polls_left = math.ceil((task.time_limit + GRACE_SECONDS) / POLL_SECONDS)
        while not (mailbox / TRACE_FILE).exists():
            if self._process.exited:
                status, message = self._process.fate()[:2]
                self._end_process()
                return Trace(status, message)
            if self._cancelled.is_set() or not polls_left:
                self._end_process()
                return Trace("failed", "the solver did not stop at the time limit")
            polls_left -= not (mailbox / TASK_FILE).exists()
            time.sleep(POLL_SECONDS)
        return Trace.from_bytes((mailbox / TRACE_FILE).read_bytes())

    def _end_process(self) -> None:
        if self._process:
            self._process.end()
            self._process = None


def run_locally(tasks: Sequence[Task], jobs: int) -> Generator[tuple[Task, Trace], None, None]:
    """Yield each task once, as it ends, with `jobs` running at a time. Closing ends them all."""
    cancelled = threading.Event()
    runners = [Runner(cancelled) for _ in range(jobs)]
    idle: SimpleQueue[Runner] = SimpleQueue()
    for runner in runners:
        idle.put(runner)

    def run(task: Task) -> tuple[Task, Trace]:
        runner = idle.get()
        try:
            return task, runner.run(task)
        finally:
            idle.put(runner)

    threads = ThreadPoolExecutor(jobs)
    try:
        # No list of the futures is kept: a study's traces together need not fit in memory.
        for future in as_completed([threads.submit(run, task) for task in tasks]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        cancelled.set()
        threads.shutdown()
        for runner in runners:
            runner.close()
