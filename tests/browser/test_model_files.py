"""Models that come with one objective, or with computed numbers."""

from fractions import Fraction

import pytest
from playwright.sync_api import expect

from tests.formats import samples
from tests.formats.support import enumerated_front
from tpa.formats import instance_json

pytestmark = pytest.mark.browser

GAIN = """Maximize
 obj: 5 x1 + 7 x2 + 3 x3
Subject To
 room: 3 x1 + 4 x2 + 5 x3 <= 8
Binaries
 x1 x2 x3
End
"""
JOY = GAIN.replace("5 x1 + 7 x2 + 3 x3", "4 x1 + 3 x2 + 6 x3")


def drop(app, name, text, then):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    app.page.locator("input[type=file]").first.set_input_files(file)
    shows(app, then)


def shows(app, text):
    expect(app.page.get_by_test_id("stMain").get_by_text(text).first).to_be_visible()
    app.settle()


def downloaded(app):
    return instance_json.loads(app.download("JSON").decode())


def test_one_objective_is_joined_by_a_row_or_by_another_file(app):
    page = app.open("/Instances")
    drop(app, "gain.lp", GAIN, then="One more objective is needed")
    app.choose("Minimise", "room")
    page.keyboard.press("Escape")
    shows(app, "Minimise room")
    assert enumerated_front(downloaded(app)) == {(0, 0), (5, 3), (7, 4), (12, 7)}

    drop(app, "gain_v2.lp", GAIN.replace("5 x1", "6 x1"), then="replace gain.lp, or add")
    app.button("It replaces it").click()
    shows(app, "Minimise room")
    page.reload()
    shows(app, "Minimise room")
    assert enumerated_front(downloaded(app)) == {(0, 0), (6, 3), (7, 4), (13, 7)}

    drop(app, "gain.lp", GAIN, then="replace gain_v2.lp, or add")
    app.button("It replaces it").click()
    app.button("Clear it").click()
    shows(app, "One more objective is needed")
    drop(app, "joy.lp", JOY, then="Maximise joy")
    assert enumerated_front(downloaded(app)) == samples.FRONT
    drop(app, "wide.lp", JOY.replace("<= 8", "<= 9"), then="at most 8 in gain.lp, but at most 9")
    app.button("Back to gain.lp and joy.lp").click()
    shows(app, "Maximise joy")


def test_computed_numbers_need_no_answer_but_may_be_rounded_further(app):
    app.open("/Instances")
    drop(app, "long.lp", samples.LP.replace("5 x1", "5.126456789012345 x1"), then="about 12")
    assert downloaded(app).approximate
    app.choose("Round the coefficients to", "2 decimals")
    shows(app, "Rounded 1 coefficient")
    assert downloaded(app).objectives[0].terms.coefficients[0] == Fraction("5.13")


def test_any_objective_can_be_turned_round(app):
    page = app.open("/Instances")
    drop(
        app, "plan.mps", samples.MPS.replace("OBJSENSE\n MAX\n", ""), then="does not say which way"
    )
    for name in ("f1", "f2"):
        page.get_by_role("radiogroup", name=name).get_by_text("Maximise").click()
        shows(app, f"Maximise {name}")
    expect(page.get_by_text("does not say which way")).to_have_count(0)
    assert enumerated_front(downloaded(app)) == samples.FRONT
