from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from spanlife.core.datasets import DatasetName
from spanlife.core.job import Job
from spanlife.core.json_input import load_json
from spanlife.core.validation import parse
from spanlife.messages import Lang, Message
from spanlife_service.jobs.result_routes import ANY_RESULT
from spanlife_service.jobs.results import result_json
from spanlife_service.jobs.submit_routes import IdempotencyKey, JsonBody, accepted
from spanlife_service.problems import JobPending, NotFound, QueueFull, StorageFull, TooLarge
from spanlife_service.schedules import store
from spanlife_service.schedules.firing import check_run, run_now
from spanlife_service.schedules.store import Schedule, ScheduleDefinition
from spanlife_service.store.database import Database
from spanlife_service.web.errors import documented
from spanlife_service.web.language import reply_language
from spanlife_service.web.paging import NamePageQuery, Page, page_of
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import ServiceDep
from spanlife_service.web.spec import json_request

router = APIRouter(prefix="/v1/schedules", tags=["schedules"], route_class=StrictRoute)

Name = Annotated[
    DatasetName, Path(description="The schedule's name.", openapi_examples={"example": {"value": "nightly"}})
]

_EXAMPLE = {
    "cron": "0 2 * * *",
    "timezone": "Asia/Tokyo",
    "analysis": "condition-forecast",
    "request": {"model": {"method": "hazards", "hazards": [0.05, 0.085, 0.055]}, "horizon_years": 50},
}


@router.put(
    "/{name}",
    status_code=201,
    response_model=Schedule,
    responses=documented(TooLarge, StorageFull) | {200: {"model": Schedule, "description": "It replaced one."}},
    openapi_extra=json_request(ScheduleDefinition, _EXAMPLE),
)
async def put_schedule(name: Name, body: JsonBody, service: ServiceDep) -> Response:
    """Creates or replaces a schedule. Its request is checked now, as a submit would check it."""
    reply, is_new = await service.intake.check(_put, name, body, reply_language.get())
    return Response(reply, 201 if is_new else 200, media_type="application/json")


def _put(database: Database, name: str, content: bytes, lang: Lang, *, light_only: bool) -> tuple[bytes, bool]:
    """The reply holds the request, so it too is written wherever the request is parsed."""
    definition = parse(ScheduleDefinition, load_json(content))
    schedule, is_new = store.put_schedule(database, name, definition, light_only=light_only)
    return schedule.in_language(lang).model_dump_json().encode(), is_new


@router.get("")
def list_schedules(query: Annotated[NamePageQuery, Query()], service: ServiceDep) -> Page[Schedule]:
    found = store.list_schedules(service.database, query.cursor, query.limit + 1)
    return page_of([(schedule.name, schedule.in_language(reply_language.get())) for schedule in found], query.limit)


@router.get("/{name}", responses=documented(NotFound))
def get_schedule(name: Name, service: ServiceDep) -> Schedule:
    return store.get_schedule(service.database, name).in_language(reply_language.get())


@router.get(
    "/{name}/result",
    response_class=Response,
    responses=documented(NotFound) | {200: {"content": {"application/json": {"schema": ANY_RESULT}}}},
)
def get_schedule_result(name: Name, service: ServiceDep) -> Response:
    """The result of the last run that succeeded. `Content-Location` gives its address under that run's job."""
    job = store.get_schedule(service.database, name).last_success
    if job is None:
        raise NotFound(Message("schedule.no_result", name=name))
    headers = {"Content-Location": f"/v1/jobs/{job.id}/result"}
    return Response(result_json(service.database, job.id, reply_language.get()), 200, headers, "application/json")


@router.post(
    "/{name}/run",
    status_code=202,
    response_model=Job,
    responses=documented(NotFound, JobPending, QueueFull, StorageFull),
)
async def run_schedule(name: Name, service: ServiceDep, idempotency_key: IdempotencyKey = None) -> Response:
    """Runs it now. If a run on the same input is pending already, that is the job returned."""
    checked = await service.intake.check(check_run, name, idempotency_key)
    if isinstance(checked, Job):
        return accepted(checked, service)
    job = await service.intake.write(run_now, name, checked, idempotency_key, service.settings.max_waiting_jobs)
    return accepted(job, service)


@router.delete("/{name}", status_code=204, responses=documented(NotFound))
def delete_schedule(name: Name, service: ServiceDep) -> None:
    """Its jobs stay."""
    store.delete_schedule(service.database, name)
