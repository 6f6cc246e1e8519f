"""The segments of a mixed model, in exports and as places to pick."""

import io
import json

import numpy as np
import openpyxl
import pytest

from tests.search.test_continuous import JUMP
from tpa.decision.stretches import place_on_segment
from tpa.export.run_import import import_run
from tpa.export.run_json import run_json
from tpa.export.snapshot import Snapshot
from tpa.export.workbook import workbook
from tpa.formats import lp
from tpa.search import Entry, Method, search
from tpa.system.errors import InputError


@pytest.fixture
def snapshot(store):
    """Its front is the lone point (60, 40), and soot = 180 - 2 × rent for a rent of 70 to 85."""
    problem = lp.parse(JUMP).build()
    *events, end = search(problem)
    journal = [event for event in events if isinstance(event, Entry | Method)]
    return Snapshot.take(store, store.import_run(problem, journal, end, trusted=True))


def test_the_workbook_and_the_json_list_the_same_segments_and_no_jump(snapshot):
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook(snapshot)))["Segments"].values
    assert header == ("From option", "From rent", "From soot", "To option", "To rent", "To soot")
    in_json = json.loads(run_json(snapshot))["segments"]
    assert np.array([[row[1:3], row[4:]] for row in rows]) == pytest.approx(np.array(in_json), 1e-5)
    ends = [end for segment in in_json for end in segment]
    assert all(soot == pytest.approx(180 - 2 * rent) for rent, soot in ends)
    assert min(ends)[0] < 70.5 and max(ends)[0] > 84.5


def test_an_imported_run_keeps_its_segments(snapshot, elsewhere):
    moved = Snapshot.take(elsewhere, import_run(elsewhere, run_json(snapshot)))
    assert json.loads(run_json(moved))["segments"] == json.loads(run_json(snapshot))["segments"]


def test_a_place_on_a_segment_has_its_own_solution_and_a_jump_has_none(snapshot):
    problem = snapshot.problem
    values, solution = place_on_segment(snapshot.options, 77.25)
    assert tuple(map(float, problem.to_user(values))) == pytest.approx((77.25, 25.5), 1e-9)
    assert problem.named(solution) == pytest.approx({"coal": 12.75, "sun": 7.25, "panels": 1})
    with pytest.raises(InputError, match="no line joins"):
        place_on_segment(snapshot.options, 65)
