"""The kinds of file that a run can be exported as."""

from collections.abc import Callable
from typing import NamedTuple

from tpa.export.front_csv import front_csv
from tpa.export.report import report
from tpa.export.run_json import run_json
from tpa.export.snapshot import Snapshot
from tpa.export.workbook import workbook


class FileKind(NamedTuple):
    title: str
    purpose: str
    mime: str
    write: Callable[[Snapshot], bytes]


def snapshot_csv(snapshot: Snapshot) -> bytes:
    options, rows = snapshot.options, snapshot.rows
    points, candidates = (
        ((options.internal[row].tolist(), options.solution(row)) for row in part)
        for part in (rows[rows < options.points], rows[rows >= options.points])
    )
    listed = candidates if snapshot.listing_candidates else None
    return front_csv(snapshot.problem, points, listed).encode()


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FILE_KINDS = {
    "html": FileKind("Report", "One interactive page that opens offline.", "text/html", report),
    "xlsx": FileKind("Excel", "The options and the shortlist as sheets.", _XLSX, workbook),
    "csv": FileKind("CSV", "A row for each option, with its decisions.", "text/csv", snapshot_csv),
    "json": FileKind("JSON", "To import on another machine.", "application/json", run_json),
}
"""By extension."""
