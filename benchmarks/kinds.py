"""Seeded models of everyday kinds, written as LP files that the baselines can read too.

    python -m benchmarks.kinds FOLDER [SEED]

The search was not tuned on the kinds in `UNSEEN`.
"""

import math
import random
import sys
from collections.abc import Callable, Iterable, Mapping
from itertools import combinations, permutations, product
from pathlib import Path

Terms = Mapping[str, float]


class LpFile:
    """A model being written. Every variable is at least 0, and is binary unless declared."""

    def __init__(self) -> None:
        self._goals: list[str] = []
        self._rows: list[str] = []
        self._declared: dict[str, tuple[float, bool]] = {}
        self._used: dict[str, None] = {}

    def amount(self, name: str, upper: float, whole: bool = True) -> str:
        self._declared[name] = upper, whole
        return name

    def goal(self, name: str, terms: Terms, maximise: bool = False) -> None:
        head = f" {name}: Priority=1 Weight={-1 if maximise else 1} AbsTol=0 RelTol=0"
        self._goals.append(f"{head}\n   {self._sum(terms)}")

    def row(self, terms: Terms, relation: str, side: float) -> None:
        self._rows.append(f" c{len(self._rows)}: {self._sum(terms)} {relation} {side}")

    def text(self) -> str:
        bounds = [f" 0 <= {name} <= {upper}" for name, (upper, _) in self._declared.items()]
        binaries = [f" {name}" for name in self._used if name not in self._declared]
        generals = [f" {name}" for name, (_, whole) in self._declared.items() if whole]
        sections = [
            ["Minimize multi-objectives", *self._goals, "Subject To", *self._rows],
            ["Bounds", *bounds, "Binaries", *binaries, "Generals", *generals, "End", ""],
        ]
        return "\n".join(line for section in sections for line in section)

    def _sum(self, terms: Terms) -> str:
        self._used |= dict.fromkeys(name for name, c in terms.items() if c)
        return " ".join(f"{'-' if c < 0 else '+'} {abs(c)} {n}" for n, c in terms.items() if c)


def _ones(names: Iterable[str]) -> dict[str, float]:
    return dict.fromkeys(names, 1)


def _places(rng: random.Random, count: int) -> list[tuple[float, float]]:
    return [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(count)]


def auction(rng: random.Random, model: LpFile) -> None:
    """Bids for overlapping bundles of lots: revenue against the share won by small firms."""
    bundles = [rng.sample(range(120), rng.randint(2, 6)) for _ in range(700)]
    model.goal(
        "revenue",
        {f"bid{b}": rng.randint(60, 140) * len(lots) for b, lots in enumerate(bundles)},
        True,
    )
    model.goal(
        "small", {f"bid{b}": rng.randint(0, 40) * (b % 3 == 0) + 1 for b in range(700)}, True
    )
    for lot in range(120):
        model.row(_ones(f"bid{b}" for b, lots in enumerate(bundles) if lot in lots), "<=", 1)


def servers(rng: random.Random, model: LpFile) -> None:
    """Services packed onto hosts by memory and cores: power, delay and licence fees."""
    pairs = list(product(range(60), range(12)))
    for k in range(60):
        model.row(_ones(f"on{k}_{h}" for h in range(12)), "=", 1)
    for _ in range(2):
        needs = [rng.randint(2, 16) for _ in range(60)]
        for h in range(12):
            model.row(
                {**{f"on{k}_{h}": needs[k] for k in range(60)}, f"up{h}": -rng.randint(60, 90)},
                "<=",
                0,
            )
    model.goal(
        "power",
        {f"up{h}": rng.randint(200, 500) for h in range(12)}
        | {f"on{k}_{h}": rng.randint(1, 20) for k, h in pairs},
    )
    for name in ("delay", "fees"):
        model.goal(name, {f"on{k}_{h}": rng.randint(1, 60) for k, h in pairs})


def harvest(rng: random.Random, model: LpFile) -> None:
    """Stands cut in one of three periods, never beside a neighbour: timber against habitat."""
    cuts = list(product(range(14), range(14), range(3)))
    volume = {cut: rng.randint(200, 600) + 40 * cut[2] for cut in cuts}
    name = "cut{}_{}_{}".format
    for i, j in product(range(14), repeat=2):
        model.row(_ones(name(i, j, t) for t in range(3)), "<=", 1)
    for i, j, t in cuts:
        for k, m in ((i + 1, j), (i, j + 1), (i + 1, j + 1)):
            if k < 14 and m < 14:
                model.row(_ones([name(i, j, t), name(k, m, t)]), "<=", 1)
    for t, (a, b) in product(range(2), ((10, -11), (-10, 9))):
        flow = {
            name(*c): v * (a if c[2] == t + 1 else b if c[2] == t else 0) for c, v in volume.items()
        }
        model.row(flow, "<=", 0)
    model.goal("timber", {name(*cut): v for cut, v in volume.items()}, True)
    model.goal("habitat", {name(*cut): rng.randint(5, 90) - 2 * cut[2] for cut in cuts})


def mining(rng: random.Random, model: LpFile) -> None:
    """Blocks of a pit, each under three others, within a tonnage: ore, water use and waste."""
    blocks = list(product(range(70), range(12)))
    name = "dig{}_{}".format
    for x, depth in blocks:
        for above in range(max(0, x - 1), min(70, x + 2)) if depth else ():
            model.row({name(x, depth): 1, name(above, depth - 1): -1}, "<=", 0)
    model.row({name(*block): rng.randint(80, 120) for block in blocks}, "<=", 40_000)
    model.goal(
        "ore", {name(x, d): int(rng.expovariate(1) * 12 * (1 + d)) + 1 for x, d in blocks}, True
    )
    for goal in ("water", "waste"):
        model.goal(goal, {name(*block): rng.randint(1, 50) for block in blocks})


def adverts(rng: random.Random, model: LpFile) -> None:
    """Whole numbers of spots under eight budgets: three audiences."""
    spots = [model.amount(f"spots{j}", rng.randint(2, 9)) for j in range(250)]
    for _ in range(8):
        prices = {name: rng.randint(5, 400) for name in spots}
        model.row(prices, "<=", sum(prices.values()))
    for audience in ("young", "families", "retired"):
        model.goal(audience, {name: rng.randint(1, 900) for name in spots}, True)


def tour(rng: random.Random, model: LpFile) -> None:
    """One round trip through 25 towns, with ordering variables: distance against tolls."""
    towns, arcs = _places(rng, 25), list(permutations(range(25), 2))
    for town, end in product(range(25), range(2)):
        model.row(_ones(f"go{arc[0]}_{arc[1]}" for arc in arcs if arc[end] == town), "=", 1)
    rank = [model.amount(f"rank{town}", 23) if town else "" for town in range(25)]
    for a, b in permutations(range(1, 25), 2):
        model.row({rank[a]: 1, rank[b]: -1, f"go{a}_{b}": 24, f"go{b}_{a}": 22}, "<=", 23)
    model.goal(
        "distance", {f"go{a}_{b}": 1 + round(math.dist(towns[a], towns[b])) for a, b in arcs}
    )
    model.goal("tolls", {f"go{a}_{b}": rng.randint(1, 80) for a, b in arcs})


def roster(rng: random.Random, model: LpFile) -> None:
    """Twelve nurses over two weeks of three shifts: pay, refused wishes and the most nights."""
    nurses, days = range(12), range(14)
    work, slots = "work{}_{}_{}".format, list(product(nurses, days, range(3)))
    for day, shift in product(days, range(3)):
        model.row(
            _ones(work(n, day, shift) for n in nurses), ">=", rng.choice([2, 3]) if shift < 2 else 2
        )
    nights = model.amount("nights", 14)
    for n in nurses:
        model.row(_ones(work(n, d, s) for d in days for s in range(3)), "<=", rng.randint(9, 11))
        model.row({**_ones(work(n, d, 2) for d in days), nights: -1}, "<=", 0)
        for d in days:
            model.row(_ones(work(n, d, s) for s in range(3)), "<=", 1)
        for d in days[:-1]:
            model.row(_ones([work(n, d, 2), work(n, d + 1, 0), work(n, d + 1, 1)]), "<=", 1)
    rates = [rng.randint(90, 160) for _ in nurses]
    model.goal("pay", {work(n, d, s): rates[n] + 25 * (s == 2) for n, d, s in slots})
    model.goal("refused", {work(*slot): rng.choice([0, 0, 1, 2, 5]) for slot in slots})
    model.goal("most_nights", {nights: 1})


def schedule(rng: random.Random, model: LpFile) -> None:
    """Ten jobs on one machine, ordered by big-M rows: weighted waiting against the worst delay."""
    jobs, hours = range(10), [rng.randint(10, 120) for _ in range(10)]
    starts = [model.amount(f"start{j}", sum(hours)) for j in jobs]
    worst = model.amount("worst", sum(hours))
    for a, b in combinations(jobs, 2):
        model.row({starts[a]: 1, starts[b]: -1, f"first{a}_{b}": 10_000}, "<=", 10_000 - hours[a])
        model.row({starts[b]: 1, starts[a]: -1, f"first{a}_{b}": -10_000}, "<=", -hours[b])
    for j in jobs:
        model.row({starts[j]: 1, worst: -1}, "<=", rng.randint(0, sum(hours) * 2 // 3))
    model.goal("waiting", {start: rng.randint(1, 9) for start in starts})
    model.goal("delay", {worst: 1})


Kind = Callable[[random.Random, LpFile], None]
UNSEEN: list[Kind] = [auction, servers, harvest, mining, adverts, tour]
FOR_POINTS: list[Kind] = [roster, schedule]


def write(kind: Kind, seed: int, folder: Path) -> Path:
    model, path = LpFile(), folder / f"{kind.__name__}-{seed}.lp"
    kind(random.Random(seed), model)
    path.write_text(model.text(), encoding="utf-8")
    return path


if __name__ == "__main__":
    for kind in UNSEEN + FOR_POINTS:
        print(write(kind, int(sys.argv[2]) if len(sys.argv) > 2 else 1, Path(sys.argv[1])))
