"""Claims jobs and sees each through. Celery and the embedded pool both drive this."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from spanlife.core.errors import InvalidInput
from spanlife.core.job import JobError
from spanlife.messages import Message
from spanlife_service import logs
from spanlife_service.jobs import leases
from spanlife_service.jobs.leases import Lease
from spanlife_service.problems import Problem, StorageFull, Unavailable
from spanlife_service.sandbox.process import ChildBug, ChildDied, Sandbox
from spanlife_service.settings import Settings
from spanlife_service.store.database import Database
from spanlife_worker.compute import compute

logger = logging.getLogger(__name__)

_PRELOAD = (
    "spanlife_worker.compute",
    "polars",
    "scipy.linalg",
    "scipy.optimize",
    "scipy.special",
    "spanlife.decisions.interval.study",  # The main job is shorter than its own imports.
)
_RENEW_SECONDS = 0.5
_RECORD_SECONDS = 300
_NEARLY_DONE = 0.999
_INTERNAL = JobError.saying("internal", Message("job.internal"))


class _LeaseLost(Exception):
    """The job was cancelled, or has passed to another worker."""


class _OutOfTime(Exception):
    """The worker is stopping, and the job has had its time to finish."""


class Runner:
    """One job at a time. This process only keeps the lease, so no computation can starve that."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._sandbox = Sandbox(settings, _PRELOAD)
        self._stop_at = math.inf
        self._renewed_at = 0.0
        self._sandbox.start()

    @property
    def stopping(self) -> bool:
        return self._stop_at < math.inf

    def stop(self) -> None:
        """Takes no more jobs. A running one may finish within the shutdown time, or is handed back."""
        self._stop_at = min(self._stop_at, time.monotonic() + self._settings.shutdown_seconds)

    def close(self) -> None:
        self._sandbox.stop()

    def run_waiting(self) -> bool:
        """Runs jobs, the most urgent first, until none waits. Returns whether there were any."""
        ran = False
        try:
            while not self.stopping and (lease := leases.claim_next(self._database, self._settings.lease_seconds)):
                ran = True
                self.run_job(lease)
                self._sandbox.start()
        except Problem as error:
            logger.warning("No job could be claimed: %s", error)
            time.sleep(1)
        return ran

    def run_job(self, lease: Lease) -> None:
        token, started = logs.job_id.set(lease.job_id), time.monotonic()
        logger.info("job started", extra={"fields": {"analysis": lease.analysis, "attempt": lease.attempt}})
        try:
            outcome, record = self._attempt(lease)
            outcome = outcome if self._persist(lease, record) else "dropped"
        except _LeaseLost:
            outcome = "dropped"
        except Exception:
            logger.exception("The job's end could not be recorded; its lease will run out")
            outcome = "abandoned"
        logger.info("job %s", outcome, extra={"fields": {"seconds": round(time.monotonic() - started, 3)}})
        logs.job_id.reset(token)

    def _attempt(self, lease: Lease) -> tuple[str, Callable[[], bool]]:
        """What became of the job, and the step that records it."""
        database, self._renewed_at = self._database, time.monotonic()
        try:
            result = self._sandbox.call(compute, database.url, lease, watch=partial(self._keep_lease, lease))
        except InvalidInput as error:
            return "failed", partial(leases.fail, database, lease, JobError.of(error))
        except ChildBug as bug:
            logger.error("Unforeseen error", extra={"fields": {"exception": str(bug)}})
            return "failed", partial(leases.fail, database, lease, _INTERNAL)
        except _OutOfTime:
            return "handed back", partial(leases.hand_back, database, lease)
        except Unavailable:
            time.sleep(1)
            return "handed back", partial(leases.hand_back, database, lease)
        except (ChildDied, Problem):
            return "lost", partial(leases.give_up, database, lease)
        return "succeeded", partial(leases.succeed, database, lease, result)

    def _keep_lease(self, lease: Lease, progress: float) -> None:
        if time.monotonic() > self._stop_at:
            raise _OutOfTime
        lease_seconds = self._settings.lease_seconds
        if time.monotonic() - self._renewed_at > min(_RENEW_SECONDS, lease_seconds / 4):
            # The work goes on through a database outage. Whether it still counts is settled afterwards.
            with suppress(Problem):
                if not leases.renew(self._database, lease, lease_seconds, min(max(progress, 0), _NEARLY_DONE)):
                    raise _LeaseLost
            self._renewed_at = time.monotonic()

    def _persist(self, lease: Lease, record: Callable[[], bool]) -> bool:
        """Waits out a database restart, or a full disk, rather than lose finished work."""
        deadline = time.monotonic() + _RECORD_SECONDS
        while True:
            try:
                return record()
            except (Unavailable, StorageFull) as error:
                if time.monotonic() > min(deadline, self._stop_at):
                    raise
                logger.warning("waiting for the database", extra={"fields": {"cause": error.code}})
            time.sleep(1)
            with suppress(Problem):
                leases.renew(self._database, lease, self._settings.lease_seconds, _NEARLY_DONE)
