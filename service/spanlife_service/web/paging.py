"""Lists and tables, a page at a time."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

from fastapi import Response
from pydantic import Field, StringConstraints

from spanlife.core.datasets import DatasetName
from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Input, Output
from spanlife.messages import Message
from spanlife_service.store.parts import Stored

if TYPE_CHECKING:
    import polars as pl

T = TypeVar("T")

_ROW_NUMBER = "\0row"


class Page(Output, Generic[T]):
    items: list[T]
    next_cursor: str | None
    """Pass it as `cursor` to get the next page. Null on the last."""


class RowPage(Page[dict[str, Any]]):
    """Rows of a table."""


class PageQuery(Input):
    limit: Annotated[int, Field(ge=1, le=1000)] = 100


class NamePageQuery(PageQuery):
    cursor: DatasetName | None = None
    """The `next_cursor` of the page before."""


class NumberPageQuery(PageQuery):
    cursor: Annotated[str, StringConstraints(pattern=r"^[0-9]{1,15}$")] | None = None
    """The `next_cursor` of the page before."""


class FilterQuery(Input):
    filter: Annotated[list[Annotated[str, StringConstraints(max_length=500)]], Field(max_length=100)] = []
    """Keeps rows where a column has a value, as `column:value`. Values of one column are alternatives."""


class RowPageQuery(NumberPageQuery, FilterQuery):
    pass


def page_of(found: Sequence[tuple[object, T]], limit: int) -> Page[T]:
    """`found` holds each item after its cursor, and one more than `limit` if there is a next page."""
    next_cursor = str(found[limit - 1][0]) if len(found) > limit else None
    return Page(items=[item for _, item in found[:limit]], next_cursor=next_cursor)


def row_page(table: Stored, query: RowPageQuery) -> Response:
    import polars as pl

    found: list[pl.DataFrame] = []
    for start, frame in table.frames(int(query.cursor or 0)):
        numbered = frame.with_columns(pl.Series(_ROW_NUMBER, range(start, start + frame.height), pl.Int64))
        found.append(numbered.filter(_condition(frame.schema, query.filter)).head(query.limit + 1))
        if sum(map(len, found)) > query.limit:
            break
    rows = pl.concat(found)
    next_cursor = str(rows[_ROW_NUMBER][query.limit]) if rows.height > query.limit else None
    items = rows.head(query.limit).drop(_ROW_NUMBER).write_json()
    return Response(f'{{"items":{items},"next_cursor":{json.dumps(next_cursor)}}}', media_type="application/json")


def filtered_frames(table: Stored, query: FilterQuery) -> "Iterator[pl.DataFrame]":
    return (frame.filter(_condition(frame.schema, query.filter)) for _, frame in table.frames())


def _condition(schema: "pl.Schema", filters: Sequence[str]) -> "pl.Expr":
    import polars as pl

    by_column: dict[str, list[pl.Expr]] = {}
    for text in filters:
        column = max((name for name in schema if text.startswith(f"{name}:")), key=len, default=None)
        if column is None:
            raise InvalidInput(Message("filter.malformed", text=text, columns=list(schema)), "filter")
        cells = pl.nth(list(schema).index(column))
        by_column.setdefault(column, []).append(_equals(cells, schema[column], text[len(column) + 1 :], column))
    return pl.all_horizontal(pl.lit(True), *(pl.any_horizontal(options) for options in by_column.values()))


def _equals(cells: "pl.Expr", dtype: "pl.DataType", value: str, column: str) -> "pl.Expr":
    import polars as pl

    if not value:
        return cells.is_null()
    if dtype == pl.Boolean:
        if value.lower() not in ("true", "false"):
            raise InvalidInput(Message("filter.not_boolean", column=column, value=value), "filter")
        return cells == (value.lower() == "true")
    if not dtype.is_numeric():
        return cells.cast(pl.String) == pl.lit(value)
    try:
        return cells == float(value)
    except ValueError:
        raise InvalidInput(Message("filter.not_number", column=column, value=value), "filter") from None
