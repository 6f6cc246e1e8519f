from fractions import Fraction

import pytest

from tests.formats import samples
from tests.formats.support import bounds, enumerated_front, limits, model, named
from tpa.system.errors import InputError


def ending(text):
    return samples.MPS.replace("ENDATA", f"{text}\nENDATA")


@pytest.mark.parametrize(
    ("opening", "sense"),
    [
        ("NAME a\nOBJSENSE MAX\n", "max"),
        ("NAME\nOBJSENSE\n    MAXIMIZE\n", "max"),
        ("OBJSENSE\nmax\nNAME a\n", "max"),
        ("*SENSE:Maximize\nNAME a\n", "max"),
        ("* remark\nNAME a\nOBJSENSE\n MIN\n", "min"),
        ("", "min"),
    ],
)
def test_sense(tmp_path, opening, sense):
    problem = model(tmp_path, opening + samples.MPS[samples.MPS.index("ROWS") :])
    assert [o.sense for o in problem.objectives] == [sense, sense]


def test_attributes_and_constants(tmp_path):
    text = ending(" RHS f1 -7 f2 2.5").replace("N f2", "N f2 1 -1 1e-06 0")
    objectives = model(tmp_path, text).objectives
    assert [(o.sense, o.constant) for o in objectives] == [("max", 7), ("min", Fraction("-2.5"))]


@pytest.mark.parametrize(
    ("code", "width", "expected"),
    [
        ("L", 3, (5, 8)),
        ("L", -3, (5, 8)),
        ("G", -3, (8, 11)),
        ("E", 3, (8, 11)),
        ("E", -3, (5, 8)),
        ("G", "1e30", (8, None)),
    ],
)
def test_ranges(tmp_path, code, width, expected):
    text = ending(f"RANGES\n capacity {width}").replace("L capacity", f"{code} capacity")
    assert limits(model(tmp_path, text)) == {"capacity": expected}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("UP B x1 4", (0, 4)),
        ("UP x1 4", (0, 4)),
        ("LO B x1 2", (2, None)),
        ("UP B x1 -2", (None, -2)),
        ("UP B x1 -2\n LO B x1 -5", (-5, -2)),
        ("LO B x1 0\n UP B x1 -2", (0, -2)),
        ("FX B x1 3", (3, 3)),
        ("FR B x1", (None, None)),
        ("FR x1", (None, None)),
        ("MI B x1", (None, None)),
        ("UP B x1 4\n MI B x1", (None, 4)),
        ("PL B x1", (0, None)),
        ("UP B x1 1e+30", (0, None)),
        ("BV B x1 1", (0, 1)),
        ("LI B x1 -3\n UI B x1 3", (-3, 3)),
    ],
)
def test_bounds_and_a_marked_integer_without_them_is_binary(tmp_path, lines, expected):
    found = bounds(model(tmp_path, ending(f"BOUNDS\n {lines}")))
    assert found == {"x1": (*expected, True), "x2": (0, 1, True), "x3": (0, 1, True)}


def test_bound_types_make_integers(tmp_path):
    text = ending("BOUNDS\n BV B x1\n UI B x2 1\n LI B x3 0").replace("INTORG", "INTEND")
    assert bounds(model(tmp_path, text)) == {
        "x1": (0, 1, True),
        "x2": (0, 1, True),
        "x3": (0, None, True),
    }


def test_semi_continuous_bound(tmp_path):
    text = ending("BOUNDS\n LO B x1 2\n SC B x1 5")
    assert enumerated_front(model(tmp_path, text)) == {(10, 8)}


def test_fixed_layout_with_spaces_in_names(tmp_path):
    def line(code="", *fields):
        first, second, value, third = (*fields, "", "", "")[:4]
        return f" {code:2} {first:8}  {second:8}  {value:>12}   {third:8}".rstrip()

    lines = [
        *("NAME          OLD", "ROWS", line("N", "AIM 1"), line("N", "AIM 2"), "COLUMNS"),
        line("", "MARKER", "'MARKER'", "", "'INTORG'"),
        *(line("", "BIG BOX", "AIM 1", "2."), line("", "BIG BOX", "AIM 2", "-3."), "ENDATA"),
    ]
    problem = model(tmp_path, "\n".join(lines))
    assert [named(problem, o) for o in problem.objectives] == [{"BIG BOX": 2}, {"BIG BOX": -3}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (samples.MPS.replace("N f2", "L f2"), "line 5: the model has one objective, 'f1'"),
        (ending("QUADOBJ\n x1 x1 2"), "line 19: quadratic"),
        (ending("QCMATRIX capacity\n x1 x1 2"), "line 19: quadratic"),
        (ending("SOS\n S1 s\n x1 1"), "line 19: SOS"),
        (ending("INDICATORS\n IF capacity x1 1"), "line 19: indicator"),
        (samples.MPS.replace("INTORG", "SOSORG"), "line 9: the marker 'SOSORG'"),
        (samples.MPS.replace("x2 capacity", "x2 capcity"), "line 13: there is no row 'capcity'"),
        (samples.MPS.replace("x2 capacity", "x2 f1"), "line 13: 'x2' has two values"),
        (samples.MPS.replace("capacity 4", "capacity 4,5"), "line 13: '4,5' is not a number"),
        (ending(" OTHER capacity 9"), "line 19: RHS has two sets"),
        (ending("BOUNDS\n UP B x9 1"), "line 20: there is no variable 'x9'"),
        (ending("BOUNDS\n XX B x1 1"), "line 20: 'XX' is not a type of bound"),
        (samples.MPS.replace("ENDATA\n", ""), "cut short"),
    ],
)
def test_refusals_name_the_cause_and_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        model(tmp_path, text)
