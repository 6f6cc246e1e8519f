"""Where compiled code is kept: the user's cache folder or, if that is read-only, another."""

import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from tpa.system.paths import data_folder, is_read_only

BUILT = "built"
"""The file that marks a folder's code as whole."""


class CacheFolder(NamedTuple):
    path: Path | None
    remark: str = ""
    """A sentence for the user, unless it is the usual folder."""


def choose(name: str) -> CacheFolder:
    """A writable folder of this name. Numba does not even read a cache that it cannot write to."""
    usual = user_cache_path("tpa") / name
    if _usable(usual):
        return CacheFolder(usual)
    cause = f"The cache folder {usual.parent} cannot be written to"
    for parent in _fallbacks():
        with suppress(OSError):
            _copy_if_built(usual, parent / name)
        if _usable(parent / name):
            return CacheFolder(parent / name, f"{cause}, so compiled code is kept in {parent}.")
    return CacheFolder(
        None,
        f"{cause}, nor can the data folder or a temporary one, so the compiled solver is used only "
        "if you choose it, and is built anew each time. Set TPA_HOME to a writable folder.",
    )


def _usable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return not any(map(is_read_only, [folder, *filter(Path.is_dir, folder.iterdir())]))
    except OSError:
        return False


def _fallbacks() -> Iterator[Path]:
    yield data_folder() / "cache"
    with suppress(OSError):
        if sys.platform == "win32":  # where each user has a temporary folder
            yield Path(tempfile.gettempdir(), "tpa-cache")
            return
        folder = Path(tempfile.gettempdir(), f"tpa-cache-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # What is in it will be run, so nobody else may have put it there.
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o22:
            yield folder


def _copy_if_built(source: Path, target: Path) -> None:
    if target.exists() or not (source / BUILT).exists():
        return
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        # File by file, as `copytree` would make the copy read-only too.
        for file in filter(Path.is_file, source.rglob("*")):
            copy = partial / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        partial.rename(target)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
