"""Mends what crashes and a lossy broker leave behind, fires schedules and starts the courier. Every worker runs one."""

import logging
import threading
import time
from datetime import timedelta

from spanlife_service.datasets.versions import delete_old_versions
from spanlife_service.jobs.broker import Publisher
from spanlife_service.jobs.leases import WAITING, expire_leases
from spanlife_service.jobs.retention import delete_old_jobs
from spanlife_service.problems import Problem
from spanlife_service.schedules.firing import fire_due_schedules
from spanlife_service.settings import Settings
from spanlife_service.store.database import Database, now
from spanlife_service.store.tables import jobs
from spanlife_worker.courier import Courier

logger = logging.getLogger(__name__)

_SWEEP_SECONDS = 1.0
_REPUBLISH_SECONDS = 5.0
_RETENTION_SECONDS = 60.0
# A worker that hears of one job runs all that wait, so the head of the queue is enough.
_REPUBLISH_AT_MOST = 10


class Sweeper:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._publisher = Publisher(settings)
        self._retention_due = 0.0

    def start(self) -> None:
        threading.Thread(target=self._sweep_for_ever, daemon=True, name="sweeper").start()
        Courier(self._database).start()

    def _sweep_for_ever(self) -> None:
        while True:
            for step in (self._expire_leases, self._fire_schedules, self._republish, self._apply_retention):
                try:
                    step()
                except Problem as error:
                    logger.warning("Sweep put off: %s", error)
                    break
                except Exception:
                    logger.exception("A step of the sweep failed")
            time.sleep(min(_SWEEP_SECONDS, self._settings.lease_seconds / 2))

    def _expire_leases(self) -> None:
        for job_id in expire_leases(self._database):
            logger.warning("lease expired", extra={"fields": {"job_id": job_id}})

    def _fire_schedules(self) -> None:
        for job in fire_due_schedules(self._database):
            self._publisher.publish(job.id)

    def _republish(self) -> None:
        if self._settings.broker_url is None:
            return
        with self._database.read() as connection:
            moment = now(connection)
            head = connection.execute(WAITING.add_columns(jobs.c.published_at).limit(_REPUBLISH_AT_MOST)).all()
        stale_before = moment - timedelta(seconds=min(_REPUBLISH_SECONDS, self._settings.lease_seconds))
        for job in head:
            if job.published_at is None or job.published_at < stale_before:
                with self._database.write() as connection:
                    connection.execute(jobs.update().where(jobs.c.id == job.id).values(published_at=moment))
                self._publisher.publish(job.id)

    def _apply_retention(self) -> None:
        if time.monotonic() < self._retention_due:
            return
        is_done = True
        for what, delete, days in (
            ("jobs", delete_old_jobs, self._settings.retention_days),
            ("dataset versions", delete_old_versions, self._settings.version_retention_days),
        ):
            if days is not None and (deleted := delete(self._database, days)):
                logger.info("old %s deleted", what, extra={"fields": {"count": deleted}})
                is_done = False
        if is_done:
            self._retention_due = time.monotonic() + _RETENTION_SECONDS
