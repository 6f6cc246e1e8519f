"""A solver in a process of its own (`python -m tpa.solvers.remote`).

GLPK is not thread-safe and Pyomo's solvers cannot be interrupted. In a child process, they can
work side by side, and be stopped by ending it. Only this pair of processes shares the pipes.
"""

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

from tpa.solvers.contract import Answer, Check, Extreme, InfeasibleError, Query
from tpa.solvers.integer_model import IntegerModel
from tpa.system.errors import SolverError


class RemoteSolver:
    def __init__(self, model: IntegerModel, name: str) -> None:
        self.engine = name
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tpa.solvers.remote"],
            cwd=Path(__file__).resolve().parents[2],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the owner to handle
        )
        self._replies: SimpleQueue[Any] = SimpleQueue()
        pipes = (self._process.stdout, self._replies)
        threading.Thread(target=_read_messages, args=pipes, daemon=True).start()
        self._call((model, name), lambda: None)

    def extreme(self, objective: int, sign: int, check: Check) -> Extreme:
        return self._call(("extreme", objective, sign), check)

    def solve(self, query: Query, check: Check) -> Answer:
        return self._call(("solve", query), check)

    def close(self) -> None:
        _kill_tree(self._process.pid)
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()
        self._process.wait()

    def _call(self, request: tuple[Any, ...], check: Check) -> Any:
        with suppress(OSError):  # a dead child shows as the end of its replies
            _send(self._process.stdin, request)
        while True:
            try:
                reply = self._replies.get(timeout=0.05)
                break
            except Empty:
                check()
        if reply is None:
            raise SolverError(f"{self.engine} crashed (exit code {self._process.wait()})")
        self.engine, result = reply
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
    from tpa.solvers.registry import local_solver
    from tpa.solvers.subproblem import Subproblem

    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers print
    requests: SimpleQueue[Any] = SimpleQueue()

    def read_until_the_owner_is_gone() -> None:
        _read_messages(sys.stdin.buffer, requests)
        _kill_tree(os.getpid())

    threading.Thread(target=read_until_the_owner_is_gone, daemon=True).start()
    model, name = requests.get()
    solver = local_solver(Subproblem(model), name)
    _send(replies, (solver.engine, None))
    while request := requests.get():
        method, *arguments = request
        try:
            result = getattr(solver, method)(*arguments, lambda: None)
        except (InfeasibleError, SolverError) as error:
            result = error
        _send(replies, (solver.engine, result))


if __name__ == "__main__":
    _serve()
