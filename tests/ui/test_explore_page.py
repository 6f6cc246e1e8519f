"""The Explore page's states and suggestions. Its charts are tested in a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from tests.decision.cases import projects
from tests.export.runs import stored_run
from tpa.model.parts import Constraint, Terms
from tpa.runs import StoreError, shared_supervisor
from tpa.search import Finished
from tpa.system.paths import app_folder


@pytest.fixture
def store():
    return shared_supervisor().store


def explore(**parameters):
    app = AppTest.from_file(app_folder() / "streamlit_app.py", default_timeout=120).run()
    app.switch_page("pages/3_Explore.py")
    app.query_params.update(parameters)
    app.run()
    assert not app.exception and not app.error
    return app


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def test_with_nothing_to_show_the_page_says_why(store):
    assert "Start a run" in explore().info[0].value
    impossible = replace(projects(), constraints=(Constraint("no", Terms.dense([1]), lower=2),))
    assert "No choice satisfies" in explore(run=stored_run(store, impossible)).info[0].value
    failed = store.import_run(projects(), [], Finished(0, 0, "failed", "out of memory"))
    assert "out of memory" in explore(run=failed).info[0].value


def test_a_bad_link_still_shows_the_run(store):
    run_id = stored_run(store, projects())
    app = explore(run=run_id, min1="lots", option="99999")
    assert "min1" in app.warning[0].value and "min1" not in app.query_params
    assert app.subheader[0].value == f"{store.run(run_id).points} options"
    assert app.subheader[1].value.startswith("Option ")


def test_limits_that_leave_nothing_can_be_cleared(store):
    app = explore(run=stored_run(store, projects()), min1="1e9", option="2")
    assert app.subheader[0].value.startswith("0 of ")
    assert any("Outside your limits" in caption.value for caption in app.caption)
    labelled(app.button, "Clear limits").click().run()
    assert app.subheader[0].value.endswith(" options") and "min1" not in app.query_params


def test_priorities_lead_to_an_option(store):
    run_id = stored_run(store, projects())
    app = explore(run=run_id)
    app.pills(key="explore_way").set_value("My priorities").run()
    for name in ("risk", "jobs"):
        labelled(app.slider, name).set_value(0)
    labelled(app.run().button, "Show Option").click().run()
    most_profit = store.points(run_id).values[:, 0].argmin()
    assert app.subheader[1].value == f"Option {most_profit + 1}"
    app.pills(key="explore_way").set_value("5 really different options").run()
    assert len({b.label.split()[-1] for b in app.button if b.label.startswith("Show")}) == 5


def test_a_pin_that_cannot_be_saved_says_so(store, monkeypatch):
    def fail(*_):
        raise StoreError("the disk is full")

    app = explore(run=stored_run(store, projects()))
    monkeypatch.setattr(store, "pin", fail)
    labelled(app.button, "Pin").click().run()
    assert not app.exception and app.error[0].value == "The disk is full"


def test_the_table_lists_every_option(store):
    run_id = stored_run(store, projects())
    app = explore(run=run_id)
    app.session_state["explore_tab"] = "Table"
    assert len(app.run().dataframe[0].value) == store.run(run_id).points
