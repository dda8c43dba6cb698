"""Columns of numbers, with either decimal mark, thousands marks, full-width digits and units."""

import re
from collections.abc import Sequence

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.cells import blank_where, reject_formulas, without
from spanlife.readers.ledger import shown
from spanlife.readers.table import Table
from spanlife.readers.units import PER_YEAR, stated_unit, time_unit

MILLIMETRES = ("mm",)

_EXPONENT = r"([eE][+-]?[0-9]+)?"
_WITH_POINT = rf"^[+-]?([0-9]+|[1-9][0-9]{{0,2}}(,[0-9]{{3}})+)?(\.[0-9]*)?{_EXPONENT}$"
_WITH_COMMA = rf"^[+-]?([0-9]+|[1-9][0-9]{{0,2}}(\.[0-9]{{3}})+)?(,[0-9]+)?{_EXPONENT}$"
_SPACED_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}([ '’][0-9]{3})+([.,][0-9]+)?$"
_NAMES_AND_DATES = ("asset_id", "member_id", "group", "component", "date")


def read_numbers(
    table: Table,
    name: str,
    *,
    units: Sequence[str] = (),
    percent: bool = False,
    whole: bool = False,
    required: bool = True,
    empty_words: tuple[str, ...] = (),
) -> pl.Series:
    """Finite numbers. A row whose cell is not one is damaged, unless the cell is empty and not `required`.

    A cell may end in one of `units`. With `percent`, 40% is 0.4, and so is 40 under a heading that says %.
    """
    unit = stated_unit(table, name)
    if units and unit and unit not in units:
        raise InvalidInput(Message("reader.wrong_unit", unit=unit, wanted=units[0]), column=table.headings[name])
    cells = without(table.cells[name], empty_words).str.normalize("NFKC")
    reject_formulas(table, name)
    if required:
        table.reject(cells.is_null(), name, Message("reader.number_empty"))
    suffixes = "|".join(map(re.escape, [*units, *["%"] * percent]))
    bare = cells.str.replace(rf"(?i)([0-9.])\s*({suffixes})$", "${1}") if suffixes else cells
    numbers = parse_numbers(table, name, bare, whole=whole)
    table.reject(cells.is_not_null() & numbers.is_null(), name, lambda cell: Message("reader.not_a_number", cell=cell))
    if whole:
        table.reject(numbers != numbers.round(), name, lambda cell: Message("reader.not_whole", cell=cell))
    return _fractions(table, name, numbers, cells.str.ends_with("%").fill_null(False)) if percent else numbers


def _fractions(table: Table, name: str, numbers: pl.Series, is_percent: pl.Series) -> pl.Series:
    if re.search("[%％]", table.headings[name] + table.units.get(name, "")):
        bare = numbers.filter(table.ledger.kept & ~is_percent).drop_nulls()
        # A workbook's cell that shows 40% holds 0.4.
        if len(bare) and (bare <= 1).all():
            raise InvalidInput(Message("reader.percent_or_fraction"), column=table.headings[name])
        is_percent |= True
    return (numbers / 100).round_sig_figs(15).zip_with(is_percent, numbers)


def read_counts(table: Table, name: str, *, required: bool = True, empty_words: tuple[str, ...] = ()) -> pl.Series:
    merged = pl.Series([line for lines in table.merged.get(name, ()) for line in lines], dtype=pl.Int64)
    is_merged = table.ledger.lines.is_in(merged.implode()) & table.cells[name].str.contains("[1-9１-９]")
    table.reject(is_merged, name, lambda cell: Message("reader.count_merged", cell=cell))
    counts = read_numbers(table, name, whole=True, required=required, empty_words=empty_words)
    table.reject(~counts.is_between(0, 1e9), name, lambda cell: Message("reader.not_a_count", cell=cell))
    return counts.cast(pl.Int64, strict=False)


def read_durations(table: Table, name: str, *, unit: str | None = None, required: bool = True) -> pl.Series:
    """Lengths of time, in years. The file may give them in months or days, if it or `unit` says so."""
    period = PER_YEAR[time_unit(table, name) or unit or "years"]
    return read_numbers(table, name, units=period.spellings, required=required) / period.in_a_year


def read_ages(table: Table, *, required: bool = True) -> pl.Series:
    ages = read_durations(table, "age_years", required=required)
    table.reject(~ages.is_between(0, 1000), "age_years", lambda cell: Message("reader.not_an_age", cell=cell))
    return ages


def parse_numbers(table: Table, name: str, cells: pl.Series, *, whole: bool = False) -> pl.Series:
    """Null where a cell is not a finite number. Refuses the file if nothing tells what 1,234 or 1.234 means."""
    numbers = cells.cast(pl.Float64, strict=False)
    # Only a point before exactly three digits could be a thousands mark.
    if numbers.null_count() == cells.null_count() and (
        not cells.str.contains(r"\.[0-9]{3}($|[eE])").any() or _points_are_decimal(table)
    ):
        return blank_where(numbers, ~numbers.is_finite())
    point, comma = _both_readings(cells)
    if _points_are_decimal(table):
        comma = blank_where(comma, numbers.is_not_null())
    open_rows = table.ledger.among_kept(point != comma)
    if not open_rows.any():
        return point.fill_null(comma)
    mark = table.options.decimal or _evident_mark([(point, comma)]) or _mark_of_file(table)
    if table.source.format == "xlsx" and mark == "comma" and cells.filter(open_rows).str.contains(r"\.").any():
        mark = table.options.decimal  # The cell may be a true number, which always has a point.
    if mark is None and whole:
        return pl.select(pl.when(point == point.round()).then(point).otherwise(comma)).to_series()
    if mark is None:
        row = open_rows.arg_true()[0]
        message = Message("reader.decimal_ambiguous", cell=shown(cells[row]), point=point[row], comma=comma[row])
        raise table.ledger.refusal(row, message, table.headings[name])
    return point.fill_null(comma) if mark == "point" else comma.fill_null(point)


def _points_are_decimal(table: Table) -> bool:
    """Whether 1.234 needs no second look. It does not in a workbook or between commas, unless 12,5 is there too."""
    if not table.source.is_page:
        return True
    if table.options.decimal:
        return table.options.decimal == "point"
    return table.source.separator in (None, ",") and not table.has_decimal_commas


def _both_readings(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The numbers if the decimal mark is the point, and if it is the comma."""
    text = cells.str.normalize("NFKC").str.replace("^[−–]", "-")
    text = text.str.replace_all("[ '’]", "").zip_with(text.str.contains(_SPACED_THOUSANDS).fill_null(False), text)
    point = blank_where(text, ~text.str.contains(_WITH_POINT)).str.replace_all(",", "")
    comma = blank_where(text, ~text.str.contains(_WITH_COMMA)).str.replace_all(r"\.", "").str.replace(",", ".")
    return _finite(point), _finite(comma)


def _finite(cells: pl.Series) -> pl.Series:
    numbers = cells.cast(pl.Float64, strict=False)
    return blank_where(numbers, ~numbers.is_finite())


def _evident_mark(readings: Sequence[tuple[pl.Series, pl.Series]]) -> str | None:
    """The mark that some cells need, if none needs the other."""
    needs_point = any((point.is_not_null() & comma.is_null()).any() for point, comma in readings)
    needs_comma = any((comma.is_not_null() & point.is_null()).any() for point, comma in readings)
    return None if needs_point == needs_comma else "point" if needs_point else "comma"


def _mark_of_file(table: Table) -> str | None:
    columns = [
        without(cells.filter(table.ledger.kept).unique())
        for name, cells in table.cells.items()
        if name not in _NAMES_AND_DATES
    ]
    readings = [(cells, _both_readings(cells)) for cells in columns]
    numeric = [both for cells, both in readings if both[0].fill_null(both[1]).null_count() == cells.null_count()]
    return _evident_mark(numeric)
