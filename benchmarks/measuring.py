"""What the search benchmarks share."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import tpa
from tpa.formats.front import read_front
from tpa.search import Event, Finished, Limits, Settings, Step, search
from tpa.system import compiled


class Instance(NamedTuple):
    name: str
    path: Path
    problem: tpa.Problem
    front: np.ndarray | None


class Measured(NamedTuple):
    end: Finished
    points: np.ndarray
    steps: list[Step]
    events: list[Event]


def instance(folder: Path, name: str) -> Instance:
    path, front = folder / f"{name}.dat", folder / f"{name}.front"
    problem = tpa.read(path)
    return Instance(name, path, problem, read_front(front, problem) if front.exists() else None)


def measure(case: Instance, settings: Settings, limits: Limits | None = None) -> Measured:
    """Run a search, and refuse to report one that disagrees with the known front."""
    compiled.prepare(wait=True)
    events = list(search(case.problem, settings, limits or Limits()))
    end = events[-1]
    assert isinstance(end, Finished)
    steps = [event for event in events if isinstance(event, Step) and event.values]
    found = {step.values for step in steps}
    if case.front is not None:
        true = set(map(tuple, case.front.tolist()))
        missing = end.status == "complete" and found != true
        if missing or not found <= true or len(found) != len(steps) or end.status == "failed":
            raise SystemExit(f"wrong front: {case.name} with {settings}: {end}")
    return Measured(end, np.array([step.values for step in steps]), steps, events)


def geometric_mean(values: list[float]) -> float:
    return float(np.exp(np.mean(np.log(values))))


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row("---", *["---:"] * (len(titles) - 1))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
