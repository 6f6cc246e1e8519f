import pytest
from playwright.sync_api import expect

from tests.synthetic import plain_problem, sphere_front, store_front
from tpa.cli import main
from tpa.runs import Store

pytestmark = pytest.mark.browser


def test_rename_delete_and_import(app, tmp_path):
    with Store() as store:
        run_id = store_front(store, plain_problem(3, "Old name", bound=2**30), sphere_front(7, 3))
        page = app.open("/History")
        row = page.locator(f".st-key-history_{run_id}")
        expect(row).to_contain_text("7 points in 1 min 00 s")

        app.button("Rename", row).click()
        page.get_by_role("dialog").get_by_role("textbox").fill("*Plan* B")
        app.button("Save").click()
        expect(row).to_contain_text("*Plan* B")
        assert main(["export", run_id, "--out", str(tmp_path / "run.json")]) == 0

        app.button("Delete", row).click()
        app.button("Keep it").click()
        expect(page.get_by_role("dialog")).to_have_count(0)
        assert store.run(run_id).name == "*Plan* B"
        app.button("Delete", row).click()
        app.button("Delete for good").click()
        expect(row).to_have_count(0)
        assert run_id not in [run.id for run in store.runs()]

        app.button("Import a run").click()
        (tmp_path / "bad.json").write_text("[1, 2")
        page.locator("input[type=file]").set_input_files(tmp_path / "bad.json")
        expect(page.get_by_test_id("stAlertContentError")).to_be_visible()
        page.locator("input[type=file]").set_input_files(tmp_path / "run.json")
        expect(page.get_by_role("heading", name="Imported")).to_be_visible()
        assert store.run(app.run_id()).points == 7
