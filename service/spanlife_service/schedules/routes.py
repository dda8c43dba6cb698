from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from spanlife.core.datasets import DatasetName
from spanlife.core.job import Job
from spanlife.core.json_input import load_json
from spanlife.core.validation import parse
from spanlife.messages import Message
from spanlife_service.jobs.result_routes import ANY_RESULT
from spanlife_service.jobs.results import result_json
from spanlife_service.jobs.submit_routes import IdempotencyKey, JsonBody, accepted
from spanlife_service.problems import JobPending, NotFound, QueueFull, StorageFull, TooLarge
from spanlife_service.schedules import store
from spanlife_service.schedules.firing import run_now
from spanlife_service.schedules.store import Schedule, ScheduleDefinition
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
    responses=documented(TooLarge, StorageFull) | {200: {"model": Schedule, "description": "It replaced one."}},
    openapi_extra=json_request(ScheduleDefinition, _EXAMPLE),
)
def put_schedule(name: Name, body: JsonBody, response: Response, service: ServiceDep) -> Schedule:
    """Creates or replaces a schedule. Its request is checked now, as a submit would check it."""
    schedule, is_new = store.put_schedule(service.database, name, parse(ScheduleDefinition, load_json(body)))
    response.status_code = 201 if is_new else 200
    return schedule.in_language(reply_language.get())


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
def run_schedule(name: Name, service: ServiceDep, idempotency_key: IdempotencyKey = None) -> Response:
    """Runs it now. If a run on the same input is pending already, that is the job returned."""
    return accepted(run_now(service.database, name, idempotency_key, service.settings.max_waiting_jobs), service)


@router.delete("/{name}", status_code=204, responses=documented(NotFound))
def delete_schedule(name: Name, service: ServiceDep) -> None:
    """Its jobs stay."""
    store.delete_schedule(service.database, name)
