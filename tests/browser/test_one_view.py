"""Every count, chart, button and download of a run agrees with the others."""

import codecs
import io
import re
from itertools import combinations

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import wait_until
from tests.browser.explore import chart, expect_selected, parameters, pin
from tests.decision.cases import projects
from tests.export.runs import stored_run
from tests.runs.support import endless_problem
from tests.synthetic import RADIUS, plain_problem, sphere_front, store_front
from tpa.runs import Store
from tpa.search import Bounds, Candidate, Finished, Limits, Step

pytestmark = pytest.mark.browser

FRONT = sphere_front(30, 2, seed=5)


def stored(store, points, bound):
    """A stopped run with so many of the front's points, and the rest as candidates."""
    upper, rows = (RADIUS + 1,) * 2, list(map(tuple, FRONT.tolist()))
    journal = [Bounds(0.0, *[tuple(FRONT.min(axis=0).tolist()), upper, upper], upper)]
    journal += [Step(1.0, 1, row, row, dict(enumerate(row))) for row in rows[:points]]
    journal += [Candidate(1.0, row, dict(enumerate(row))) for row in rows[points:]]
    problem = plain_problem(2, titles=["Cost", "Noise"], bound=bound)
    return store.import_run(problem, journal, Finished(2.0, 1, "stopped"), trusted=True)


def test_the_page_leads_with_one_percentage_and_its_csv_holds_every_option(app):
    with Store() as store:
        page = app.open(f"/Run?run={stored(store, 12, RADIUS + 301)}")
    in_units = re.compile(r"on each goal's range.*than [\d,]+ in Cost or [\d,]+ in Noise", re.S)
    expect(page.locator(".st-key-run_verdict")).to_contain_text(in_units)
    expect(page.get_by_test_id("stMetric").first).to_contain_text(f"{len(FRONT)}")

    def percentages():
        texts = page.get_by_test_id("stMain").locator("p:visible").all_inner_texts()
        return set(re.findall(r"[\d.]+%", " ".join(texts)))

    assert len(percentages()) == 1
    expect(page.get_by_role("radio", name="Log")).to_be_hidden()
    rows = pd.read_csv(io.BytesIO(app.download("Download CSV")))
    assert rows.filter(regex="^(Cost|Noise)").to_numpy().tolist() == FRONT.tolist()
    app.button("Curve settings").click()
    page.get_by_text("Show each curve's score").click()
    expect(page.locator(".st-key-run_curve_hv")).to_contain_text("≥")


def test_candidates_alone_go_out_of_history_and_come_back_to_every_page(app):
    with Store() as store:
        run_id = stored(store, 0, RADIUS + 302)
    page = app.open("/History")
    app.button("Export", page.locator(f".st-key-history_{run_id}")).click()
    file = {
        "name": "a.json",
        "mimeType": "application/json",
        "buffer": app.download("Download JSON"),
    }
    app.button("Close").click()
    app.button("Import a run").click()
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("heading", name="Imported")).to_be_visible()
    expect(page.get_by_test_id("stMetric").first).to_have_text(f"Options found{len(FRONT)}")
    app.open(f"/Compare?runs={app.run_id()}")
    hollow = page.locator('.mark-symbol path[fill="transparent"]:not([opacity="0"])')
    expect(hollow).to_have_count(len(FRONT))


def explored(app, query=""):
    """Explore on a complete run whose names would trip a careless page or file."""
    problem = projects(seed=1, size=11, names=("Café CO₂", "=1+1"))
    with Store() as store:
        run_id = stored_run(store, problem)
        return app.open(f"/Explore?run={run_id}{query}"), run_id, store.result(run_id)


def test_a_link_shows_the_run_the_option_the_view_and_the_axes(app):
    page, run_id, _ = explored(app, "&option=3")
    page.get_by_role("combobox", name="Objective across").select_option(index=2)
    page.wait_for_url(re.compile("x=3"))
    page.get_by_role("tab", name="Common ground").click()
    page.wait_for_url(re.compile("tab=common"))
    other = app.new_tab()
    other.goto(page.url)
    expect(other.get_by_role("combobox", name="Objective across")).to_have_value("jobs")
    expect(other.get_by_role("tab", name="Common ground", selected=True)).to_be_visible()
    expect_selected(other, "Option 3")

    app.open(f"/Run?run={run_id}")
    page.get_by_role("radio", name="Lines").click()
    page.wait_for_url(re.compile("view=lines"))
    other.goto(page.url)
    expect(other.get_by_role("radio", name="Lines")).to_be_checked()


def test_questions_keep_to_the_filter_and_a_scenario_leads_back_to_its_base(app):
    page, base, _ = explored(app, "&with=1")
    app.button("What if…").click()
    box = page.get_by_role("textbox", name="To", exact=True)
    box.fill("lots")
    app.button("Find out").click()
    expect(page.get_by_test_id("stPopoverBody").get_by_test_id("stAlert")).to_contain_text("lots")
    expect(box).to_have_value("lots")
    box.fill("-20%")
    app.button("Find out").click()
    answer = page.locator("[class*=st-key-explore_answer_]")
    expect(answer).to_contain_text(re.compile("with Café CO₂.*(within your limits|still possible)"))
    expect(answer).not_to_contain_text(re.compile("goes on"))
    with Store() as store:
        (scenario,) = store.scenarios(base)
        assert all("Café CO₂" in point.solution for point in store.result(scenario.id).points)

        app.open(f"/Explore?run={scenario.id}")
        app.button("Compare this scenario with its base").click()
        page.wait_for_url(re.compile(f"run={base}"))
        pin(app, "Back")
        assert [name for _, name in store.shortlist(base)] == ["Back"]


def test_a_filter_on_decisions_becomes_a_rule(app):
    page, base, _ = explored(app, "&without=1")
    app.button("Search with it as a rule").click()
    expect(page.locator("[class*=st-key-explore_answer_]")).to_contain_text("Without Café CO₂")
    assert "without" not in parameters(page)
    with Store() as store:
        assert [run.change for run in store.scenarios(base)] == ["without Café CO₂"]


def test_downloads_hold_what_is_on_screen_and_open_in_excel(app):
    page, run_id, result = explored(app, "&with=1")
    taking = [n for n, point in enumerate(result.points, 1) if "Café CO₂" in point.solution]
    with Store() as store:
        for number, name in zip(taking, ("First", "=Second"), strict=False):
            store.pin(run_id, number - 1, name)
    app.open(f"/Explore?run={run_id}&with=1")
    chart(page, "parallel").wait_for()
    app.choose("Compare with", "=Second")
    page.wait_for_url(re.compile("compare="))
    page.get_by_role("link", name="Compare the 2 pinned options").click()
    expect(page.get_by_role("heading", name="Shortlist")).to_be_in_viewport()
    app.button("Export").click()
    data = app.download("CSV")
    assert data.startswith(codecs.BOM_UTF8)
    rows = pd.read_csv(io.BytesIO(data))
    assert list(rows)[:6] == ["profit (k€)", "risk", "jobs", "Option", "Pinned as", "Café CO₂"]
    assert rows["Option"].tolist() == taking
    assert rows["Pinned as"].tolist()[:2] == ["First", "'=Second"]
    report = app.download("Report").decode()
    assert "Compared with =Second" in report and "Compared with First" not in report


def test_the_names_of_close_pins_do_not_overlap(app):
    with Store() as store:
        run_id = stored(store, len(FRONT), RADIUS + 303)
        for index in FRONT[:, 0].argsort()[-6:].tolist():
            store.pin(run_id, index, f"A rather long name {index}")
    page = app.open(f"/Explore?run={run_id}")
    chart(page, "scatter").locator("canvas").wait_for()
    page.set_content(app.download("Save the scatter chart as SVG").decode())
    names = page.locator("text:not([stroke])", has_text="A rather long name").all()
    boxes = [name.bounding_box() for name in names]
    assert len(boxes) == 6
    for a, b in combinations(boxes, 2):
        assert abs(a["y"] - b["y"]) >= a["height"] or abs(a["x"] - b["x"]) >= a["width"]


@pytest.mark.parametrize("place", ["Run", "History"])
def test_resume_keeps_the_limits(app, place):
    with Store() as store:
        limits = Limits(500, within=0.1)
        run_id = store_front(store, endless_problem(), [], "stopped", limits=limits)
        app.open(f"/{place}?run={run_id}")
        app.button("Resume").click()
        wait_until(lambda: store.run(run_id).status != "stopped")
        assert store.run(run_id).limits == limits
