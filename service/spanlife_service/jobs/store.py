"""What a caller does with jobs: find, list, cancel and delete them."""

from collections.abc import Collection

import sqlalchemy as sa

from spanlife.core.job import PENDING, Job, status_in_words
from spanlife.messages import Message
from spanlife_service.datasets.versions import purge_unused
from spanlife_service.problems import InUse, JobEnded, JobPending, NotFound
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.tables import dataset_versions, job_datasets, jobs, schedules
from spanlife_service.webhooks.outbox import announce

JOB_COLUMNS = [jobs.c[name] for name in Job.model_fields]
_BY_IDS = sa.select(*JOB_COLUMNS).where(jobs.c.id.in_(sa.bindparam("ids", expanding=True)))


def no_such_job(job_id: str) -> NotFound:
    return NotFound(Message("job.not_found", job_id=job_id))


def find_jobs(database: Database, ids: Collection[str]) -> dict[str, Job]:
    with database.read() as connection:
        return {row["id"]: Job(**row) for row in connection.execute(_BY_IDS, {"ids": list(ids)}).mappings()}


def newest_job(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> Job | None:
    query = sa.select(*JOB_COLUMNS).where(*conditions).order_by(jobs.c.position.desc()).limit(1)
    row = connection.execute(query).mappings().first()
    return None if row is None else Job(**row)


def get_job(connection: sa.Connection, job_id: str) -> Job:
    job = newest_job(connection, jobs.c.id == job_id)
    if job is None:
        raise no_such_job(job_id)
    return job


def pending_among(database: Database, ids: Collection[str]) -> set[str]:
    with database.read() as connection:
        return set(connection.scalars(sa.select(jobs.c.id).where(jobs.c.id.in_(ids), jobs.c.status.in_(PENDING))))


def list_jobs(database: Database, wanted: dict[str, str], before: int | None, limit: int) -> list[tuple[int, Job]]:
    """Newest first, each after its position."""
    tests = (_uses(value) if name == "dataset" else jobs.c[name] == value for name, value in wanted.items())
    query = sa.select(jobs.c.position, *JOB_COLUMNS).where(*tests).order_by(jobs.c.position.desc()).limit(limit)
    with database.read() as connection:
        rows = connection.execute(query if before is None else query.where(jobs.c.position < before)).mappings()
        return [(row["position"], Job.model_validate(dict(row))) for row in rows]


def _uses(dataset: str) -> sa.ColumnElement[bool]:
    users = sa.select(job_datasets.c.job_id).join(dataset_versions).where(dataset_versions.c.name == dataset)
    return jobs.c.id.in_(users)


def cancel_job(database: Database, job_id: str) -> Job:
    """Takes effect at once. A worker finds its lease gone at its next renewal, and stops."""
    with database.write() as connection:
        pending = jobs.update().where(jobs.c.id == job_id, jobs.c.status.in_(PENDING))
        if connection.execute(pending.values(status="cancelled", finished_at=now(connection), lease_id=None)).rowcount:
            announce(connection, [job_id])
        job = get_job(connection, job_id)
    if job.status != "cancelled":
        raise JobEnded(Message("job.too_late_to_cancel", job_id=job_id, status=status_in_words(job.status)))
    return job


def lock_borrowed_jobs(connection: sa.Connection) -> dict[str, list[str]]:
    """The schedules that use each job's result. No schedule is put until the transaction ends."""
    take_lock(connection, "queue")
    borrowers: dict[str, list[str]] = {}
    for name, job_ids in connection.execute(sa.select(schedules.c.name, schedules.c.borrowed_jobs).order_by("name")):
        for job_id in job_ids:
            borrowers.setdefault(job_id, []).append(name)
    return borrowers


def delete_job(database: Database, job_id: str) -> None:
    with database.write() as connection:
        borrowers = lock_borrowed_jobs(connection)
        job = get_job(connection, job_id)
        if job_id in borrowers:
            raise InUse(Message("job.borrowed_by_schedules", job_id=job_id, names=borrowers[job_id]))
        if job.status in PENDING:
            raise JobPending(Message("job.cancel_first", job_id=job_id, status=status_in_words(job.status)))
        connection.execute(jobs.delete().where(jobs.c.id == job_id))
        purge_unused(connection)
