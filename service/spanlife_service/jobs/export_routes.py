"""A job's report and workbook. Both are written in a sandbox, from what is stored with the job."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import anyio.from_thread
from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from spanlife.core.progress import Progress
from spanlife.messages import Lang
from spanlife.reports import CONTENT_SECURITY_POLICY
from spanlife_service.jobs import results
from spanlife_service.jobs.result_routes import TEXT, attachment, result_responses
from spanlife_service.jobs.routes import JobId
from spanlife_service.store.database import shared_database, storage_errors
from spanlife_service.store.parts import unpack_json
from spanlife_service.web.language import named_language, reply_language
from spanlife_service.web.routing import StrictRoute
from spanlife_service.web.scratch import scratch_folder
from spanlife_service.web.service import Service, ServiceDep

if TYPE_CHECKING:
    from spanlife.reports.source import FinishedJob

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"], route_class=StrictRoute)

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
T = TypeVar("T")

_LARGE_WORKBOOK_ROWS = 50_000


def _export_folder() -> Iterator[Path]:
    """Removed once the reply has gone out, or has failed."""
    with storage_errors():
        folder = scratch_folder()
    with folder:
        yield Path(folder.name)


@router.get("/report", response_class=Response, responses=result_responses("text/html", TEXT))
async def get_report(job_id: JobId, request: Request, service: ServiceDep) -> Response:
    """The result as one self-contained HTML page: the answer, warnings, assumptions, charts and tables."""
    lang = reply_language.get()
    page = await _export(service, request, _report, job_id, lang)
    headers = {
        "Content-Security-Policy": CONTENT_SECURITY_POLICY,
        "Content-Language": lang,
        "Content-Disposition": f'inline; filename="{job_id}-report-{lang}.html"',
    }
    return HTMLResponse(page, headers=headers)


@router.get("/result.xlsx", response_class=Response, responses=result_responses(XLSX))
async def download_workbook(
    job_id: JobId, folder: Annotated[Path, Depends(_export_folder)], request: Request, service: ServiceDep
) -> Response:
    """The key figures, warnings, provenance and every row of every table, as an Excel workbook.

    With `?lang=ja`, its sheets and columns have Japanese names. `Accept-Language` does not change them.
    """
    file = await _export(service, request, _workbook, job_id, folder, named_language.get())
    return FileResponse(file, headers=attachment(job_id, "result.xlsx"), media_type=XLSX)


async def _export(service: Service, request: Request, write: Callable[..., T], job_id: str, *options: object) -> T:
    def stop_if_abandoned(_: float) -> None:
        if anyio.from_thread.run(request.is_disconnected):
            raise ClientDisconnect

    # A job with no result is refused without waiting for a sandbox.
    digest = await run_in_threadpool(results.load_digest, service.database, job_id)
    # Only a workbook's time grows with the tables. Large ones wait in a line of their own, and hold up nothing else.
    is_large = write is _workbook and sum(digest["tables"].values()) > _LARGE_WORKBOOK_ROWS
    pool, url = service.large_exporters if is_large else service.exporters, service.database.url
    return await pool.use(lambda box: box.call(write, url, job_id, *options, watch=stop_if_abandoned))


def _stored_job(url: str, job_id: str) -> "FinishedJob":
    from spanlife.reports.source import FinishedJob

    database = shared_database(url)
    return FinishedJob(
        unpack_json(results.packed_request(database, job_id)),
        results.load_result(database, job_id),
        lambda name: (frame for _, frame in results.result_table(database, job_id, name).frames()),
        job_id,
    )


def _report(url: str, job_id: str, lang: Lang, _: Progress) -> str:
    from spanlife.reports.page import render_report

    return render_report(_stored_job(url, job_id), lang)


def _workbook(url: str, job_id: str, folder: Path, lang: Lang, _: Progress) -> Path:
    from spanlife.reports.workbook import write_workbook

    with storage_errors():
        return write_workbook(_stored_job(url, job_id), folder, lang)
