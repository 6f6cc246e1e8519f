"""Python in a process that permissions and a full disk apply to, even if the tests run as root."""

import ctypes
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.runs.support import PATIENCE

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits")

_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE = 24, 1


def python(*arguments, largest_file=None, **variables):
    import resource

    prctl = ctypes.CDLL(None).prctl

    def restrict():
        if os.getuid() == 0:
            assert prctl(_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE, 0, 0, 0) == 0
        if largest_file:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=Path(__file__).resolve().parents[2],
        env=os.environ | {name: str(value) for name, value in variables.items()},
        preexec_fn=restrict,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


@contextmanager
def read_only(*folders):
    modes = {path: path.stat().st_mode for top in folders for path in (top, *top.rglob("*"))}
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~0o222)
        yield
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
