"""Turns schedules into jobs. A schedule never has more than one that is pending."""

import logging
from collections.abc import Iterator
from datetime import datetime, timedelta

import sqlalchemy as sa

from spanlife.core.errors import InvalidInput, located
from spanlife.core.job import PENDING, Job, JobError, status_in_words
from spanlife.messages import Message
from spanlife_service.jobs import submission
from spanlife_service.jobs.sources import LIGHT_BODY_BYTES, TooHeavy
from spanlife_service.jobs.store import newest_job
from spanlife_service.jobs.submission import PinnedRequest, Submission
from spanlife_service.problems import JobPending, Problem
from spanlife_service.schedules.cron import local_date, next_slot
from spanlife_service.schedules.store import schedule_row
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.parts import pack_json, unpack_json
from spanlife_service.store.tables import job_inputs, jobs, schedules
from spanlife_service.webhooks.outbox import announce

logger = logging.getLogger(__name__)


def fire_due_schedules(database: Database) -> Iterator[Job]:
    """A slot whose schedule is still busy stays due. However many slots were missed, one run makes up for them."""
    busy = sa.exists().where(jobs.c.schedule == schedules.c.name, jobs.c.status.in_(PENDING))
    with database.read() as connection:
        due = sa.select(schedules.c.name).where(schedules.c.next_run_at <= now(connection), ~busy)
        names = connection.scalars(due.order_by(schedules.c.next_run_at)).all()
    for name in names:
        with database.read() as connection:
            still_due = connection.execute(due.with_only_columns(schedules).where(schedules.c.name == name))
            schedule = still_due.mappings().first()
        if schedule is not None and (job := _fire(database, schedule)):
            yield job


def _fire(database: Database, schedule: sa.RowMapping) -> Job | None:
    name, slot = schedule["name"], schedule["next_run_at"]
    pinned, error = _pin_or_explain(database, schedule)
    with database.write() as connection:
        take_lock(connection, "queue")
        if _pending_run(connection, name):
            return None
        moment = now(connection)
        # Of the sweepers that saw this slot, only one finds the schedule unchanged.
        unchanged = schedules.update().filter_by(name=name, next_run_at=slot, updated_at=schedule["updated_at"])
        if not connection.execute(unchanged.values(next_run_at=_following(schedule, moment))).rowcount:
            return None
        if newest_job(connection, jobs.c.schedule == name, jobs.c.slot == slot):
            return None  # The slot came round again: a clock was set back, or the schedule was put as it fired.
        failed = {"status": "failed", "error": error.model_dump(), "finished_at": moment} if error else {}
        job = submission.insert_job(
            connection, pinned, schedule=name, slot=slot, background=True, fingerprint=_fingerprint(schedule), **failed
        )
        announce(connection, [job.id] if error else [])
        return job


def _following(schedule: sa.RowMapping, moment: datetime) -> datetime:
    try:
        return next_slot(schedule["cron"], schedule["timezone"], moment)
    except InvalidInput:
        # Say, a zone that this machine lacks. The schedule fails daily, where it will be seen, until it is mended.
        return moment + timedelta(days=1)


def _pin_or_explain(database: Database, schedule: sa.RowMapping) -> tuple[PinnedRequest, JobError | None]:
    """A run that cannot start becomes a failed job, which is where its owner will look."""
    try:
        next_slot(schedule["cron"], schedule["timezone"], schedule["next_run_at"])
        today = local_date(schedule["timezone"])
        # The job checks its request as it starts. Here, every sweeper would load the datasets, with no memory limit.
        return submission.pin_request(database, schedule["analysis"], schedule["request"], today, check=False), None
    except InvalidInput as refusal:
        error = JobError.of(refusal)
    except Problem:
        raise
    except Exception:
        logger.exception("Schedule '%s' could not start", schedule["name"])
        error = JobError.saying("internal", Message("schedule.could_not_start"))
    return PinnedRequest(schedule["analysis"], pack_json(schedule["request"]), pack_json({}), [], set()), error


def check_run(database: Database, name: str, idempotency_key: str | None, *, light_only: bool) -> Submission | Job:
    """For an extra run. A Job is the one that the key has already made."""
    if earlier := submission.find_repeat(database, idempotency_key, submission.fingerprint_of("run", name)):
        return earlier
    with database.read() as connection:
        size = sa.select(sa.func.length(sa.cast(schedules.c.request, sa.Text))).where(schedules.c.name == name)
        if light_only and (connection.scalar(size) or 0) > LIGHT_BODY_BYTES:
            raise TooHeavy
        schedule = schedule_row(connection, name)
    analysis, today = schedule["analysis"], local_date(schedule["timezone"])
    with located("request"):
        pinned = submission.pin_request(database, analysis, schedule["request"], today, light_only=light_only)
    return Submission(pinned, _fingerprint(schedule))


def run_now(database: Database, name: str, run: Submission, idempotency_key: str | None, max_waiting: int) -> Job:
    """An extra run, which somebody is waiting for. The schedule's next slot stays as it is."""
    asked = submission.fingerprint_of("run", name)
    with database.write() as connection:
        if earlier := submission.lock_queue(connection, idempotency_key, asked):
            return earlier
        if job := _pending_run(connection, name):
            _join(connection, job, run.pinned, run.fingerprint)
        else:
            submission.require_room(connection, max_waiting)
            job = submission.insert_job(connection, run.pinned, schedule=name, fingerprint=run.fingerprint)
        submission.remember_key(connection, idempotency_key, asked, job)
        return job


def _join(connection: sa.Connection, pending: Job, pinned: PinnedRequest, fingerprint: str) -> None:
    """The pending run serves, if it will give the very answer that a new one would."""
    its_request = connection.execute(sa.select(job_inputs.c.request).filter_by(job_id=pending.id)).scalar_one()
    if its_request != pinned.request and unpack_json(its_request) != unpack_json(pinned.request):
        raise JobPending(Message("schedule.busy", job_id=pending.id, status=status_in_words(pending.status)))
    connection.execute(jobs.update().filter_by(id=pending.id).values(background=False, fingerprint=fingerprint))


def _fingerprint(schedule: sa.RowMapping) -> str:
    return submission.fingerprint_of(schedule["name"], schedule["analysis"], schedule["request"])


def _pending_run(connection: sa.Connection, name: str) -> Job | None:
    return newest_job(connection, jobs.c.schedule == name, jobs.c.status.in_(PENDING))
