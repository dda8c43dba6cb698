"""Schedules in SQL."""

from datetime import UTC, datetime
from typing import Annotated, Any, Self

import sqlalchemy as sa
from pydantic import StringConstraints

from spanlife.analyses.registry import find_analysis
from spanlife.core.changes import Changes
from spanlife.core.errors import InvalidInput, located
from spanlife.core.job import Job
from spanlife.core.schema import Input, Name, Output
from spanlife.messages import Lang, Message
from spanlife_service.jobs.store import newest_job, no_such_job
from spanlife_service.jobs.submission import hold_versions, pin_request
from spanlife_service.problems import NotFound
from spanlife_service.schedules.cron import local_date, next_slot
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.tables import job_results, jobs, schedules


class ScheduleDefinition(Input):
    cron: Annotated[str, StringConstraints(max_length=200, pattern=r"^[ -~\t]*$")]
    """Minute, hour, day, month and weekday."""
    timezone: Name = "UTC"
    """The IANA zone in which `cron` is read."""
    analysis: Name
    """The name of the analysis to run, such as `inspection-plan`."""
    request: dict[str, Any]
    """As the analysis takes it. A dataset named with no `version` is taken at its newest in each run."""


class Schedule(Output):
    """An analysis that runs again on a cron line."""

    name: str
    """Names the schedule in every route under `/v1/schedules`."""
    cron: str
    """Minute, hour, day, month and weekday."""
    timezone: str
    """The IANA zone in which `cron` is read."""
    analysis: str
    """The name of the analysis that it runs."""
    request: dict[str, Any]
    """As it was put."""
    next_run_at: datetime
    """When it is next due."""
    updated_at: datetime
    """When it was last put."""
    last_job: Job | None
    """The newest run, however it ended."""
    last_success: Job | None
    """The newest run that succeeded, whose result `/v1/schedules/{name}/result` gives."""
    last_changes: Changes | None
    """What the newest successful run found changed."""

    def in_language(self, lang: Lang) -> Self:
        return self.model_copy(update={"last_job": self.last_job and self.last_job.in_language(lang)})


def put_schedule(
    database: Database, name: str, definition: ScheduleDefinition, *, light_only: bool = False
) -> tuple[Schedule, bool]:
    """The schedule, and whether it is new."""
    next_run_at = next_slot(definition.cron, definition.timezone, datetime.now(UTC))
    with located("analysis"):
        find_analysis(definition.analysis)
    today = local_date(definition.timezone)
    with located("request"):
        pinned = pin_request(database, definition.analysis, definition.request, today, light_only=light_only)
    with database.write() as connection:
        take_lock(connection, "queue")
        for job_id in pinned.borrowed_jobs:
            if newest_job(connection, jobs.c.id == job_id) is None:  # It was deleted after the request was checked.
                raise InvalidInput(Message("job.not_usable", cause=no_such_job(job_id).message), "request")
        hold_versions(connection, pinned.version_ids)
        old = connection.execute(
            sa.select(*schedules.c["cron", "timezone", "next_run_at"]).filter_by(name=name)
        ).first()
        if old is not None and (old.cron, old.timezone) == (definition.cron, definition.timezone):
            next_run_at = old.next_run_at  # A slot that is due stays due.
        write = schedules.insert() if old is None else schedules.update().where(schedules.c.name == name)
        row = {"name": name, "next_run_at": next_run_at, "updated_at": now(connection)}
        connection.execute(write.values(**definition.model_dump(), **row, borrowed_jobs=pinned.borrowed_jobs))
        return _schedule(connection, schedule_row(connection, name)), old is None


def schedule_row(connection: sa.Connection, name: str) -> sa.RowMapping:
    row = connection.execute(schedules.select().where(schedules.c.name == name)).mappings().first()
    if row is None:
        raise NotFound(Message("schedule.not_found", name=name))
    return row


def get_schedule(database: Database, name: str) -> Schedule:
    with database.read() as connection:
        return _schedule(connection, schedule_row(connection, name))


def list_schedules(database: Database, after: str | None, limit: int) -> list[Schedule]:
    query = schedules.select().where(schedules.c.name > (after or "")).order_by(schedules.c.name).limit(limit)
    with database.read() as connection:
        return [_schedule(connection, row) for row in connection.execute(query).mappings().all()]


def delete_schedule(database: Database, name: str) -> None:
    with database.write() as connection:
        take_lock(connection, "queue")
        if not connection.execute(schedules.delete().where(schedules.c.name == name)).rowcount:
            raise NotFound(Message("schedule.not_found", name=name))


def last_success(connection: sa.Connection, name: str, analysis: str) -> sa.Row[str, str, dict[str, Any]] | None:
    """Its `id`, its `fingerprint`, and the `digest` of its result."""
    query = sa.select(jobs.c.id, jobs.c.fingerprint, job_results.c.digest).join_from(jobs, job_results)
    query = query.where(jobs.c.schedule == name, jobs.c.analysis == analysis).order_by(jobs.c.position.desc())
    return connection.execute(query.limit(1)).first()


def _schedule(connection: sa.Connection, row: sa.RowMapping) -> Schedule:
    success = last_success(connection, row["name"], row["analysis"])
    runs = {
        "last_job": newest_job(connection, jobs.c.schedule == row["name"]),
        "last_success": success and newest_job(connection, jobs.c.id == success.id),
        "last_changes": success and success.digest["changes"],
    }
    return Schedule.model_validate({**row, **runs})
