"""A job's computation. It runs in the worker's sandbox, and only reads the database."""

from datetime import UTC, datetime

from spanlife.analyses.registry import find_analysis
from spanlife.core.binding import bind
from spanlife.core.progress import Progress
from spanlife.core.validation import parse
from spanlife.execution import execute
from spanlife_service.jobs.leases import Lease
from spanlife_service.jobs.results import PackedResult
from spanlife_service.jobs.sources import StoredSources
from spanlife_service.jobs.store import no_such_job
from spanlife_service.schedules.comparison import with_changes, with_last_rows
from spanlife_service.store.database import shared_database
from spanlife_service.store.parts import unpack_json
from spanlife_service.store.tables import job_inputs


def compute(url: str, lease: Lease, progress: Progress) -> PackedResult:
    database, analysis = shared_database(url), find_analysis(lease.analysis)
    with database.read() as connection:
        inputs = connection.execute(job_inputs.select().where(job_inputs.c.job_id == lease.job_id)).first()
    if inputs is None:
        raise no_such_job(lease.job_id)
    body = stored = unpack_json(inputs.request)
    if lease.schedule is not None:
        body = with_last_rows(database, lease.schedule, analysis, body)
    request = parse(analysis.request, body)
    sources = StoredSources(database, unpack_json(inputs.borrowed))
    outcome = execute(analysis, request, bind(request, sources, datetime.now(UTC).date()), progress)
    if lease.schedule is not None:
        outcome = with_changes(database, lease.job_id, lease.schedule, outcome)
    return PackedResult.of(outcome, None if body is stored else body)
