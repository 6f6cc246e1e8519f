import json

import pytest

from tests.formats import samples
from tests.formats.books import Formula, as_ods
from tests.formats.support import model, workbook
from tpa.export.front_csv import front_csv
from tpa.formats.front import front_text, read_front
from tpa.formats.source import Source
from tpa.system.errors import InputError


@pytest.fixture
def problem(tmp_path):
    text = samples.LP.replace("5 x1 + 7 x2 + 3 x3", "0.5 x1 + 0.7 x2 + 0.3 x3 + 10")
    return model(tmp_path, text)


def points(content, problem):
    data = content.encode() if isinstance(content, str) else content
    return sorted(read_front(Source("front", data), problem).tolist())


def result(status):
    return json.dumps({"status": status, "points": [{"values": [11.2, 7]}, {"values": [10.8, 10]}]})


@pytest.mark.parametrize(
    "content",
    [
        "11.2 7\n10.8 10\n",
        "#####\n### Front\n# from a paper\n\n 11.20\t7 \r\n1.08e1\t10\r\n11.2\t7",
        "11.2, 7\n10.8, 10\n",
        "11,2;7\n10,8;10\n",
        "11,2 7\n10,8 10\n",
        "first second\n11.2 7\n10.8 10\n",
        "option,F2,F1\nA,7,11.2\nB,10,10.8\n",
        result("complete"),
        workbook(front=[["f1", "f2"], [11.2, 7], [10.8, 10]]),
    ],
    ids=range(9),
)
def test_forms(problem, content):
    assert points(content, problem) == [[-12, -7], [-8, -10]]


def test_what_is_written_is_read(problem):
    front = [[-12, -7], [-8, -10]]
    assert front_text(problem, front) == "10.8 10\n11.2 7\n"
    exported = front_csv(problem, zip(front, [{0: 1, 1: 1}, {0: 1, 2: 1}], strict=True))
    assert points(exported, problem) == front


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("11.2 7\n10.8 10 3\n", "line 2: the model has 2 objectives, but this point has 3"),
        ("11.2\n10.8\n", "line 1: the model has 2 objectives"),
        ("11.2 7\n10.85 10\n", "line 2: no solution has 10.85 for 'f1'"),
        ("-11.2 -7\n", "line 1: no solution has -11.2"),
        ("11.2 7\n\n10.8 7\n", "line 3: line 1 is at least as good"),
        ("11.2 seven\n10.8 10\n", "'seven'"),
        ("f1,f2\n", "no points"),
        ("f1,f2\n#DIV/0!,#DIV/0!\n10.8,10\n", "cell A2: '#DIV/0!'"),
        ("11.2 7\n#N/A 10\n", "cell A2: '#N/A'"),
        ("11.2;7\n#WERT!;10\n", "cell A2: '#WERT!'"),
        ("11.2,7\n#####,10\n", "cell A2: '#####'"),
        ("nan nan\n10.8 10\n", "cell A1: 'nan'"),
        ("f1,f2\nlost,lost\n10.8,10\n", "cell A2: 'lost'"),
        pytest.param(workbook(a=[["f1", "f2"], ["=A3", "=B3"], [10.8, 10]]), "no saved", id="xlsx"),
        pytest.param(
            as_ods([[11.2, 7], [Formula("=1/0", "#DIV/0!")] * 2]), "cell A2: '#DIV/0!'", id="ods"
        ),
        (result("stopped"), "not complete"),
    ],
)
def test_refusals(problem, content, message):
    with pytest.raises(InputError, match=message):
        points(content, problem)
