"""Large requests and datasets are checked outside the API's process, with the same answers."""

import json
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import psutil
import pytest

from benchmarks.harness import measured
from spanlife.analyses.registry import ANALYSES
from spanlife_service.jobs.sources import LIGHT_BODY_BYTES, TooHeavy
from spanlife_service.jobs.submission import check_submission
from tests.deployment import Deployment, ok, problem
from tests.servers import eventually
from tests.service.requests import FORECAST, interval_request
from tests.service.stored import stored_table

PLAN = ANALYSES["inspection-plan"].example


def members(last_group):
    rows = [f"m{n},steel,19,0.3\n" for n in range(2500)]
    return "".join(["member_id,group,thickness_mm,limit_live\n", *rows, f"last,{last_group},19,0.3\n"])


def schedule(analysis, request):
    return {"cron": "0 0 29 2 *", "analysis": analysis, "request": request}


def test_a_large_dataset_is_still_checked_at_submit_but_not_by_the_api(service, name):
    request = interval_request({"dataset": name})
    service.upload(name, members("steel"), "members")
    ok(service.http.put(f"/v1/schedules/{name}", json=schedule("inspection-interval", request)), 201)
    service.upload(name, members("iron"), "members")

    with pytest.raises(TooHeavy):
        check_submission(service.database, "inspection-interval", json.dumps(request).encode(), light_only=True)
    for reply in (
        service.http.post("/v1/analyses/inspection-interval?lang=ja", json=request),
        service.http.put(f"/v1/schedules/{name}?lang=ja", json=schedule("inspection-interval", request)),
        service.http.post(f"/v1/schedules/{name}/run?lang=ja"),
    ):
        assert "「iron」" in problem(reply, 422, "invalid_input")["detail"]
    ok(service.http.delete(f"/v1/schedules/{name}"))


def test_a_large_body_makes_the_same_job_as_a_small_one(service, name):
    def submit(body):
        return ok(service.http.post("/v1/analyses/condition-forecast", content=body, headers={"Idempotency-Key": name}))

    job = submit(json.dumps(FORECAST).ljust(LIGHT_BODY_BYTES + 1))

    assert service.ended(job["id"])["status"] == "succeeded"
    assert submit(json.dumps(FORECAST))["id"] == job["id"]


def test_a_request_with_400_000_faults_takes_under_200_mb_with_its_sandbox(tmp_path):
    wrong = {**PLAN, "inspections": [{f"c{n}": [] for n in range(200)}] * 2000}
    with Deployment(tmp_path, forked=False) as service:
        before = psutil.Process(service.start_api().pid).memory_info().rss
        with measured(service.api.pid) as usage:
            submitted = service.http.post("/v1/analyses/inspection-plan", json=wrong)
            scheduled = service.http.put("/v1/schedules/wrong", json=schedule("inspection-plan", wrong))

    assert problem(submitted, 422)["errors"][0]["pointer"] == "/inspections/0/c0"
    assert problem(scheduled, 422)["errors"][0]["pointer"] == "/request/inspections/0/c0"
    assert usage.peak_gb * 1e9 - before < 200e6


def test_large_workbooks_and_large_requests_hold_up_no_small_one(tmp_path):
    with Deployment(tmp_path, forked=False) as service, ThreadPoolExecutor(4) as pool:
        service.start()
        small = service.ended(service.submit("condition-forecast", FORECAST))["id"]
        large = stored_table(service.database, pl.DataFrame({"n": range(60_000)})).key
        api, held = psutil.Process(service.api.pid), []
        others = set(api.children())

        def freeze_new_sandboxes():
            for child in set(api.children()) - others - set(held):
                if "spanlife_service.sandbox.child" in child.cmdline():
                    child.suspend()
                    held.append(child)
            return len(held) == 4

        body = json.dumps(FORECAST).ljust(LIGHT_BODY_BYTES + 1)
        waiting = [pool.submit(service.http.get, f"/v1/jobs/{large}/result.xlsx") for _ in range(2)]
        waiting += [pool.submit(service.http.post, "/v1/analyses/condition-forecast", content=body) for _ in range(2)]
        eventually(freeze_new_sandboxes)

        try:
            assert service.http.get(f"/v1/jobs/{small}/result.xlsx").is_success
            assert service.ended(service.submit("condition-forecast", FORECAST))["status"] == "succeeded"
            assert not any(reply.done() for reply in waiting)
        finally:
            for child in held:
                child.kill()
