"""A real Dask scheduler and real workers, all on the loopback interface."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest

from tests.study.cases import gone, saved_runs, wait_until, workers_of, write_instances
from tpa.cli import main
from tpa.examples.generate import generate
from tpa.search import Settings
from tpa.study import cluster
from tpa.study.folder import StudyFolder
from tpa.study.trace import Task, Trace
from tpa.system.errors import InputError, TpaError

pytest.importorskip("distributed")

# Even without a dashboard, Dask serves HTTP, on every interface unless told otherwise.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
TASK = Task("task", generate("kp", 2, 5), Settings(solver="glpk"), 1.0)


@pytest.fixture
def dask(tmp_path):
    """Starts a scheduler, and workers on request. Each has a folder that only it uses."""
    processes = []

    def start(*arguments):
        own = tmp_path / f"machine-{len(processes)}"
        own.mkdir()
        process = psutil.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
            cwd=own,
            env={**os.environ, "TMPDIR": str(own), "TPA_HOME": str(own / "home")},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        processes.append(process)
        return SimpleNamespace(process=process, folder=own)

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        file = scheduler.folder / "address.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(
            address=address,
            scheduler=scheduler.process,
            start_worker=lambda: start("worker", address, "--nthreads", "1", "--no-nanny"),
        )
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


def test_killing_a_worker_in_mid_run_loses_nothing_and_counts_nothing_twice(
    dask, tmp_path, monkeypatch, capsys
):
    victim, survivor = dask.start_worker(), dask.start_worker()
    write_instances(tmp_path / "models", *(("kp", 6, 25, seed) for seed in (1, 2)))
    for worker in (victim, survivor):
        wait_until(lambda: len(worker.process.net_connections()) > 2)  # noqa: B023
    for process in (dask.scheduler, victim.process, survivor.process):
        assert {c.laddr.ip for c in process.net_connections()} == {"127.0.0.1"}

    saved, save = [], StudyFolder.save
    monkeypatch.setattr(StudyFolder, "save", lambda *call: (save(*call), saved.append(call[1])))

    def kill_in_mid_run():
        children.extend(wait_until(lambda: workers_of(victim.process.pid)))
        wait_until(lambda: len(saved) >= 2)
        victim.process.kill()
        return len(saved)

    children = []
    out = tmp_path / "study"
    arguments = [str(tmp_path / "models"), "--algorithms", "tpa,holzmann", "--solver", "glpk"]
    arguments += ["--repetitions", "3", "--time-limit", "0.4", "--cut-times", "0.4"]
    with ThreadPoolExecutor(1) as thread:
        saved_at_the_kill = thread.submit(kill_in_mid_run)
        assert main(["study", *arguments, "--scheduler", dask.address, "--out", str(out)]) == 0

    assert saved_at_the_kill.result() < 12
    wait_until(lambda: gone(children[0]))
    assert "Failed" not in capsys.readouterr().err
    assert len(saved) == len(set(saved)) == len(saved_runs(out)) == 12
    scores = pd.read_csv(out / "scores.csv")
    assert scores.groupby(["instance", "algorithm"])["repetition"].agg(list).tolist() == (
        [[1, 2, 3]] * 4
    )
    assert not list(tmp_path.glob("machine-*/home"))


def test_a_scheduler_without_workers_is_waited_for_and_its_loss_is_reported(dask):
    said = []

    def kill_scheduler(text):
        said.append(text)
        dask.scheduler.kill()

    with pytest.raises(TpaError, match="lost the Dask scheduler"):
        list(cluster.run_on_cluster([TASK], dask.address, kill_scheduler))
    assert said == ["The scheduler has no workers; waiting for some."]


def test_an_address_where_nothing_answers_gets_one_line(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with closing(socket.socket()) as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(TpaError, match="no Dask scheduler answers"):
            list(cluster.run_on_cluster([TASK], address, print))
        for malformed in (" ", *(address.replace("tcp", s) for s in ("nonsense", "tls", "inproc"))):
            with pytest.raises(InputError, match="address"):
                list(cluster.run_on_cluster([TASK], malformed, print))


def test_a_worker_with_another_release_refuses_the_run():
    trace = Trace.from_bytes(cluster.run_packed(b"", "0.0.0"))
    assert trace.status == "failed" and "not 0.0.0" in trace.message
