"""Result rows as flat tables."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, get_args

from pydantic import BaseModel

if TYPE_CHECKING:
    import polars as pl


def table_from(rows: Iterable[BaseModel | Mapping[str, Any]]) -> "pl.DataFrame":
    """One row per item. A nested mapping becomes `outer_inner` columns, and a list becomes text."""
    import polars as pl

    flat = [dict(_cells(row.model_dump() if isinstance(row, BaseModel) else row)) for row in rows]
    return pl.DataFrame(flat, infer_schema_length=None)


def typed_table(row_type: type[BaseModel], rows: Iterable[BaseModel]) -> "pl.DataFrame":
    """A column for each field of `row_type`, even where there are no rows or a column is all null."""
    import polars as pl

    schema = {name: _column_type(field.annotation) for name, field in row_type.model_fields.items()}
    return pl.DataFrame([row.model_dump() for row in rows], schema=schema)


def _column_type(annotation: object) -> type:
    kinds = get_args(annotation) or (annotation,)
    return next((kind for kind in (float, int, bool, date) if kind in kinds), str)


def _cells(row: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in row.items():
        if isinstance(value, Mapping):
            yield from _cells(value, f"{prefix}{name}_")
        elif isinstance(value, list | tuple):
            yield f"{prefix}{name}", ", ".join(map(str, value))
        else:
            yield f"{prefix}{name}", value
