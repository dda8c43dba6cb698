"""Excel workbooks. fastexcel reads the values; what it leaves out (extent, merges, errors) comes from the XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.parsers import expat

import fastexcel
import numpy as np
import polars as pl
from defusedxml import ElementTree

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.formats.grid import Grid, Source, frame_grid, library_errors
from spanlife.readers.unpacking import read_member

_WHAT = Message("reader.format.xlsx")
_TRUE = ("1", "true")
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([1-9]\d{0,6})")
_STATED_STRINGS = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")


def workbook_grids(content: bytes, wanted: str | None) -> Iterator[Grid]:
    """A grid for the sheet named, or for each visible one."""
    with library_errors(_WHAT):
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_size(archive)
        paths = _sheet_paths(archive, wanted)
        reader = fastexcel.read_excel(content)
        book = ElementTree.fromstring(read_member(archive, "xl/workbook.xml"))
        from_1904 = any(part.get("date1904") in _TRUE for part in book.iterfind("{*}workbookPr"))
        uncalculated = any(part.get("fullCalcOnLoad") in _TRUE for part in book.iterfind("{*}calcPr"))
    for name, path in paths.items():
        with library_errors(_WHAT):
            outline = _Outline.of(read_member(archive, path), uncalculated)
            columns = _columns(reader, name, outline) if outline.height else []
            grid = frame_grid(
                Source("xlsx", sheet=name, counts_from_1904=from_1904), columns, range(1, outline.height + 1)
            )
        yield replace(grid, merged=outline.merged_lines())


def _check_size(archive: zipfile.ZipFile) -> None:
    """Every part is expanded once here, which proves the sizes that the archive states."""
    limits.EXPANDED_BYTES.check(sum(part.file_size for part in archive.infolist()))
    for name in archive.namelist():
        stated = _STATED_STRINGS.search(read_member(archive, name), 0, 4096)
        limits.SHEET_CELLS.check(int(stated[1]) if stated else 0)


def _sheet_paths(archive: zipfile.ZipFile, wanted: str | None) -> dict[str, str]:
    relations = ElementTree.fromstring(read_member(archive, "xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): link.get("Target", "") for link in relations if link.get("Type", "").endswith("worksheet")
    }
    paths, visible = {}, []
    for sheet in ElementTree.fromstring(read_member(archive, "xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link, name = next(value for key, value in sheet.items() if key.endswith("}id")), sheet.get("name", "")
        if link in targets:
            paths[name] = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            visible += [name] * (sheet.get("state", "visible") == "visible")
    names = visible if wanted is None else [name for name in paths if name.strip().lower() == wanted.strip().lower()]
    if not names:
        raise InvalidInput(Message("reader.no_such_sheet", sheets=paths), "sheet")
    limits.SHEETS.check(len(names))
    return {name: paths[name] for name in names}


@dataclass
class _Outline:
    """What a sheet's XML says beyond its values. Rows and columns count from 0."""

    uncalculated: bool
    """A program that writes formulas stores 0 for each, and asks the spreadsheet to calculate them on opening."""
    height: int = 0
    width: int = 0
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    valueless: dict[tuple[int, int], str] = field(default_factory=dict)
    """Errors, and formulas that were never calculated. Both would pass for empty cells."""
    _row: int = -1
    _column: int = -1
    _type: str = ""
    _in_value: bool = False

    @classmethod
    def of(cls, xml: bytes, uncalculated: bool) -> "_Outline":
        outline, parser = cls(uncalculated), expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = outline._start, outline._text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.Parse(xml, True)
        return outline

    def merged_lines(self) -> dict[int, list[range]]:
        lines: dict[int, list[range]] = {}
        for top, left, bottom, right in self.merged:
            for column in range(left, min(right + 1, self.width)) if top < self.height else ():
                lines.setdefault(column, []).append(range(top + 1, min(bottom + 1, self.height) + 1))
        return lines

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._in_value = tag == "v"
        if tag == "c":
            reference, self._type = attributes.get("r"), attributes.get("t", "")
            self._row, self._column = _place(reference) if reference else (self._row, self._column + 1)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append((*_place(first), *_place(last or first)))
        elif tag in ("v", "is", "f"):
            self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
            limits.SHEET_CELLS.check(self.height * self.width)
            if tag == "f" and self._type != "str":
                self.valueless[self._row, self._column] = "#UNCALCULATED"

    def _text(self, text: str) -> None:
        if self._in_value and text.strip():
            if self._type == "e":
                self.valueless[self._row, self._column] = text
            elif self.valueless and not (self.uncalculated and text.strip() == "0"):
                self.valueless.pop((self._row, self._column), None)


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a sheet has no document type")


def _place(reference: str) -> tuple[int, int]:
    parts = _REFERENCE.fullmatch(reference)
    if parts is None:
        raise ValueError(f"{reference} is not a cell")
    column = 0
    for letter in parts[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(parts[2]) - 1, column - 1


def _columns(reader: fastexcel.ExcelReader, name: str, outline: _Outline) -> list[pl.Series]:
    limits.check_table(outline.height - 1, outline.width)
    sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    numbers = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    cells = np.full((outline.height, outline.width), None, dtype=object)
    for column, text, number in zip(sheet.selected_columns, sheet.to_polars(), numbers, strict=True):
        cells[: len(text), column.absolute_index] = _unrounded(text, number).to_list()
    for place, error in outline.valueless.items():
        cells[place] = error
    filled = 0
    for top, left, bottom, right in outline.merged:
        if (block := cells[top : bottom + 1, left : right + 1]).size:
            limits.SHEET_CELLS.check(filled := filled + block.size)
            block[:] = block[0, 0]
    return [pl.Series(values=column.tolist(), dtype=pl.String) for column in cells.T]


def _unrounded(text: pl.Series, number: pl.Series) -> pl.Series:
    """fastexcel rounds a number to nine decimals when it makes text of it."""
    rounded = (text.cast(pl.Float64, strict=False) != number).fill_null(False)
    return number.cast(pl.String).zip_with(rounded, text)
