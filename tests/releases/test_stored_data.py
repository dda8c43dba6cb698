"""What each release stored still opens, and still works. Never remake one of these backups; add the next."""

import gzip
import math
from pathlib import Path

import pytest

from tests.deployment import ok
from tests.releases.record import RECORDS, TOWN, append_to_town
from tests.service.requests import FORECAST, fit_request


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("*.db.gz")), ids=lambda file: file.name)
def test_a_releases_backup_restores_and_its_work_goes_on(deploy, mode, release, tmp_path):
    (backup := tmp_path / "backup.db").write_bytes(gzip.decompress(release.read_bytes()))
    service = deploy()
    service.command("restore", backup)
    service.start()

    stored = service.rows("/v1/jobs")
    assert len(stored) >= 14
    for job in stored:
        for table, size in service.result(job["id"])["tables"].items():
            assert len(service.rows(f"/v1/jobs/{job['id']}/tables/{table}", limit=1000)) == size
        japanese = ok(service.http.get(f"/v1/jobs/{job['id']}/result?lang=ja"))["warnings"]
        for english, translated in zip(service.result(job["id"])["warnings"], japanese, strict=True):
            assert (translated["code"], translated["message"].isascii()) == (english["code"], False)
        if mode == "embedded":
            assert job["id"] in service.http.get(f"/v1/jobs/{job['id']}/report").raise_for_status().text
            again = service.submit(job["analysis"], ok(service.http.get(f"/v1/jobs/{job['id']}/request")))
            assert service.ended(again)["status"] == "succeeded"

    fitted = service.submit("deterioration-fit", fit_request("counts"), **{"Idempotency-Key": "fit"})
    assert fitted in [job["id"] for job in stored]
    forecast = service.result(
        service.submit("condition-forecast", FORECAST | {"model": {"method": "job", "job_id": fitted}})
    )
    hazard = service.result(fitted)["model"]["hazards"][0]
    assert forecast["forecast"][10]["shares"][0] == pytest.approx(math.exp(-10 * hazard))

    assert service.http.get("/v1/datasets/stock/file").text == RECORDS
    assert (
        ok(service.http.post("/v1/datasets/stock/rows", content="asset_id,date,rating\na,2024-05-01,IV\n"))["rows"] == 3
    )
    rerun = ok(service.http.post("/v1/schedules/plan/run"))["id"]
    assert service.result(rerun)["changes"]["rows"] == 1
    assert [row["asset_id"] for row in service.rows(f"/v1/jobs/{rerun}/tables/unplanned")] == ["unrated"]

    if release.name != "0.1.0.db.gz":
        (version,) = service.rows(f"/v1/datasets/{TOWN}/versions")
        assert len(service.rows(f"/v1/datasets/{TOWN}/rows", limit=1000)) == version["rows"] == 400
        assert ok(append_to_town(service), 200)["version"] == version["version"] == 2
        assert [job["analysis"] for job in stored if job["label"] == TOWN] == ["inspection-plan"]
