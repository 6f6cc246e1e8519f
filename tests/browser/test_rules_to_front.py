"""From a sheet with rules to a front that obeys them, and a report that tells them."""

import csv
import io
import itertools
from fractions import Fraction

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.test_instances_page import add, drop, shows, type_rules
from tests.conftest import SHARED

pytestmark = pytest.mark.browser

# Synthetic.
PLAN = """Project,Department,Cost,NPV,Risk,Mandatory,Requires,Excludes
Archive,Legal,410000,380500.25,2,,,
Bike shed,Works,90000,120000,1,yes,,
Call centre,Sales,620000,905000,7,,Archive,
Depot,Works,700000,810000.5,5,,,Fit-out
E-signing,Legal,150000,260000,3,no,,
Fit-out,Sales,330000,540000,4,,,
Gatehouse,Works,480000,450000,6,,E-signing; Fit-out,
Hotline,Sales,280000,300000,8,,,
"""


def true_front(text):
    rows = list(csv.DictReader(io.StringIO(text)))

    def total(chosen, column):
        return sum(Fraction(row[column]) for row in chosen)

    def named(chosen, column):
        return {name.strip() for row in chosen for name in row[column].split(";") if name}

    musts = {row["Project"] for row in rows if row["Mandatory"] in ("yes", "x")}
    points = set()
    for picks in itertools.product((0, 1), repeat=len(rows)):
        chosen = list(itertools.compress(rows, picks))
        names = {row["Project"] for row in chosen}
        if musts | named(chosen, "Requires") <= names and not named(chosen, "Excludes") & names:
            parts = [
                [row for row in chosen if row["Department"] == department]
                for department in {row["Department"] for row in rows}
            ]
            fair = all(part and total(part, "Cost") <= 1_200_000 for part in parts)
            if fair and total(chosen, "Cost") <= 2_500_000:
                points.add((float(total(chosen, "NPV")), int(total(chosen, "Risk"))))
    return {p for p in points if not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in points)}


def test_rules_are_obeyed_from_upload_to_front(app):
    larger = SHARED / "sheets/rules.csv"
    text = larger.read_text() if larger.is_file() else PLAN
    needing = next(row for row in csv.DictReader(io.StringIO(text)) if row["Requires"])
    sentence = f"{needing['Project']} needs {needing['Requires'].split(';')[0]}"

    page = app.open("/Instances")
    drop(app, "rules.csv", text)
    shows(app, "Choose two or more columns")
    for question, column in (("Maximise", "NPV"), ("Minimise", "Risk")):
        add(app, question, column)
    shows(app, "The column 'Mandatory' looks like a rule, but is not obeyed")
    for column in ("Mandatory", "Requires", "Excludes"):
        page.get_by_text(f"Obey {column}").click()
        app.settle()
    type_rules(
        app, "Cost at most 2.5M", "at least 1 per Department", "cost under 1.2M per department"
    )
    shows(app, "Choose at least 1 item in each Department")
    shows(app, "a limit allows 1.2M itself")
    expect(app.page.get_by_role("button", name="Start")).to_have_count(0)
    app.button("Use this rule").click()
    shows(app, sentence)
    expect(page.get_by_text("looks like a rule")).to_have_count(0)
    app.button("Start").click()
    expect(page.get_by_text("none is missing")).to_be_visible()
    app.button("Explore").click()
    page.get_by_text("Keeps all").click()
    expect(page.locator(".st-key-explore_option")).to_contain_text(sentence)

    app.button("Export").click()
    book = openpyxl.load_workbook(io.BytesIO(app.download("Excel")))
    assert {row[:2] for row in list(book["Options"].values)[1:]} == true_front(text)
    assert ("Rule", sentence) in book["About"].values
    assert f"<li>{sentence}</li>" in app.download("Report").decode()
