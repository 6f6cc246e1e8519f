from pathlib import Path

import pytest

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


def pytest_sessionstart():
    """Compile once, up front, so that every test sees `auto` behave the same way."""
    compiled.build()


def pytest_collection_modifyitems(items):
    """On a starved machine a browser can draw late. Second tries are listed in the summary."""
    for item in items:
        if item.get_closest_marker("browser"):
            item.add_marker(pytest.mark.flaky(reruns=1))
