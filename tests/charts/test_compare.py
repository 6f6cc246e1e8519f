import numpy as np
import pandas as pd
import pytest

from tests.charts.test_figures import texts
from tests.synthetic import plain_problem, sphere_front
from tpa.charts.compare import TimedOptions, first_finders_figure, instances_figure, overlay_figure
from tpa.charts.style import headings
from tpa.decision.variants import Front
from tpa.metrics.indicators import INDICATORS


def test_each_point_is_drawn_once_for_whoever_had_it_first():
    front = sphere_front(5000, 3)
    random = np.random.default_rng(0)
    times = random.integers(5, size=(2, len(front)))
    timed = [
        TimedOptions("all", 0, front, times[0]),
        TimedOptions("half", 2, front[::2], times[1, ::2]),
    ]
    figure = first_finders_figure(plain_problem(3), timed)
    row_of = {tuple(point): row for row, point in enumerate(front.tolist())}
    drawn = figure.data["points"]
    for point in drawn.itertuples():
        row = row_of[point.f0, point.f1, point.f2]
        mine, theirs = times[0, row], np.inf if row % 2 else times[1, row]
        assert point.label == ("all" if mine < theirs else "half" if theirs < mine else "a tie")
    assert drawn.groupby("label")["shape"].first()[["all", "half"]].nunique() == 2
    assert len(drawn) == 500
    assert f"Showing 500 of {len(front):,} options" in texts(figure)


def test_a_candidate_is_hollow_unless_some_run_has_proved_it():
    front = sphere_front(3, 2)
    timed = [
        TimedOptions("a", 0, front, np.array([9.0])),
        TimedOptions("b", 1, front[1:2], np.array([5.0])),
    ]
    drawn = first_finders_figure(plain_problem(2), timed).data["points"].set_index("f0")
    drawn = drawn.loc[front[:, 0]]
    assert drawn["label"].tolist() == ["a", "b", "a"]
    assert (drawn["fill"] == "transparent").tolist() == [False, False, True]


@pytest.mark.parametrize("steps", [(2, 3), (2, 3, 5)])
def test_an_option_is_drawn_for_every_front_that_has_it_or_for_none(steps):
    whole, objectives = sphere_front(9000, 3).astype(float), headings(plain_problem(3))
    parts = {str(step): whole[::step] for step in steps}
    fronts = [
        Front(name, objectives, values, np.ones(len(values), bool), np.empty((0, 2), int), True)
        for name, values in parts.items()
    ]
    drawn = instances_figure(fronts, range(len(fronts))).data["points"]
    row_of = {tuple(point): row for row, point in enumerate(whole.tolist())}
    labels = drawn.groupby(["f0", "f1", "f2"])["label"].agg(list)
    assert 1500 <= len(labels) < 1600
    for point, shown in labels.items():
        owners = [str(step) for step in steps if row_of[point] % step == 0]
        assert shown == (["every front"] if len(owners) == len(steps) else owners)


def test_a_log_axis_writes_ten_seconds_plainly():
    lines = pd.DataFrame({"seconds": [0.5, 60], "hv": [0.5, 1.0]})
    lines = lines.assign(line="a", label="a", colour=0, dash=0)
    shown = texts(overlay_figure(lines, INDICATORS[1], log=True))
    assert "10 s" in shown
    assert "e+" not in shown


def test_a_log_axis_starts_above_zero_and_leaves_out_what_it_cannot_show():
    lines = pd.DataFrame(
        {"solves": [0, 2, 50], "hv": [0.0, 0.5, 1.0], "line": "a", "label": "a", "colour": 0}
    ).assign(dash=0)
    for rows, shown in ((lines, [2, 50]), (lines[:1], [])):
        figure = overlay_figure(rows, INDICATORS[1], "solves", log=True)
        assert figure.data["lines"]["x"].tolist() == shown
        low, high = figure.data["frame"]["x"]
        assert 0 < low < high
        assert figure.spec["layer"][0]["encoding"]["x"]["scale"]["type"] == "log"
