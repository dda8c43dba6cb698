import gzip
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import create_model

from spanlife.analyses.registry import ANALYSES
from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.changes import Changes
from spanlife.core.provenance import Provenance
from spanlife.core.schema import Output
from spanlife.messages import Message
from spanlife.reports.csv_export import csv_chunks
from spanlife_service.jobs import results
from spanlife_service.jobs.routes import JobId
from spanlife_service.problems import JobEnded, JobPending, NotFound
from spanlife_service.rows.query import RowQuery
from spanlife_service.web.errors import documented
from spanlife_service.web.language import reply_language
from spanlife_service.web.paging import RowPage, RowPageQuery, row_page
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import ServiceDep
from spanlife_service.web.spec import schema_of

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], route_class=StrictRoute)

TEXT = {"type": "string"}
GEOJSON = "application/geo+json"

TableName = Annotated[
    str,
    Path(
        pattern=r"^[A-Za-z0-9_-]{1,100}$",
        description="One of the names in the result's `tables`.",
        openapi_examples={"example": {"value": "intervals"}},
    ),
]


class ResultEnvelope(Output):
    key_figures: dict[str, Figure]
    """The few figures that are the answer."""
    tables: dict[str, int]
    """The number of rows in each of the result's tables."""
    provenance: Provenance
    """The release, the data, the seed and the date that the numbers came from."""
    changes: Changes | None = None
    """In a scheduled run: what differs from the schedule's last successful one."""


class TablePage(RowPage):
    """Rows of a result's table. Those of the table `assets` of `inspection-plan` are `InspectionPlanAssetsRow`."""


def _document(result: type[AnalysisResult]) -> type[ResultEnvelope]:
    """A result as it is served. Its fields are copied, since the envelope's would clash with its methods."""
    fields: dict[str, Any] = {name: (field.annotation, field) for name, field in result.model_fields.items()}
    return create_model(f"{result.__name__}Document", __base__=ResultEnvelope, __doc__=result.__doc__, **fields)


RESULT_DOCUMENTS = [_document(analysis.result) for analysis in ANALYSES.values()]
ANY_RESULT = {"anyOf": [schema_of(model) for model in RESULT_DOCUMENTS]}


def result_responses(media_type: str, schema: dict[str, Any] | None = None) -> dict[int | str, dict[str, Any]]:
    content = {media_type: {"schema": schema} if schema else {}}
    return documented(NotFound, JobPending, JobEnded) | {200: {"content": content}}


def attachment(job_id: str, name: str) -> dict[str, str]:
    """Both parts have passed a path pattern, so neither can break out of the header."""
    return {"Content-Disposition": f'attachment; filename="{job_id}-{name}"'}


@router.get("/request", response_model=dict[str, Any], responses=documented(NotFound))
def get_request(job_id: JobId, service: ServiceDep) -> Response:
    """The request with its defaults, dataset versions and date filled in. Sent again, it gives the same numbers."""
    return Response(gzip.decompress(results.packed_request(service.database, job_id)), media_type="application/json")


@router.get("/result", response_class=Response, responses=result_responses("application/json", ANY_RESULT))
def get_result(job_id: JobId, service: ServiceDep) -> Response:
    """The result, in the form that belongs to the job's analysis. Read its `warnings`."""
    return Response(results.result_json(service.database, job_id, reply_language.get()), media_type="application/json")


@router.get("/tables/{table}.csv", response_class=StreamingResponse, responses=result_responses("text/csv", TEXT))
def download_table(
    job_id: JobId, table: TableName, query: Annotated[RowQuery, Query()], service: ServiceDep
) -> Response:
    """A whole table, as CSV that Excel opens."""
    from spanlife_service.rows.selection import Selection

    rows = Selection(results.result_table(service.database, job_id, table), query)
    headers = attachment(job_id, f"{table}.csv")
    return StreamingResponse(csv_chunks(rows.frames()), headers=headers, media_type="text/csv")


@router.get(
    "/tables/{table}.geojson", response_class=StreamingResponse, responses=result_responses(GEOJSON, {"type": "object"})
)
def download_table_as_geojson(
    job_id: JobId, table: TableName, query: Annotated[RowQuery, Query()], service: ServiceDep
) -> Response:
    """A whole table that has `longitude` and `latitude`, as points. A row with no place has a null geometry."""
    from spanlife_service.rows.geojson import PLACE, geojson_chunks
    from spanlife_service.rows.selection import Selection

    rows = Selection(results.result_table(service.database, job_id, table), query)
    if not all(name in rows.schema for name in PLACE):
        raise NotFound(Message("job.table_has_no_place", name=table))
    headers = attachment(job_id, f"{table}.geojson")
    return StreamingResponse(geojson_chunks(rows.frames()), headers=headers, media_type=GEOJSON)


@router.get("/tables/{table}", response_model=TablePage, responses=documented(NotFound, JobPending, JobEnded))
def get_table(
    job_id: JobId, table: TableName, query: Annotated[RowPageQuery, Query()], service: ServiceDep
) -> Response:
    """A page of a table's rows."""
    return row_page(results.result_table(service.database, job_id, table), query)
