from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import StringConstraints

from spanlife.analyses.registry import find_analysis
from spanlife.core.datasets import DatasetName
from spanlife.core.errors import located
from spanlife.core.job import Job, Status
from spanlife_service.jobs import store
from spanlife_service.problems import InUse, JobEnded, JobPending, NotFound
from spanlife_service.web.errors import documented
from spanlife_service.web.language import reply_language
from spanlife_service.web.paging import NumberPageQuery, Page, page_of
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import ServiceDep

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], route_class=StrictRoute)

JobId = Annotated[
    str,
    StringConstraints(pattern=r"^[A-Za-z0-9._-]+$", max_length=100),
    Path(
        description="The `id` that a submit returned.",
        openapi_examples={"example": {"value": "0b0e6f3c-5d0a-4c56-9d53-6c1f0f6f2a11"}},
    ),
]
Wait = Annotated[
    float, Query(ge=0, le=60, description="Seconds to wait for the job to end. It replies as soon as it does.")
]


Label = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]


class JobsQuery(NumberPageQuery):
    status: Status | None = None
    """Only jobs with this status."""
    analysis: DatasetName | None = None
    """Only jobs of this analysis."""
    schedule: DatasetName | None = None
    """Only the runs of this schedule."""
    dataset: DatasetName | None = None
    """Only jobs that use a version of this dataset."""
    label: Label | None = None
    """Only jobs with exactly this label."""


@router.get("/{job_id}", response_model=Job, responses=documented(NotFound))
async def get_job(job_id: JobId, request: Request, wait: Wait = 0) -> Response:
    # The busiest route by far. A query model and a dependency would add a third to its cost.
    job = await request.app.state.service.watcher.get(job_id, wait)
    return Response(job.in_language(reply_language.get()).model_dump_json(), media_type="application/json")


@router.get("")
def list_jobs(query: Annotated[JobsQuery, Query()], service: ServiceDep) -> Page[Job]:
    """Newest first."""
    if query.analysis is not None:
        with located("analysis"):
            find_analysis(query.analysis)
    wanted = query.model_dump(include={"status", "analysis", "schedule", "dataset", "label"}, exclude_none=True)
    before = None if query.cursor is None else int(query.cursor)
    found = store.list_jobs(service.database, wanted, before, query.limit + 1)
    return page_of([(position, job.in_language(reply_language.get())) for position, job in found], query.limit)


@router.post("/{job_id}/cancel", responses=documented(NotFound, JobEnded))
def cancel_job(job_id: JobId, service: ServiceDep) -> Job:
    """Cancels a queued or running job. Cancelling it again changes nothing."""
    return store.cancel_job(service.database, job_id)


@router.delete("/{job_id}", status_code=204, responses=documented(NotFound, JobPending, InUse))
def delete_job(job_id: JobId, service: ServiceDep) -> None:
    """Deletes a job that has ended, with its result. A job whose result a schedule uses cannot be deleted."""
    store.delete_job(service.database, job_id)
