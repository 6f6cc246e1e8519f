"""Search speed on the paper's benchmark, as ratios within one run. Every front is checked.

python -m benchmarks.speed FOLDER [PART...] [--yardstick SCRIPT] [--augmecon-python PYTHON]

FOLDER holds Kirlik and Sayın's instances as NAME.dat, with NAME.front beside each.
"""

import argparse
import json
import resource
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from time import perf_counter
from unittest.mock import patch

from benchmarks.measuring import Instance, geometric_mean, heading, instance, measure, row
from tpa.api.result import result_of
from tpa.search import Limits, Settings
from tpa.search.loop import Loop
from tpa.solvers import installed_solvers

# The solvers were tuned on the first instance of each class, so these are the third.
SIX = [
    "KP_p-3_n-50_ins-3",
    "KP_p-4_n-30_ins-3",
    "KP_p-5_n-20_ins-3",
    "AP_p-3_n-15_ins-3",
    "ILP_p-3_n-30_m-15_ins-3",
    "ILP_p-4_n-20_m-10_ins-3",
]
SMALL = ["KP_p-3_n-20_ins-1", "AP_p-3_n-10_ins-1", "ILP_p-3_n-10_m-5_ins-1"]
LARGE = "KP_p-3_n-100_ins-1"
NATIVE = Settings(solver="native")
WALKED = Settings(solver="native", shortcuts=False)


def seconds(case: Instance, settings: Settings, repeats: int = 1) -> float:
    return median(measure(case, settings).end.seconds for _ in range(repeats))


def yardstick(options: argparse.Namespace) -> None:
    """Complete fronts against plain TPA on CPLEX."""
    if not options.yardstick:
        return
    heading("instance", "points", "TPA on CPLEX, s", "`auto`, s", "ratio")
    ratios = []
    for case in (instance(options.folder, name) for name in SIX):
        report = json.loads(subprocess.check_output([sys.executable, options.yardstick, case.path]))
        theirs, ours = report["solver_seconds"], seconds(case, Settings(), 3)
        ratios.append(theirs / ours)
        row(case.name, report["points"], f"{theirs:.1f}", f"{ours:.3f}", f"{ratios[-1]:.0f}×")
    row("geometric mean", "", "", "", f"{geometric_mean(ratios):.0f}×")


def solvers(options: argparse.Namespace) -> None:
    """Seconds to a complete front with everything that is installed."""
    names = installed_solvers()
    python = options.augmecon_python or (find_spec("pyaugmecon") and sys.executable)
    heading("instance", *(f"`{name}`" for name in names), *(["PyAUGMECON"] if python else []))
    for case in (instance(options.folder, name) for name in SMALL):
        cells = [f"{seconds(case, Settings(solver=name)):.3f}" for name in names]
        row(case.name, *cells, *([augmecon(python, case)] if python else []))


def augmecon(python: str, case: Instance) -> str:
    """It is given the true nadir, which it would otherwise have to guess."""
    problem, front = case.problem, case.front
    assert front is not None
    model = {
        "upper": [variable.upper for variable in problem.variables],
        "gains": [[(j, -c) for j, c in scale.terms] for scale in problem.scales],
        "rows": [(list(c.terms), c.lower, c.upper) for c in problem.constraints],
        "front": (-front).tolist(),
    }
    command = [python, str(Path(__file__).with_name("augmecon.py"))]
    done = subprocess.run(command, input=json.dumps(model), capture_output=True, text=True)
    return done.stdout.splitlines()[-1] if done.returncode == 0 else "failed"


def hard(options: argparse.Namespace) -> None:
    """Points after 30 seconds on instances that do not finish."""
    heading("instance", "`glpk`", "`auto`", "ratio")
    for name in ("AP_p-3_n-50_ins-1", "ILP_p-3_n-100_m-50_ins-1"):
        case = instance(options.folder, name)
        slow, fast = (
            len(measure(case, Settings(solver=solver), Limits(30)).steps)
            for solver in ("glpk", "auto")
        )
        row(name, slow, fast, f"{fast / max(1, slow):.0f}×")


def workers(options: argparse.Namespace) -> None:
    heading("instance", "solver", "1 worker, s", "2 workers, s", "ratio")
    cases = (LARGE, "native"), ("AP_p-3_n-35_ins-1", "native"), ("KP_p-3_n-40_ins-1", "glpk")
    for name, solver in cases:
        case = instance(options.folder, name)
        one, two = (seconds(case, Settings("tpa", solver, count), 3) for count in (1, 2))
        row(name, f"`{solver}`", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×")


def bookkeeping(options: argparse.Namespace) -> None:
    """The share of a native search without shortcuts spent choosing and updating boxes."""
    heading("instance", "points", "seconds", "bookkeeping")
    spent = [0.0]

    def timed(method):
        def call(*arguments):
            start = perf_counter()
            result = method(*arguments)
            spent[0] += perf_counter() - start
            return result

        return call

    methods = {name: timed(getattr(Loop, name)) for name in ("select", "update")}
    for name in (LARGE, "KP_p-5_n-20_ins-1", "ILP_p-5_n-10_m-5_ins-3"):
        spent[0] = 0.0
        with patch.multiple(Loop, **methods):
            run = measure(instance(options.folder, name), WALKED)
        row(name, len(run.steps), f"{run.end.seconds:.2f}", f"{spent[0] / run.end.seconds:.0%}")


def proof(options: argparse.Namespace) -> None:
    """What proven bounds add: watching a gap during the search, and stating them at its end."""
    heading("instance", "solver", "search, s", "with `--gap`", "final bounds")
    for name, solver, points in ((LARGE, "glpk", 200), (LARGE, "native", 3000)):
        case, settings = instance(options.folder, name), Settings(solver=solver)
        plain, watched = (
            min(
                (measure(case, settings, Limits(max_points=points, gap=gap)) for _ in range(3)),
                key=lambda run: run.end.seconds,
            )
            for gap in (None, 1e-4)
        )
        start = perf_counter()
        assert result_of(case.problem, plain.events, "point_limit", 0, 0).proven
        stating, base = perf_counter() - start, plain.end.seconds
        extra = f"{watched.end.seconds / base - 1:+.0%}", f"{stating / base:+.0%}"
        row(f"{name}, {points} points", f"`{solver}`", f"{base:.2f}", *extra)


def memory(options: argparse.Namespace) -> None:
    code = "import sys, tpa; assert tpa.solve(tpa.read(sys.argv[1])).status == 'complete'"
    subprocess.run([sys.executable, "-c", code, options.folder / f"{LARGE}.dat"], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(
        f"\nPeak memory of {LARGE}: {peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB"
    )


def fronts(options: argparse.Namespace) -> None:
    """Every known front, with two minutes for each."""
    heading("instance", "status", "points", "seconds")
    for path in sorted(options.folder.glob("*.front")):
        run = measure(instance(options.folder, path.stem), NATIVE, Limits(120))
        row(path.stem, run.end.status, len(run.steps), f"{run.end.seconds:.2f}")


# Memory goes first: the peak is taken over all child processes so far.
PARTS = [memory, yardstick, solvers, hard, workers, bookkeeping, proof, fronts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(part.__name__ for part in PARTS))
    parser.add_argument(
        "--yardstick", help="a script that prints points and solver_seconds as JSON"
    )
    parser.add_argument("--augmecon-python", help="an interpreter with PyAUGMECON and CPLEX")
    options = parser.parse_args()
    for part in PARTS:
        if part.__name__ in options.parts or not options.parts:
            part(options)


if __name__ == "__main__":
    main()
