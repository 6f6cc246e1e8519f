"""`python -m tpa.examples [KEY ...]` computes the bundled fronts again."""

import argparse

from tpa.examples import FRONT_HEADING, Example, examples
from tpa.formats.front import front_text
from tpa.search import Finished, GridChosen, Settings, Step, search


def _recompute(example: Example, solver: str) -> None:
    problem = example.problem()
    points = []
    for event in search(problem, Settings(solver=solver)):
        if isinstance(event, GridChosen):
            problem = problem.on_grid(event.grid)
        elif isinstance(event, Step) and event.values is not None:
            points.append(event.values)
        elif isinstance(event, Finished):
            if event.status not in ("complete", "gap_reached"):
                raise SystemExit(f"{example.key}: {event.status} {event.message}")
            text = FRONT_HEADING.format(problem.fingerprint) + front_text(problem, points)
            example.path.with_suffix(".front").write_text(text, encoding="utf-8", newline="\n")
            print(f"{example.key}: {len(points):,} points in {event.seconds:.1f} s", flush=True)


def main(words: list[str] | None = None) -> None:
    by_key = {example.key: example for example in examples()}
    parser = argparse.ArgumentParser("python -m tpa.examples", description="Recompute the fronts.")
    parser.add_argument("keys", nargs="*", metavar="KEY", help=f"of {', '.join(by_key)}")
    parser.add_argument("--solver", default="auto")
    arguments = parser.parse_args(words)
    if unknown := set(arguments.keys) - set(by_key):
        parser.error(f"there is no example {min(unknown)!r}")
    for key in arguments.keys or by_key:
        _recompute(by_key[key], arguments.solver)


if __name__ == "__main__":
    main()
