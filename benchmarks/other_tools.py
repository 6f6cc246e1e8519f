"""Have other tools write seeded models, and compare TPA's reading of the files with the truth.

python -m benchmarks.other_tools --models 200

The truth is the front of the model that the tool was given, found by enumeration; names play no
part in it. Where the tool reads its own file, its variables are compared too; some tools misread
names that are keywords. A tool that is not installed is skipped: gurobipy, cplex, pulp and linopy
are not among the project's requirements.
"""

import argparse
import importlib.util
import itertools
import random
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np

import tpa
from benchmarks.tool_writers import TOOLS, Model, Row, Tool

NAMES = [
    *("x", "y", "spare-1", "spare-2", "x-1", "a+b", "x[1,-2]", "x[New York]", "x(a-b)", "2nd"),
    *("gen", "bin", "end", "st", "max", "min", "free", "Bin", "int", "bounds", "semi", "sos"),
    *("e1", "E", "café", "a.b", "n#1", "a*b", "a/b", "p_q", "RHS", "NAME", "MARKER", "MAX", "s1"),
    *("Weight", "general", "a,b", "$5", "one two", "x^2", "BOUNDS", "x{3}", "it's", "a=b"),
]


def seeded_model(seed: int, tool: Tool) -> Model:
    dice = random.Random(seed)
    n = dice.randint(3, 5)
    pool = NAMES if seed % 4 else [f"v{j}" for j in range(9)]
    spans = [(0, 1), (0, 1), (0, 1), (0, 0), (1, 1), (0, 3), (-2, 1), (-3, -1), (2, 4)]
    bounds = [(0, 1), *(dice.choice(spans) for _ in range(n - 1))]

    def coefficients() -> list[Fraction]:
        parts = dice.choice(tool.denominators)
        values = [Fraction(dice.randint(-9, 9), dice.choice([1, parts])) for _ in range(n)]
        values[dice.randrange(n)] = Fraction(dice.randint(1, 9))
        return values

    witness = [dice.randint(*span) for span in bounds]

    def row(relations: str) -> Row:
        values = coefficients()
        total = sum((a * x for a, x in zip(values, witness, strict=True)), Fraction())
        lower, upper = {
            "<": (None, total + dice.randint(0, 4)),
            ">": (total - dice.randint(0, 4), None),
            "=": (total, total),
            "r": (total - 3, total + 2),
        }[dice.choice(relations)]
        return Row(dice.choice(pool), values, lower, upper, dice.choice([0, 0, 0, 1, 3]))

    model = Model(
        dice.sample(pool, n),
        bounds,
        dice.choice([1, -1]),
        [(coefficients(), dice.choice([0, 7]) * tool.constants) for _ in range(dice.randint(2, 3))],
        [row("<<<>>>=" + "r" * tool.ranges) for _ in range(dice.randint(1, 3))],
    )
    for _ in range(dice.randint(0, 2) if tool.arrows else 0):
        model.indicators.append((dice.randint(0, 1), dice.choice(tool.arrows), row("<>=")))
    if tool.formulas and dice.random() < 0.6:
        result, *operands = dice.sample(range(n), 3)
        function = dice.choice(["MAX", "MIN", "ABS"])
        constant = None if function == "ABS" else dice.choice([None, 1, -1])
        model.formulas.append((function, result, operands[: 2 - (function == "ABS")], constant))
        bounds[result] = (-3, 4) if result else (0, 1)
    return model


def true_front(model: Model) -> set[tuple[Fraction, ...]]:
    def total(values: list[Fraction], x: tuple[int, ...]) -> Fraction:
        return sum((a * b for a, b in zip(values, x, strict=True)), Fraction())

    def holds(row: Row, x: tuple[int, ...]) -> bool:
        value = total(row.values, x)
        return (row.lower is None or value >= row.lower) and (
            row.upper is None or value <= row.upper
        )

    def allowed(x: tuple[int, ...]) -> bool:
        for value, arrow, row in model.indicators:
            on, held = x[0] == value, holds(row, x)
            if not {"->": held or not on, "<-": on or not held, "<->": on == held}[arrow]:
                return False
        for function, result, operands, constant in model.formulas:
            given = [x[j] for j in operands] + ([] if constant is None else [constant])
            if x[result] != {"MAX": max(given), "MIN": min(given), "ABS": abs(given[0])}[function]:
                return False
        return all(holds(row, x) for row in model.rows)

    boxes = itertools.product(*(range(low, high + 1) for low, high in model.bounds))
    points = {tuple(total(c, x) + k for c, k in model.objectives) for x in filter(allowed, boxes)}
    return {
        a
        for a in points
        if not any(
            b != a and all(model.sense * (u - v) <= 0 for u, v in zip(b, a, strict=True))
            for b in points
        )
    }


def verdict(model: Model, tool: Tool, files: list[Path]) -> str:
    try:
        problem = tpa.read(*files)
    except tpa.InputError as error:
        return f"refused: {error}"
    if any(note.startswith("Warning") for note in problem.notes) and model.sense < 0:
        return "warned"
    result = tpa.solve(problem, solver="glpk")
    found = sorted(np.round([float(v) for v in p.values], 6).tolist() for p in result.points)
    truth = sorted(np.round([float(v) for v in p], 6).tolist() for p in true_front(model))
    if found != truth:
        return f"WRONG: {found} for {truth}"
    ours = {v.name: (v.lower, v.upper, v.integer) for v in problem.variables}
    for name, domain in (tool.read(files[0]) if tool.read else {}).items():
        if ours.get(name) != domain:
            return f"right, unlike the tool: {name!r} is {ours.get(name)}, but to it {domain}"
    return "right"


def check(name: str, suffix: str, seed: int, folder: Path) -> str:
    tool = TOOLS[name]
    model = seeded_model(seed, tool)
    count = 1 if tool.holds_several else len(model.objectives)
    files = [folder / f"{name}-{seed}-{k}{suffix}" for k in range(count)]
    for k, file in enumerate(files):
        tool.write(model, k, file)
    return verdict(model, tool, files)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--tools", nargs="+", default=list(TOOLS), choices=list(TOOLS))
    parser.add_argument("--keep", type=Path, help="a folder for the files")
    options = parser.parse_args()
    wrong = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for name in options.tools:
            if not importlib.util.find_spec(name):
                print(f"{name}: not installed")
                continue
            for suffix in TOOLS[name].suffixes:
                counts: Counter[str] = Counter()
                for seed in range(options.first_seed, options.first_seed + options.models):
                    outcome = check(name, suffix, seed, folder)
                    counts[outcome.partition(":")[0]] += 1
                    if ":" in outcome:
                        print(f"  seed {seed}: {outcome}")
                print(f"{name} {suffix}: {dict(counts)}", flush=True)
                wrong += counts["WRONG"] + counts["refused"]
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
