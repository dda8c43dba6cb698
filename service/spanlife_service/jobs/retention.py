"""Deletes jobs that ended long ago."""

from datetime import timedelta

import sqlalchemy as sa

from spanlife_service.datasets.versions import purge_unused
from spanlife_service.jobs.store import lock_borrowed_jobs
from spanlife_service.schedules.store import last_success
from spanlife_service.store.database import Database, now
from spanlife_service.store.tables import jobs, schedules

_BATCH = 100


def delete_old_jobs(database: Database, days: float) -> int:
    """One batch. A schedule's last success stays, for its next run to compare with, as do jobs that it names."""
    with database.read() as connection:
        old = sa.select(jobs.c.id).where(jobs.c.finished_at < now(connection) - timedelta(days=days))
        kept: set[str] = set()
        for row in connection.execute(
            sa.select(schedules.c.name, schedules.c.analysis, schedules.c.borrowed_jobs)
        ).all():
            success = last_success(connection, row.name, row.analysis)
            kept.update(row.borrowed_jobs, [success.id] if success else [])
        ids = connection.scalars(old.where(jobs.c.id.not_in(kept)).limit(_BATCH)).all()
    if ids:
        with database.write() as connection:
            ids = list(set(ids).difference(lock_borrowed_jobs(connection)))  # A schedule may have been put meanwhile.
            connection.execute(jobs.delete().where(jobs.c.id.in_(ids)))
            purge_unused(connection)
    return len(ids)
