"""What a worker does with the jobs table. Every change is fenced by the lease, so only the current attempt counts."""

import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from spanlife.core.job import JobError
from spanlife.messages import Message
from spanlife_service.jobs.results import PackedResult
from spanlife_service.store.database import Database, now
from spanlife_service.store.tables import jobs
from spanlife_service.webhooks.outbox import announce

MAX_ATTEMPTS = 3

WAITING = sa.select(jobs.c.id).where(jobs.c.status == "queued").order_by(jobs.c.background, jobs.c.position)
"""In the order in which they run."""

_FIRST_WAITING = WAITING.limit(1)
_WORKER_LOST = JobError.saying(
    "worker_lost",
    Message("job.worker_lost", attempts=MAX_ATTEMPTS),
)


@dataclass(frozen=True)
class Lease:
    id: str
    job_id: str
    analysis: str
    schedule: str | None
    attempt: int

    @property
    def holds(self) -> sa.ColumnElement[bool]:
        return (jobs.c.id == self.job_id) & (jobs.c.lease_id == self.id)


def claim_next(database: Database, lease_seconds: float) -> Lease | None:
    with database.read() as connection:  # An idle worker should take no write lock.
        if connection.scalar(_FIRST_WAITING) is None:
            return None
    with database.write() as connection:
        job_id = connection.scalar(_FIRST_WAITING.with_for_update(skip_locked=True))
        if job_id is None:
            return None
        moment = now(connection)
        claim = jobs.update().where(jobs.c.id == job_id)
        claim = claim.values(
            status="running",
            attempts=jobs.c.attempts + 1,
            started_at=moment,
            lease_id=uuid.uuid4().hex,
            lease_until=moment + timedelta(seconds=lease_seconds),
        )
        columns = (jobs.c.lease_id, jobs.c.id, jobs.c.analysis, jobs.c.schedule, jobs.c.attempts)
        return Lease(*connection.execute(claim.returning(*columns)).one())


def renew(database: Database, lease: Lease, lease_seconds: float, progress: float) -> bool:
    """False once the job is cancelled, or has passed to another worker."""
    with database.write() as connection:
        until = now(connection) + timedelta(seconds=lease_seconds)
        return _update(connection, lease.holds, lease_until=until, progress=progress) > 0


def succeed(database: Database, lease: Lease, result: PackedResult) -> bool:
    with database.write() as connection:
        figures = result.digest["key_figures"]
        held = _end(connection, lease.holds, now(connection), status="succeeded", progress=1, key_figures=figures) > 0
        if held:
            result.insert(connection, lease.job_id)
        return held


def fail(database: Database, lease: Lease, error: JobError) -> bool:
    with database.write() as connection:
        return _end(connection, lease.holds, now(connection), status="failed", error=error.model_dump()) > 0


def hand_back(database: Database, lease: Lease) -> bool:
    """Through no fault of the job's, so the attempt does not count."""
    with database.write() as connection:
        return _requeue(connection, lease.holds, attempts=jobs.c.attempts - 1) > 0


def give_up(database: Database, lease: Lease) -> bool:
    """The job's process died. The attempt counts."""
    with database.write() as connection:
        return _retry_or_fail(connection, lease.holds) > 0


def expire_leases(database: Database) -> list[str]:
    """Takes jobs back from workers that died or stalled. Returns their IDs."""
    with database.read() as connection:
        expired = sa.select(jobs.c.id).where(jobs.c.status == "running", jobs.c.lease_until < now(connection))
        if connection.scalar(expired.limit(1)) is None:
            return []
    with database.write() as connection:
        ids = list(connection.scalars(expired.with_for_update(skip_locked=True)))
        _retry_or_fail(connection, jobs.c.id.in_(ids))
        return ids


def _retry_or_fail(connection: sa.Connection, which: sa.ColumnElement[bool]) -> int:
    spent = which & (jobs.c.attempts >= MAX_ATTEMPTS)
    failed = _end(connection, spent, now(connection), status="failed", error=_WORKER_LOST.model_dump())
    return failed + _requeue(connection, which & (jobs.c.status == "running"))


def _requeue(connection: sa.Connection, which: sa.ColumnElement[bool], **values: Any) -> int:
    cleared = dict.fromkeys(("lease_id", "lease_until", "started_at", "published_at"))
    return _update(connection, which, status="queued", progress=0, **cleared, **values)


def _end(connection: sa.Connection, which: sa.ColumnElement[bool], moment: datetime, **values: Any) -> int:
    end = jobs.update().where(which).values(finished_at=moment, lease_id=None, lease_until=None, **values)
    ended = connection.scalars(end.returning(jobs.c.id)).all()
    announce(connection, ended)
    return len(ended)


def _update(connection: sa.Connection, which: sa.ColumnElement[bool], **values: Any) -> int:
    return connection.execute(jobs.update().where(which).values(**values)).rowcount
