"""A program may read a CSV file by position, so new columns go after those that were released."""

import gzip
from pathlib import Path

import pytest

from spanlife_service.jobs.results import load_digest, result_table
from spanlife_service.jobs.store import list_jobs
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from tests.reports.pages import example


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("*.db.gz")), ids=lambda file: file.name)
def test_each_table_begins_with_its_released_columns(release, tmp_path):
    (file := tmp_path / "stored.db").write_bytes(gzip.decompress(release.read_bytes()))
    migrate(database := Database(f"sqlite:///{file}"))
    # Each analysis's oldest job is its example.
    jobs = {job.analysis: job.id for _, job in list_jobs(database, {"status": "succeeded"}, None, 100)}

    released = {
        (analysis, table): result_table(database, job_id, table).whole().columns
        for analysis, job_id in jobs.items()
        for table in load_digest(database, job_id)["tables"]
    }
    database.close()

    assert len(released) > 50
    assert {
        key: example(key[0]).tables[key[1]].columns[: len(columns)] for key, columns in released.items()
    } == released
