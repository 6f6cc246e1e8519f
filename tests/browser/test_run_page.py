import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import CORES, App, serve, wait_until
from tests.runs.support import endless_problem
from tests.synthetic import plain_problem, sphere_front, store_front
from tpa import write
from tpa.examples.generate import generate
from tpa.runs import Store, Supervisor
from tpa.search import Limits, Settings

pytestmark = pytest.mark.browser

FRONT = ".st-key-run_front svg.marks"
DOTS = f"{FRONT} .mark-symbol.role-mark"


@pytest.fixture
def store():
    with Store() as store:
        yield store


def wait_for_more_points(app):
    before = app.points_shown()
    wait_until(lambda: app.points_shown() > before, "more points")


def test_upload_start_watch_stop_download_resume(app, store, tmp_path):
    problem = generate("kp", 3, 120, seed=11)
    write(problem, tmp_path / "mine.json")
    page = app.open("/Instances")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "mine.json")
    expect(page.get_by_text(problem.name).first).to_be_visible()
    app.settle()
    app.go("Run")
    page.get_by_text("GLPK", exact=True).click()
    expect(page.get_by_text("Pyomo with GLPK.")).to_be_visible()
    app.button("Start").click()
    run_id = app.run_id()
    expect(page.locator(FRONT)).to_be_visible()
    wait_for_more_points(app)
    expect(page.get_by_text("Provisional: measured against")).to_be_visible()
    assert store.run(run_id).settings.solver == "glpk"

    app.button("Stop").click()
    expect(page.get_by_role("heading", name="Stopped")).to_be_visible()
    found = problem.to_user_array(store.points(run_id).values).tolist()
    wait_until(lambda: app.points_shown() == len(found))
    _, *rows = csv.reader(io.StringIO(app.download("Download CSV").decode("utf-8-sig")))
    assert [[float(value) for value in row[:3]] for row in rows[: len(found)]] == found

    app.button("Resume").click()
    wait_for_more_points(app)
    assert app.run_id() == run_id


def test_refresh_keeps_the_charts_and_the_zoom_and_ends_with_the_run(app, store):
    page, sent = app.page, []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    with Supervisor(store, cores=CORES) as elsewhere:
        run_id = elsewhere.start(generate("kp", 3, 120, seed=12), Settings(solver="glpk"))
        app.open(f"/Run?run={run_id}")
        wait_until(lambda: app.points_shown() > 10)
        # The curves come from a background thread; the cards settle once it has reported.
        expect(page.locator(".st-key-run_curve_epsilon")).to_contain_text("≤")
        wait_for_more_points(app)
        expect(page.locator("svg.marks")).to_have_count(5)

        def ticks():
            return page.locator(f"{FRONT} .role-axis-label").all_text_contents()

        whole = ticks()
        page.locator(FRONT).hover()
        page.mouse.wheel(0, -1500)
        wait_until(lambda: ticks() != whole, "the zoom")
        zoomed = ticks()
        page.evaluate("document.querySelectorAll('svg.marks').forEach(c => c.dataset.seen = 1)")
        wait_for_more_points(app)
        wait_for_more_points(app)
        app.button("Stop").click()
        expect(app.button("Replay")).to_be_visible()
        assert elsewhere.wait(run_id).status == "stopped"

    def silent():
        sent.clear()
        page.wait_for_timeout(2500)
        return not sent

    assert sent
    wait_until(silent, "refreshes to stop")
    assert ticks() == zoomed
    assert page.locator("svg.marks[data-seen]").count() == 5


def test_every_way_back_leads_to_the_same_run(browser, tmp_path):
    with Store(tmp_path / "home") as store:
        wanted = store_front(store, plain_problem(2, "Wanted"), sphere_front(12, 2))
        store_front(store, plain_problem(3, "Newer"), sphere_front(5, 3))
    with serve(tmp_path) as fresh:
        app = App(browser, fresh)
        page = app.open(f"/Run?run={wanted}")
        title = page.get_by_role("heading", name="Wanted")
        expect(title).to_be_visible()
        app.go("History")
        app.go("Run")
        expect(title).to_be_visible()
        assert app.run_id() == wanted
        page.reload()
        expect(title).to_be_visible()
        app.open("/Run?run=**nope**")
        expect(page.get_by_text("There is no run “**nope**” here.")).to_be_visible()
        assert not app.problems()
        app.close()


def test_replay(app, store):
    points = sphere_front(100, 2, seed=1)
    page = app.open(f"/Run?run={store_front(store, plain_problem(2), points, seconds=3600.0)}")
    wait_until(lambda: app.points_shown() == 100)

    expect(page.get_by_text("Replay: finds so far")).to_be_visible()
    expect(page.get_by_role("combobox", name="Replay speed")).to_be_hidden()
    page.get_by_role("slider").press("ArrowLeft")
    wait_until(lambda: app.points_shown() == 99)
    page.get_by_role("slider").press("Home")
    wait_until(lambda: app.points_shown() == 0)
    app.choose("Replay speed", "in 2 min")
    app.button("Play").click()
    wait_for_more_points(app)
    app.button("Pause").click()
    expect(app.button("Play")).to_be_visible()
    app.settle()
    shown = app.points_shown()
    assert 0 < shown < 100
    expect(page.locator(DOTS).nth(2).locator("path")).to_have_count(shown)

    page.get_by_role("slider").press("End")
    expect(page.get_by_text("none is missing")).to_be_visible()


def test_a_double_click_queues_one_run_which_starts_when_a_core_is_free(app, store):
    with Supervisor(store, cores=CORES) as elsewhere:
        busy = elsewhere.start(endless_problem(), Settings(solver="glpk", workers=CORES))
        wait_until(lambda: store.run(busy).status == "running")
        before = len(store.runs())
        page = app.open("/")
        app.button("Run demo: City climate budget").dblclick()
        expect(page.get_by_text("no. 1 in the queue")).to_be_visible()
        assert len(store.runs()) == before + 1
        app.go("History")
        app.button("Stop", page.locator(f".st-key-history_{busy}")).click()
        assert elsewhere.wait(busy).status == "stopped"
    app.go("Run")
    wait_until(lambda: app.points_shown() > 0)


def test_the_settings_reach_the_run(app, store):
    page = app.open(f"/Run?run={store_front(store, generate('kp', 2, 8), [], 'stopped')}")
    app.button("New run").click()
    app.button(re.compile("^Back to")).click()
    app.button("New run").click()
    # Before Advanced opens: while it does, the page moves under the pointer.
    page.get_by_text("Advanced").wait_for()
    app.settle()
    page.get_by_role("radio", name="GLPK", exact=True).click()
    expect(page.get_by_text("Pyomo with GLPK.")).to_be_visible()
    page.get_by_text("Advanced").click()
    page.get_by_role("spinbutton", name="Stop at a proven gap (%)").fill("25")
    page.keyboard.press("Enter")
    app.settle()
    alternation = page.get_by_label("Alternation", exact=True)
    alternation.press("Space")
    expect(alternation).not_to_be_checked()
    page.get_by_role("spinbutton", name="Workers").fill("2")
    page.keyboard.press("Enter")
    app.settle()
    app.button("Start").click()
    run = store.run(app.run_id())
    assert run.settings == Settings(solver="glpk", workers=2, alternation=False)
    assert run.limits == Limits(gap=0.25)


def test_names_stay_text(app, store):
    names = ['a.b[0] "q" \\', "image", "<img src=x> **b** :red[c]"]
    problem = plain_problem(3, "# <i>x</i> $y$ [z](w) :smile: a -> b", names)
    page = app.open(f"/Run?run={store_front(store, problem, sphere_front(3, 3))}")
    expect(page.locator(FRONT)).to_be_visible()
    assert problem.name in page.locator("h3").inner_text().replace("\u2060", "")
    page.locator(DOTS).nth(2).locator("path").first.hover(force=True)
    for name in names:
        expect(page.locator("#vg-tooltip-element")).to_contain_text(name)
        expect(page.locator(FRONT)).to_contain_text(name)
    page.get_by_text("Pairs").click()
    expect(page.locator(FRONT)).to_have_count(3)


@pytest.mark.parametrize(
    ("status", "message", "said"),
    [
        ("infeasible", "", "No choice satisfies"),
        ("infeasible", "*A* conflicts with B.", r"\*A\* conflicts with B"),
        ("failed", "the *disk* is full", r"the \*disk\* is full.*Resume"),
    ],
)
def test_a_run_without_a_front_says_why(app, store, status, message, said):
    run_id = store_front(store, plain_problem(2), [], status, message=message)
    expect(app.open(f"/Run?run={run_id}").get_by_text(re.compile(said))).to_be_visible()


def test_a_run_deleted_elsewhere_leaves_a_plain_message(app, store):
    run_id = store_front(store, plain_problem(2), sphere_front(30, 2, seed=2))
    page = app.open(f"/Run?run={run_id}")
    app.button("Replay").click()
    expect(app.button("Pause")).to_be_visible()
    store.delete(run_id)
    expect(page.get_by_text("There is no run")).to_be_visible()
