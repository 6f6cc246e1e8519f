"""What scripts rely on. Lines may be added here, but none may change after a release."""

import json
import re

import pytest

from tests.runs.support import add_run
from tpa.cli import main
from tpa.runs import Store

LIMITS = "time-limit max-points max-solves gap within"
FLAGS = {
    "app": "port host",
    "solve": f"algorithm solver workers {LIMITS} reference out json "
    "no-shortcuts candidates maximize minimize limit rule decimals must requires excludes quantity "
    "sheet names layout decimal-mark skip-row keep-row current ignore",
    "resume": f"{LIMITS} json solver",
    "what-if": f"{LIMITS} json set force forbid",
    "generate": "objectives size seed correlation out",
    "runs": "json",
    "export": "out candidates",
    "import": "",
    "study": "out time-limit algorithms solver repetitions cut-times decimals scheduler shortcuts",
}


@pytest.mark.parametrize("command", FLAGS)
def test_each_command_has_just_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    listed = re.findall(r"^  --([\w-]+)", capsys.readouterr().out, re.MULTILINE)
    assert set(listed) == set(FLAGS[command].split())


def test_the_version_needs_no_install(capsys, monkeypatch):
    monkeypatch.setattr("importlib.metadata.Distribution.discover", lambda **_: iter(()))
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert re.fullmatch(r"tpa \d+\.\d+\.\d+\n", capsys.readouterr().out)


def test_the_list_of_runs_has_just_its_fields(capsys):
    with Store() as store:
        add_run(store)
    main(["runs", "--json"])
    (run,) = json.loads(capsys.readouterr().out)
    assert set(run) == {
        *("run", "status", "points", "solves", "seconds", "name", "instance", "algorithm"),
        *("solver", "workers", "limits", "created", "imported", "message"),
    }
    assert set(run["limits"]) == {"time_limit", "max_points", "max_solves", "gap", "within"}
