"""Charts are rendered by Vega itself, and the picture is read."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import vl_convert

from tests.synthetic import plain_problem, sphere_front
from tpa.charts.curves import curve_figure
from tpa.charts.front import Axes, scatter_figure
from tpa.charts.parallel import parallel_figure
from tpa.metrics.indicators import INDICATORS

AWKWARD = ["a.b[0] \"q\" 'r'", "back\\", "<b>x</b> $y$", "image"]
CURVES = pd.DataFrame(
    {"seconds": [1.0, 2, 4], "solves": [1, 5, 9], "points": [1, 2, 3], "hv": [0.5, 0.8, 0.9]}
).assign(hv_bound=[np.nan, 0.4, 0.7])


def front_figure(problem, points):
    objectives = len(problem.objectives)
    if objectives > 3:
        return parallel_figure(problem, points)
    return scatter_figure(problem, points, Axes(colour=2 if objectives == 3 else None))


def texts(figure):
    """The words outside clipped groups, which are sure to be seen."""
    svg = vl_convert.vegalite_to_svg({**figure.standalone(), "width": 900, "height": 400})
    picture = ElementTree.fromstring(svg)
    for clipped in picture.findall(".//*[@clip-path]"):
        clipped.clear()
    return " | ".join(picture.itertext())


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_names_show_as_typed(objectives):
    problem = plain_problem(objectives, titles=AWKWARD[:objectives])
    shown = texts(front_figure(problem, sphere_front(20, objectives)))
    assert all(name in shown for name in AWKWARD[:objectives])
    assert "lower is better" in shown


@pytest.mark.parametrize("objectives", [3, 6])
def test_a_thinned_chart_says_so(objectives):
    points = sphere_front(3000, objectives)
    assert "of 3,000 points" in texts(front_figure(plain_problem(objectives), points))


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_growth_changes_only_the_data(objectives):
    problem, points = plain_problem(objectives), sphere_front(3000, objectives)
    assert front_figure(problem, points[:1]).spec == front_figure(problem, points).spec


def test_zooming_in_shows_the_points_that_were_left_out():
    points = sphere_front(20_000, 3)
    figure = scatter_figure(plain_problem(3), points, Axes(), window={"f0": [4e7, 4.5e7]})
    inside = ((points[:, 0] >= 4e7) & (points[:, 0] <= 4.5e7)).sum()
    assert len(figure.data["points"]) == inside > 0


def test_a_curve_says_what_is_provisional_and_what_is_proven():
    provisional = texts(curve_figure(CURVES, INDICATORS[1], provisional=True))
    assert all(words in provisional for words in ("provisional", "proven", "higher is better"))
    assert "provisional" not in texts(curve_figure(CURVES, INDICATORS[1], "solves"))


def test_a_replayed_curve_stops_early_on_the_same_axes():
    whole, part = (curve_figure(CURVES, INDICATORS[1], until=until) for until in (np.inf, 2))
    assert part.data["curve"]["y"].tolist() == [0.5, 0.8]
    assert part.data["frame"].equals(whole.data["frame"])


def test_a_provisional_curve_is_never_drawn_as_the_truth():
    data = curve_figure(CURVES, INDICATORS[1], provisional=True).data
    assert data["curve"].empty and data["last"].empty
    assert data["band"][["bound", "best"]].to_numpy().tolist() == [[0.4, 1], [0.7, 1]]


def test_the_axis_leaves_out_a_long_wait_for_the_first_point():
    late = CURVES.assign(seconds=CURVES["seconds"] + 100)
    assert curve_figure(CURVES, INDICATORS[1]).data["frame"]["x"][0] == 0
    assert 100 < curve_figure(late, INDICATORS[1]).data["frame"]["x"][0] < 101


def test_the_lines_view_has_a_colour_legend():
    figure = parallel_figure(plain_problem(4), sphere_front(20, 4), colour=2)
    assert "Objective 3 · lower is better" in texts(figure)
