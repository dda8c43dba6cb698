"""Lists and tables, a page at a time."""

import json
from collections.abc import Sequence
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Response
from pydantic import Field, StringConstraints

from spanlife.core.datasets import DatasetName
from spanlife.core.schema import Input, Output
from spanlife_service.rows.query import RowQuery
from spanlife_service.store.parts import Stored

T = TypeVar("T")


class Page(Output, Generic[T]):
    items: list[T]
    """At most `limit` of them."""
    next_cursor: str | None
    """Pass it as `cursor` to get the next page. Null on the last."""


class RowPage(Page[dict[str, Any]]):
    """Rows of a table."""

    total: int | None = None
    """With `count=true`: how many rows the query chooses, on all pages together."""


class PageQuery(Input):
    limit: Annotated[int, Field(ge=1, le=1000)] = 100
    """The most items that a page may hold."""


class NamePageQuery(PageQuery):
    cursor: DatasetName | None = None
    """The `next_cursor` of the page before."""


class NumberPageQuery(PageQuery):
    cursor: Annotated[str, StringConstraints(pattern=r"^[0-9]{1,15}$")] | None = None
    """The `next_cursor` of the page before."""


class RowPageQuery(NumberPageQuery, RowQuery):
    count: bool = False
    """Adds `total` to the page. It takes a pass over the whole table."""


def page_of(found: Sequence[tuple[object, T]], limit: int) -> Page[T]:
    """`found` holds each item after its cursor, and one more than `limit` if there is a next page."""
    next_cursor = str(found[limit - 1][0]) if len(found) > limit else None
    return Page(items=[item for _, item in found[:limit]], next_cursor=next_cursor)


def row_page(table: Stored, query: RowPageQuery) -> Response:
    """A cursor is the stored number of the page's first row, whatever the order."""
    from spanlife_service.rows.selection import ROW, Selection

    selection = Selection(table, query)
    rows = selection.first(query.limit + 1, None if query.cursor is None else int(query.cursor))
    next_cursor = str(rows[ROW][query.limit]) if rows.height > query.limit else None
    items = rows.head(query.limit).drop(ROW).write_json()
    total = f',"total":{selection.count()}' if query.count else ""
    body = f'{{"items":{items},"next_cursor":{json.dumps(next_cursor)}{total}}}'
    return Response(body, media_type="application/json")
