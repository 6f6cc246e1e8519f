"""What item tables and lists of pairs share: a variable for each row, goals, and rules."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from tpa.formats.draft import Draft, located
from tpa.formats.numbers import shown
from tpa.formats.tables import rule_columns
from tpa.formats.tables.figures import Column, read_columns
from tpa.formats.tables.finding import has_header, refuse_shifted_cells
from tpa.formats.tables.goals import COUNT, SECTION, Goals, Limit, add_goals, check_scale, is_count
from tpa.formats.tables.naming import is_id
from tpa.formats.tables.rules import NameIndex, Rulebook
from tpa.formats.tables.sentences import Stated, understand
from tpa.formats.tables.table import Table, matching, some
from tpa.model.parts import Sense, Variable
from tpa.model.words import counted, number
from tpa.system.errors import InputError

_COUNT = -1
"""Stands for a column of ones."""


class Modeller:
    def __init__(self, table: Table, goals: Goals, draft: Draft) -> None:
        if not has_header(table):
            # Without a header, the first item would vanish.
            first = next(j for j in table.numeric_columns if table.header[j])
            message = "the table needs a header row that names its columns"
            table.fail(table.header_row, first, message)
        refuse_shifted_cells(table)
        self.table, self.goals, self.draft = table, goals, draft
        self.used: set[int] = set()
        self.columns: dict[int, Column] = {}
        self.names = NameIndex([])
        self.stated: dict[str, Stated] = {}

    def find(self, name: str) -> int:
        if is_count(name) and not self.table.matches(name):
            return _COUNT
        return self.find_column(name)

    def find_column(self, name: str) -> int:
        self.used.add(column := self.table.find(name))
        return column

    def read_figures(self, objectives: Iterable[int]) -> None:
        limited = [self.find(limit.column) for limit in self.goals.limits]
        wanted = [j for j in dict.fromkeys([*objectives, *limited]) if j != _COUNT]
        self.table.check_settled()
        self.used.update(wanted)
        notes: list[str] = []
        self.columns = read_columns(self.table, wanted, self.goals.notation, notes)
        self.columns[_COUNT] = Column([1] * len(self.table.rows), "")
        for note in notes:
            self.draft.note(note)

    def declare(self, names: list[str], named_by: Collection[int]) -> None:
        table, goals = self.table, self.goals
        self.used.update(named_by)
        self.names = rule_columns.names_of(table, names, named_by)
        self.stated = {text: self._understood(text) for text in goals.sentences}
        most = [1] * len(names)
        if goals.quantity:
            most = rule_columns.quantities(table, self.find_column(goals.quantity))
        # What is said of one item goes before what is said of each.
        for stated in sorted(self.stated.values(), key=lambda stated: -len(stated.most)):
            for item, count in stated.most:
                if not isinstance(count, int) or count < 0:
                    raise InputError(f"{number(count)} is not a whole number of items")
                most[item] = count
        if self.draft.pairs and max(most) > 1:
            raise InputError("a pair is made once; for several of a row, use --layout items")
        for name, count in zip(names, most, strict=True):
            self.draft.declare(Variable(name, 0, count))

    def add_goals_and_rules(self, senses: Mapping[int, Sense]) -> None:
        table, draft = self.table, self.draft
        if typed := tuple(stated.limit for stated in self.stated.values() if stated.limit):
            self.goals = replace(self.goals, limits=self.goals.limits + typed)
            self.read_figures(senses)
        goals = self.goals
        ranges = goals.ranges(self.find)
        on_count = ranges.pop(_COUNT, None)
        titles = {j: COUNT if j == _COUNT else table.title(j) for j in self.columns}
        add_goals(draft, titles, self.columns, senses, ranges)
        noun = "pair" if draft.pairs else "item"
        book = Rulebook(draft.variables, (row.name for row in draft.constraints), noun)
        if on_count:
            book.count(range(len(table.rows)), on_count)
        for limit in goals.limits:
            if limit.per or limit.within:
                self._limit_groups(limit, book)
        for name in goals.must:
            rule_columns.add_musts(table, self.find_column(name), book, draft.notes)
        for name in goals.requires:
            rule_columns.add_links(table, self.find_column(name), "requires", self.names, book)
        for name in goals.excludes:
            rule_columns.add_links(table, self.find_column(name), "excludes", self.names, book)
        for text, stated in self.stated.items():
            if stated.apply:
                with located(f"the rule {shown(text)}"):
                    stated.apply(book)
        for variable in book.variables[len(draft.variables) :]:
            draft.declare(variable)
        for constraint in book.constraints:
            draft.constrain(constraint)
        self._note_the_rest()

    def _understood(self, text: str) -> Stated:
        def is_column(name: str) -> bool:
            return bool(self.table.matches(name))

        with located(f"the rule {shown(text)}"):
            stated = understand(text, self.names, is_column, self.goals.notation.decimal_mark)
            if stated.limit:
                self.find(stated.limit.column)
            return stated

    def _limit_groups(self, limit: Limit, book: Rulebook) -> None:
        table, notes = self.table, list[str]()
        if limit.within:
            by, groups = self._one_group(limit.within)
            title = table.title(by)
        elif limit.per.casefold() == SECTION and not table.matches(SECTION):
            title, groups = SECTION, rule_columns.sections(table)
        else:
            title = table.title(by := self.find_column(limit.per))
            # The groups' names may stand in rows of their own.
            groups = list(rule_columns.groups(table, by, notes))
            if not groups:
                groups, notes = rule_columns.sections(table), []
        if not groups:
            raise InputError(f"{shown(limit.per)} has no groups; name each item's in a column")
        j, ends = self.find(limit.column), (limit.lower, limit.upper)
        values, unit = self.columns[j]
        for name, members in groups:
            group = f"{title} {name}"
            if j == _COUNT:
                book.count(members, ends, group)
            else:
                book.total(table.title(j), {i: values[i] for i in members}, ends, group, unit)
        if j != _COUNT:
            check_scale(self.draft, table.title(j), values, ends)
        for note in notes:
            self.draft.note(note)

    def _one_group(self, wanted: str) -> tuple[int, list[tuple[str, list[int]]]]:
        """The group "IT", or "Department IT"."""
        table = self.table
        found = [
            (j, [(name, members)])
            for j in rule_columns.group_columns(table)
            for name, members in rule_columns.groups(table, j, [])
            if matching(wanted, [name, f"{table.title(j)} {name}"])
        ]
        if len(found) != 1:
            raise InputError(
                f"there is no one group called {shown(wanted)}; write its column's title before "
                "it, or 'per COLUMN' for every group"
            )
        self.used.add(found[0][0])
        return found[0]

    def _note_the_rest(self) -> None:
        table, draft = self.table, self.draft
        if several := sum((variable.upper or 0) > 1 for variable in draft.variables):
            draft.note(
                f"{counted(several, 'item')} may be taken several times. Each one taken counts in "
                "every total, and in the count."
            )
        for note in table.remarks():
            draft.note(note)
        unused = [j for j in table.filled_columns if j not in self.used and not is_id(table, j)]
        if unused:
            draft.note(f"Columns not used: {some([shown(table.title(j)) for j in unused])}.")
        for column, kind in rule_columns.proposals(table, self.used):
            title = shown(table.title(column))
            if not (draft.pairs and kind == "quantity"):
                draft.note(
                    f"The column {title} looks like a rule, but is not obeyed. Apply it with "
                    f"--{kind} {title}."
                )
