"""Loops compiled by Numba, without anyone having to wait for the compiler.

A kernel is an ordinary function that runs interpreted until `prepare` has loaded its machine
code. The code is built once per installation by a separate process
and kept in the user's cache folder. All functions here are thread-safe.
"""

import hashlib
import importlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from tpa.system import cache_folder
from tpa.system.children import start_detached

_PACKAGE = Path(__file__).resolve().parents[1]
_MODULES = (
    "tpa.metrics.covering",
    "tpa.metrics.holes",
    "tpa.search.queues",
    "tpa.search.spreading",
    "tpa.solvers.whole_front.kernels",
    "tpa.search.pairs",
    "tpa.solvers.lookups",
    "tpa.solvers.native.kernels",
)
_SOURCES = (
    "system/compiled.py",
    "geometry/orthants.py",
    "geometry/split.py",
    "metrics/covering.py",
    "metrics/holes.py",
    "search/partition.py",
    "search/queues.py",
    "search/spreading.py",
    "solvers/whole_front/kernels.py",
    "search/pairs.py",
    "solvers/lookups.py",
    *(
        f"solvers/native/{name}.py"
        for name in ("kernels", "layout", "proof", "simd", "simplex", "targets", "tree")
    ),
)

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    """Call `run`: it is the plain function at first, and machine code once that is loaded."""

    def __init__(self, function: Callable[..., Any], types: Any, style: dict[str, Any]) -> None:
        self.function = self.run = function
        self.types, self.style = types, style


_kernels: list[Kernel] = []
_helpers: list[tuple[Callable[..., Any], bool]] = []
_lock = threading.Lock()
_loaded = threading.Event()
_compilers: list[subprocess.Popen[bytes]] = []


def kernel(
    types: str | Callable[[], tuple[Any, ...]], release_gil: bool = False, allocates: bool = True
) -> Callable[[Callable[..., Any]], Kernel]:
    """Mark an entry point. `types` is a Numba signature, or makes example arguments."""

    def register(function: Callable[..., Any]) -> Kernel:
        _kernels.append(Kernel(function, types, {"nogil": release_gil, "_nrt": allocates}))
        return _kernels[-1]

    return register


def helper(function: Function) -> Function:
    """Mark a function that kernels call."""
    _helpers.append((function, True))
    return function


def inner(function: Function) -> Function:
    """Mark a helper that allocates nothing, and so can skip reference counting."""
    _helpers.append((function, False))
    return function


def prepare(wait: bool = False, check: Callable[[], None] = lambda: None) -> bool:
    """Load the machine code if it is built, else have it built. Returns whether it is loaded.

    While waiting, `check` is called often and may raise to give up.
    """
    if _loaded.is_set():
        return True
    with _lock:
        if _cache().path and not _built() and not _compilers:
            # It may outlive a short run; otherwise a user of short runs would never get the code.
            _compilers.append(start_detached("from tpa.system.compiled import build; build()"))
    while wait and not _built() and _compilers and _compilers[0].poll() is None:
        check()
        time.sleep(0.05)
    if wait or _built():
        # If the compiler failed (on a full disk, say), this compiles in memory.
        _load(_cache().path if _built() else None)
    return _loaded.is_set()


def loaded() -> bool:
    return _loaded.is_set()


def remark() -> str:
    """A sentence for the user if the code is not kept in the usual folder, or else nothing."""
    return _cache().remark


@cache
def _cache() -> cache_folder.CacheFolder:
    """Numba misses changes in the files of helpers, so any change gets a new folder."""
    libraries = [version(name) for name in ("numba", "llvmlite")]
    digest = hashlib.sha256(f"{sys.version}{libraries}{_processor()}".encode())
    for source in (_PACKAGE / name for name in _SOURCES):
        digest.update(os.fsencode(f"{source}{source.stat().st_mtime}") + source.read_bytes())
    return cache_folder.choose(digest.hexdigest()[:16])


def _processor() -> list[str | None]:
    """All that Numba tells processors apart by. On a miss it would compile in the foreground."""
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell on every processor
        features = binding.get_host_cpu_features().flatten()
    chosen = [
        os.environ.get(f"NUMBA_{name}")
        for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "DISABLE_JIT")
    ]
    return [binding.get_process_triple(), binding.get_host_cpu_name(), features, *chosen]


def _built() -> bool:
    folder = _cache().path
    return folder is not None and (folder / cache_folder.BUILT).exists()


def _load(folder: Path | None) -> None:
    import numba
    from numba.extending import register_jitable

    with _lock:
        if _loaded.is_set():
            return
        for module in _MODULES:
            importlib.import_module(module)
        # Reassociation lets sums be vectorised; the solver's error margins allow for it.
        options: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}
        for function, allocates in _helpers:
            style = {"_nrt": allocates, "forceinline": not allocates, "no_cfunc_wrapper": True}
            register_jitable(**style, **options)(function)
        config: Any = numba.config
        for entry in _kernels:
            types = entry.types
            if callable(types):
                types = tuple(numba.typeof(example) for example in types())
            usual, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
            try:
                jit = numba.njit(types, cache=bool(folder), **(options | entry.style))
                entry.run = jit(entry.function)
            finally:
                config.CACHE_DIR = usual
        _loaded.set()


def build() -> None:
    """Compile into the cache, unless another process has done or is doing so."""
    from filelock import FileLock

    if folder := _cache().path:
        with FileLock(folder / "lock"):
            if not _built():
                _load(folder)
                (folder / cache_folder.BUILT).touch()
