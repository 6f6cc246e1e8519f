"""Workbooks as spreadsheet programs save them: formulas with their values, and markup."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import openpyxl
from openpyxl.worksheet.table import Table


class Formula(NamedTuple):
    text: str
    value: object = None
    """`None` if it was never computed."""


@dataclass
class Page:
    rows: list
    merged: list = field(default_factory=list)
    hidden: list = field(default_factory=list)
    table_with_totals: str = ""


def as_xlsx(**pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    values = {}
    for number, (title, page) in enumerate(pages.items(), 1):
        page = page if isinstance(page, Page) else Page(page)
        sheet = book.create_sheet(title)
        for r, row in enumerate(page.rows, 1):
            for c, content in enumerate(row, 1):
                cell = sheet.cell(r, c, content.text if isinstance(content, Formula) else content)
                if isinstance(content, Formula):
                    values[f"xl/worksheets/sheet{number}.xml", cell.coordinate] = content.value
        for area in page.merged:
            sheet.merge_cells(area)
        for r in page.hidden:
            sheet.row_dimensions[r].hidden = True
        if page.table_with_totals:
            sheet.add_table(Table(displayName="Plan", ref=page.table_with_totals, totalsRowCount=1))
    plain, result = io.BytesIO(), io.BytesIO()
    book.calculation.fullCalcOnLoad = False
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():

            def computed(cell, name=name):
                value = values.get((name, cell[1]))
                if value is None:
                    return cell[0]
                kind = "n" if not isinstance(value, str) else "e" if value[:1] == "#" else "str"
                return f'<c r="{cell[1]}" t="{kind}">{cell[2]}<v>{value}</v></c>'

            pattern = r'<c r="(\w+)"[^>]*>(<f>[^<]*</f>)<v ?(?:/>|></v>)</c>'
            new.writestr(name, re.sub(pattern, computed, old.read(name).decode()))
    return result.getvalue()


def as_csv(page, delimiter=","):
    """As a spreadsheet exports it: values alone, and every row as long."""
    rows = page.rows if isinstance(page, Page) else page
    width = max(map(len, rows))
    text = io.StringIO()
    for row in rows:
        cells = [cell.value if isinstance(cell, Formula) else cell for cell in row]
        if delimiter == ";":
            cells = [str(c).replace(".", ",") if isinstance(c, float) else c for c in cells]
        csv.writer(text, delimiter=delimiter).writerow(cells + [None] * (width - len(cells)))
    return text.getvalue()


def as_ods(page):
    page = page if isinstance(page, Page) else Page(page)

    def cell(content):
        attributes = ""
        if isinstance(content, Formula):
            text = re.sub(r"(\$?[A-Z]\$?\d+)(?::(\$?[A-Z]\$?\d+))?", _ods_range, content.text)
            attributes, content = f" table:formula={quoteattr('of:' + text)}", content.value
        if content is None:
            return f"<table:table-cell{attributes}/>"
        if not isinstance(content, str):
            attributes += f' office:value-type="float" office:value="{content}"'
        else:
            attributes += ' office:value-type="string"'
            attributes += ' office:string-value=""' * content.startswith("#")
        text = f"<text:p>{escape(str(content))}</text:p>"
        return f"<table:table-cell{attributes}>{text}</table:table-cell>"

    hidden = ' table:visibility="collapse"'
    rows = "".join(
        f"<table:table-row{hidden * (r in page.hidden)}>{''.join(map(cell, row or [None]))}"
        "</table:table-row>"
        for r, row in enumerate(page.rows, 1)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Plan">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def _ods_range(cells):
    return f"[.{cells[1]}:.{cells[2]}]" if cells[2] else f"[.{cells[1]}]"
