"""Stores a little of everything, and keeps the backup for later releases to open: python -m tests.releases.record"""

import gzip
import json
import tempfile
from pathlib import Path

import spanlife
from spanlife.analyses.registry import ANALYSES
from tests.deployment import Deployment, ok
from tests.service.requests import COUNTS, MEMBERS, fit_request, interval_request

RECORDS = "asset_id,date,rating\na,2020-05-01,I\nb,2021-06-01,II\nunrated,2021-06-01,\n"
READINGS = "member_id,date,year_built,loss_mm\na,2024-05-13,2000,0.8\n"
TOWN = "架空町"
TOWN_FILES = [Path(__file__).parents[2] / "examples" / "generated-town" / f"xroad-{year}.csv" for year in (2020, 2025)]
PLAN = {
    "inspections": {"dataset": "stock"},
    "components": {"bridge": {"method": "hazards", "states": "japan", "hazards": [0.06, 0.04, 0.015]}},
    "objective": {"type": "risk_limit", "max_probability": 0.03},
    "allowed_months": [12, 60],
    "as_of": "2025-04-01",
}


def append_to_town(service):
    once = {"Idempotency-Key": "second-round"}
    return service.http.post(f"/v1/datasets/{TOWN}/rows", content=TOWN_FILES[1].read_bytes(), headers=once)


def record_town(service):
    """A dataset in layers whose first version is deleted, and a labelled plan on the stock model."""
    service.upload(TOWN, TOWN_FILES[0].read_bytes(), "inspections")
    ok(append_to_town(service))
    ok(service.http.delete(f"/v1/datasets/{TOWN}/versions/1"))
    request = json.loads(TOWN_FILES[0].with_name("plan.json").read_text(encoding="utf-8"))
    service.result(ok(service.http.post("/v1/analyses/inspection-plan", params={"label": TOWN}, json=request))["id"])


def record(service):
    worker = service.start(workers=0).start_worker()
    service.upload("counts", COUNTS, "counts")
    service.upload("members", MEMBERS, "members")
    service.upload("stock", RECORDS, "inspections")
    for name, analysis in ANALYSES.items():
        service.result(service.submit(name, analysis.example))
    service.result(service.submit("deterioration-fit", fit_request("counts"), **{"Idempotency-Key": "fit"}))
    record_town(service)
    service.upload("readings", READINGS, "readings")
    surveyed = interval_request({"dataset": "members"})
    surveyed["groups"]["steel"]["reading_sd_mm"] = 0.25
    surveyed |= {"readings": {"dataset": "readings"}, "year_built": 2000, "as_of": "2025-04-01"}
    service.result(service.submit("inspection-interval", surveyed))
    schedule = {"cron": "0 2 29 2 *", "analysis": "inspection-plan", "request": PLAN}
    ok(service.http.put("/v1/schedules/plan", json=schedule))
    service.result(ok(service.http.post("/v1/schedules/plan/run"))["id"])
    worker.terminate()
    worker.wait()
    service.submit("inspection-interval", interval_request({"dataset": "members"}))  # It stays queued.


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder)) as deployment:
        record(deployment)
        deployment.command("backup", backup := Path(folder) / "backup.db")
        with Path(__file__).with_name(f"{spanlife.__version__}.db.gz").open("xb") as kept:
            kept.write(gzip.compress(backup.read_bytes(), mtime=0))
