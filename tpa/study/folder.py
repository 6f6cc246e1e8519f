"""A study's folder: `study.json`, a file in `runs/` for each run that has ended, and the output."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from tpa.study.trace import Trace
from tpa.system.atomic import write_whole
from tpa.system.errors import InputError

FORMAT = "tpa-study"
VERSION = 2
DESIGN_FILE = "study.json"
RESULTS_FILE = "results.json"


class StudyFolder:
    def __init__(self, path: Path, shortcuts: bool = False) -> None:
        self.path, self.shortcuts = path, shortcuts

    def save(self, key: str, trace: Trace) -> None:
        write_whole(self._file(key), trace.to_bytes())

    def load(self, key: str) -> Trace | None:
        """`None` if the run is still to do, or its file is damaged."""
        try:
            return Trace.from_bytes(self._file(key).read_bytes())
        except (FileNotFoundError, ValueError):
            return None

    def _file(self, key: str) -> Path:
        return self.path / "runs" / f"{key}.npz"


@contextmanager
def open_folder(
    path: Path, time_limit: float, solver: str, shortcuts: bool = False
) -> Iterator[StudyFolder]:
    """Start a study, or continue one whose runs are comparable. One process holds it at a time.

    One that began with shortcuts keeps them.
    """
    design = {
        "format": FORMAT,
        "version": VERSION,
        "time_limit": time_limit,
        "solver": solver,
        "shortcuts": shortcuts,
    }
    try:
        path.mkdir(parents=True, exist_ok=True)
        has_files = any(not file.name.startswith(".") for file in path.iterdir())
        if has_files and not (path / DESIGN_FILE).exists():
            raise InputError(f"{path} is not empty and is not a study; choose a new folder")
        lock = FileLock(path / ".lock")
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"another study is running in {path}") from None
    except OSError as error:
        raise InputError(f"cannot use {path} as a folder: {error.strerror or error}") from None
    try:
        if (path / DESIGN_FILE).exists():
            shortcuts = _check_design(path, time_limit, solver, shortcuts)
        else:
            write_whole(path / DESIGN_FILE, json.dumps(design, indent=2).encode())
        (path / "runs").mkdir(exist_ok=True)
        yield StudyFolder(path, shortcuts)
    finally:
        lock.release()


def parse_document(data: bytes, name: str, expected_format: str, latest: int) -> dict:
    """One of a study's JSON files, of a version that this release can read."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        raise InputError(f"{name} is damaged, or is not JSON") from None
    if not isinstance(document, dict) or document.get("format") != expected_format:
        raise InputError(f"{name} is not a {expected_format} file")
    if document.get("version") not in range(1, latest + 1):
        raise InputError(f"{name} was written by a newer release of TPA; upgrade to open it")
    return document


def _check_design(path: Path, time_limit: float, solver: str, shortcuts: bool) -> bool:
    """Returns whether the study has shortcuts."""
    design = parse_document(
        (path / DESIGN_FILE).read_bytes(), str(path / DESIGN_FILE), FORMAT, VERSION
    )
    if (design.get("time_limit"), design.get("solver")) != (time_limit, solver):
        raise InputError(
            f"the runs in {path} were made with --time-limit {design.get('time_limit')} "
            f"--solver {design.get('solver')}; use those to continue, or choose a new folder"
        )
    began_with = bool(design.get("shortcuts", True))  # version 1 had no way to turn them off
    if shortcuts and not began_with:
        raise InputError(
            f"the runs in {path} were made without --shortcuts; leave it out to continue, or "
            "choose a new folder"
        )
    return began_with
