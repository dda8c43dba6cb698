"""The columns of an inspection file that describe the asset: numbers where all their cells are, otherwise text."""

from collections.abc import Iterable

import polars as pl

from spanlife.core.notices import Notice, warning
from spanlife.messages import Message
from spanlife.readers.cells import NO_VALUE, blank_where, plain, without
from spanlife.readers.header import key_of
from spanlife.readers.numbers import parse_numbers
from spanlife.readers.spellings import as_stored, lookalikes
from spanlife.readers.table import Table

_SAMPLED_CELLS = 1_000


def read_covariates(table: Table, names: Iterable[str]) -> dict[str, pl.Series]:
    """Columns with no value at all are left out."""
    columns = {name: read_covariate(table, name) for name in names}
    return {name: column for name, column in columns.items() if column.is_not_null().any()}


def read_covariate(table: Table, name: str) -> pl.Series:
    cells = blank_where(without(table.cells[name], _empty_words(table)), ~table.ledger.kept)
    filled = cells.drop_nulls()
    sample = filled.gather_every(len(filled) // _SAMPLED_CELLS + 1).str.normalize("NFKC")
    is_code = filled.str.contains(r"^0[0-9]+$").any()
    if is_code or 2 * sample.str.contains(r"^[-+−]?[0-9.,' ]+([eE][-+]?[0-9]+)?$").sum() < len(sample):
        return plain(cells)
    numbers = parse_numbers(table, name, cells)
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
    cells = without(table.cells[name], _empty_words(table))
    numbers = parse_numbers(table, name, cells)
    unread = cells.is_not_null() & numbers.is_null()
    table.ledger.warn_of(unread, lambda rows: Message("numbers_unread", column=table.headings[name], rows=rows))
    return numbers


def _empty_words(table: Table) -> tuple[str, ...]:
    """A number that stands for "not rated", such as 0, is still a number in other columns."""
    return (*NO_VALUE, *(word.strip().lower() for word in table.options.missing if not any(map(str.isdigit, word))))


def stack(previous: pl.DataFrame, added: pl.DataFrame) -> tuple[pl.DataFrame, list[Notice]]:
    """One frame below the other. A column or a component keeps the spelling that the dataset has already."""
    spellings = {key_of(name): name for name in previous.columns if name not in added.columns}
    new = [name for name in added.columns if name not in previous.columns]
    added = added.rename({name: spellings.pop(key_of(name)) for name in new if key_of(name) in spellings})
    added = as_stored(previous, added, "component")
    mixed = [name for name, dtype in added.schema.items() if previous.schema.get(name, dtype) != dtype]
    frames = [frame.with_columns(_as_text(frame[name]) for name in mixed) for frame in (previous, added)]
    warnings = [warning("mixed_column.between_uploads", columns=mixed)] if mixed else []
    return pl.concat(frames, how="diagonal", rechunk=False), warnings + lookalikes(*frames)


def _as_text(column: pl.Series) -> pl.Series:
    return column.cast(pl.String).str.strip_suffix(".0") if column.dtype.is_numeric() else column
