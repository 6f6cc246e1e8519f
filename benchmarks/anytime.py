"""Widest-gap against TPA, on every instance of a folder whose known front has over 500 points.

python -m benchmarks.anytime FOLDER [--time-limit 8]

Each figure is TPA's over widest-gap's, as a geometric mean: above 1 favours widest-gap. Each row
leaves out the instances that either search has finished by then.
"""

import argparse
import math
from collections import defaultdict
from pathlib import Path

from benchmarks.measuring import Instance, Measured, geometric_mean, heading, instance, measure, row
from tpa.metrics.reference import Reference
from tpa.search import Limits, Settings


def shortfalls(reference: Reference, run: Measured, solves: float = math.inf) -> list[float]:
    score = reference.score(run.points[: sum(step.solve <= solves for step in run.steps)])
    return [1 - score["hv"], score["epsilon"], score["spread"]]


def both(case: Instance, solver: str, limits: Limits, shortcuts: bool = True) -> list[Measured]:
    names = "tpa", "widest-gap"
    return [measure(case, Settings(name, solver, shortcuts=shortcuts), limits) for name in names]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=8, help="for a complete front")
    parser.add_argument("--most-points", type=int, default=5000)
    options = parser.parse_args()
    ratios = defaultdict(list)
    completion = {}
    for path in sorted(options.folder.glob("*.dat")):
        case = instance(options.folder, path.stem)
        if case.front is None or not 500 < len(case.front) <= options.most_points:
            continue
        whole = both(case, "auto", Limits(options.time_limit))
        if all(run.end.status == "complete" for run in whole):
            completion[case.name] = whole[1].end.seconds / whole[0].end.seconds
        reference = Reference(case.problem, case.front)
        plain = both(case, "auto", Limits(max_solves=100), shortcuts=False)
        cuts = [("100 solves", whole, 100), ("300 solves", whole, 300)]
        cuts.append(("100 solves with `--no-shortcuts`", plain, 100))
        cuts = [cut for cut in cuts if all(run.end.solves >= cut[2] for run in cut[1])]
        for solver, seconds in (("auto", 0.3), ("glpk", 1)):
            runs = both(case, solver, Limits(seconds))
            if all(1 < len(run.steps) < len(case.front) for run in runs):
                cuts.append((f"{seconds} s on `{solver}`", runs, math.inf))
        for cut, runs, solves in cuts:
            theirs, ours = (shortfalls(reference, run, solves) for run in runs)
            ratios[cut].append([a / b for a, b in zip(theirs, ours, strict=True)])
    heading("after", "instances", "missing hypervolume", "ε+", "Δ*")
    for cut, table in ratios.items():
        means = (geometric_mean(list(column)) for column in zip(*table, strict=True))
        row(cut, len(table), *(f"{mean:.2f}×" for mean in means))
    worst = max(completion, key=completion.__getitem__)
    print(
        f"\nTime to complete, widest-gap over TPA, on {len(completion)} instances: "
        f"{geometric_mean(list(completion.values())):.2f}×; "
        f"at most {completion[worst]:.2f}× ({worst})"
    )


if __name__ == "__main__":
    main()
