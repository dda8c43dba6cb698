from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic_core import to_json

from spanlife.core.schema import Output
from spanlife.messages import Message
from spanlife_service.jobs import results
from spanlife_service.jobs.result_routes import TableName
from spanlife_service.jobs.routes import JobId
from spanlife_service.problems import JobEnded, JobPending, NotFound
from spanlife_service.rows.query import MapQuery
from spanlife_service.web.errors import documented
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import ServiceDep

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], route_class=StrictRoute)


class MapPoint(Output):
    """One row."""

    longitude: float
    """In degrees east, from −180 to 180."""
    latitude: float
    """In degrees north."""
    value: str | None
    """Of the column `by`, as text."""
    id: str | None
    """Of the table's first column of IDs."""
    name: str | None
    """Of the column `name`."""


class ValueCount(Output):
    value: str | None
    """Of the column `by`, as text."""
    count: int
    """How many rows have it."""


class MapCluster(Output):
    """The rows in one cell of a grid."""

    longitude: float
    """Their mean."""
    latitude: float
    """Their mean."""
    count: int
    """How many they are."""
    values: list[ValueCount]
    """How they divide by the column `by`."""


class TableMap(Output):
    """The rows in view, either as points or as clusters."""

    total: int
    """How many rows the query chooses, in view or not."""
    placed: int
    """How many of those have a place."""
    points: list[MapPoint]
    """Empty if more than `limit` rows are in view."""
    clusters: list[MapCluster]
    """Empty unless more than `limit` rows are in view."""


@router.get("/tables/{table}/map", response_model=TableMap, responses=documented(NotFound, JobPending, JobEnded))
def get_table_map(
    job_id: JobId, table: TableName, query: Annotated[MapQuery, Query()], service: ServiceDep
) -> Response:
    """The places of a table that has `longitude` and `latitude`, in a reply that is small enough to draw."""
    from spanlife_service.rows.geojson import PLACE
    from spanlife_service.rows.places import map_of
    from spanlife_service.rows.selection import Selection

    rows = Selection(results.result_table(service.database, job_id, table), query)
    if not all(name in rows.schema for name in PLACE):
        raise NotFound(Message("map.no_place", name=table))
    return Response(to_json(map_of(rows, query)), media_type="application/json")
