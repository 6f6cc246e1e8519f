"""What the user wants from a table: its objectives, its limits, its rules and its notation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import streamlit as st

from tpa.formats.tables import rule_columns
from tpa.formats.tables.amounts import amount
from tpa.formats.tables.cells import label
from tpa.formats.tables.figures import Notation, rating_words
from tpa.formats.tables.goals import Goals, Limit, split_sense
from tpa.formats.tables.items import naming_columns
from tpa.formats.tables.rule_columns import RuleKind
from tpa.formats.tables.table import Table
from tpa.formats.tables.vocabulary import RATINGS, key
from tpa.model.exact import Number, exact
from tpa.model.parts import Sense
from tpa.ui.text import escape

_MEANINGS: dict[RuleKind, str] = {
    "must": "marks what must be taken",
    "requires": "names what each one needs",
    "excludes": "names what each one excludes",
    "quantity": "says how many may be taken",
}
_MARKS = {",": "A comma: 1.200 is 1200", ".": "A point: 1,200 is 1200"}
_SENTENCES = """\
| To say | Write |
| --- | --- |
| It must be taken, or not | A is a must · A is ruled out |
| One needs another | A needs B · A needs B and C · A needs B or C · A and B go together |
| Never both | A excludes B · at most 1 of A, B, C |
| How many | at most 5 items · exactly 1 per *column* · at least 2 in *group* |
| A total in each group | *column* at most 300 per *column* |
| Several of an item | up to 3 of A · up to 3 of each |
"""


class Questions:
    """The answers are the widgets' own state, under keys that start alike."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.sentence_boxes = 0

    def kept(self, name: str) -> dict[str, Any]:
        return {"key": f"{self.prefix}_{name}", "persist_state": "session"}

    def goals(
        self, titles: Sequence[str], usual: dict[str, Sense | None], placeholder: str
    ) -> Goals:
        senses = {title: split_sense(title)[1] or usual.get(title) for title in titles}

        def choose(where: Any, label: str, sense: str) -> tuple[str, ...]:
            first = [title for title in titles if senses[title] == sense]
            options = self.kept(label)
            return tuple(
                where.multiselect(label, titles, first, placeholder=placeholder, **options)
            )

        left, right = st.columns(2)
        maximize, minimize = choose(left, "Maximise", "max"), choose(right, "Minimise", "min")
        limits = [self._limit(title) for title in choose(st, "Limit the total of", "")]
        stated = (limit for limit in limits if (limit.lower, limit.upper) != (None, None))
        return Goals(maximize, minimize, tuple(stated), complete=True)

    def notation(self, columns: Sequence[tuple[Table, int]]) -> Notation:
        """Asked only where these columns need it."""
        amounts = (amount(cell) for table, j in columns for cell in table.cells(j))
        mark = None
        if any(a and not a.mark and a.with_point != a.with_comma for a in amounts):
            mark = st.selectbox(
                "Decimal mark",
                list(_MARKS),
                None,
                _MARKS.__getitem__,
                placeholder="As the cells suggest",
                **self.kept("mark"),
            )
        return Notation(
            mark or "", tuple(s for table, j in columns for s in self._scores(table, j))
        )

    def rules(self, table: Table, goals: Goals, of_items: bool) -> Goals:
        titles = {j: table.title(j) for j in table.filled_columns}
        kinds = [kind for kind in _MEANINGS if of_items or kind != "quantity"]
        chosen: dict[RuleKind, list[str]] = {kind: [] for kind in _MEANINGS}
        with st.container(gap="xsmall"):
            st.markdown("**Rules** :gray[(optional)]", help=_SENTENCES)
            for j, kind in rule_columns.proposals(table):
                text = f"Obey **{escape(titles[j])}**, which {_MEANINGS[kind]}"
                if kind in kinds and st.checkbox(text, **self.kept(f"obey_{j}")):
                    chosen[kind].append(titles[j])
            sentences = tuple(self._sentences(table, of_items))
        with st.expander("Other columns: names and rules"):
            options: dict[str, Any] = {"index": None, "format_func": titles.__getitem__}
            names = None
            if of_items:
                guess = " and ".join(titles[j] for j in naming_columns(table, goals))
                names = st.selectbox(
                    "The column that names the items",
                    list(titles),
                    placeholder=guess or "None",
                    **options,
                    **self.kept("names"),
                )
            for kind in kinds:
                label = f"A column that {_MEANINGS[kind]}"
                j = st.selectbox(
                    label, list(titles), placeholder="None", **options, **self.kept(kind)
                )
                chosen[kind] += [] if j is None else [titles[j]]
        return replace(
            goals,
            must=tuple(chosen["must"]),
            requires=tuple(chosen["requires"]),
            excludes=tuple(chosen["excludes"]),
            quantity="".join(chosen["quantity"][-1:]),
            sentences=sentences,
            names="" if names is None else titles[names],
        )

    def _limit(self, title: str) -> Limit:
        lower, upper = (
            column.number_input(
                f"{escape(title)}: {side}",
                value=None,
                step=1.0,
                format="%g",
                placeholder="No limit",
                **self.kept(f"{side}_{title}"),
            )
            for column, side in zip(st.columns(2), ("at least", "at most"), strict=True)
        )
        least, most = (None if value is None else exact(value) for value in (lower, upper))
        return Limit(title, least, most)

    def _scores(self, table: Table, column: int) -> Iterator[tuple[str, str, Number]]:
        title = table.title(column)
        if words := rating_words(table, column):
            row = st.container(horizontal=True)
            for word in words:
                usual = RATINGS.get(key(word))
                score = row.number_input(
                    f"{escape(title)}: {escape(word)}",
                    value=None if usual is None else float(usual),
                    step=1.0,
                    format="%g",
                    placeholder="Its score",
                    width=150,
                    **self.kept(f"score_{title}_{word}"),
                )
                if score is not None:
                    yield title, word, exact(score)

    def _sentences(self, table: Table, of_items: bool) -> Iterator[str]:
        """A box for each, and an empty one for the next. Emptying a box drops its rule."""
        last = -1
        for i in count():
            text = st.text_input(
                f"Rule {i + 1}",
                placeholder=f"Add a rule, such as: {_example(table, i, of_items)}",
                label_visibility="collapsed",
                **self.kept(f"rule_{i}"),
            ).strip()
            if text:
                last = i
                yield text
            elif i >= self.sentence_boxes:
                break
        self.sentence_boxes = last + 1


def _example(table: Table, turn: int, of_items: bool) -> str:
    """In the user's own words, and another kind each time."""
    columns = naming_columns(table, Goals()) if of_items else []
    names = [": ".join(label(row[j]) for j in columns) for row in list(table.rows.values())[:2]]
    if not of_items:
        return "AGENT → TASK is a must"
    examples = [f"at least 1 per {table.title(j)}" for j in rule_columns.group_columns(table)[:1]]
    if columns and len(names) == 2:
        first, second = names
        examples = [f"{first} needs {second}", *examples, "at most 5 items", f"{first} is a must"]
    return examples[turn % len(examples)] if examples else "at most 5 items"
