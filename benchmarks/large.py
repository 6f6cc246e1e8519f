"""Seconds to a first option and to a proven gap on large generated models with three objectives.

python -m benchmarks.large [--seed 1]

Each run has a process of its own. Taking nothing is an option too, but it is not counted.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context

import tpa
from benchmarks.measuring import heading, row
from tpa.examples.generate import generate
from tpa.search import Candidate, Limits, Settings, Step, search
from tpa.system import compiled

MODELS = [("kp", 10_000), ("kp", 100_000), ("ap", 100), ("ap", 200), ("ilp", 200)]
SECONDS = 30


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def first_option(kind: str, size: int, seed: int, solver: str) -> tuple[float | None, float]:
    """Seconds, and the rise in peak memory since before the model was made."""
    compiled.prepare(wait=True)
    before = peak_megabytes()
    problem = generate(kind, 3, size, seed)
    with closing(search(problem, Settings(solver=solver), Limits(SECONDS))) as events:
        for event in events:
            if isinstance(event, Step | Candidate) and event.values and event.solution:
                return event.seconds, peak_megabytes() - before
    return None, peak_megabytes() - before


def good_enough(kind: str, size: int, seed: int) -> str:
    compiled.prepare(wait=True)
    result = tpa.solve(generate(kind, 3, size, seed), within=0.1, time_limit=SECONDS)
    if result.status == "gap_reached":
        return f"{result.seconds:.1f}"
    proven = result.proven_with_candidates
    return f"{f'{proven.epsilon:.0%}' if proven else 'no gap'} at {result.seconds:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed
    heading("model", "first option, s", "MB by then", "on `glpk`, s", "within 10%, s")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for kind, size in MODELS:
            (auto, memory), (glpk, _) = (
                pool.submit(first_option, kind, size, seed, solver).result()
                for solver in ("auto", "glpk")
            )
            auto, glpk = (f"{one:.2f}" if one else f"over {SECONDS}" for one in (auto, glpk))
            reached = pool.submit(good_enough, kind, size, seed).result()
            row(f"{kind} {size:,}", auto, f"{memory:.0f}", glpk, reached)


if __name__ == "__main__":
    main()
