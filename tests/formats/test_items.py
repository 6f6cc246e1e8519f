import datetime
import random
from fractions import Fraction

import pytest

from tests.formats.support import limits, model, named, refusal, workbook
from tpa.formats.tables import templates
from tpa.formats.tables.amounts import amount

GOALS = {"maximize": ["profit"], "minimize": ["risk"], "limits": ["cost<=4000"]}
CLEAN = "item,cost,profit,risk\nCafé,1200,1180.5,3\nRoof,85,-20.25,1\nPump,3400,900,2\n"


def column(tmp_path, cells, delimiter=";"):
    rows = [["item", "a", "b"], *([f"i{i}", f'"{cell}"', "1"] for i, cell in enumerate(cells))]
    text = "\n".join(map(delimiter.join, rows))
    return model(tmp_path, text, maximize=["a", "b"])


def test_an_item_table_is_a_knapsack_with_names(tmp_path):
    goals = {**GOALS, "limits": ["cost<=4000", "cost >= 10,5", "Cost<=5000", "risk=3"]}
    problem = model(tmp_path, CLEAN, "my projects.csv", **goals)
    assert (problem.name, problem.kind, problem.notes) == ("my projects", "kp", ())
    assert [(o.name, o.sense) for o in problem.objectives] == [("profit", "max"), ("risk", "min")]
    assert named(problem, problem.objectives[0]) == {"Café": 1180.5, "Roof": -20.25, "Pump": 900}
    assert limits(problem) == {"cost": (10.5, 4000), "risk": (3, 3)}
    assert {(v.lower, v.upper) for v in problem.variables} == {(0, 1)}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("cp1252"),
        CLEAN.replace("Pump,3400", "Total north,1286,1160,4\nPump,3400"),
        CLEAN + "Total,,,\n",
        CLEAN + ",4685,2060.25,2\n",
        CLEAN + "Everything,4685,2060.25,6\n",
        CLEAN.replace("risk\n", "risk\nPortfolio,4685,2060.25,6\n"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "item;cost;profit;risk\nCafé;1.200;1.180,50 €;3\nRoof;85;−20,25 €;1\nPump;3.400;900 €;2\n",
        "item;cost;profit;risk\nCafé;1\u202f200;1'180.5;3\nRoof;85;20.25-;1\nPump;3 400;9e2;2\n",
        'item,cost,profit,risk\nCafé,"$1,200","1,180.50",3\nRoof,$85,(20.25),1\nPump,"$3,400",900,2',
        "Maximum gain, final,,\nBudget,4000,,\n,,,\n"
        + CLEAN.replace("\nRoof", "\n\n,,,\nRoof")
        + "# end",
        CLEAN.replace("item,cost,profit", "ITEM,Cost (€),PROFIT").replace(",", " ,  "),
        CLEAN.replace("\n", ",,\n").replace("Roof", "item,cost,profit,risk\nRoof"),
        ",area,item,cost,profit,risk\n0,N,Café,1200,1180.5,3\n1,N,Roof,85,-20.25,1\n2,S,Pump,3400,900,2",
        workbook(
            notes=[["Read me first"]],
            plan=[
                *([], [None, "Projects"], [None, "item", "cost", "profit", "risk"]),
                [None, "Café", 1200, 1180.5000000000002, "3", None, "a remark"],
                *([], [None, " Roof ", 85.0, "-20,25", 1], [None, "Pump", 3400, 900, 2]),
            ],
            other=[["year", "rate"], [2024, 3]],
        ),
    ],
    ids=range(16),
)
def test_files_as_people_save_them(tmp_path, content):
    clean, messy = model(tmp_path, CLEAN, **GOALS), model(tmp_path, content, **GOALS)
    assert messy.fingerprint == clean.fingerprint
    assert messy.variables == clean.variables


def test_a_locale_is_read_right_or_refused(tmp_path):
    dice = random.Random(4)
    accepted = 0
    for _ in range(400):
        places = dice.choice([0, 1, 2, 3])
        values = [Fraction(dice.randint(1, 10 ** dice.randint(1, 8)), 10**places) for _ in range(2)]
        group, mark = dice.choice([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")])
        marks = str.maketrans({",": group, ".": mark})
        cells = [f"{float(value):,.{places}f}".translate(marks) for value in values]
        try:
            found = column(tmp_path, cells).objectives[0].terms.coefficients
        except ValueError as error:
            assert "could mean" in str(error)
        else:
            assert list(found) == values, cells
            accepted += 1
    assert accepted > 330


def test_ambiguous_numbers(tmp_path):
    for cells, message in (
        (["85", "1.234"], "cell B3: '1.234' could mean 1.234 or 1234; write 1.2340 or 1234"),
        (["1,5", "2.5", "1,234"], "cell B4: '1,234' could mean"),
        (["15%", "20"], "cell B3: '20' is in a column whose unit is '%'"),
        (["€5", "$5"], "cell B3: '$5' is in a column whose unit is '€'"),
    ):
        with pytest.raises(ValueError) as error:
            column(tmp_path, cells)
        assert message in str(error.value)
    assert column(tmp_path, ["1.234"], ",").objectives[0].terms.coefficients == (Fraction("1.234"),)
    grouped = column(tmp_path, ["1,234"], ",")
    assert grouped.objectives[0].terms.coefficients == (1234,)
    assert "'1,234' in cell B2 was read as 1234" in grouped.notes[0]
    assert column(tmp_path, ["12.5%", "0"]).objectives[0].terms.coefficients == (Fraction(1, 8),)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["yes", "No", "", "x", "TRUE", "false", "1"], [1, 0, 0, 1, 1, 0, 1]),
        (["7", "-", "–", "2"], [7, 0, 0, 2]),
        (["350k", "1.2M", "2 bn", "0.5m", "(3K)"], [350_000, 1_200_000, 2 * 10**9, 500_000, -3000]),
        (["350 k€", "1,2 Mio. €", "180.000,- €"], [350_000, 1_200_000, 180_000]),
    ],
)
def test_shorthand_is_read_and_noted(tmp_path, cells, values):
    problem = column(tmp_path, cells)
    given = dict(problem.objectives[0].terms)
    assert [given.get(j, 0) for j in range(len(problem.variables))] == values
    assert problem.notes[0].startswith("Under 'a'")


@pytest.mark.parametrize(
    "cells", [("180.000 €", "36.250 €"), ("180.000", "36.000"), ("1.200", "950")]
)
def test_points_between_thousands_are_never_taken_for_decimals(tmp_path, cells):
    text = "item,a,b\n" + "".join(f"i{i},{cell},{i}\n" for i, cell in enumerate(cells))
    assert "--decimal-mark" in refusal(tmp_path, text, maximize=["a", "b"])
    whole = [int(cell.strip(" €").replace(".", "")) for cell in cells]
    problem = model(tmp_path, text, maximize=["a", "b"], decimal_mark=",", limits=["a<=2.000"])
    assert list(problem.objectives[0].terms.coefficients) == whole
    assert problem.constraints[0].upper == 2000
    decimal = model(tmp_path, text, maximize=["a", "b"], decimal_mark=".")
    assert decimal.objectives[0].terms.coefficients[0] == Fraction(whole[0], 1000)


@pytest.mark.parametrize(("limit", "noted"), [("4", True), ("4000", False), ("4M", True)])
def test_a_limit_in_another_unit_is_noted(tmp_path, limit, noted):
    notes = model(tmp_path, CLEAN, **{**GOALS, "limits": [f"cost<={limit}"]}).notes
    assert any("a thousand times off" in note for note in notes) == noted


@pytest.mark.parametrize(
    "text",
    [
        "1,23,4",
        "1.2.3",
        "12 34",
        "1 2",
        "5m",
        "2B",
        "2²",
        "½",
        "1-2",
        "(5",
        "--5",
        "1_000",
        "-",
        ".",
    ],
)
def test_what_is_not_a_number(text):
    assert amount(text) is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("85", ""), "cell B3: it is empty"),
        (CLEAN.replace("85", "n/a"), "cell B3: 'n/a' under 'cost' is not a number"),
        (CLEAN.replace("Roof", ""), "cell A3: it is empty"),
        (CLEAN.replace("-20.25", "-20,25"), "cell E3: the row has more cells"),
        (
            CLEAN.replace("\n", ",\n").replace("risk,", "risk,notes").replace("-20.", "-20,"),
            "cell E3",
        ),
        (CLEAN.replace("Roof", '"Roof'), "line 3: a quotation mark"),
        (CLEAN.replace("Roof", "Total"), "cell A3: row 3 ('Total'): named like a summary"),
        (CLEAN.partition("\n")[2], "cell B1: the table needs a header"),
        (CLEAN.replace("profit", "gain"), "no column 'profit'; row 1 has 'item', 'cost', 'gain'"),
        (CLEAN.replace("item", "risk"), "cell D1: 'risk' also matches cell A1"),
        (
            workbook(
                plan=[["item", "cost", "profit", "risk"], ["a", 1, datetime.date(2024, 5, 1), 3]]
            ),
            "sheet 'plan', cell C2: '2024-05-01",
        ),
        (workbook(plan=[["item", "cost", "profit", "risk"], ["a", 1, "=B2*2", 3]]), "formula"),
        (
            workbook(
                **{name: [["item", "cost", "profit", "risk"], ["a", 1, 2, 3]] for name in "AB"}
            ),
            "sheets 'A' and 'B' both",
        ),
    ],
    ids=range(13),
)
def test_refusals_name_the_cell(tmp_path, content, message):
    assert message in refusal(tmp_path, content, **GOALS)


def test_names_stay_as_typed(tmp_path):
    names = ["**Total** station", "<b>x</b>", "a.b[1]", "#1 fan", "007", "NA", "Dim sum", "1e3"]
    rows = "".join(f"{name},{i},{i % 3}\n" for i, name in enumerate(names, 10))
    problem = model(tmp_path, f"item,*a*,[b]\n{rows}", maximize=["*a*", "[b]"])
    assert [v.name for v in problem.variables] == names
    assert [o.name for o in problem.objectives] == ["*a*", "[b]"]


def test_repeated_and_missing_names(tmp_path):
    repeated = model(tmp_path, CLEAN.replace("Pump", "Roof"), **GOALS)
    assert [v.name for v in repeated.variables] == ["Café", "Roof (row 3)", "Roof (row 4)"]
    assert "same name" in repeated.notes[0]
    nameless = model(tmp_path, "cost,profit,risk\n1,2,3\n4,5,7\n", **GOALS)
    assert [v.name for v in nameless.variables] == ["row 2", "row 3"]


@pytest.mark.parametrize(
    ("goals", "message"),
    [
        ({}, "--maximize COLUMN and --minimize COLUMN; its columns of numbers are 'cost', "),
        ({"maximize": ["cost", "risk"], "minimize": "Risk"}, "both maximised and minimised"),
        ({"limits": ["cost<400"]}, "must read COLUMN<=N"),
        ({"limits": ["cost<=1,000"]}, "could mean 1 or 1000"),
    ],
)
def test_bad_goals(tmp_path, goals, message):
    assert message in refusal(tmp_path, templates.item_table(), **goals)


def test_a_line_break_as_excel_stores_it_is_a_space(tmp_path):
    rows = [["item", "net_x000D_\nprofit", "risk"], ["New_x000D_\nroof", "5_x000D_\n", 1]]
    content = workbook(items=[*rows, ["Pump", 7, 2]])
    problem = model(tmp_path, content, maximize=["net profit"], minimize=["risk"])
    assert named(problem, problem.objectives[0]) == {"New roof": 5, "Pump": 7}
