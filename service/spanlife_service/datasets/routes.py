from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Header, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from spanlife.core.datasets import MAX_FILE_BYTES, DatasetName, Kind, ReadOptions
from spanlife.core.errors import InvalidInput
from spanlife.core.option_spelling import REPEATABLE
from spanlife.core.schema import Input
from spanlife.core.validation import parse
from spanlife.messages import Message
from spanlife_service.datasets import store, versions
from spanlife_service.datasets.history import AssetHistory, asset_history, chosen_rows
from spanlife_service.datasets.multipart import read_form
from spanlife_service.datasets.store import DatasetVersion
from spanlife_service.datasets.upload import Upload, store_upload
from spanlife_service.datasets.versions import ListedVersion
from spanlife_service.problems import InUse, NotFound, StorageFull, TooLarge, VersionMismatch
from spanlife_service.web.bodies import spooled_body
from spanlife_service.web.errors import documented
from spanlife_service.web.language import reply_language
from spanlife_service.web.paging import NamePageQuery, NumberPageQuery, Page, RowPage, RowPageQuery, page_of, row_page
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import ServiceDep

router = APIRouter(prefix="/v1/datasets", tags=["datasets"], route_class=StrictRoute)

Name = Annotated[
    DatasetName, Path(description="The dataset's name.", openapi_examples={"example": {"value": "chords"}})
]
IfMatch = Annotated[str | None, Header(description='The version that you last saw, as its ETag: `"3"`.')]
UploadKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern=r"^[ -~]{1,255}$",
        description="Any unique text. A repeat with the same key, file and options returns the first try's version.",
    ),
]


class UploadQuery(ReadOptions):
    kind: Annotated[Kind | None, Field(examples=["counts"])] = None
    """What the file holds. Required for a new dataset."""


class VersionQuery(Input):
    version: Annotated[int, Field(ge=1, lt=2**31)] | None = None
    """The latest by default."""


class VersionRowsQuery(VersionQuery, RowPageQuery):
    pass


def _upload_route(example: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    content = {
        "text/csv": {"schema": {"type": "string"}, "example": example},
        "application/json": {"schema": {"type": "array", "items": {"type": "object"}}, "example": rows},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        "multipart/form-data": {
            "schema": {
                "type": "object",
                "properties": {"file": {"type": "string", "format": "binary"}},
                "required": ["file"],
            }
        },
    }
    repeat = {
        200: {"model": DatasetVersion, "description": "It repeats the last upload or its key's. Nothing changed."}
    }
    return {
        "status_code": 201,
        "response_model": DatasetVersion,
        "responses": documented(NotFound, VersionMismatch, TooLarge, StorageFull) | repeat,
        "openapi_extra": {"requestBody": {"required": True, "content": content}},
    }


@router.put(
    "/{name}",
    **_upload_route(
        "age_years,OK,C,B,A&S\n18,148,33,31,4\n22,47,80,70,19\n", [{"age_years": 18, "rating": "OK", "count": 148}]
    ),
)
async def upload_dataset(
    name: Name,
    query: Annotated[UploadQuery, Query()],
    request: Request,
    service: ServiceDep,
    if_match: IfMatch = None,
    idempotency_key: UploadKey = None,
) -> Response:
    """Stores a file's bytes (of any content type), a form's one file, or JSON rows, as the dataset's next version."""
    return await _store(name, query, request, service, if_match, idempotency_key, append=False)


@router.post(
    "/{name}/rows",
    **_upload_route("age_years,OK,C,B,A&S\n32,0,13,30,71\n", [{"age_years": 32, "rating": "C", "count": 13}]),
)
async def append_to_dataset(
    name: Name,
    query: Annotated[UploadQuery, Query()],
    request: Request,
    service: ServiceDep,
    if_match: IfMatch = None,
    idempotency_key: UploadKey = None,
) -> Response:
    """Makes a version that holds the latest one's rows and those of this file."""
    return await _store(name, query, request, service, if_match, idempotency_key, append=True)


async def _store(
    name: str,
    query: UploadQuery,
    request: Request,
    service: ServiceDep,
    if_match: str | None,
    key: str | None,
    *,
    append: bool,
) -> Response:
    async with spooled_body(request, MAX_FILE_BYTES) as (file, sha256):
        if form := await run_in_threadpool(read_form, file, request.headers.get("content-type", "")):
            file, sha256, query = form.file, form.sha256, _with_fields(query, form.fields)
        options = ReadOptions.model_validate(query.model_dump(exclude={"kind"}))
        upload = Upload(name, file, sha256, query.kind, options, append, if_match, key, service.settings.job_memory_mb)
        version, is_new = await service.readers.use(partial(store_upload, service.database, upload))
    return _version_response(version, 201 if is_new else 200)


def _with_fields(query: UploadQuery, fields: list[tuple[str, str]]) -> UploadQuery:
    """A form's other fields are options, as if they were in the query. A browser sends empty ones too."""
    given = query.model_dump(exclude_defaults=True)
    for name, value in (field for field in fields if field[1]):
        if name in REPEATABLE:
            given[name] = [*given.get(name, ()), value]
        elif str(given.setdefault(name, value)).lower() != value.lower():
            raise InvalidInput(Message("http.repeated_parameter"), name)
    return parse(UploadQuery, given)


def _version_response(version: DatasetVersion, status: int = 200) -> Response:
    headers = {"ETag": store.etag(version.version)}
    body = version.in_language(reply_language.get()).model_dump_json()
    return Response(body, status, headers, media_type="application/json")


@router.get("")
def list_datasets(query: Annotated[NamePageQuery, Query()], service: ServiceDep) -> Page[DatasetVersion]:
    """The latest version of each dataset, by name."""
    found = store.list_latest(service.database, query.cursor, query.limit + 1)
    return page_of([(version.name, version.in_language(reply_language.get())) for version in found], query.limit)


@router.get("/{name}", response_model=DatasetVersion, responses=documented(NotFound))
def get_dataset(name: Name, query: Annotated[VersionQuery, Query()], service: ServiceDep) -> Response:
    return _version_response(store.get_version(service.database, name, query.version).about)


@router.get("/{name}/rows", response_model=RowPage, responses=documented(NotFound))
def get_dataset_rows(name: Name, query: Annotated[VersionRowsQuery, Query()], service: ServiceDep) -> Response:
    """The clean rows. Give `version` to page through a dataset that may change meanwhile."""
    version = store.get_version(service.database, name, query.version)
    rows, filters = chosen_rows(service.database, version, query.filter)
    return row_page(rows, query.model_copy(update={"filter": filters}))


@router.get("/{name}/versions", responses=documented(NotFound))
def list_dataset_versions(
    name: Name, query: Annotated[NumberPageQuery, Query()], service: ServiceDep
) -> Page[ListedVersion]:
    """The stored versions, newest first, each with what uses it."""
    before = None if query.cursor is None else int(query.cursor)
    found = versions.list_versions(service.database, name, before, query.limit + 1)
    return page_of([(each.version, each.in_language(reply_language.get())) for each in found], query.limit)


@router.delete("/{name}/versions/{version}", status_code=204, responses=documented(NotFound, InUse))
def delete_dataset_version(
    name: Name, version: Annotated[int, Path(ge=1, lt=2**31, description="The version's number.")], service: ServiceDep
) -> None:
    """Deletes one version, unless it is the latest or a job or a schedule uses it. Later versions keep its rows."""
    versions.delete_version(service.database, name, version)


@router.get("/{name}/assets/{asset_id:path}", responses=documented(NotFound))
def get_asset(
    name: Name,
    asset_id: Annotated[str, Path(max_length=400, description="The bridge's ID, or another number that it has had.")],
    query: Annotated[VersionQuery, Query()],
    service: ServiceDep,
) -> AssetHistory:
    """One bridge's attributes, and its ratings over time."""
    return asset_history(service.database, store.get_version(service.database, name, query.version), asset_id)


@router.get(
    "/{name}/file",
    response_class=StreamingResponse,
    responses=documented(NotFound) | {200: {"content": {"application/octet-stream": {}}}},
)
def get_dataset_file(name: Name, query: Annotated[VersionQuery, Query()], service: ServiceDep) -> Response:
    """The bytes that were uploaded for this version."""
    original = store.get_version(service.database, name, query.version).part(service.database, "original")
    return StreamingResponse(original.file(), media_type="application/octet-stream")


@router.delete("/{name}", status_code=204, responses=documented(NotFound, VersionMismatch))
def delete_dataset(name: Name, service: ServiceDep, if_match: IfMatch = None) -> None:
    """Deletes every version, except that one which a job used stays as long as that job does."""
    versions.delete_dataset(service.database, name, if_match)
