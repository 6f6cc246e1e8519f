import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driver import wait_until
from tests.browser.explore import (
    chart,
    drag,
    expect_remaining,
    expect_selected,
    find_option,
    parameters,
    pin,
    type_limit,
)
from tests.decision.cases import AWKWARD, enumerated, projects
from tests.export.runs import stored_run
from tpa.examples.generate import generate
from tpa.export.report import report
from tpa.export.snapshot import Snapshot
from tpa.model.problem import Problem
from tpa.runs import Store, Supervisor
from tpa.search import Limits, Settings

pytestmark = pytest.mark.browser

PROBLEM = projects(seed=1, size=11, names=AWKWARD)


@pytest.fixture
def store():
    with Store() as store:
        yield store


@pytest.fixture
def run_id(store):
    return stored_run(store, PROBLEM)


def values_of(store, run_id):
    return store.problem(run_id).to_user_array(store.points(run_id).values)


def within(values, limits):
    lows, highs = (
        [float(limits.get(f"{side}{i}", default)) for i in (1, 2, 3)]
        for side, default in (("min", "-inf"), ("max", "inf"))
    )
    return ((values >= lows) & (values <= highs)).all(axis=1)


def test_brushing_narrows_every_view_and_the_link_shares_it(app, store, run_id):
    page, values = app.open(f"/Explore?run={run_id}"), values_of(store, run_id)
    (x, y), option, _ = find_option(page)
    drag(page, (x - 50, y - 50), (x + 50, y + 50))
    page.wait_for_url(re.compile("min1="))
    boxed = within(values, parameters(page))
    assert boxed[option - 1] and not boxed.all()
    expect_remaining(page, boxed.sum(), len(values))
    expect(page.locator(".st-key-explore_min1 input")).to_have_value(parameters(page)["min1"])

    app.button("Clear limits").click()
    expect(chart(page, "scatter")).to_have_attribute("data-drawn", str(len(values)))
    # Risk is the middle axis and its best values are on top, so this sets only "at most".
    box = chart(page, "parallel").bounding_box()
    middle = box["x"] + box["width"] / 2
    drag(page, (middle, box["y"] + 170), (middle, box["y"] + 20))
    page.wait_for_url(re.compile("max2="))
    assert set(parameters(page)) == {"run", "max2"}
    expect_remaining(page, within(values, parameters(page)).sum(), len(values))

    type_limit(page, "min1", 100.25)
    page.wait_for_url(re.compile(r"min1=100\.25"))
    kept = within(values, parameters(page))
    page.reload()
    expect_remaining(page, kept.sum(), len(values))

    with page.expect_download() as saved:
        app.button("Save the scatter chart as PNG").click()
    assert Path(saved.value.path()).read_bytes().startswith(b"\x89PNG")
    assert "lower is better" in app.download("Save the parallel chart as SVG").decode()

    app.button("Export").click()
    expect(page.get_by_text(f"{kept.sum()} options, and your shortlist")).to_be_visible()
    app.settle()
    _, *rows = csv.reader(io.StringIO(app.download("CSV").decode()))
    assert [[float(cell) for cell in row[:3]] for row in rows] == values[kept].tolist()


def test_clicking_shows_the_solution_and_pinning_keeps_it(app, store, run_id):
    page, values = app.open(f"/Explore?run={run_id}"), values_of(store, run_id)
    at, first, shown = find_option(page, "scatter")
    assert shown == values[first - 1].tolist()
    page.mouse.click(*at)
    page.wait_for_url(re.compile(f"option={first}$"))
    card = expect_selected(page, f"Option {first}")
    solution = store.solutions(run_id)[first - 1]
    expect(card.get_by_role("listitem")).to_have_text(list(PROBLEM.named(solution)))
    cost = PROBLEM.constraints[0]
    expect(card).to_contain_text(f"cost: {cost.terms.value(solution)} of {cost.upper} k€ used")
    pin(app, "*Plan* <A>")

    at, second, _ = find_option(page, "parallel", row=0.3)
    page.mouse.click(*at)
    expect_selected(page, f"Option {second}")
    pin(app, "Plan B")
    assert store.shortlist(run_id) == [(first - 1, "*Plan* <A>"), (second - 1, "Plan B")]

    page.reload()
    shortlist = page.locator(".st-key-explore_shortlist")
    expect(shortlist).to_contain_text(re.compile(r"Compared with \*Plan\* <A>, it .* for "))
    differing = solution.keys() ^ store.solutions(run_id)[second - 1].keys()
    names = [PROBLEM.variables[j].name for j in sorted(differing)]
    expect(shortlist.get_by_role("rowheader")).to_have_text(names)
    app.button("Unpin", shortlist).first.click()
    expect(shortlist).to_contain_text("Pin another option")
    assert store.shortlist(run_id) == [(second - 1, "Plan B")]

    page.get_by_role("tab", name="Table").click()
    table = page.get_by_role("tabpanel").get_by_test_id("stDataFrame")
    expect(table.locator("tr[aria-rowindex='4']")).to_be_attached()
    app.settle()
    table.click(position={"x": 250, "y": 35 + 2.5 * 30}, delay=50)
    page.wait_for_url(re.compile(r"option=3\b"))


def test_steering_a_stopped_search_exhausts_the_region_first(app, store):
    problem = projects(seed=2, size=12)
    run_id, front = stored_run(store, problem, max_points=6), enumerated(problem).values
    limits = {"min1": np.sort(front[:, 0])[-10]}
    page = app.open(f"/Explore?run={run_id}&min1={limits['min1']}")
    app.button("Resume and search here first").click()
    expect(page.get_by_text("This region is exhausted: it has 10 options")).to_be_visible()
    expect_remaining(page, 10, len(front))
    wait_until(lambda: store.run(run_id).status == "complete", "the search")
    found = values_of(store, run_id)
    assert sorted(found.tolist()) == sorted(front.tolist())
    missing = 10 - within(found[:6], limits).sum()
    assert missing >= 5 and within(found[6 : 6 + 2 * missing], limits).sum() == missing


def test_steering_a_running_search(app, store):
    with Supervisor(store) as supervisor:
        problem = generate("kp", 3, 100, seed=1)
        run_id = supervisor.start(problem, Settings(solver="glpk"), Limits(time_limit=300))
        page = app.open(f"/Explore?run={run_id}")
        wait_until(lambda: store.run(run_id).points >= 15, "some points")
        values = values_of(store, run_id)
        limits = {"min1": int(np.quantile(values[:, 0], 0.7))}
        expect(app.button("Search here first")).to_be_disabled()
        type_limit(page, "min1", limits["min1"])
        app.button("Search here first").click()
        expect(page.get_by_text("Searching first for")).to_be_visible()
        start = store.run(run_id).points + 10
        wait_until(lambda: store.run(run_id).points >= start + 10, "steered points")
        assert within(values_of(store, run_id)[start:], limits).mean() >= 0.7

        app.button("Export").click()
        page.get_by_text("Only the options within my limits").click()
        app.settle()
        assert json.loads(app.download("JSON"))["status"] == "running"
        page.keyboard.press("Escape")
        app.button("Stop the search").click()
        expect(page.get_by_text("When resumed, the search looks first")).to_be_visible()
    values = store.result(run_id).to_frame(candidates=True).to_numpy(float)[:, :3]
    expect(chart(page, "scatter")).to_have_attribute(
        "data-drawn", str(within(values, limits).sum())
    )


def test_the_report_works_offline(app, store, run_id, tmp_path):
    store.pin(run_id, 0, "</script><b>")
    file, values = tmp_path / "report.html", values_of(store, run_id)
    file.write_bytes(report(Snapshot.take(store, run_id)))
    page, requests = app.page, []
    app.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    expect(page.locator(".curve svg.marks")).to_have_count(4)
    expect(page.locator("#recommendation h3")).to_have_text("</script><b>")

    (x, y), option, _ = find_option(page)
    page.mouse.click(x, y)
    names = list(PROBLEM.named(store.solutions(run_id)[option - 1]))
    expect(page.locator("#option li")).to_have_text(names)
    drag(page, (x - 50, y - 50), (x + 50, y + 50))
    expect(page.get_by_label("profit (k€) at least")).not_to_have_value("")
    expect(page.locator("#table .selected")).to_contain_text(f"Option {option}")

    app.button("Clear limits").click()
    page.get_by_label("risk at most").fill("80")
    page.keyboard.press("Enter")
    kept = values[values[:, 1] <= 80]
    expect_remaining(page, len(kept), len(values))
    page.locator("#table").get_by_role("button", name="jobs").click()
    jobs = [f"{value:g}" for value in sorted(kept[:, 2])]
    expect(page.locator("#table td:last-child")).to_have_text(jobs)
    assert requests == [file.as_uri()]


def test_any_place_on_a_segment_can_be_picked_and_survives_a_reload(app, store):
    problem = Problem.from_arrays([[100], [-100]], integrality=[0], bounds=(0, 1))
    with Supervisor(store) as supervisor:
        run = supervisor.wait(supervisor.start(problem, Settings(), Limits(within=0.6)))
    page = app.open(f"/Explore?run={run.id}")
    page.get_by_role("tab", name="Along the front").click()
    box = page.get_by_label("Go to the mix where")
    box.fill("13.7")
    box.press("Enter")
    expect(page).to_have_url(re.compile("option=C"))
    typed = store.result(run.id).candidates[-1]
    assert (typed.values, [*typed.solution.values()]) == ((13.7, -13.7), [0.137])
    page.reload()
    expect(page.locator(".st-key-explore_option")).to_contain_text("13.7")

    app.settle()
    chart(page, "scatter").scroll_into_view_if_needed()
    area = chart(page, "scatter").bounding_box()
    for down in range(20, int(area["height"]) - 50, 10):  # one of these clicks meets the line
        page.mouse.click(area["x"] + 0.7 * area["width"], area["y"] + down)
    wait_until(lambda: store.result(run.id).candidates[-1] != typed)
    clicked = store.result(run.id).candidates[-1]
    assert clicked.values[0] == -clicked.values[1] == pytest.approx(100 * clicked.solution["x1"])
