"""The query parameters that choose and order a table's rows."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Input
from spanlife.messages import Message

_Text = Annotated[str, StringConstraints(max_length=500)]
_Conditions = Annotated[list[_Text], Field(max_length=100)]


class RowChoice(Input):
    filter: _Conditions = []
    """Keeps rows where a column has a value, as `column:value`. Values of one column are alternatives."""
    min: _Conditions = []
    """Keeps rows where a column is at least a value, as `column:value`. Write a date as `2026-03-31`."""
    max: _Conditions = []
    """Keeps rows where a column is at most a value, as `column:value`."""
    search: _Text | None = None
    """Keeps rows with this text in an ID or a name, whatever its case or width."""


class RowQuery(RowChoice):
    sort: _Text | None = None
    """`column` for rising order, or `-column` for falling. Nulls come last, and ties keep the table's order."""


class MapQuery(RowChoice):
    by: _Text | None = None
    """A column to colour the map by, such as `condition`."""
    west: Annotated[float, Field(ge=-1080, le=1080)] = -180
    """The view's left edge, in degrees east."""
    east: Annotated[float, Field(ge=-1080, le=1080)] = 180
    """Its right edge. Across the date line, count on past 180."""
    south: Annotated[float, Field(ge=-90, le=90)] = -90
    """Its lower edge, in degrees north."""
    north: Annotated[float, Field(ge=-90, le=90)] = 90
    """Its upper edge."""
    limit: Annotated[int, Field(ge=0, le=25_000)] = 25_000
    """With more rows than this in view, they come as clusters."""
    cells: Annotated[int, Field(ge=1, le=200)] = 16
    """About how many clusters fit along the view's longer side."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.west >= self.east or self.south >= self.north:
            raise InvalidInput(Message("map.empty_view"), "west" if self.west >= self.east else "south")
        return self
