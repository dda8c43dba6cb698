"""A result as an Excel workbook. Text is always written as text, never as a formula.

XlsxWriter makes the book, with only a heading on each table's sheet. It handles one cell at a time, which takes minutes
for a national plan, so the rows are made by `sheet_rows` and put in as the book is copied.
"""

import re
import tempfile
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import xlsxwriter

from spanlife.messages import Lang
from spanlife.reports.headings import Headings
from spanlife.reports.language import Language
from spanlife.reports.record import changes_of, provenance_of
from spanlife.reports.sheet_rows import MAX_CELL_CHARACTERS, fitted, rows_xml
from spanlife.reports.source import FinishedJob

ROWS_PER_SHEET = 1_048_575
"""Excel's limit, less the heading."""
MAX_NAME_CHARACTERS = 31

_OWN_SHEETS = ("key_figures", "warnings", "provenance", "contents", "column_names")
_ROWS_AT_ONCE = 10_000
_STAND_IN = re.compile(
    rb'<row r="[0-9]+"[^>]*><c r="[A-Z]+[0-9]+" s="([0-9]+)"><v>[0-9]+</v></c></row>(?=</sheetData>)'
)
_NOT_IN_NAMES = str.maketrans(dict.fromkeys("[]:*?/\\'", "_"))


class _Sheet(NamedTuple):
    name: str
    table: str
    first_row: int
    rows: int


def workbook_bytes(job: FinishedJob, lang: Lang = "en") -> bytes:
    with tempfile.TemporaryDirectory(prefix="spanlife-export-", ignore_cleanup_errors=True) as folder:
        return write_workbook(job, Path(folder), lang).read_bytes()


def write_workbook(job: FinishedJob, scratch: Path, lang: Lang = "en") -> Path:
    """Writes it into the folder `scratch`, where its rows also wait until they are zipped."""
    outline, file = scratch / "outline.xlsx", scratch / "result.xlsx"
    headings = Headings(lang, job.result["provenance"]["analysis"])
    book, sheets = _Book(outline, headings), list(_sheets(job.result["tables"], headings))
    _add_notes(book, job, sheets, headings)
    filled = {book.add_table(sheet, job.table(sheet.table, most=0).columns): sheet for sheet in sheets}
    book.close()
    with (
        zipfile.ZipFile(outline) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            if name in filled and filled[name].rows:
                # Through a file, whose size tells zipfile whether it needs ZIP64, which some programs cannot read.
                _write_sheet(scratch / "sheet.xml", source.read(name), _frames(job, filled[name]))
                target.write(scratch / "sheet.xml", name)
            else:
                target.writestr(name, source.read(name))
    (scratch / "sheet.xml").unlink(missing_ok=True)
    return file


def _add_notes(book: "_Book", job: FinishedJob, sheets: list[_Sheet], headings: Headings) -> None:
    say, changes, figures = Language(headings.lang), job.result.get("changes"), job.result["key_figures"]
    provenance = provenance_of(job, say)
    if changes:
        provenance.append((say("Changes", "前回からの変化"), say(changes["summary"], changes_of(job, say)[0])))
    warnings = [(notice.code, notice.message, notice.text("ja"), notice.severity) for notice in job.warnings]
    named = [(headings.figure(name), value) for name, value in figures.items()]
    book.add_notes("key_figures", {"figure": 36, "value": 24}, named)
    book.add_notes("warnings", {"code": 28, "message": 80, "説明": 70, "severity": 12}, warnings)
    book.add_notes("provenance", {"item": 24, "value": 110}, provenance)
    book.add_notes("contents", {"sheet": 32, "table": 32, "first_row": 12, "rows": 12}, sheets)
    if headings.lang != "en":
        names = [
            (sheet.name, heading, column)
            for sheet in sheets
            for columns in [job.table(sheet.table, most=0).columns]
            for heading, column in zip(headings.columns(sheet.table, columns), columns, strict=True)
        ]
        book.add_notes("column_names", {"sheet": 32, "heading": 40, "column": 40}, names)


def _frames(job: FinishedJob, sheet: _Sheet) -> Iterator[pl.DataFrame]:
    """This sheet's share of its table."""
    skipped, left = sheet.first_row - 1, sheet.rows
    for frame in job.frames(sheet.table):
        share = frame.slice(skipped, left)
        skipped, left = max(skipped - frame.height, 0), left - share.height
        yield from share.iter_slices(_ROWS_AT_ONCE)
        if not left:
            return


def _write_sheet(file: Path, outline: bytes, frames: Iterable[pl.DataFrame]) -> None:
    before, date_style, after = _STAND_IN.split(outline)
    with file.open("wb") as stream:
        stream.write(before)
        number = 2
        for frame in frames:
            stream.write(rows_xml(frame, number, int(date_style)))
            number += frame.height
        stream.write(after)


def _sheets(sizes: dict[str, int], headings: Headings) -> Iterator[_Sheet]:
    taken = {*map(headings.sheet, _OWN_SHEETS), "history"}  # Excel keeps that name for itself.
    for table, size in sizes.items():
        for start in range(0, max(size, 1), ROWS_PER_SHEET):
            stem = headings.sheet(table).translate(_NOT_IN_NAMES)
            name, copy = stem[:MAX_NAME_CHARACTERS], 1
            while name.lower() in taken:
                copy += 1
                name = f"{stem[: MAX_NAME_CHARACTERS - len(f' ({copy})')]} ({copy})"
            taken.add(name.lower())
            yield _Sheet(name, table, start + 1, min(size - start, ROWS_PER_SHEET))


class _Book:
    def __init__(self, file: Path, headings: Headings) -> None:
        self._headings = headings
        options = {"constant_memory": True, "tmpdir": file.parent, "use_zip64": True}
        self._book = xlsxwriter.Workbook(file, options | {"default_date_format": "yyyy-mm-dd"})
        self._heading = self._book.add_format({"bold": True, "bottom": 1})
        self._wrapped = self._book.add_format({"text_wrap": True, "valign": "top", "align": "left"})

    def close(self) -> None:
        self._book.close()

    def add_notes(self, name: str, widths: dict[str, int], rows: Iterable[Sequence[Any]]) -> None:
        columns = list(zip(self._headings.columns(name, widths), widths.values(), strict=True))
        sheet = self._start(self._headings.sheet(name), columns, self._wrapped)
        for number, row in enumerate(rows, 1):
            _write_row(sheet, number, row)

    def add_table(self, part: _Sheet, columns: list[str]) -> str:
        """Returns the name of the sheet's file in the book."""
        shown = self._headings.columns(part.table, columns)
        sheet = self._start(part.name, [(heading, min(max(_width(heading) + 4, 14), 40)) for heading in shown])
        sheet.autofilter(0, 0, part.rows, len(columns) - 1)
        if part.rows:
            # It stands in for the rows. It gives the sheet its true extent, and shows which style dates have.
            sheet.write_datetime(part.rows, len(columns) - 1, date(2000, 1, 1))
        return f"xl/worksheets/sheet{len(self._book.worksheets())}.xml"

    def _start(self, name: str, widths: list[tuple[str, int]], style: object = None) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column, (heading, width) in enumerate(widths):
            sheet.set_column(column, column, width, style)
            _write_text(sheet, 0, column, heading, self._heading)
        return sheet


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _write_row(sheet: Any, number: int, values: Sequence[Any]) -> None:
    for column, value in enumerate(values):
        kind = type(value)
        if kind is float or (kind is int and abs(value) < 10**15):
            sheet.write_number(number, column, value)
        elif kind is bool:
            sheet.write_boolean(number, column, value)
        elif value is not None:
            _write_text(sheet, number, column, str(value))


def _write_text(sheet: Any, row: int, column: int, text: str, *style: object) -> None:
    if len(text) > MAX_CELL_CHARACTERS // 2:
        text = fitted(text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich text, and copy it into the XML unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)
