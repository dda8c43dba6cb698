"""The reader that every kind of table shares: from a file's bytes to named columns of text.

A kind lists its layouts, calls `read_table`, converts columns with `cells`, `numbers` and `dates`, and ends with
`Table.keep` and `Table.report`. `kinds/counts.py` is a short example.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from spanlife.core.datasets import Kind, ReadOptions, ReadReport
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import header as headers
from spanlife.readers.decoding import decode, decode_or_latin1
from spanlife.readers.formats.delimited import delimited_grids, requoted
from spanlife.readers.formats.grid import LINE, WIDTH, Grid, Source
from spanlife.readers.formats.json_rows import is_json, json_grid
from spanlife.readers.formats.parquet import PARQUET, parquet_grid
from spanlife.readers.formats.workbook import workbook_grids
from spanlife.readers.header import Header, Layout, Named
from spanlife.readers.ledger import Complaint, Ledger
from spanlife.readers.suggestions import refusal
from spanlife.readers.unpacking import unpack

TOTAL = r"(?i)^((grand |sub ?)?totals?|sum|[合小総]?\s*計)\s*[:：]?$"
_NOTE = r"(?i)^(#( |$)|```|[*※]|[(（]?注[\d\s:：)）記]|(notes?|sources?|出典|備考)\s*[:：])"
_DECIMAL_COMMA = r"^-?[0-9.]+,([0-9]{1,2}|[0-9]{4,})$"
_BLANKS = " \t\n\r\0\x1a\xa0\u2009\u200b\u202f\u3000\ufeff"
_QUOTED_COMMA = re.compile(rb'"(?<=,")[^",\n]*+[,\n][^"]{0,200}"[,\r\n]')
_DITTOS = ("〃", "″", "同上", "仝", "ditto", "Ditto")
_UNIT = re.compile(
    r"[(\[（]\D{1,20}[)\]）]|[-%％年]|mm|cm|m|in|years?|yrs?|months?|days?|[ヶケかカヵ]?月|units?|単位", re.IGNORECASE
)


@dataclass
class Table:
    layout: Layout
    source: Source
    options: ReadOptions
    cells: dict[str, pl.Series]
    """Trimmed text, null where empty, by field name; the other columns by their headings."""
    headings: dict[str, str]
    """The file's heading for each entry of `cells`."""
    others: list[str]
    """The entries of `cells` that are not fields."""
    ledger: Ledger
    header_line: int | None
    preamble: list[list[str]]
    """The rows above the header."""
    units: dict[str, str] = field(default_factory=dict)
    """From a row of units below the header."""
    merged: dict[str, list[range]] = field(default_factory=dict)
    """For each entry of `cells`, the lines whose cell a workbook merges with another."""

    @cached_property
    def has_decimal_commas(self) -> bool:
        return any(cells.str.contains(_DECIMAL_COMMA).any() for cells in self.cells.values())

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def reject(self, mask: pl.Series, name: str, why: Complaint) -> None:
        """Marks rows as damaged in column `name`."""
        self.ledger.reject(mask, why, self.headings[name], self.cells[name])

    def ignore(self, names: Iterable[str]) -> None:
        """Says that columns were not read, if they hold anything."""
        if filled := [self.headings[name] for name in names if self.cells[name].is_not_null().any()]:
            self.ledger.warn(Message("columns_ignored.unknown", columns=filled))

    def keep(self, columns: Mapping[str, pl.Series | pl.Expr]) -> pl.DataFrame:
        """The rows of `columns` that are kept. Refuses the file if others are damaged."""
        self.ledger.settle()
        rows = self.ledger.lines.to_frame().select(column.alias(name) for name, column in columns.items())
        return rows.filter(self.ledger.kept)

    def report(self, kind: Kind, rows: int, columns: Mapping[str, str]) -> ReadReport:
        return ReadReport(
            kind=kind,
            format=self.layout.format or self.source.format,
            rows=rows,
            skipped=self.ledger.skipped,
            warnings=self.ledger.warnings,
            encoding=self.source.encoding,
            separator=self.source.separator,
            sheet=self.source.sheet,
            header_line=self.header_line,
            columns=dict(columns),
        )

    def origins(self, names: Iterable[str]) -> dict[str, str]:
        """The file's heading for each of `names` that it has."""
        return {name: self.headings[name] for name in names if name in self}


def read_table(content: bytes, options: ReadOptions, layouts: Sequence[Layout]) -> Table:
    """The table in `content`, in the first of `layouts` that its header completes."""
    named = headers.named_columns(options.column, layouts)
    grid, header = _choose(_grids(content, options, layouts), layouts, named)
    headers.check_unambiguous(header, named)
    columns = _column_names(header)
    width = len(header.headings)
    rows = grid.rows([*(range(width) if header.layout.reads_others else columns), width])
    header_line = rows[LINE][header.row] if grid.source.has_lines else None
    rows = _trimmed(rows.slice(header.row + 1))
    table = Table(
        layout=header.layout,
        source=grid.source,
        options=options,
        cells={name: rows[str(index)] for index, name in columns.items()},
        headings={name: header.headings[index] for index, name in columns.items()},
        others=[name for name in columns.values() if name not in header.found],
        ledger=Ledger(rows[LINE], has_lines=grid.source.has_lines, skips_damaged=options.on_error == "skip"),
        header_line=header_line or None,
        preamble=grid.head[: header.row],
        merged={name: grid.merged[index] for index, name in columns.items() if index in grid.merged},
    )
    _skip_furniture(table, rows.drop(LINE, WIDTH))
    _check_widths(table, header, rows)
    if grid.source.is_page and header.layout.format is None:
        _fill_dittos(table)
    _join_id_parts(table, header, columns)
    return table


def closest_header(content: bytes, options: ReadOptions, layouts: Sequence[Layout]) -> Header | None:
    """The header that `read_table` takes, or else the one that comes nearest to a layout."""
    named = headers.named_columns(options.column, layouts)
    near = []
    for grid in _grids(content, options, layouts):
        if (header := headers.find_header(grid, layouts, named)) is None:
            continue
        if headers.is_complete(header, named):
            return header
        near.append(header)
    return max(near, key=lambda header: headers.closeness(header, named), default=None)


def _grids(content: bytes, options: ReadOptions, layouts: Sequence[Layout]) -> Iterable[Grid]:
    for layout in layouts:
        if layout.streamed and (grid := layout.streamed(content, options)):
            return [grid]
    unpacked = unpack(content, options.sheet)
    content = unpacked.content
    if unpacked.is_workbook:
        return workbook_grids(content, None if unpacked.member else options.sheet)
    grids: Iterable[Grid]
    if content.startswith(PARQUET):
        grids = [parquet_grid(content)]
    elif signed := [layout for layout in layouts if layout.signature and _is_as_published(content, layout.signature)]:
        text = decode(content, options.encoding) if options.encoding else decode_or_latin1(content)
        grids = delimited_grids(text, quoted=False, mend=signed[0].mend)
    else:
        text = decode(content, options.encoding)
        start = text.text[:10_000].partition("\n")[0]
        has_apostrophes = any(layout.apostrophe_quotes and layout.apostrophe_quotes in start for layout in layouts)
        grids = (
            [json_grid(text)] if is_json(text.text) else delimited_grids(requoted(text) if has_apostrophes else text)
        )
    return (replace(grid, source=replace(grid.source, sheet=unpacked.member)) for grid in grids)


def _is_as_published(content: bytes, signature: bytes) -> bool:
    """A spreadsheet that has saved the file again has put quotation marks around any field with a comma."""
    return content.startswith(signature) and not _QUOTED_COMMA.search(content)


def _choose(grids: Iterable[Grid], layouts: Sequence[Layout], named: Named) -> tuple[Grid, Header]:
    """The first separator that gives a table, or the only sheet that holds one."""
    chosen, sheets, closest = None, [], []
    for grid in grids:
        header = headers.find_header(grid, layouts, named)
        if header is not None and headers.is_complete(header, named):
            if grid.source.separator:
                return grid, header
            chosen = grid, header
            sheets.append(grid.source.sheet)
        elif header is not None:
            closest.append(header)
    if len(sheets) > 1:
        raise InvalidInput(Message("reader.several_sheets", sheets=sheets))
    if chosen is None:
        raise refusal(max(closest, key=lambda near: headers.closeness(near, named), default=None), layouts, named)
    return chosen


def _column_names(header: Header) -> dict[int, str]:
    names = {indices[0]: name for name, indices in header.found.items()}
    in_series = header.layout.series
    taken = {field.name for field in header.layout.fields}
    parts = header.found.get(headers.ID_IN_PARTS, [])[1:]
    for index in [*parts, *(header.others if header.layout.reads_others else ())]:
        name = header.headings[index] if index in parts else header.names[index]
        if name in taken and in_series and in_series(name):
            raise InvalidInput(Message("reader.heading_twice", column=name))
        while name in taken:
            name += "_2"
        names[index] = name
        taken.add(name)
    return dict(sorted(names.items()))


def _join_id_parts(table: Table, header: Header, columns: Mapping[int, str]) -> None:
    """An ID in several columns is joined by hyphens. A row that lacks a part has no ID."""
    names = [columns[index] for index in header.found.get(headers.ID_IN_PARTS, [])]
    if len(names) > 1:
        parts = [table.cells[name].str.replace(r"^([0-9]+)\.0$", "${1}") for name in names]
        table.cells[names[0]] = pl.select(pl.concat_str(parts, separator="-")).to_series()
        table.headings[names[0]] = ", ".join(table.headings[name] for name in names)


def _trimmed(rows: pl.DataFrame) -> pl.DataFrame:
    """With blank cells as nulls, and without the empty rows at the end."""
    text = pl.col(pl.String)
    rows = rows.with_columns(text.str.strip_chars(_BLANKS)).with_columns(pl.when(text.str.len_bytes() > 0).then(text))
    filled = rows.select(pl.any_horizontal(text.is_not_null())).to_series().arg_true()
    return rows.head(filled[-1] + 1 if len(filled) else 0)


def _skip_furniture(table: Table, cells: pl.DataFrame) -> None:
    """Rows that belong to the page and not to the data."""
    first = cells.select(pl.coalesce(pl.all())).to_series()
    table.ledger.skip(first.is_null(), "empty")
    if (is_note := first.str.contains(_NOTE)).any():
        alone = cells.select(pl.all_horizontal((pl.all() == first).fill_null(True))).to_series()
        table.ledger.skip(alone & is_note, "note")
    fields = [field.name for field in table.layout.required]
    repeats = [table.cells[name].str.contains(f"(?i)^{pl.escape_regex(table.headings[name])}$") for name in fields]
    if repeats:
        table.ledger.skip(pl.select(pl.all_horizontal(repeats)).to_series(), "repeated_header")
    if table.source.is_page:
        table.ledger.skip(first.str.contains(TOTAL), "total")
        _take_units(table)


def _take_units(table: Table) -> None:
    units = {name: cells[0] for name, cells in table.cells.items() if len(cells) and cells[0] is not None}
    if units and all(map(_UNIT.fullmatch, units.values())):
        table.units = units
        table.ledger.skip(table.ledger.lines == table.ledger.lines[0], "units")


def _fill_dittos(table: Table) -> None:
    """A ditto mark stands for the cell in the row of data above it."""
    for name, cells in list(table.cells.items()):
        is_ditto = table.ledger.among_kept(cells.is_in(_DITTOS))
        if is_ditto.any():
            written = pl.when(table.ledger.kept & ~is_ditto).then(pl.int_range(len(cells)))
            sources = pl.select(written.forward_fill()).to_series()
            table.reject(
                is_ditto & sources.is_null(), name, lambda cell: Message("reader.ditto_in_first_row", cell=cell)
            )
            table.cells[name] = cells.gather(sources).zip_with(is_ditto, cells)


def _check_widths(table: Table, header: Header, rows: pl.DataFrame) -> None:
    """A row with a field too few or too many has its values under the wrong headings."""
    widths, expected = rows[WIDTH], len(header.headings)
    last_named = max(index for index, heading in enumerate(header.headings) if heading)
    usual = widths.filter(table.ledger.kept).mode().min()
    sound = widths == expected
    if isinstance(usual, int) and last_named < usual <= expected + 1:
        # Every row may end in a separator that the header lacks, or the other way round.
        spilt = rows[str(expected)].is_not_null()
        if not table.ledger.among_kept(spilt & (widths == usual)).any():
            sound |= widths == usual
    table.ledger.reject(
        ~sound, lambda found: Message("reader.row_width", found=int(found), expected=expected), values=widths
    )
    unnamed = [index for index, heading in enumerate(header.headings) if not heading and str(index) in rows]
    if filled := [index + 1 for index in unnamed if table.ledger.among_kept(rows[str(index)].is_not_null()).any()]:
        table.ledger.warn(Message("columns_ignored.no_heading", columns=filled))
