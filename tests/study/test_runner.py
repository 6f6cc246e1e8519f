import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import product

import pytest

from tests.study.cases import wait_until, workers_of
from tpa.examples.generate import generate
from tpa.search import Settings
from tpa.study import runner
from tpa.study.runner import Runner
from tpa.study.trace import Task

SMALL = Task("small", generate("kp", 3, 8, seed=1), Settings(solver="glpk"), 60)


def enumerated_front(problem):
    choices = product((0, 1), repeat=len(problem.variables))
    solutions = ({j: 1 for j, taken in enumerate(choice) if taken} for choice in choices)
    points = {problem.evaluate(s) for s in solutions if problem.violation(s) is None}
    return {z for z in points if not any(y != z and all(map(int.__le__, y, z)) for y in points)}


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
def test_an_abort_or_a_hang_costs_one_run_and_a_kill_costs_none(monkeypatch):
    earlier = workers_of(os.getpid())

    def worker():
        return wait_until(lambda: [p for p in workers_of(os.getpid()) if p not in earlier])[0]

    with closing(Runner()) as one, ThreadPoolExecutor(1) as thread:
        aborted = thread.submit(one.run, SMALL)
        worker().send_signal(signal.SIGABRT)
        assert aborted.result().status == "failed"
        assert "SIGABRT" in aborted.result().message

        killed = thread.submit(one.run, SMALL)
        worker().kill()
        trace = killed.result()
        assert trace.status == "complete"
        assert sorted(map(tuple, trace.values.tolist())) == sorted(enumerated_front(SMALL.problem))
        assert [*trace.found_at, trace.seconds] == sorted([*trace.found_at, trace.seconds])

        monkeypatch.setattr(runner, "GRACE_SECONDS", 0.2 - SMALL.time_limit)
        overdue = one.run(SMALL._replace(problem=generate("ap", 4, 25)))
        assert (overdue.status, overdue.message) == (
            "failed",
            "the solver did not stop at the time limit",
        )
    assert workers_of(os.getpid()) == earlier
