"""Columns of text: names, ratings, and the words that stand for no value."""

import re
import unicodedata
from collections.abc import Callable

import polars as pl

from spanlife.core.schema import clean_rating
from spanlife.messages import Message
from spanlife.readers.spellings import folded
from spanlife.readers.table import Table

DASHES = ("-", "--", "‐", "–", "—", "―", "−", "ー", "－")
NOT_APPLICABLE = (*DASHES, "n/a", "n.a.", "na", "null", "該当なし", "対象外")
NO_VALUE = (*NOT_APPLICABLE, "nan", "#n/a", "?", "unknown", "not rated", "不明", "不詳", "未点検", "未実施")
SPREADSHEET_ERROR = r"^#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|UNCALCULATED|##+)$"
YES = ("true", "yes", "y", "1", "1.0", "はい", "有", "あり", "○")
NO = ("false", "no", "n", "0", "0.0", "いいえ", "無", "なし", "×")
_LONGEST_NAME = 200


def by_distinct(cells: pl.Series, convert: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """`convert(cells)`, worked out once for each distinct cell."""
    distinct = cells.drop_nulls().unique()
    converted = convert(distinct)
    if distinct.is_empty():
        return pl.repeat(None, len(cells), dtype=converted.dtype, eager=True)
    return cells.replace_strict(distinct, converted, default=None, return_dtype=converted.dtype)


def each_distinct(
    cells: pl.Series, convert: Callable[[str], object], dtype: type[pl.DataType] = pl.String
) -> pl.Series:
    return by_distinct(cells, lambda texts: pl.Series([convert(text) for text in texts], dtype=dtype))


def without(cells: pl.Series, words: tuple[str, ...] = NO_VALUE) -> pl.Series:
    """With null in place of each of `words`, in any letter case."""
    return blank_where(cells, cells.str.to_lowercase().is_in(words)) if words else cells


def blank_where(cells: pl.Series, mask: pl.Series) -> pl.Series:
    return cells.set(mask.fill_null(False), None)


def is_ascii(cells: pl.Series) -> bool:
    return not cells.str.contains(r"[^\x00-\x7f]").any()


def plain(cells: pl.Series) -> pl.Series:
    """One spelling for text that looks the same: accents composed, and ordinary spaces."""
    if is_ascii(cells):
        return cells
    return cells.str.normalize("NFC").str.replace_all("\xa0", " ", literal=True)


def as_flags(cells: pl.Series) -> pl.Series:
    """True or false, and null for any other word."""
    flags = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
    return each_distinct(cells, lambda text: flags.get(unicodedata.normalize("NFKC", text).lower()), pl.Boolean)


def as_names(cells: pl.Series) -> pl.Series:
    """Without what software adds to an identifier: the guard in ="007", and the .0 of a column of floats."""
    names = plain(cells)
    if names.str.starts_with("=").any():
        names = names.str.replace(r'^="(.+)"$', "${1}")
    return (
        names.str.strip_suffix(".0")
        if names.str.ends_with(".0").all() and names.str.contains(r"^[0-9]+\.0$").all()
        else names
    )


def read_names(table: Table, name: str, prefix: pl.Series | None = None) -> pl.Series:
    """A column of identifiers, which every row needs. They keep their zeros and their letter case."""
    names = as_names(table.cells[name])
    empty = (
        Message("reader.name_empty_in_csv", field=name)
        if table.source.separator
        else Message("reader.name_empty", field=name)
    )
    table.reject(names.is_null(), name, empty)
    _reject_spoilt(table, name)
    rounded = names.str.contains(r"^\d[.,]\d+E\+\d\d$")
    table.reject(rounded, name, lambda cell: Message("reader.name_rounded", cell=cell))
    names = names if prefix is None else prefix + "-" + names
    warn_of_lookalikes(table, name, names)
    return names


def warn_of_lookalikes(table: Table, name: str, names: pl.Series) -> None:
    if not names.str.contains(r"[^\x00-\x60]").any():  # With no small or wide letter, no two can be alike.
        return
    distinct = names.filter(table.ledger.kept).drop_nulls().unique()
    alike = distinct.filter(folded(distinct).is_duplicated())
    if len(alike):
        spellings = sorted(alike, key=lambda text: (text.casefold(), text))
        table.ledger.warn(Message("similar_names.in_file", column=table.headings[name], names=spellings))


def read_ratings(table: Table, name: str, not_rated: tuple[str, ...] = ()) -> pl.Series:
    """Ratings as they are stored, and null where there is none."""
    _reject_spoilt(table, name)
    absent = {rating_of(word).lower() for word in (*NO_VALUE, *not_rated, *table.options.missing)}

    def convert(distinct: pl.Series) -> pl.Series:
        ratings = map(rating_of, distinct)
        return pl.Series(
            [None if not rating or rating.lower() in absent else rating for rating in ratings], dtype=pl.String
        )

    return by_distinct(table.cells[name], convert)


def rating_of(text: str) -> str:
    """A numeric rating has one spelling, whatever its decimal mark, exponent or trailing zeros."""
    rating = str(clean_rating(text))
    if re.fullmatch(r"-?[0-9]{1,9}([.,][0-9]+|([.,][0-9]+)?[eE][+-][0-9]{1,2})", rating):
        return str(clean_rating(float(rating.replace(",", "."))))
    return rating


def _reject_spoilt(table: Table, name: str) -> None:
    cells = table.cells[name]
    table.reject(
        cells.str.len_chars() > _LONGEST_NAME,
        name,
        lambda cell: Message("reader.cell_too_long", cell=cell, most=_LONGEST_NAME),
    )
    reject_formulas(table, name)


def reject_formulas(table: Table, name: str) -> None:
    cells = table.cells[name]
    table.reject(cells == "#UNCALCULATED", name, Message("reader.formula_uncalculated"))
    table.reject(cells.str.contains(SPREADSHEET_ERROR), name, lambda cell: Message("reader.formula_error", cell=cell))
