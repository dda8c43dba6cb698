"""From a request to a row in the jobs table: validate, pin, copy, commit."""

import hashlib
import json
import logging
import uuid
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import sqlalchemy as sa

from spanlife.analyses.registry import find_analysis
from spanlife.core.binding import bind
from spanlife.core.errors import InvalidInput
from spanlife.core.job import Job
from spanlife.core.json_input import load_json
from spanlife.core.validation import parse
from spanlife.messages import Message
from spanlife_service.jobs.sources import StoredSources
from spanlife_service.jobs.store import JOB_COLUMNS, newest_job
from spanlife_service.problems import QueueFull
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.parts import pack_json
from spanlife_service.store.tables import dataset_versions, idempotency_keys, job_datasets, job_inputs, jobs

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class PinnedRequest:
    """All that a worker needs, fixed at the moment of submitting."""

    analysis: str
    request: bytes
    borrowed: bytes
    borrowed_jobs: list[str]
    version_ids: set[int]


@dataclass(frozen=True)
class Submission:
    """A request that has passed its checks, and is ready to be queued."""

    pinned: PinnedRequest
    fingerprint: str
    label: str | None = None


def pin_request(
    database: Database, analysis: str, body: object, today: date, *, check: bool = True, light_only: bool = False
) -> PinnedRequest:
    request = parse(find_analysis(analysis).request, body)
    sources = StoredSources(database, light_only=light_only)
    pins = bind(request, sources, today, check=check)
    packed = pack_json(request.model_dump(mode="json"))
    return PinnedRequest(analysis, packed, pack_json(pins.borrowed), list(pins.borrowed), sources.version_ids)


def fingerprint_of(*what: object) -> str:
    return hashlib.sha256(json.dumps(what, sort_keys=True).encode()).hexdigest()


def check_submission(
    database: Database,
    analysis: str,
    content: bytes,
    idempotency_key: str | None = None,
    label: str | None = None,
    *,
    light_only: bool = False,
) -> Submission | Job:
    """A Job is the one that the key has already made."""
    body = load_json(content)
    fingerprint = fingerprint_of(analysis, body, *([label] if label else []))
    # Before validation, so that a retry is answered even if its dataset has gone since.
    if earlier := find_repeat(database, idempotency_key, fingerprint):
        return earlier
    pinned = pin_request(database, analysis, body, datetime.now(UTC).date(), light_only=light_only)
    return Submission(pinned, fingerprint, label)


def enqueue(database: Database, submission: Submission, idempotency_key: str | None, max_waiting: int) -> Job:
    with database.write() as connection:
        if earlier := lock_queue(connection, idempotency_key, submission.fingerprint):
            return earlier
        require_room(connection, max_waiting)
        job = insert_job(connection, submission.pinned, fingerprint=submission.fingerprint, label=submission.label)
        remember_key(connection, idempotency_key, submission.fingerprint, job)
        return job


def submit(database: Database, analysis: str, body: object, idempotency_key: str | None, max_waiting: int) -> Job:
    """Both steps in the caller's own thread, with no bound on their work."""
    checked = check_submission(database, analysis, json.dumps(body).encode(), idempotency_key)
    return checked if isinstance(checked, Job) else enqueue(database, checked, idempotency_key, max_waiting)


def remember_key(connection: sa.Connection, idempotency_key: str | None, fingerprint: str, job: Job) -> None:
    if idempotency_key is not None:
        connection.execute(
            idempotency_keys.insert().values(key=idempotency_key, fingerprint=fingerprint, job_id=job.id)
        )


def find_repeat(database: Database, idempotency_key: str | None, fingerprint: str) -> Job | None:
    with database.read() as connection:
        return _repeated_job(connection, idempotency_key, fingerprint)


def lock_queue(connection: sa.Connection, idempotency_key: str | None, fingerprint: str) -> Job | None:
    """Makes this the only transaction that adds a job. Returns the job that the key has made meanwhile, if any."""
    take_lock(connection, "queue")
    return _repeated_job(connection, idempotency_key, fingerprint)


def _repeated_job(connection: sa.Connection, idempotency_key: str | None, fingerprint: str) -> Job | None:
    if idempotency_key is None:
        return None
    used = connection.execute(idempotency_keys.select().filter_by(key=idempotency_key)).first()
    if used is None:
        return None
    if used.fingerprint != fingerprint:
        raise InvalidInput(Message("job.key_reused"))
    return newest_job(connection, jobs.c.id == used.job_id)


def require_room(connection: sa.Connection, max_waiting: int) -> None:
    """Scheduled runs do not count: there is at most one to a schedule, and they must not shut callers out."""
    waiting = sa.select(sa.func.count()).where(jobs.c.status == "queued", ~jobs.c.background)
    if connection.execute(waiting).scalar_one() >= max_waiting:
        raise QueueFull(Message("job.queue_full", limit=max_waiting))


def insert_job(connection: sa.Connection, pinned: PinnedRequest, **columns: Any) -> Job:
    moment = now(connection)
    row = {"status": "queued", "background": False, "progress": 0, "attempts": 0, "published_at": moment} | columns
    row["datasets"] = hold_versions(connection, pinned.version_ids)
    insert = jobs.insert().values(id=str(uuid.uuid4()), analysis=pinned.analysis, created_at=moment, **row)
    job = Job(**connection.execute(insert.returning(*JOB_COLUMNS)).mappings().one())
    connection.execute(job_inputs.insert().values(job_id=job.id, request=pinned.request, borrowed=pinned.borrowed))
    for version_id in pinned.version_ids:
        connection.execute(job_datasets.insert().values(job_id=job.id, version_id=version_id))
    logger.info(
        "job submitted", extra={"fields": {"job_id": job.id, "analysis": job.analysis, "schedule": job.schedule}}
    )
    return job


def hold_versions(connection: sa.Connection, ids: set[int]) -> list[dict[str, Any]]:
    """Keeps them from being deleted until the transaction ends, and describes them."""
    if not ids:
        return []
    versions = dataset_versions.c
    query = sa.select(versions.name, versions.version, versions.sha256)
    query = query.where(versions.id.in_(ids), versions.removed_at.is_(None))
    held = connection.execute(query.order_by(versions.id).with_for_update(read=True)).all()
    if len(held) != len(ids):
        raise InvalidInput(Message("dataset.just_deleted"))
    return [row._asdict() for row in sorted(held)]
