"""Messages that wait to be delivered. Each is written in the transaction that ends its job, so none is ever missed."""

import uuid
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

import sqlalchemy as sa

from spanlife.core.job import Job
from spanlife.core.schema import Output
from spanlife_service.store.database import Database, now
from spanlife_service.store.tables import jobs, webhook_outbox, webhooks

REPLY_SECONDS = 10
"""How long a receiver has for the whole exchange."""
RETRY_SECONDS = (3, 10, 30, 120, 600, 1800, 3600, 3 * 3600, 6 * 3600, *[12 * 3600] * 6)
"""The pause after each failure. In all it is three and a half days, which outlasts a long weekend."""

_CLAIM = timedelta(seconds=REPLY_SECONDS + 5)

outbox = webhook_outbox.c


class JobEvent(Output):
    """The body of a webhook's message."""

    type: Literal["job.succeeded", "job.failed", "job.cancelled"]
    """How the job ended."""
    timestamp: datetime
    """When the job ended."""
    data: Job
    """The job, as `GET /v1/jobs/{id}` gives it in English."""


@dataclass(frozen=True)
class Delivery:
    """One attempt to deliver a message."""

    id: str
    webhook: str
    job_id: str
    attempt: int
    body: bytes
    url: str = field(repr=False)
    secret: str = field(repr=False)

    @property
    def is_last(self) -> bool:
        return self.attempt > len(RETRY_SECONDS)


def announce(connection: sa.Connection, job_ids: Collection[str]) -> None:
    """Call it in the transaction that has just ended these jobs."""
    # Locked, so that a webhook which is being removed cannot make the job's transaction fail.
    held = sa.select(webhooks.c.name).with_for_update(read=True, key_share=True)
    if not (job_ids and (names := connection.scalars(held).all())):
        return
    for job in connection.execute(jobs.select().where(jobs.c.id.in_(job_ids))).mappings().all():
        event = {"type": f"job.{job['status']}", "timestamp": job["finished_at"], "data": dict(job)}
        body = JobEvent.model_validate(event).model_dump_json().encode()
        row = {"job_id": job["id"], "body": body, "attempts": 0, "due_at": job["finished_at"]}
        messages = [{"id": f"msg_{uuid.uuid4().hex}", "webhook": name, **row} for name in names]
        connection.execute(webhook_outbox.insert(), messages)


def webhooks_with_mail(database: Database) -> list[str]:
    with database.read() as connection:
        due = sa.exists().where(outbox.webhook == webhooks.c.name, outbox.due_at <= now(connection))
        return list(connection.scalars(sa.select(webhooks.c.name).where(due)))


def claim(database: Database, webhook: str, most: int) -> list[Delivery]:
    """A claim only puts a message off. So if its sender dies, it falls due again by itself."""
    with database.write() as connection:
        moment = now(connection)
        address = connection.execute(sa.select(webhooks.c.url, webhooks.c.secret).filter_by(name=webhook)).first()
        if address is None:
            return []
        due = sa.select(outbox.id).where(outbox.webhook == webhook, outbox.due_at <= moment).order_by(outbox.due_at)
        ids = connection.scalars(due.limit(most).with_for_update(skip_locked=True)).all()
        taken = webhook_outbox.update().where(outbox.id.in_(ids))
        taken = taken.values(attempts=outbox.attempts + 1, due_at=moment + _CLAIM)
        rows = connection.execute(taken.returning(outbox.id, outbox.job_id, outbox.attempts, outbox.body))
        return [Delivery(r.id, webhook, r.job_id, r.attempts, r.body, address.url, address.secret) for r in rows]


def record(database: Database, delivery: Delivery, failure: str | None) -> None:
    """`failure` is None if the receiver took the message."""
    webhook, message = webhooks.update().filter_by(name=delivery.webhook), outbox.id == delivery.id
    with database.write() as connection:
        moment = now(connection)
        # The webhook's row first, as in removing it, or the two could deadlock.
        if failure is None:
            connection.execute(webhook.values(delivered_at=moment))
            connection.execute(webhook_outbox.delete().where(message))
            return
        connection.execute(webhook.values(failed_at=moment, failure=failure))
        message &= outbox.attempts == delivery.attempt  # Unless another worker has claimed it since.
        if not delivery.is_last:
            due_at = moment + timedelta(seconds=RETRY_SECONDS[delivery.attempt - 1])
            connection.execute(webhook_outbox.update().where(message).values(due_at=due_at))
        elif connection.execute(webhook_outbox.delete().where(message)).rowcount:
            connection.execute(webhook.values(given_up=webhooks.c.given_up + 1))
