"""A solver in a process of its own (`python -m tpa.solvers.libraries.remote`).

GLPK is not thread-safe and Pyomo's solvers cannot be interrupted. In a child process, they can
work side by side, and be stopped by ending it. Only this pair of processes shares the pipes.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from tpa.presolve.reduced import Floats, ReducedModel
from tpa.solvers.contract import Effort, EffortSpentError
from tpa.solvers.libraries.programme import IntegerSolver, Outcome, Programme
from tpa.system.errors import SolverError


class RemoteSolver:
    def __init__(self, model: ReducedModel, name: str, effort: Effort) -> None:
        self._name = name
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tpa.solvers.libraries.remote"],
            cwd=Path(__file__).resolve().parents[3],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the owner to handle
        )
        self._replies: SimpleQueue[Any] = SimpleQueue()
        pipes = (self._process.stdout, self._replies)
        threading.Thread(target=_read_messages, args=pipes, daemon=True).start()
        try:
            self._call((model, name), effort)
        except BaseException:
            self.close()
            raise

    def minimise(
        self, programme: Programme, start: Floats | None, effort: Effort, careful: bool
    ) -> Outcome:
        return self._call((programme, start, effort.left(), careful), effort)

    def close(self) -> None:
        _kill_tree(self._process.pid)
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()
        self._process.wait()

    def _call(self, request: tuple[Any, ...], effort: Effort) -> Any:
        with suppress(OSError):  # a dead child shows as the end of its replies
            _send(self._process.stdin, request)
        while True:
            try:
                reply = self._replies.get(timeout=0.05)
                break
            except Empty:
                if effort.halted():
                    raise EffortSpentError from None
        if reply is None:
            raise SolverError(f"{self._name} crashed (exit code {self._process.wait()})")
        (result,) = reply
        if isinstance(result, Exception):
            raise result
        return result


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe is not None
    pickle.dump(message, pipe)
    pipe.flush()


def _read_messages(pipe: IO[bytes], messages: "SimpleQueue[Any]") -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(None)


def _kill_tree(pid: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in (*process.children(recursive=True), process):
            with suppress(psutil.Error):
                member.kill()


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers print
    requests: SimpleQueue[Any] = SimpleQueue()

    def read_until_the_owner_is_gone() -> None:
        _read_messages(sys.stdin.buffer, requests)
        _kill_tree(os.getpid())

    threading.Thread(target=read_until_the_owner_is_gone, daemon=True).start()
    solver = _local_solver(*requests.get())
    _send(replies, (None,))
    while request := requests.get():
        programme, start, seconds, careful = request
        result: object
        try:
            result = solver.minimise(programme, start, Effort(seconds, bool), careful)
        except (EffortSpentError, SolverError) as error:
            result = error
        _send(replies, (result,))


def _local_solver(model: ReducedModel, name: str) -> IntegerSolver:
    from tpa.solvers.libraries.glpk import GlpkIntegerSolver
    from tpa.solvers.libraries.pyomo_solver import PyomoSolver

    endless = Effort(math.inf, bool)
    return (
        GlpkIntegerSolver(model, endless) if name == "glpk" else PyomoSolver(model, name, endless)
    )


if __name__ == "__main__":
    _serve()
