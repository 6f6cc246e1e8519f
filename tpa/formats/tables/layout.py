"""The one place that decides which table is read, and as what, for the app and the command."""

from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from tpa.formats.numbers import shown
from tpa.formats.tables import siblings, vocabulary
from tpa.formats.tables.cells import label
from tpa.formats.tables.goals import Goals
from tpa.formats.tables.margins import is_bare
from tpa.formats.tables.matrices import titles_of
from tpa.formats.tables.naming import filled_down, is_id, name_columns
from tpa.formats.tables.table import Table, matching, some
from tpa.formats.tables.vocabulary import same_name, says
from tpa.system.errors import InputError

Layout = Literal["items", "pairs", "matrices"]
Pair = tuple[int, int]


class LayoutInDoubtError(InputError):
    """The rows could be items or pairs."""


class Reading(NamedTuple):
    layout: Layout
    tables: tuple[Table, ...]
    """One, unless they are matrices."""
    pair: Pair = (0, 0)
    """The columns of agents and tasks."""
    note: str = ""


def decide(tables: Sequence[Table], goals: Goals, asked: str = "") -> Reading:
    """`asked` is "items", "assignment", or empty to go by the tables and the goals."""
    if asked not in ("", "items", "assignment"):
        raise InputError(f"the layout must be items or assignment, not {shown(asked)}")
    lists = [table for table in tables if not table.repeats_titles] or list(tables)
    fitting = [t for t in lists if all(t.matches(name) for name in goals.columns)]
    titled = [table for table in lists if titled_pair(table)]
    may_be_matrices = asked != "items" and not titled and not (goals.columns and fitting)
    if may_be_matrices and (matrices := _matrices(tables, goals, bool(asked))):
        return Reading("matrices", tuple(matrices))
    if goals.columns:
        closest = max(lists, key=lambda t: sum(bool(t.matches(name)) for name in goals.columns))
        table = _only(fitting or [closest])
    else:
        table = _only(
            titled or [t for t in lists if _likely_pair(t, goals)][:1] or [_largest(lists)]
        )
    return as_items_or_pairs(table, goals, asked)


def table_label(table: Table, among: Sequence[Table]) -> str:
    """The sheet's name, and the table's first cell too if the sheet has several."""
    name = table.sheet.name
    if sum(other.sheet.name == name for other in among) < 2:
        return name
    return f"{name}!{table.corner}" if name else table.corner


def alike(tables: Sequence[Table]) -> list[Table]:
    """The largest set of tables that could be the matrices of one assignment."""
    firsts = list({table.sheet.name: table for table in reversed(tables)}.values())[::-1]
    for among in (firsts, sorted(tables, key=lambda table: table.header_row)):
        labels = [_labels(table) for table in among[:100]]
        sets = [
            [
                t
                for t, theirs in zip(among, labels, strict=False)
                if 2 * len(ours & theirs) > min(len(ours), len(theirs))
            ]
            for ours in labels
        ]
        found = max([[table for table in among if is_bare(table)], *sets], key=len)
        if len(found) > 1:
            return found
    return []


def titled_pair(table: Table) -> Pair | None:
    """The columns that are called agent and task."""
    agent, task = (
        matching(word, table.header) or matching(f"{word}s", table.header)
        for word in ("agent", "task")
    )
    return (agent[0], task[0]) if agent and task else None


def best_pair(table: Table, goals: Goals) -> Pair:
    """The agents' and tasks' columns, given that the table is an assignment."""
    if found := titled_pair(table) or _likely_pair(table, goals):
        return found
    spare = _labelling_columns(table, goals)
    without_id = spare[1:] if len(spare) > 2 and is_id(table, spare[0]) else spare
    texts = [j for j in without_id if j not in table.numeric_columns]
    first, second, *_ = texts if len(texts) > 1 else [*without_id, -1, -1]
    if second < 0 or second >= len(table.header):
        raise InputError(
            "an assignment needs columns of agents and tasks, or a matrix for each objective"
        )
    return first, second


def as_items_or_pairs(table: Table, goals: Goals, asked: str) -> Reading:
    items = Reading("items", (table,))
    if asked:
        return items if asked == "items" else Reading("pairs", (table,), best_pair(table, goals))
    if pair := titled_pair(table):
        return Reading("pairs", (table,), pair)
    pair = _likely_pair(table, goals)
    if not pair or goals.names or goals.quantity:
        return items
    agent, task = (table.title(j) for j in pair)
    note = f"Read as an assignment of each {shown(agent)} to a {shown(task)}."
    pairs = Reading(
        "pairs", (table,), pair, f"{note} If the rows are items, say so with --layout items."
    )
    items = items._replace(
        note=f"Read as items. To pair each {shown(agent)} with one {shown(task)}, say so with "
        "--layout assignment."
    )
    doubt = LayoutInDoubtError(
        f"each row may be an item to take or leave, or may pair a {shown(agent)} with a "
        f"{shown(task)}; say which with --layout items or --layout assignment"
    )
    if any(j in pair for limit in goals.limits if limit.per for j in table.matches(limit.per)):
        return items._replace(note="")
    sounds_so = any(
        says(one, vocabulary.AGENT_TITLES) and says(other, vocabulary.TASK_TITLES)
        for one, other in ((agent, task), (task, agent))
    )
    # As items, costs alone would make it best to take nothing, and gains alone everything.
    pointless = not goals.maximize and all(not limit.lower for limit in goals.limits)
    pointless = (pointless and not goals.must) or not (goals.minimize or goals.limits)
    agents, tasks = (len(set(filled_down(table, j))) for j in pair)
    dense = len(table.rows) >= 0.6 * agents * tasks
    texts = not set(pair) & set(table.numeric_columns)
    leading = list(pair) == table.filled_columns[:2] and texts and _repeats(table, pair, 0.7)
    names = [j for j in name_columns(table) if j not in pair and not is_id(table, j)]
    named = len(names) == 1 and len(set(table.cells(names[0]))) >= 0.8 * len(table.rows)
    if named and not leading and not (sounds_so and names[0] > pair[1]):
        return items._replace(note="")
    if says(task, vocabulary.CHOICE_TITLES):
        if goals.limits:
            return items
        raise doubt
    if (
        leading
        and not goals.limits
        and not (named and says(table.header[names[0]], vocabulary.NAME_TITLES))
    ):
        return pairs
    if pointless and (sounds_so or (dense and not named and (texts or not goals.limits))):
        return pairs
    if sounds_so and not goals.limits:
        return pairs
    if pointless or sounds_so or (dense and texts and not goals.limits):
        raise doubt
    return items if leading or (dense and texts) else items._replace(note="")


def _matrices(tables: Sequence[Table], goals: Goals, asked: bool) -> list[Table]:
    found = alike(tables)
    if goals.columns:
        for among in (found, [table for table in tables if not table.repeats_titles]):
            if len(among) > 1 and all(matching(name, titles_of(among)) for name in goals.columns):
                return among
        return found if asked else []
    # Two versions of an item table look alike too, but their titles are not tasks.
    if found and not asked:
        titles = [title for title in found[0].header[1:] if title]
        measures = sum(says(title, vocabulary.MEASURE_TITLES) for title in titles)
        if 2 * measures >= len(titles) > 0 or _likely_pair(found[0], goals):
            return []
    return found


def _labels(table: Table) -> set[str]:
    names = table.cells(table.filled_columns[0]) if table.rows else []
    return {same_name(label(cell)) for cell in (*table.header, *names)} - {""}


def _largest(tables: Sequence[Table]) -> Table:
    """The first of those with the titles of the one that has most figures."""
    most = max(tables, key=lambda table: len(table.rows) * len(table.numeric_columns))
    return next(table for table in tables if table.header == most.header)


def _only(tables: list[Table]) -> Table:
    by_sheet: dict[str, list[Table]] = {}
    for table in tables:
        by_sheet.setdefault(table.sheet.name, []).append(table)
    first, *rivals = (table for group in by_sheet.values() for table in siblings.leading(group))
    if not rivals:
        return first
    labels = [shown(table_label(table, tables)) for table in (first, *rivals)]
    what = "sheets" if len(by_sheet) > len(rivals) else "tables at"
    raise InputError(
        f"the {what} {some(labels[:-1])} and {labels[-1]} {'both' if len(labels) == 2 else 'all'} "
        f"have these columns; choose one with --sheet {labels[0]}"
    )


def _labelling_columns(table: Table, goals: Goals) -> list[int]:
    figures = {j for name in goals.figures for j in table.matches(name)}
    return [j for j in table.filled_columns if j not in figures][:6]


def _repeats(table: Table, pair: Pair, share: float) -> bool:
    return all(1 < len(set(filled_down(table, j))) <= share * len(table.rows) for j in pair)


def _likely_pair(table: Table, goals: Goals) -> Pair | None:
    """Two columns before the figures that only together tell the rows apart."""
    columns = []
    for j in _labelling_columns(table, goals):
        if j in table.numeric_columns and not is_id(table, j):
            title = table.header[j]
            whole = all(label(cell).isdecimal() for cell in table.sample(j))
            if not whole or says(title, vocabulary.MEASURE_TITLES):
                break
            if j > table.filled_columns[min(2, len(table.filled_columns) - 1)] and not says(
                title, vocabulary.ID_TITLES
            ):
                break
        columns.append(j)
    cells = {j: filled_down(table, j) for j in columns}
    numeric = table.numeric_columns
    for pair in sorted(combinations(columns, 2), key=lambda p: sum(j in numeric for j in p)):
        distinct = len(set(zip(*(cells[j] for j in pair), strict=True)))
        figures = any(j > pair[1] for j in numeric)
        sides = all(j not in numeric or _sounds_like_a_side(table, j, pair) for j in pair)
        if figures and sides and distinct >= 0.9 * len(table.rows) and _repeats(table, pair, 0.8):
            return pair
    return None


def _sounds_like_a_side(table: Table, column: int, pair: Pair) -> bool:
    """Small whole numbers repeat in columns of scores too, but not in every combination."""
    sides = vocabulary.AGENT_TITLES | vocabulary.TASK_TITLES | vocabulary.ID_TITLES
    agents, tasks = (len(set(filled_down(table, j))) for j in pair)
    return says(table.header[column], sides) or len(table.rows) >= 0.75 * agents * tasks
