import logging
from pathlib import Path

import pytest

from tpa.charts import figure
from tpa.system import compiled

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def shared():
    """The folder of published instances and fronts, which is not part of the project."""
    if not (SHARED / "benchmark").is_dir():
        pytest.skip("the published instances are not in ../shared")
    return SHARED


@pytest.fixture(autouse=True)
def tpa_home(tmp_path, monkeypatch):
    """No test touches the user's own runs."""
    home = tmp_path / "tpa-home"
    monkeypatch.setenv("TPA_HOME", str(home))
    return home


@pytest.fixture(autouse=True)
def page_faults():
    """A page shows its own bugs as a plain line, so they are caught here, from its log.

    A test that causes one on purpose takes it off this list.
    """
    faults = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: faults.append(handler.format(record))
    log = logging.getLogger("tpa.ui")
    log.addHandler(handler)
    yield faults
    log.removeHandler(handler)
    assert not faults, "\n".join(faults)


def pytest_sessionstart():
    figure.VALIDATE = True
    # Compiled once, up front, so that every test sees `auto` behave the same way.
    compiled.prepare(wait=True)
