"""One list of projects, laid out in the many ways that planners keep it. All synthetic."""

import statistics
from functools import partial
from itertools import zip_longest

from tests.formats.books import Formula, Page

HEADER = ["Project", "Cost", "Benefit", "Risk"]
NAMES = [
    *("Boiler swap", "Cycle racks", "Data vault", "Electric vans", "Flood wall", "Green roof"),
    *("Help desk", "Ice store", "Job portal", "Kiosk", "Loading bay", "Mail room", "New lifts"),
    *("Orchard", "Print shop", "Quay repair"),
]
KINDS = {}
"""By name: how to lay the items out, and whether a question is as good as the right reading."""


def projects(dice):
    scale = dice.choice([1, 1, 1000])
    return [
        [name, dice.randint(15, 140) * scale, dice.randint(30, 260), dice.randint(1, 9)]
        for name in dice.sample(NAMES, dice.randint(6, 14))
    ]


def kind(name, lay_out, may_ask=False):
    KINDS[name] = lay_out, may_ask


def summary(name, items, measure=sum):
    return [name, *(measure([item[j] for item in items]) for j in (1, 2, 3))]


def mean(values):
    return round(statistics.fmean(values), 2)


def by_formula(name, items, first, template="=SUM({c}{a}:{c}{b})", measure=sum):
    last = first + len(items) - 1
    values = summary(name, items, measure)[1:]
    cells = zip("BCD", values, strict=True)
    return [name, *(Formula(template.format(c=c, a=first, b=last), v) for c, v in cells)]


def halves(items):
    return items[: len(items) // 2], items[len(items) // 2 :]


def sections(items, before=lambda *_: [], after=lambda *_: [], header=(HEADER,)):
    rows = [*header]
    for name, part in zip(("Estates", "Services"), halves(items), strict=True):
        rows += before(name, part, len(rows) + 2)
        first = len(rows) + 1
        rows += part + after(name, part, first)
    return rows


def below(name, *makers, may_ask=False):
    def rows(items):
        return [HEADER, *items, *(make(items) if callable(make) else make for make in makers)]

    kind(name, rows, may_ask)


def above(name, *lines, may_ask=False):
    def rows(items):
        return [*(line(items) if callable(line) else line for line in lines), HEADER, *items]

    kind(name, rows, may_ask)


def beside(name, side, left=False):
    def rows(items):
        main = [HEADER, *items]
        first, second = (side(items), main) if left else (main, side(items))
        width = max(map(len, first)) + 1
        pairs = zip_longest(first, second, fillvalue=[])
        return [[*a, *[None] * (width - len(a)), *b] for a, b in pairs]

    kind(name, rows)


def with_panel(items, extra, heading):
    """The table below reaches the panel, so no column is empty all the way down."""
    wide = [[n, item[0], item[2] - 9, 0.5, 7 * n, n % 2] for n, item in enumerate(items, 1)]
    main = [
        HEADER,
        *items,
        [],
        *heading,
        ["No", "Name", "Benefit", "Share", "ROI", "Passed"],
        *wide,
    ]
    panel = [["Settings"], *([f"Check {n}", 3 * n] for n in range(len(items) + extra))]
    return [[*a, *[None] * (6 - len(a)), *b] for a, b in zip_longest(main, panel, fillvalue=[])]


def headed(name, *header, merged=()):
    kind(name, lambda items: Page([*header, *items], list(merged)))


def with_column(items, title, cells, place=4):
    rows = zip([HEADER, *items], [title, *cells], strict=False)
    return [[*row[:place], cell, *row[place:]] for row, cell in rows]


def turned(rows):
    return [list(line) for line in zip_longest(*rows)]


for word in ("Total", "TOTAL:", "Gesamt", "Yhteensä", "合計", "Kokku", "Whole programme", None):
    below(f"last row {word}", lambda items, word=word: summary(word, items))
    kind(f"first row {word}", lambda items, word=word: [HEADER, summary(word, items), *items])
for word in ("Average", "Mittelwert", "Keskmine"):
    below(f"last row {word}", lambda items, word=word: summary(word, items, mean), may_ask=True)
below("sum by formula", [], lambda items: by_formula("Kokku", items, 2))
below("a total of costs alone", lambda items: summary("Kokku", items)[:2])
below("sums and a mean", lambda items: [*summary("Kokku", items)[:3], summary("", items, mean)[3]])
below("a stale total", lambda items: summary("Total", items[:-1]))
below(
    "statistics",
    *(
        lambda items, pair=pair: summary(pair[0], items, pair[1])
        for pair in (("Sum", sum), ("Mean", mean), ("Min", min), ("Max", max), ("Count", len))
    ),
)
below(
    "statistics in another language",
    [],
    *(
        lambda items, pair=pair: summary(pair[0], items, pair[1])
        for pair in (("Keskmine", mean), ("Kokku", sum), ("Suurim", max))
    ),
)
below("the largest", lambda items: by_formula("Max", items, 2, "=MAX({c}{a}:{c}{b})", max))
below("a budget", [], ["Budget", 400])
below("a budget, with no gap", ["Budget (k€)", 400])
below("a budget in another language", [], ["Eelarve", 400])
below("a budget, further right", [], [None, None, "Budget:", 400])
below("limits", [], ["Limit", 400, 900, 25])
below("limits, with no gap", ["Budget", 400, 900, 25], may_ask=True)
below("limits in another language", [], ["Piir", 400_000, 900, 25], may_ask=True)
below("what is left", lambda items: summary("Total", items), ["Budget", 400], ["Remaining", -7])
below(
    "a solver's rows",
    lambda items: by_formula("Used", items, 2),
    [None, "<=", ">=", "<="],
    ["Available", 400, 100, 25],
)
below("limits after a sum", lambda i: summary("Kokku", i), ["Piir", 100, 90, 5], may_ask=True)
for word in ("Minimum requirement", "Required", "Daily needs", "Minimum", "Mindestbedarf"):
    below(f"last row {word}", lambda items, word=word: [word, *items[1][1:]], may_ask=True)
kind("requirements first", lambda items: [HEADER, ["Required", 50, 100, 3], *items], may_ask=True)
below("an intake", ["Recommended intake for adults", 50, 300, 3], may_ask=True)
below("a least and a most", ["Min", 40, 100, 3], ["Max", 400, 200, 8], may_ask=True)
below(
    "an average by formula", lambda i: by_formula("Typical", i, 2, "=AVERAGE({c}{a}:{c}{b})", mean)
)
below(
    "a rounded average",
    lambda i: summary("Average project", i, lambda v: round(mean(v))),
    may_ask=True,
)
below("a stale average", lambda items: summary("Avg.", items[1:], mean), may_ask=True)
below("a median", lambda items: summary("Mediaan", items, statistics.median), may_ask=True)
below("footnotes", [], ["* Costs are estimates"], ["Source: finance, 2026"])
below("a footnote, with no gap", ["All figures in thousands"])
below("a signature", [], ["Prepared by", "J. Doe"], ["Date", "2026-03-01"])
below("assumptions", [], ["Assumptions"], ["Discount rate", 0.05], ["Horizon", 10])
below("a table of rates", [], ["Rate", "Value"], *([f"Year {n}", n * 3 + 1] for n in range(30)))
below("rejected projects", [], ["Rejected"], HEADER, ["Moat", 30, 90, 2], ["Folly", 45, 70, 3])
below("another list", [], [], ["Ideas for 2030"], HEADER, ["Moat", 30, 90, 2])
below("rejected rows", [], ["Cancelled"], ["Moat", 30, 90, 2], may_ask=True)
below(
    "rows after the total",
    lambda items: summary("Total", items),
    [],
    ["Moat", 30, 90, 2],
    may_ask=True,
)
below(
    "a summary by department",
    [],
    ["Department", *HEADER[1:]],
    lambda items: summary("Estates", halves(items)[0]),
    lambda items: summary("Services", halves(items)[1]),
)
below("zeros", *[[None, 0, 0, 0]] * 3)
below("lookups", *[[None, *[Formula("=VLOOKUP(A99,Z1:Z9,2)", "#N/A")] * 3]] * 20)
below("lookups that give nothing", *[[Formula('=IF(Z1="","",Z1)', "")] * 4] * 3)

above("a title", ["Capital plan 2027"], ["Draft 3, not approved"], [])
above("a budget above", ["Budget", 400], [])
above("settings above", ["Budget", 400, "Year", 2027])
above("totals above", lambda items: summary("Total", items))
above("authors above", ["Author", "J. Doe", "Status", "Draft"], [])
above("a table above", ["Setting", "Value"], ["Budget", 400], ["Rate", 0.05], [])
above(
    "a wide table above",
    ["Year", "Q1", "Q2", "Q3", "Q4"],
    [2026, 5, 6, 7, 9],
    [2027, 4, 4, 8, 1],
    [],
)
above(
    "a summary above",
    ["Department", *HEADER[1:]],
    lambda items: summary("Estates", halves(items)[0]),
    lambda items: summary("Services", halves(items)[1]),
    [],
)
above("an old list above", ["Last year"], HEADER, ["Moat", 30, 90, 2], [], ["This year"])

beside("a budget beside", lambda _: [[], ["Budget", 400]])
beside("a budget beside the header", lambda _: [["Budget", 400]])
beside("a budget under its title", lambda _: [["Budget"], [400]])
beside("remarks beside", lambda _: [[], ["check"], [], ["ask finance"]])
beside("a long table beside", lambda _: [["Grade", "Rate"], *([f"G{n}", n * 7] for n in range(25))])
beside("costs beside", lambda _: [["Department", "Cost"], ["Estates", 300], ["Services", 250]])
beside(
    "as long a table beside",
    lambda items: [["Site", "Cost"], *([f"S{n}", n * n] for n in range(len(items)))],
)
beside("results beside", lambda items: [["Benefit", "Cost"], summary("", items[::2])[1:3]])
beside("all results beside", lambda items: [HEADER[1:], summary("", items[::2])[1:]])
beside("results on the left", lambda items: [HEADER[1:], summary("", items[::2])[1:]], True)
beside("named results beside", lambda items: [[None, *HEADER[1:]], summary("Chosen", items[::2])])
beside(
    "results and limits beside",
    lambda _: [[None, *HEADER[1:]], ["Used", 300, 500, 9], ["Limit", 400, 900, 25]],
)
for extra in (-3, 1, 2, 3, 6, 30):
    for heading in ([], [["After grants"]]):
        kind(
            f"a panel of {extra} more rows, and a wider table below {heading}",
            partial(with_panel, extra=extra, heading=heading),
        )
beside("settings on the left", lambda _: [["Setting", "Value"], ["Budget", 400], ["Rate", 3]], True)

kind("headings", lambda items: sections(items, lambda name, *_: [[name]]))
kind("headings and gaps", lambda items: sections(items, lambda name, *_: [[], [name.upper()]]))
kind("gaps", lambda items: sections(items, after=lambda *_: [[]]))
kind("a header again", lambda items: sections(items, lambda *_: [[], HEADER], header=()))
kind(
    "a header for each section",
    lambda items: sections(items, lambda name, *_: [[], [name], HEADER], header=()),
    may_ask=True,
)
for text in ("{}", "{} total", "Subtotal", "Total {}", "Vahesumma", ""):
    kind(
        f"subtotals {text!r}",
        lambda items, text=text: sections(
            items, after=lambda name, part, _: [summary(text.format(name) or None, part)]
        ),
    )
kind("subtotals on top", lambda items: sections(items, lambda n, part, _: [summary(n, part)]))
kind("subtotals by formula", lambda items: sections(items, lambda *given: [by_formula(*given)]))
kind(
    "subtotals and a total",
    lambda items: [
        *sections(
            items, lambda name, *_: [[name]], lambda _, part, __: [summary("Vahe", part), []]
        ),
        summary("Kokku", items),
    ],
)
kind(
    "subtotals on top and a total",
    lambda items: [
        *sections(items, lambda n, part, _: [summary(n, part)]),
        summary("Kokku", items),
    ],
)
kind(
    "a declared totals row",
    lambda items: Page(
        [HEADER, *items, by_formula("Result", items, 2, "=SUBTOTAL(109,Plan[Cost])")],
        table_with_totals=f"A1:D{len(items) + 2}",
    ),
)
kind(
    "totals of interleaved groups",
    lambda items: [
        *with_column(items, "Department", ["IT", "HR"] * 8),
        summary("IT total", items[::2]),
        summary("HR total", items[1::2]),
    ],
)
kind(
    "picks",
    lambda items: [
        *with_column(items, "Pick", [1, 0] * 8),
        by_formula("Plan", items[::2], 2, "=SUMPRODUCT({c}2:{c}5,$E2:$E5)"),
    ],
)
kind(
    "filled-down formulas",
    lambda items: [
        *with_column(items, "ROI", [Formula(f"=C{r}/B{r}", r / 8) for r in range(2, 20)]),
        *[[None] * 4 + [Formula("=C30/B30", "#DIV/0!")]] * 20,
    ],
)
kind(
    "numbered empty rows",
    lambda items: [*with_column(items, "No", range(1, 20), 0), *([n] for n in range(20, 25))],
)
kind(
    "a running sum",
    lambda items: with_column(
        items,
        "So far",
        [Formula(f"=SUM(B$2:B{r})", summary("", items[: r - 1])[1]) for r in range(2, 20)],
    ),
)

headed("units", HEADER, [None, "k€", "k€", "1-10"])
headed("units in brackets", HEADER, ["(name)", "(€000)", "(t CO2)", "(score)"])
headed("units with a name", HEADER, ["Unit", "EUR", "people reached", "points"])
headed("units of one column", HEADER, [None, "£'000"])
headed("aims", HEADER, [None, "min", "max", "min"])
headed("groups of columns", [None, "Money", None, "Other"], HEADER, merged=["B1:C1"])
headed(
    "merged both ways",
    ["Project", "Money", None, "Risk"],
    [None, "Cost", "Benefit"],
    merged=["A1:A2", "B1:C1", "D1:D2"],
)
headed("one title over all", ["Project", "Figures"], [None, *HEADER[1:]], merged=["A1:A2", "B1:D1"])
headed("repeated groups", ["About", "Money", "Money", "Other"], HEADER)
headed("three rows", ["Plan"], [None, "Money", None, "Other"], HEADER, [None, "k€", "k€", "1-9"])
kind("helper columns", lambda items: [HEADER, *([*i, i[1] * 2, i[2] + 1, 7, 8] for i in items)])
kind("away from the corner", lambda items: [[], [], *([None, None, *r] for r in [HEADER, *items])])
kind("spacer columns", lambda items: with_column(items, None, [None] * 20, 2))
kind("in columns", lambda items: turned([HEADER, *items]))
kind("in columns, with no corner", lambda items: turned([[None, *HEADER[1:]], *items]))
kind("in columns, with a total", lambda items: turned([HEADER, *items, summary("Kokku", items)]))
kind("in columns, with units", lambda items: turned([HEADER, ["Unit", "k€", "k€", "1-9"], *items]))
kind("in columns, with a title", lambda items: [["Capital plan"], [], *turned([HEADER, *items])])
kind("in columns, with owners", lambda items: turned(with_column(items, "Owner", "ABCD" * 4, 1)))
kind("in columns, with a budget", lambda items: [*turned([HEADER, *items]), [], ["Budget", 400]])
for title, cells in {
    "Owner": [f"Person {letter}" for letter in "abcdefghijklmnop"],
    "Start": [f"2027-01-{day:02}" for day in range(1, 20)],
    "Notes": [f"see memo {n}" for n in range(20)],
    "Ref": [f"P-{n:03}" for n in range(20)],
    "#": range(1, 20),
    "Category": ["Budget", "Premium", "Budget"] * 6,
}.items():
    kind(f"{title} first", lambda items, t=title, c=cells: with_column(items, t, c, 0))
kind(
    "merged departments",
    lambda items: Page(
        with_column(items, "Department", ["IT", None, None, "HR", *[None] * 12], 0),
        ["A2:A4", f"A5:A{len(items) + 1}"],
    ),
)
kind("hidden rows", lambda items: Page([HEADER, *items], hidden=[3, 4]))
