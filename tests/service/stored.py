"""Results put straight into a database, for tests of what reads them."""

import uuid
from datetime import UTC, datetime

from spanlife.execution import Outcome
from spanlife_service.jobs.results import PackedResult, result_table
from spanlife_service.store.tables import jobs


def stored_table(database, frame):
    """The table `assets` of a new job that has succeeded. Its `key` is the job's ID."""
    job_id, moment = str(uuid.uuid4()), datetime.now(UTC)
    result = {"warnings": [], "key_figures": {}, "tables": {"assets": frame.height}}
    packed = PackedResult.of(Outcome({}, result, {"assets": frame}))
    row = {"id": job_id, "analysis": "inspection-plan", "status": "succeeded", "background": False, "progress": 1}
    with database.write() as connection:
        connection.execute(jobs.insert().values(attempts=1, created_at=moment, fingerprint="", **row))
        packed.insert(connection, job_id)
    return result_table(database, job_id, "assets")
