"""The columns of an inspection file that describe the asset: numbers where all their cells are, otherwise text."""

from collections.abc import Iterable

import polars as pl

from spanlife.messages import Message
from spanlife.readers.cells import NO_VALUE, SPREADSHEET_ERROR, blank_where, plain, without
from spanlife.readers.numbers import parse_numbers
from spanlife.readers.table import Table
from spanlife.readers.units import METRES, WITH_UNIT, stated_unit, units_of

FREE_TEXT = ("name", "route", "feature_crossed", "location")
"""Inventories respell these from year to year, and nothing is grouped by them."""
_SAMPLED_CELLS = 1_000


def read_covariates(table: Table, names: Iterable[str]) -> dict[str, pl.Series]:
    """Columns with no value at all are left out."""
    columns = {name: read_covariate(table, name) for name in names}
    return {name: column for name, column in columns.items() if column.is_not_null().any()}


def read_covariate(table: Table, name: str) -> pl.Series:
    cells = blank_where(without(table.cells[name], _empty_words(table)), ~table.ledger.kept)
    spoilt = cells.str.contains(SPREADSHEET_ERROR)
    table.ledger.warn_of(
        spoilt, lambda rows: Message("numbers_unread.formulas", column=table.headings[name], rows=rows)
    )
    cells = blank_where(cells, spoilt)
    filled = cells.drop_nulls()
    sample = filled.gather_every(len(filled) // _SAMPLED_CELLS + 1).str.normalize("NFKC")
    is_code = filled.str.contains(r"^0[0-9]+$").any()
    is_number = sample.str.contains(r"^[-+−]?[0-9.,' ]+([eE][-+]?[0-9]+)?$") | sample.str.contains(WITH_UNIT)
    if is_code or 2 * is_number.sum() < len(sample):
        return plain(cells)
    numbers = _measures(table, name, cells)
    unread = cells.is_not_null() & numbers.is_null()
    if not unread.any():
        return numbers
    if numbers.is_not_null().any():
        table.ledger.warn_of(
            unread, lambda rows: Message("mixed_column.in_file", column=table.headings[name], rows=rows)
        )
    return plain(cells)


def read_attribute(table: Table, name: str) -> pl.Series:
    """A column that a published layout defines as a number. What is not one is left empty."""
    cells = table.cells[name]
    if table.options.missing or cells.cast(pl.Float64, strict=False).is_finite().sum() < cells.count():
        cells = without(cells, _empty_words(table))
    numbers = _measures(table, name, cells)
    unread = cells.is_not_null() & numbers.is_null()
    table.ledger.warn_of(unread, lambda rows: Message("numbers_unread.text", column=table.headings[name], rows=rows))
    return numbers


def _measures(table: Table, name: str, cells: pl.Series) -> pl.Series:
    """Numbers, which may each end in a unit. Lengths take the heading's unit; other units must all be the same."""
    numbers = parse_numbers(table, name, cells)
    if numbers.null_count() == cells.null_count():
        return numbers
    units, wanted = units_of(cells), stated_unit(table, name)
    if units.is_null().all():
        return numbers
    factors = {wanted or units.drop_nulls().mode().sort()[0]: 1.0}
    if wanted in METRES:
        factors = {unit: metres / METRES[wanted] for unit, metres in METRES.items()}
    numbers = parse_numbers(table, name, cells.str.normalize("NFKC").str.replace(WITH_UNIT, "${1}"))
    factor = units.replace_strict(factors, default=None, return_dtype=pl.Float64).set(units.is_null(), 1)
    return (numbers * factor).round_sig_figs(15)


def _empty_words(table: Table) -> tuple[str, ...]:
    """A number that stands for "not rated", such as 0, is still a number in other columns."""
    return (*NO_VALUE, *(word.strip().lower() for word in table.options.missing if not any(map(str.isdigit, word))))
