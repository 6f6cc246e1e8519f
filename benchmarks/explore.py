"""How long the Explore page takes to answer a change of filter: `python -m benchmarks.explore`.

Each front is a synthetic finished run whose solutions choose 50 of 100 items. The time runs from
pressing Enter in a limit's box, in Chromium, until the count and both charts show the new limit
and the rest of the page has been redrawn.
"""

import argparse
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.browser.driver import App, chromium, serve
from tests.synthetic import RADIUS, plain_problem, sphere_front
from tpa.model.parts import Variable
from tpa.runs import Store
from tpa.search import Bounds, Finished, Step

CHANGES = 7
ITEMS = 100
TABS = ("Suggestions", "Table", "Common ground")
# Runs in the page, so that the driver's own delays are not counted.
ANSWERED = """async ([limit, count]) => {
  const root = document.querySelector(".st-key-explore_charts");
  const host = [...root.querySelectorAll("*")].find((node) => node.shadowRoot);
  const plots = [...host.shadowRoot.querySelectorAll("[data-chart]")];
  const done = () =>
    plots.every((plot) => JSON.parse(plot.dataset.limits)[0][1] === limit) &&
    document.querySelector(".st-key-explore_layout h3").textContent.startsWith(`${count} of`) &&
    document.querySelector("[data-test-script-state=notRunning]");
  while (!done()) await new Promise(requestAnimationFrame);
}"""


def seed(store, count, objectives):
    points = sphere_front(count, objectives)
    problem = plain_problem(objectives)
    items = tuple(Variable(f"item {j + 1}", 0, 1) for j in range(ITEMS))
    problem = replace(problem, variables=problem.variables + items)
    shuffled = np.random.default_rng(0).random((len(points), ITEMS)).argsort(axis=1)
    chosen = (shuffled[:, : ITEMS // 2] + objectives).tolist()
    zero, upper = (0,) * objectives, (RADIUS + 1,) * objectives
    journal = [Bounds(0.0, zero, upper, upper, zero)]
    for number, (point, columns) in enumerate(
        zip(map(tuple, points.tolist()), chosen, strict=True)
    ):
        solution = {j: value for j, value in enumerate(point) if value} | dict.fromkeys(columns, 1)
        journal.append(Step(number / 100, number + 1, point, point, solution))
    finished = Finished(len(points) / 100, len(points), "complete")
    return store.import_run(problem, journal, finished, trusted=True), points


def answer_time(app, points, share):
    limit = int(np.quantile(points[:, 0], share))
    box = app.page.locator(".st-key-explore_max1 input")
    box.fill(str(limit))
    started = time.perf_counter()
    app.page.keyboard.press("Enter")
    app.page.evaluate(ANSWERED, [limit, f"{(points[:, 0] <= limit).sum():,}"])
    return time.perf_counter() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="add 300,000 points")
    sizes = [(300, 3), (30_000, 3), (30_000, 6)] + [(300_000, 3)] * parser.parse_args().full
    print(f"| points | objectives | {' | '.join(TABS)} | slowest change | against 300 points |")
    print("| ---: " * (len(TABS) + 4) + "|")
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        serve(Path(folder)) as server,
        Store(server.home) as store,
    ):
        app, baseline = App(browser, server), None
        for count, objectives in sizes:
            run_id, points = seed(store, count, objectives)
            app.open(f"/Explore?run={run_id}").locator("[data-drawn]").first.wait_for()
            times = {}
            for tab in TABS:
                app.page.get_by_role("tab", name=tab).click()
                app.page.get_by_role("tabpanel", name=tab).get_by_role("paragraph").first.wait_for()
                app.settle()
                shares = np.linspace(0.95, 0.2, CHANGES)
                times[tab] = [answer_time(app, points, share) for share in shares]
            every = [seconds for tab in TABS for seconds in times[tab]]
            baseline = baseline or statistics.median(every)
            medians = " | ".join(f"{statistics.median(times[tab]):.2f} s" for tab in TABS)
            print(
                f"| {len(points):,} | {objectives} | {medians} | {max(every):.2f} s | "
                f"{statistics.median(every) / baseline:.1f}× |",
                flush=True,
            )
        assert not app.problems(), app.problems()


if __name__ == "__main__":
    main()
