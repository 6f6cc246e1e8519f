"""Check every claim of the search against exact truth, on seeded models with misleading numbers.

python -m benchmarks.claims [--models 5000] [--first-seed 0]

Each model is solved with a seeded choice of algorithm, solver, workers and limits, stopped,
resumed, and asked a what-if. tests/claims.py says what is checked.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measuring import heading, row
from tests.claims import check_model
from tests.truth_in_rationals import random_problem
from tpa.runs import Store
from tpa.system import compiled

OUTCOMES = ["with their front", "without it", "with a false claim"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    compiled.prepare(wait=True)
    counts: dict[str, Counter[str]] = {}
    with tempfile.TemporaryDirectory() as home, Store(Path(home)) as store:
        for seed in range(options.first_seed, options.first_seed + options.models):
            name = random_problem(seed).name
            try:
                cause = check_model(seed, store)
                outcome = OUTCOMES[cause is not None]
            except AssertionError as error:
                outcome, cause = OUTCOMES[2], str(error)
            except Exception as error:  # one crash must not end an hour's run
                outcome, cause = OUTCOMES[1], repr(error)
            counts.setdefault(name.rpartition("-")[0], Counter())[outcome] += 1
            if outcome != OUTCOMES[0]:
                print(name, outcome, cause, file=sys.stderr, flush=True)
    heading("kind", *OUTCOMES)
    for kind, count in [*sorted(counts.items()), ("all", sum(counts.values(), Counter()))]:
        row(kind, *(count[outcome] for outcome in OUTCOMES))
    return any(count[OUTCOMES[2]] for count in counts.values())


if __name__ == "__main__":
    sys.exit(main())
