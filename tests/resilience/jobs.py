"""Catching a job in the middle of its work."""

import math
import time
from dataclasses import dataclass
from functools import cache

import psutil
import sqlalchemy as sa

import spanlife
from spanlife_service.store.tables import job_results
from tests.forking import children
from tests.servers import eventually
from tests.service.requests import sampled_life

LEASE_SECONDS = 3


@dataclass
class Caught:
    id: str
    worker: psutil.Process
    computation: psutil.Process


def catch(service, job_id, attempt=1):
    """Freezes the job's computation once it is under way, so that it lasts as long as the test needs."""
    starts = eventually(lambda: logged(service, "job started", job_id=job_id, attempt=attempt))
    worker = psutil.Process(starts[-1]["pid"])
    eventually(lambda: service.job(job_id)["progress"] > 0)
    (computation,) = children(worker)
    computation.suspend()
    assert service.job(job_id)["status"] == "running"
    return Caught(job_id, worker, computation)


@cache
def _long_request():
    """About two seconds of work on this machine, since a job's progress first shows after half a second."""
    spanlife.run("corrosion-life", sampled_life(1))
    started = time.process_time()
    spanlife.run("corrosion-life", sampled_life(1))
    return sampled_life(math.ceil(2 / (time.process_time() - started)))


def start_long_job(service):
    return catch(service, service.submit("corrosion-life", _long_request()))


def logged(service, message, **fields):
    return [entry for entry in service.log() if entry["message"] == message and fields.items() <= entry.items()]


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_succeeded_once(service, job_id, attempts):
    job = service.ended(job_id)
    assert (job["status"], job["attempts"]) == ("succeeded", attempts)
    with service.database.read() as connection:
        assert len(connection.scalars(sa.select(job_results.c.job_id).filter_by(job_id=job_id)).all()) == 1
    assert len(eventually(lambda: logged(service, "job succeeded", job_id=job_id))) == 1
