import itertools
import random

import pytest

from tests.formats.books import Page, as_csv, as_xlsx
from tests.formats.support import model, refusal
from tpa.formats import instance_json
from tpa.formats.tables.goals import Goals
from tpa.formats.tables.sheets import text_sheet
from tpa.formats.tables.workbook import Workbook
from tpa.system.errors import InputError

GOALS = {"maximize": ["Gain"], "minimize": ["Cost"]}
PLAN = """ID,Project,Team,Cost,Gain,Mandatory,Requires,Excludes
7,Lab,North,30,9,,"Rig, bench and tools",
8,"Rig, bench and tools",North,20,4,yes,,
9,Special needs wing,South,50,8,no,-,lab
10,Van,South,10,1,,7; 9,
"""


def allowed(problem, count):
    """Every choice of the first `count` variables that the model allows."""
    choices = itertools.product(*(range(v.upper + 1) for v in problem.variables))
    return {x[:count] for x in choices if not problem.violation(dict(enumerate(x)))}


def with_sentences(*sentences):
    goals = Goals(("Gain",), ("Cost",), sentences=sentences)
    return Workbook.of("plan", [text_sheet(PLAN)]).draft(goals).build()


@pytest.mark.parametrize("seed", range(24))
def test_rule_columns_allow_just_what_they_say(tmp_path, seed):
    dice = random.Random(seed)
    items = range(5)
    names = ["Ash", "Birch", "Cedar", "Douglas fir", "Elm"]
    most = [dice.choice([1, 1, 2, 3]) if seed % 2 else 1 for _ in items]
    cost = [dice.randint(10, 99) for _ in items]
    team = ["a", "b", *dice.choices("ab", k=3)]
    must = [dice.random() < 0.1 for _ in items]
    needs, excludes = (
        [[j for j in items if j != i and dice.random() < 0.08] for i in items] for _ in range(2)
    )

    def cell(others):
        spellings = (dice.choice([names[j], names[j].upper(), str(101 + j)]) for j in others)
        return dice.choice(["; ", ";", ", ", "\n"]).join(spellings)

    rows = [
        [
            101 + i,
            names[i],
            team[i],
            cost[i],
            7 * i + 1,
            "x" * must[i],
            most[i],
            cell(needs[i]),
            cell(excludes[i]),
        ]
        for i in items
    ]
    header = ["No", "Tree", "Team", "Cost", "Gain", "M", "Q", "R", "E"]
    problem = model(
        tmp_path,
        as_xlsx(Plan=[header, *rows]),
        **GOALS,
        limits=["count<=5", "count>=1 per Team", "Cost<=200 per team"],
        must="M",
        requires="R",
        excludes="E",
        quantity="Q",
    )
    teams = [[i for i in items if team[i] == name] for name in "ab"]
    assert allowed(problem, 5) == {
        x
        for x in itertools.product(*(range(n + 1) for n in most))
        if sum(x) <= 5
        and all(any(x[i] for i in t) and sum(cost[i] * x[i] for i in t) <= 200 for t in teams)
        and all(x[i] for i in items if must[i])
        and all(x[j] for i in items if x[i] for j in needs[i])
        and not any(x[j] for i in items if x[i] for j in excludes[i])
    }


def test_rules_keep_their_sentences_and_unused_ones_are_told(tmp_path):
    columns = {"must": "Mandatory", "requires": "Requires", "excludes": "Excludes"}
    problem = model(tmp_path, PLAN, **GOALS, **columns, limits=["count=1 per Team"])
    assert problem.notes == ()
    assert [c.rule for c in instance_json.loads(instance_json.dumps(problem)).constraints] == [
        "Choose exactly 1 item in Team North",
        "Choose exactly 1 item in Team South",
        "Rig, bench and tools is a must",
        "Lab needs Rig, bench and tools",
        "Van needs Lab",
        "Van needs Special needs wing",
        "Special needs wing excludes Lab",
    ]
    notes = " ".join(model(tmp_path, PLAN, **GOALS).notes)
    assert "Columns not used: 'Team', 'Mandatory', 'Requires', 'Excludes'." in notes
    assert all(f"--{flag} '{title}'" in notes for flag, title in columns.items())


@pytest.mark.parametrize(
    ("sentence", "holds"),
    [
        ("van needs lab.", lambda lab, rig, wing, van: lab >= van),
        ("Special needs wing needs Lab and Van", lambda lab, rig, wing, van: wing <= lab * van),
        ("Van requires 7 or 9", lambda lab, rig, wing, van: van <= lab + wing),
        ("Lab excludes Rig, bench and tools", lambda lab, rig, wing, van: not lab * rig),
        ("not both Lab and Van", lambda lab, rig, wing, van: not lab * van),
        ("Lab and Van go together", lambda lab, rig, wing, van: lab == van),
        ("Special needs wing is a must", lambda lab, rig, wing, van: wing),
        ("never Van", lambda lab, rig, wing, van: not van),
        ("at most two projects", lambda *x: sum(x) <= 2),
        ("count>=3", lambda *x: sum(x) >= 3),
        ("exactly 1 per Team", lambda lab, rig, wing, van: lab + rig == 1 == wing + van),
        ("Choose at least 2 items in Team South", lambda lab, rig, wing, van: wing * van),
        ("at most 1 of Lab, Van or 9", lambda lab, rig, wing, van: lab + wing + van <= 1),
        ("total cost at most 30 per team", lambda lab, rig, wing, van: not lab * rig + wing),
        ("Cost in North is at least 25", lambda lab, rig, wing, van: lab),
        ("at least 21 Gain", lambda lab, rig, wing, van: lab * rig * wing),
    ],
)
def test_sentences(sentence, holds):
    expected = {x for x in itertools.product((0, 1), repeat=4) if holds(*x)}
    assert allowed(with_sentences(sentence), 4) == expected


def test_several_of_an_item_in_a_sentence():
    problem = with_sentences("up to 3 of Van", "up to 2 of each")
    assert [v.upper for v in problem.variables] == [2, 2, 2, 3]


@pytest.mark.parametrize(
    ("sentence", "message"),
    [
        ("Van needs Labb", "'Labb' is no column, group or item.*the nearest name is 'Lab'"),
        ("Van needs Van", "cannot need itself"),
        ("be frugal", "'frugal' is no"),
        ("at most 2 per Floor", "'Floor' is no column"),
        ("at most 2 in East", "'East' is no column, group"),
        ("up to 2.5 of Van", "not a whole number"),
    ],
)
def test_bad_sentences(sentence, message):
    with pytest.raises(InputError, match=message):
        with_sentences(sentence)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PLAN.replace("7; 9", "Lab; Specal wing"), {}, "G5: no item is called 'Specal wing'; the"),
        (PLAN.replace("Van", "Lab").replace("7; 9", ""), {}, "H4: 'lab' could be 'Lab (row 2)' or"),
        (PLAN.replace("yes", "maybe"), {}, "F3: 'maybe' under 'Mandatory' is neither yes nor no"),
        (PLAN, {"skip_row": [3]}, "G2: 'Rig, bench and tools' is needed here, but it is left out"),
        (PLAN, {"quantity": "Team"}, "C2: 'North' is not a whole number"),
        (PLAN, {"quantity": ["Cost", "Gain"]}, "only once"),
    ],
    ids=range(6),
)
def test_bad_cells(tmp_path, content, options, message):
    columns = {"must": "Mandatory", "requires": "Requires", "excludes": "Excludes"}
    assert message in refusal(tmp_path, content, **GOALS, **columns, **options)


def test_groups_however_they_are_written(tmp_path):
    header = ["Plot", "Option", "Cost", "Gain"]
    a, b, c, d = ["wait", 1, 20], ["fell", 7, 35], ["thin", 4, 11], ["plant", 9, 2]
    once = [header, ["Hill", *a], [None, *b], ["Vale", *c], [None, *d]]
    for content, group in (
        (as_xlsx(Plan=Page(once, ["A2:A3", "A4:A5"])), "Plot"),
        (as_csv(once), "Plot"),
        (
            as_csv([header, ["Hill"], [None, *a], [None, *b], ["Vale"], [None, *c], [None, *d]]),
            "Plot",
        ),
        (as_csv([header[1:], ["Hill"], a, b, ["Vale"], c, d]), "section"),
    ):
        problem = model(tmp_path, content, **GOALS, limits=[f"count=1 per {group}"])
        assert allowed(problem, 4) == {(1, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 1, 0, 1)}


def test_a_column_called_count_is_that_column(tmp_path):
    problem = model(
        tmp_path, "Item,Cost,Gain,Count\na,1,2,5\nb,3,4,2\n", **GOALS, limits=["count<=4"]
    )
    assert allowed(problem, 2) == {(0, 0), (0, 1)}
