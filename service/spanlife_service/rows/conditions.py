"""A query's text as conditions on a table's columns. A value that its column could never hold is refused."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date

import polars as pl

from spanlife.core.errors import InvalidInput, located
from spanlife.messages import Message
from spanlife_service.rows.query import RowChoice

_ID_OR_NAME = re.compile(r"(.*_)?(id|name)|element|event|site|source", re.IGNORECASE)
_COMPARISON = re.compile(r"\s*([<>≤≥＜＞≦≧]|!=)")
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,12}(\.[0-9]+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def condition(schema: pl.Schema, query: RowChoice, occurs: Callable[[pl.Expr], bool]) -> pl.Expr | None:
    """What a row must meet, or None if every row does. `occurs` says whether any row of the table meets a test."""
    options: dict[str, list[pl.Expr]] = {}
    with located("filter"):
        for column, value in _pairs(schema, query.filter):
            equals = _equals(schema, column, value)
            # Text may be anything, but `rating:<5` must not read as "no bridge is rated below 5".
            if _COMPARISON.match(value) and not occurs(equals):
                raise InvalidInput(Message("filter.comparison", column=column, value=value))
            options.setdefault(column, []).append(equals)
    tests = [pl.any_horizontal(alternatives) for alternatives in options.values()]
    for parameter, texts, compare in (("min", query.min, operator.ge), ("max", query.max, operator.le)):
        with located(parameter):
            tests += [compare(*_sides(schema, column, value)) for column, value in _pairs(schema, texts)]
    if query.search and query.search.strip():
        tests.append(_contains(schema, query.search))
    return pl.all_horizontal(tests) if tests else None


def cells_of(schema: pl.Schema, column: str) -> pl.Expr:
    """Conditions call a column by its position, as text: Polars would take a name such as `*` for a pattern."""
    return pl.col(str(list(schema).index(column)))


def _pairs(schema: pl.Schema, texts: list[str]) -> Iterator[tuple[str, str]]:
    for text in texts:
        column = max((name for name in schema if text.startswith(f"{name}:")), key=len, default=None)
        if column is None:
            raise InvalidInput(Message("filter.malformed", text=text, columns=list(schema)))
        yield column, text[len(column) + 1 :]


def _equals(schema: pl.Schema, column: str, text: str) -> pl.Expr:
    if not text:
        return cells_of(schema, column).is_null()
    cells, value = _typed(schema, column, text)
    if schema[column].is_integer() and isinstance(value, float) and not value.is_integer():
        raise InvalidInput(Message("filter.not_whole_number", column=column, value=text))
    return cells == pl.lit(value)


def _sides(schema: pl.Schema, column: str, text: str) -> tuple[pl.Expr, pl.Expr]:
    """The cells and a bound, in a form in which they compare."""
    if not text:
        raise InvalidInput(Message("filter.no_bound", column=column))
    cells, bound = _typed(schema, column, text)
    if isinstance(bound, str) and _COMPARISON.match(bound):
        raise InvalidInput(Message("filter.comparison", column=column, value=text))
    if isinstance(bound, str) and _PLAIN_NUMBER.fullmatch(bound):
        # Ratings are text. As text, 10 would be less than 9, and "N" more than either.
        return cells.cast(pl.Float64, strict=False).fill_nan(None), pl.lit(float(bound))
    return cells, pl.lit(bound)


def _typed(schema: pl.Schema, column: str, text: str) -> tuple[pl.Expr, object]:
    cells, dtype = cells_of(schema, column), schema[column]
    if dtype == pl.Boolean:
        if text.lower() not in ("true", "false"):
            raise InvalidInput(Message("filter.not_boolean", column=column, value=text))
        return cells, text.lower() == "true"
    if dtype == pl.Date:
        with suppress(ValueError):
            if _DATE.fullmatch(text):
                return cells, date.fromisoformat(text)
        raise InvalidInput(Message("filter.not_date", column=column, value=text))
    if dtype.is_numeric():
        with suppress(ValueError):
            if math.isfinite(number := float(text)):
                return cells, number
        raise InvalidInput(Message("filter.not_number", column=column, value=text))
    return cells.cast(pl.String), text


def _contains(schema: pl.Schema, text: str) -> pl.Expr:
    """In a table with no ID or name, such as one of states or policies, any text column serves."""
    texts = [name for name, dtype in schema.items() if dtype in (pl.String, pl.Categorical, pl.Enum)]
    columns = [name for name in texts if _ID_OR_NAME.fullmatch(name)] or texts
    if not columns:
        raise InvalidInput(Message("filter.nothing_to_search"), "search")
    pattern = "(?i)" + pl.escape_regex(unicodedata.normalize("NFKC", text).strip())
    plain = (cells_of(schema, name).cast(pl.String).map_batches(_normalised, pl.String) for name in columns)
    return pl.any_horizontal(cells.str.contains(pattern) for cells in plain)


def _normalised(cells: pl.Series) -> pl.Series:
    """It is most of a search's work, and ASCII needs none."""
    return cells.str.normalize("NFKC") if cells.str.len_bytes().sum() > cells.str.len_chars().sum() else cells
