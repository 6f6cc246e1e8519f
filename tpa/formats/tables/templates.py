"""Small synthetic spreadsheets to fill in, one for each layout."""

import io

_AGENTS = ("Crew A", "Crew B", "Crew C", "Crew D")
_TASKS = ("Harbour", "Hospital", "School", "Stadium")
# `None` forbids a pair.
_MATRICES = {
    "hours (min)": ((4, 7, 9, 3), (8, 3, 6, None), (6, 9, 2, 7), (3, 5, 8, 6)),
    "quality (max)": ((5, 9, 8, 4), (9, 4, 7, None), (6, 9, 3, 8), (2, 6, 9, 7)),
}


def item_table() -> bytes:
    return (
        b"item,cost,benefit,risk\r\n"
        b"New website,40,55,3\r\n"
        b"Second warehouse,90,120,8\r\n"
        b"Staff training,25,30,1\r\n"
        b"Delivery vans,60,70,4\r\n"
        b"Trade fair,15,28,5\r\n"
        b"Solar roof,50,48,2\r\n"
    )


def long_assignment() -> bytes:
    lines = [",".join(("agent", "task", *_MATRICES))]
    for i, agent in enumerate(_AGENTS):
        for j, task in enumerate(_TASKS):
            values = [matrix[i][j] for matrix in _MATRICES.values()]
            if None not in values:
                lines.append(",".join((agent, task, *map(str, values))))
    return "".join(f"{line}\r\n" for line in lines).encode()


def matrix_assignment() -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, matrix in _MATRICES.items():
        sheet = book.create_sheet(title)
        sheet.append([None, *_TASKS])
        for agent, row in zip(_AGENTS, matrix, strict=True):
            sheet.append([agent, *row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def transport_table() -> bytes:
    matrices = {"Cost": ((4, 6, 9), (7, 3, 5)), "CO2": ((8, 2, 3), (3, 7, 6))}
    lines = []
    for title, (north, south) in matrices.items():
        lines += [title, ",Harbour,Hospital,School,Supply"]
        for name, row, supply in (("North depot", north, 12), ("South depot", south, 10)):
            lines.append(",".join((name, *map(str, row), str(supply))))
        lines += ["Demand,6,8,5,", ""]
    return "\r\n".join(lines).encode()
