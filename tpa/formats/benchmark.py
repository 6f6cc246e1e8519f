"""The KP, AP and ILP files of Kirlik and Sayın (2014), with or without their brackets.

KP:  p, n, capacity, p × n profits, n weights
AP:  p, n, p × n × n costs
ILP: p, n, m, p × n profits, m × n coefficients, m right-hand sides
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, repeat, zip_longest

from tpa.formats import classes
from tpa.formats.draft import MAX_CONSTRAINTS, Draft
from tpa.formats.stream import NumberStream, without_comments, word_count
from tpa.model.problem import MAX_VARIABLES, Kind

_START = re.compile(r"\s*+[0-9]++(\.0*)?[\s,;]++[0-9]++(\.0*)?[\s,;]++[-+.0-9\[]")
_BRACKETED_ROW = re.compile(r"\[[^\[\]]*+\]")
_LINE = re.compile(r"[^\n]+")


def recognises(head: str) -> bool:
    head = without_comments(head)
    # A table whose header happens to start with numbers has words in it.
    return bool(_START.match(head)) and len(re.findall(r"[^\W\d_]{2,}", head)) < 3


def parse(text: str) -> Draft:
    stream = NumberStream(text)
    p = stream.objective_count()
    n = stream.size("variables")
    kind = _bracketed_kind(stream) if "[" in stream.text else _plain_kind(stream, p, n)
    if kind == "ap":
        if n * n > MAX_VARIABLES:
            stream.fail(f"{n:,} agents make {n * n:,} variables; the limit is {MAX_VARIABLES:,}")
        _check_rows(stream, repeat(n, p * n))
        stream.expect(p * n * n, f"an assignment of {n:,} agents with {p} objectives")
        return classes.square_assignment(stream.rows(p, n * n), n)
    if kind == "kp":
        [capacity] = stream.row(1)
        _check_rows(stream, repeat(n, p + 1))
        stream.expect((p + 1) * n, f"a knapsack of {n:,} items with {p} objectives")
        return classes.knapsack(stream.rows(p, n), stream.row(n), capacity)
    m = stream.size("constraints", 1, MAX_CONSTRAINTS)
    _check_rows(stream, chain(repeat(n, p + m), [m]))
    claim = f"a program of {n:,} variables, {m:,} constraints and {p} objectives"
    stream.expect((p + m) * n + m, claim)
    return classes.integer_program(stream.rows(p, n), stream.rows(m, n), stream.row(m))


def _bracketed_kind(stream: NumberStream) -> Kind:
    text = stream.text
    if text.count("[") != text.count("]"):
        stream.fail("a bracket is not closed; the file may be cut short", len(text.rstrip()))
    if word_count(text, stream.position, text.index("[")) == 0:
        return "ap"
    return "ilp" if len(re.findall(r"\[\s*+\[", text)) > 1 else "kp"


def _plain_kind(stream: NumberStream, p: int, n: int) -> Kind:
    """Go by how many numbers there are; the lines settle a tie, or say what was meant."""
    held = stream.remaining()
    lines = [length for _, length in _rows(stream, _LINE)]
    third_stands_alone = lines[:1] == [1] and n > 1
    if held == p * n * n and not third_stands_alone:
        return "ap"
    if held == 1 + (p + 1) * n:
        return "kp"
    if lines[:1] == [n]:
        return "ap"
    return "kp" if held < 1 + (p + 1) * n or len(lines) == p + 2 else "ilp"


def _rows(stream: NumberStream, pattern: re.Pattern[str]) -> Iterator[tuple[int, int]]:
    """Where each row that is still to be read starts, and how many numbers it has."""
    for row in pattern.finditer(stream.text, stream.position):
        if length := word_count(stream.text, *row.span()):
            yield row.start(), length


def _check_rows(stream: NumberStream, lengths: Iterable[int]) -> None:
    """Name the row that is too short or too long."""
    bracketed = "[" in stream.text
    rows = _rows(stream, _BRACKETED_ROW if bracketed else _LINE)
    wrong = None
    for row, length in zip_longest(rows, lengths):
        if row is None or length is None:
            # Wrapped lines are not rows; only the total can be checked.
            wrong = wrong if bracketed else None
            break
        if wrong is None and row[1] != length:
            wrong = f"the row has {row[1]:,} numbers where the header calls for {length:,}", row[0]
    if wrong:
        stream.fail(*wrong)
