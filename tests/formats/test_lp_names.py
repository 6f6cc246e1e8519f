"""Names that look like expressions or headings."""

import itertools

import pytest

from tests.formats.support import bounds, enumerated_front, limits, model, named, refusal

GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full detail.\n"
KEYWORDS = ["gen", "bin", "end", "st", "max", "min", "int", "semi", "sos", "bounds", "free", "Gen"]


def program(rows, rest="", heading=""):
    start = "Maximize multi-objectives\n a: x\n b: y\nSubject To\n"
    return f"{heading}{start}{rows}\n{rest}\nBinaries\n x y\nEnd\n"


def first_row(tmp_path, text):
    problem = model(tmp_path, text)
    return named(problem, problem.constraints[0]), problem.constraints[0].upper, problem.notes


@pytest.mark.parametrize(
    "name", ["spare-1", "x-1", "x-y", "u+v", "2nd", "p*q", "a<b", "n\\a", "-w"]
)
def test_gurobi_parts_tokens_only_by_spaces(tmp_path, name):
    text = program(f" c: x + {name} + y <= 1", heading=GUROBI)
    assert first_row(tmp_path, text)[:2] == ({"x": 1, name: 1, "y": 1}, 1)


@pytest.mark.parametrize(
    ("row", "rest", "terms", "upper", "noted"),
    [
        ("x + s-1 <= 1", "Bounds\n s-1 <= 4", {"x": 1, "s-1": 1}, 1, False),
        ("x + y-1 <= 1", "Generals\n y-1", {"x": 1, "y-1": 1}, 1, False),
        ("x + 3 2nd <= 1", "Generals\n 2nd", {"x": 1, "2nd": 3}, 1, False),
        ("x + s(a-b) <= 1", "", {"x": 1, "s(a-b)": 1}, 1, False),
        ("x + s-1 <= 1", "", {"x": 1, "s-1": 1}, 1, True),
        ("x + y-1 <= 1", "", {"x": 1, "y": 1}, 2, True),
        ("x-s <= 1", "", {"x": 1, "s": -1}, 1, True),
        ("2x+s-1 <= 1", "", {"x": 2, "s": 1}, 2, False),
        ("x-y<=1", "", {"x": 1, "y": -1}, 1, False),
        ("x <-1", "", {"x": 1}, -1, False),
    ],
)
def test_elsewhere_the_file_decides_and_doubt_is_noted(tmp_path, row, rest, terms, upper, noted):
    found = first_row(tmp_path, program(f" c: {row}", rest))
    assert (*found[:2], bool(found[2])) == (terms, upper, noted)


def test_what_only_looks_like_a_name_declares_nothing(tmp_path):
    assert "line 7" in refusal(tmp_path, program(" c: x + y <= 1", "Generals\n x-y"))
    assert "line 7" in refusal(tmp_path, program(" c: 2x + y <= 1", "Bounds\n 2x <= 1"))
    assert "line 7" in refusal(tmp_path, program(" c: x + 12 <= 13", heading=GUROBI))


def test_rows_may_share_a_name_and_have_any(tmp_path):
    rows = " c: x <= 1\n c-2: y <= 2\n c: x <= 3\n 2nd+: y <= 4"
    problem = model(tmp_path, program(rows, "Lazy Constraints 3\n c: x + y <= 1"))
    assert list(limits(problem)) == ["c", "c-2", "c (2)", "2nd+", "c (3)"]
    assert enumerated_front(problem) == {(1, 0), (0, 1)}


@pytest.mark.parametrize("name", KEYWORDS)
def test_a_variable_may_be_a_keyword_wherever_it_stands(tmp_path, name):
    for margin, order in itertools.product(["", " "], itertools.permutations([name, "x", "y"])):
        lines = [
            *("Maximize multi-objectives", " a:", margin + name, " b: x +", margin + name),
            *("Subject To", " c: y", f"{margin}+ 2 x +", margin + name, " <= 9"),
            *("Bounds", f"{margin}{name} free", "BINARIES", *(margin + n for n in order), "End"),
        ]
        problem = model(tmp_path, "\n".join(lines))
        assert bounds(problem) == dict.fromkeys(order, (0, 1, True))
        assert enumerated_front(problem) == {(1, 2)}


def test_a_heading_stays_one_though_a_variable_has_its_name(tmp_path):
    start = "max\n a: gen\n b: x\nst\n c: gen + x + y <= 3\n"
    assert bounds(model(tmp_path, start + "bin\n gen\ngen\n x y\nend")) == {
        "gen": (0, 1, True),
        "x": (0, None, True),
        "y": (0, None, True),
    }
    assert "line 8: 'gen' may be the variable" in refusal(tmp_path, start + "bin\nx\ngen\ny\nend")


@pytest.mark.parametrize(
    ("rows", "rest"),
    [(" c: s + s <= 1", ""), ("", "Bounds\n s <= 1\n s <= 2"), ("", "Generals\n s s")],
)
def test_gurobis_variables_of_one_name_are_not_merged(tmp_path, rows, rest):
    assert "several variables of that name" in refusal(tmp_path, program(rows, rest, GUROBI))
    assert "s" in bounds(model(tmp_path, program(rows, rest)))


def test_an_objective_may_be_called_max_and_two_variables_a_heading(tmp_path):
    text = "max\nmax:\nlazy\nb:\nconstraints\nst\nbinary\n lazy constraints\nend"
    problem = model(tmp_path, text)
    assert ([o.name for o in problem.objectives], enumerated_front(problem)) == (
        ["max", "b"],
        {(1, 1)},
    )
