import re

import numpy as np
import pytest
import vl_convert

from tests.charts.test_figures import AWKWARD, texts
from tests.synthetic import plain_problem, sphere_front
from tpa.charts.space import space_figure


def dots(figure):
    """The pixels of the points, from the back to the front."""
    svg = vl_convert.vegalite_to_svg({**figure.standalone(), "width": 600, "height": 400})
    found = re.findall(r'<path transform="translate\(([^,]+),([^)]+)\)"[^>]*opacity="0.92"', svg)
    return np.array(found, dtype=float)


def test_names_show_as_typed_and_thinning_is_said():
    shown = texts(space_figure(plain_problem(3, titles=AWKWARD[:3]), sphere_front(2000, 3)))
    assert all(words in shown for words in (*AWKWARD[:3], "lower is better", "of 2,000 points"))


def test_the_box_is_a_parallel_projection_with_the_best_third_value_on_top():
    extent = [[0, 0, 0], [10, 10, 10]]
    start, middle, end, above = (
        dots(space_figure(plain_problem(3), [point], extent=extent))[0]
        for point in ([0, 10, 8], [5, 6, 6], [10, 2, 4], [0, 10, 1])
    )
    assert middle == pytest.approx((start + end) / 2)
    assert above[0] == pytest.approx(start[0])
    assert above[1] < start[1]


def test_every_dot_is_in_the_picture_and_growth_changes_only_the_data():
    problem, points = plain_problem(3), sphere_front(200, 3)
    one, whole = space_figure(problem, points[:1]), space_figure(problem, points)
    assert one.spec == whole.spec
    assert len(dots(one)) == 1
    pixels = dots(whole)
    assert len(pixels) == len(points)
    assert ((pixels > 0) & (pixels < [600, 400])).all()
