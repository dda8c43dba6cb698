"""One typed route for each analysis in the registry."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, Query, Response

from spanlife.analyses.registry import ANALYSES
from spanlife.core.analysis import Analysis
from spanlife.core.job import Job
from spanlife_service.jobs.routes import Label
from spanlife_service.jobs.submission import check_submission, enqueue
from spanlife_service.problems import QueueFull, StorageFull, TooLarge
from spanlife_service.web.bodies import json_body
from spanlife_service.web.errors import documented
from spanlife_service.web.language import reply_language
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.service import Service, ServiceDep
from spanlife_service.web.spec import json_request

router = APIRouter(prefix="/v1/analyses", tags=["analyses"], route_class=StrictRoute)

JsonBody = Annotated[bytes | Path, Depends(json_body, scope="function")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        pattern=r"^[ -~]{1,255}$",
        description="Any unique text. A repeat with the same key and body returns the first job, and makes no other.",
    ),
]
LabelQuery = Annotated[Label | None, Query(description="Your own name for the job, which lists of jobs show.")]


def accepted(job: Job, service: Service) -> Response:
    if job.status == "queued":
        service.publisher.publish(job.id)
    body = job.in_language(reply_language.get()).model_dump_json()  # A repeat may return a job that has failed.
    return Response(body, 202, {"Location": f"/v1/jobs/{job.id}"}, "application/json")


def _add_route(analysis: Analysis[Any, Any]) -> None:
    @router.post(
        f"/{analysis.name}",
        name=f"submit_{analysis.name.replace('-', '_')}",
        summary=analysis.summary,
        status_code=202,
        response_model=Job,
        responses=documented(TooLarge, QueueFull, StorageFull),
        openapi_extra=json_request(analysis.request, analysis.example),
    )
    async def submit_analysis(
        body: JsonBody, service: ServiceDep, idempotency_key: IdempotencyKey = None, label: LabelQuery = None
    ) -> Response:
        checked = await service.intake.check(check_submission, analysis.name, body, idempotency_key, label or None)
        if isinstance(checked, Job):
            return accepted(checked, service)
        job = await service.intake.write(enqueue, checked, idempotency_key, service.settings.max_waiting_jobs)
        return accepted(job, service)


for _analysis in ANALYSES.values():
    _add_route(_analysis)
