import pytest
from playwright.sync_api import expect

from tests.browser.driver import wait_until
from tests.formats import samples
from tests.formats.support import named
from tpa.examples.generate import generate
from tpa.formats import instance_json, lp
from tpa.runs import Store

pytestmark = pytest.mark.browser

TABLE = """Plan for next year
item;cost;**gain**;<b>risk</b>
Café;3;5,5;4
Roof;4;seven;3
Pump;5;3;6
Van;2;1;1
Total;14;16,5;14
"""
PAIR = "Maximize\n obj:\nSubject To\n c1: 5 x3 + 3 x1 + 4 x2 <= 8\nBinaries\n x1 x2 x3\nEnd\n"
ROW_HEIGHT = 30


def drop(app, name, content, zone=0):
    data = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    app.page.locator("input[type=file]").nth(zone).set_input_files(file)


def shows(app, text):
    expect(app.page.get_by_test_id("stMain").get_by_text(text).first).to_be_visible()
    app.settle()


def add(app, label, option):
    app.choose(label, option)
    app.page.keyboard.press("Escape")
    app.settle()


def type_rules(app, *rules):
    app.page.get_by_label("Type a rule").fill("\n".join(rules))
    app.page.keyboard.press("Enter")


def open_cell(app, row, column):
    """The grid is a canvas: click the row's number, walk right, and press Enter."""
    grid = app.page.get_by_test_id("stDataFrame").first

    def selected():
        # The first click may only move the focus to the grid.
        grid.click(position={"x": 20, "y": 36 + ROW_HEIGHT * (row + 0.5)}, delay=30)
        app.page.wait_for_timeout(300)
        return grid.get_by_test_id(f"glide-cell-0-{row}").get_attribute("aria-selected") == "true"

    wait_until(selected, "the row to be selected")
    for reached in range(column + 1):
        cell = grid.get_by_test_id(f"glide-cell-{reached}-{row}")
        expect(cell).to_have_attribute("aria-selected", "true")
        app.page.keyboard.press("ArrowRight" if reached < column else "Enter")


def downloaded(app):
    return instance_json.loads(app.download("JSON").decode())


def test_a_messy_table_is_mended_kept_and_run(app):
    page = app.open("/Instances")
    drop(app, "plan.csv", TABLE.encode("cp1252"))
    shows(app, "Choose two or more columns")
    add(app, "Maximise", "**gain**")
    add(app, "Minimise", "<b>risk</b>")
    shows(app, "cell C4: 'seven' under '**gain**' is not a number")
    grid = page.get_by_test_id("stDataFrame").first
    expect(grid.get_by_test_id("glide-cell-2-5")).to_contain_text("Left out")
    page.get_by_text("Edit cells").click()
    shows(app, "Double-click a cell")
    open_cell(app, 2, 5)
    page.locator("textarea.gdg-input").fill("7,25")
    page.keyboard.press("Enter")
    shows(app, "Minimise <b>risk</b>")
    open_cell(app, 4, 1)
    shows(app, "Left out row 6 ('Van'): as asked")
    app.button("Build a rule").click()
    page.get_by_label("Figure").fill("8,5")
    app.button("Use this rule").click()
    shows(app, "1 constraint")
    page.reload()
    shows(app, "Left out row 6 ('Van'): as asked")

    app.go("History")
    app.go("Instances")
    drop(app, "letter.txt", "Dear reader")
    shows(app, "the format is not recognised")
    app.button("Back to plan.csv").click()
    shows(app, "Total cost is at most 8.5")
    app.button("Start").click()
    run_id = app.run_id()
    with Store() as store:
        problem = store.problem(run_id)
    assert named(problem, problem.objectives[0]) == {"Café": 5.5, "Roof": 7.25, "Pump": 3}
    assert problem.constraints[0].upper == 8.5


def test_doubts_and_scores_are_asked_for(app):
    page = app.open("/Instances")
    rows = "Roof,180.000 €,High\nPump,203.000 €,Low\nCafé,36.000 €,Medium\nBudget,400.000 €,Low\n"
    drop(app, "plan.csv", f"item,gain,risk\n{rows}")
    shows(app, "Row 5 ('Budget'): perhaps a limit")
    add(app, "Maximise", "gain")
    add(app, "Minimise", "risk")
    shows(app, "First answer the question")
    app.button("Leave it out").click()
    shows(app, "say which is the decimal mark under Decimal mark")
    app.choose("Decimal mark", "A comma")
    page.get_by_label("risk: High").fill("12,5")  # and straight on to the download
    problem = downloaded(app)
    gain, risk = (named(problem, objective) for objective in problem.objectives)
    assert gain == {"Roof": 180_000, "Pump": 203_000, "Café": 36_000}
    assert risk == {"Roof": 12.5, "Pump": 1, "Café": 2}


def test_a_pair_of_files_a_reference_front_and_downloads(app):
    page = app.open("/Instances")
    drop(app, "X.lp", PAIR)
    shows(app, "Drop the other file")
    drop(app, "X_obj", "2\n3 1\n5 7 3\n4 3 6\n")
    shows(app, "X.lp and X_obj")
    fingerprint = lp.parse(samples.LP).build().fingerprint
    assert downloaded(app).fingerprint == fingerprint
    assert lp.parse(app.download("LP").decode()).build().fingerprint == fingerprint

    page.get_by_text("Attach a reference front").click()
    drop(app, "wrong.front", "12 7\n8 7\n", zone=1)
    shows(app, "line 2: line 1 is at least as good")
    drop(app, "right.front", "12 7\n8 10\n", zone=1)
    shows(app, "Reference front: 2 points")
    with Store() as store:
        assert store.reference(fingerprint).tolist() == [[-12, -7], [-8, -10]]
        app.button("Remove").click()
        wait_until(lambda: store.reference(fingerprint) is None)


def test_templates_are_read_back(app):
    app.open("/Instances")
    files = {
        "a.csv": app.download("Assignment list"),
        "b.xlsx": app.download("Assignment matrices"),
    }
    for name, content in files.items():
        drop(app, name, content)
        expect(app.page.get_by_role("heading", name=name[0], exact=True)).to_be_visible()
        shows(app, "Maximise quality")
        assert len(downloaded(app).pairs) == 15


def test_generate_and_pick_an_example(app):
    page = app.open("/Instances")
    page.get_by_role("radio", name="Generate").click()
    page.get_by_text("Integer program", exact=True).click()
    shows(app, "ilp-p3-n20-s0")
    page.get_by_label("Random seed").fill("7")
    page.keyboard.press("Enter")
    shows(app, "ilp-p3-n20-s7")
    assert downloaded(app) == generate("ilp", 3, 20, 7)

    page.get_by_role("radio", name="Examples").click()
    page.get_by_text("Crews to sites").click()
    shows(app, "Minimise Driving")
    shows(app, "Its complete front is known")
    app.button("Run settings").click()
    shows(app, "Start a run")
    shows(app, "maintenance crews")
