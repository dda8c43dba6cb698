"""The query parameters that choose and order a table's rows."""

from typing import Annotated

from pydantic import Field, StringConstraints

from spanlife.core.schema import Input

_Text = Annotated[str, StringConstraints(max_length=500)]
_Conditions = Annotated[list[_Text], Field(max_length=100)]


class RowQuery(Input):
    filter: _Conditions = []
    """Keeps rows where a column has a value, as `column:value`. Values of one column are alternatives."""
    min: _Conditions = []
    """Keeps rows where a column is at least a value, as `column:value`. Write a date as `2026-03-31`."""
    max: _Conditions = []
    """Keeps rows where a column is at most a value, as `column:value`."""
    search: _Text | None = None
    """Keeps rows with this text in an ID or a name, whatever its case or width."""
    sort: _Text | None = None
    """`column` for rising order, or `-column` for falling. Nulls come last, and ties keep the table's order."""
