"""The waits before a search begins: `python -m benchmarks.start_up`.

Cold means the first use after installing, with nothing compiled. Python's own bytecode is kept in
both cases, as an install writes it.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import tpa
from benchmarks.audience import first_point_and_stop
from benchmarks.measuring import heading, row
from tests.browser.driver import App, chromium, serve
from tpa.examples.generate import generate

BUILD = "from tpa.system import compiled; compiled.prepare(wait=True)"
REPEATS = 9


def seconds_of(*arguments: object) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - started


def click_to_first_point(folder: Path) -> float:
    with chromium() as browser, serve(folder) as server:
        return first_point_and_stop(App(browser, server))[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["TPA_HOME"] = str(folder / "home")
        subprocess.run([sys.executable, "-m", "compileall", "-q", Path(tpa.__file__).parent])
        tpa.write(generate("kp", 3, 15, seed=101), model := folder / "model.json")

        heading("wait", "seconds")
        os.environ["XDG_CACHE_HOME"] = str(folder / "first")
        row("compiling", f"{seconds_of('-c', BUILD):.0f}")
        commands = ("-c", "import numpy, numba"), ("-m", "tpa", "solve", model)
        pairs = [[seconds_of(*command) for command in commands] for _ in range(REPEATS)]
        imports, solve = map(median, zip(*pairs, strict=True))
        row("importing NumPy and Numba", f"{imports:.2f}")
        row("a small `tpa solve`", f"{solve:.2f} ({solve / imports:.1f}×)")
        row("click to first point, warm", f"{click_to_first_point(folder / 'warm'):.1f}")
        os.environ["XDG_CACHE_HOME"] = str(folder / "second")
        row("click to first point, cold", f"{click_to_first_point(folder / 'cold'):.1f}")
        seconds_of("-c", BUILD)  # its compilers must not outlive their folder


if __name__ == "__main__":
    main()
