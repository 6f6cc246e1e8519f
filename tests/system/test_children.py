"""These run on every system."""

import psutil
import pytest

from tests.runs.support import PATIENCE, alive, wait_until, workers
from tpa.system.children import Child, ChildGoneError

OBLIGING = "tests.system.obliging_child"
SLEEP = "import time; time.sleep(600)"
START_SOLVER = (
    f"import subprocess, sys; result = subprocess.Popen([sys.executable, '-c', {SLEEP!r}]).pid"
)


@pytest.fixture
def child():
    started = Child(OBLIGING)
    yield started
    started.end()


def ask(child, code):
    child.send(code)
    return child.receive(PATIENCE)


def test_messages_survive_printing_reading_and_loading_libraries(child):
    code = (
        "import sys, swiglpk; print('noise', flush=True); result = sys.stdin.read(), 'é\\r\\n\\x1a'"
    )
    assert ask(child, code) == ("", "é\r\n\x1a")
    with pytest.raises(TimeoutError):
        child.receive(0.01)


def test_a_crash_is_told_from_a_kill(child):
    with pytest.raises(ChildGoneError):
        ask(child, "raise ValueError('ε is wrong')")
    assert (child.ended_from_outside, child.last_lines[-1]) == (False, "ValueError: ε is wrong")
    killed = Child(OBLIGING)
    psutil.Process(ask(killed, "import os; result = os.getpid()")).kill()
    with pytest.raises(ChildGoneError):
        killed.receive(PATIENCE)
    assert killed.ended_from_outside


def test_ending_a_child_ends_what_it_started_unless_that_is_detached(child):
    solver = psutil.Process(ask(child, START_SOLVER))
    code = f"from tpa.system.children import *; result = start_detached({SLEEP!r}).pid"
    detached = psutil.Process(ask(child, code))
    try:
        child.end()
        wait_until(lambda: not alive(solver))
        assert child.exited and alive(detached)
    finally:
        detached.kill()


def test_what_a_detached_process_started_is_spared_with_it(child):
    code = f"{START_SOLVER}; {SLEEP}"
    detached = psutil.Process(
        ask(child, f"from tpa.system.children import *; result = start_detached({code!r}).pid")
    )
    family = [detached]
    try:
        family += wait_until(lambda: workers(detached.pid, SLEEP))
        child.end()
        assert not psutil.wait_procs(family, timeout=0.5)[0]
    finally:
        for process in filter(alive, family):
            process.kill()


def test_a_busy_child_and_its_solver_go_with_a_killed_owner(child):
    code = f"""
import os, builtins, tpa.system.children as c
builtins.kept = busy = c.Child({OBLIGING!r})
busy.send({START_SOLVER!r})
result = os.getpid(), busy.pid, busy.receive({PATIENCE})
busy.send({SLEEP!r})
"""
    owner, *others = map(psutil.Process, ask(child, code))
    owner.kill()
    wait_until(lambda: not any(map(alive, others)))
