"""What a list of jobs shows, and a schedule's last result."""

import gzip
from pathlib import Path

from spanlife_service.jobs.results import load_result
from spanlife_service.jobs.store import list_jobs
from spanlife_service.store.backup import restore
from tests.deployment import ok, problem
from tests.service.requests import COUNTS, FORECAST, fit_request


def put_schedule(service, name, analysis, request):
    ok(service.http.put(f"/v1/schedules/{name}", json={"cron": "0 0 29 2 *", "analysis": analysis, "request": request}))


def run_now(service, name):
    return service.ended(ok(service.http.post(f"/v1/schedules/{name}/run"))["id"])


def test_a_list_shows_the_label_the_datasets_and_the_key_figures(service, name):
    stored, label = service.upload(name, COUNTS, "counts"), f"第3四半期 {name}"

    def submit(label):
        options = {"params": {"label": label}, "headers": {"Idempotency-Key": name}}
        return service.http.post("/v1/analyses/deterioration-fit", json=fit_request(name), **options)

    job = ok(submit(label), 202)
    result = service.result(job["id"])

    assert (job["label"], job["key_figures"]) == (label, None)
    assert job["datasets"] == [{"name": name, "version": 1, "sha256": stored["sha256"]}]
    (listed,) = service.rows("/v1/jobs", label=label)
    assert listed == service.job(job["id"]) == ok(submit(label))
    assert [service.rows("/v1/jobs", dataset=one) for one in (name, f"{name}-other")] == [[listed], []]
    assert (listed["datasets"], listed["key_figures"]) == (job["datasets"], result["key_figures"])
    assert "Idempotency-Key" in problem(submit("another"), 422)["detail"]
    for bad in ("x" * 201, "a\0b"):
        assert problem(submit(bad), 422)["errors"][0]["parameter"] == "label"


def test_jobs_that_release_0_1_stored_are_listed_with_their_datasets_and_key_figures(deploy, tmp_path):
    release = Path(__file__).parents[1] / "releases" / "0.1.0.db.gz"
    (backup := tmp_path / "backup.db").write_bytes(gzip.decompress(release.read_bytes()))
    database = deploy().database

    restore(backup, database)

    listed = [job for _, job in list_jobs(database, {}, None, 100)]
    assert any(job.datasets for job in listed)
    assert {job.status for job in listed if job.key_figures is None} == {"queued"}
    for job in (job for job in listed if job.status == "succeeded"):
        result = load_result(database, job.id)
        used = sorted(result["provenance"]["datasets"], key=lambda dataset: dataset["name"])
        assert (job.label, job.key_figures, job.model_dump()["datasets"]) == (None, result["key_figures"], used)


def test_a_schedules_result_is_that_of_its_last_success(service, name):
    path = f"/v1/schedules/{name}/result"
    problem(service.http.get(path), 404)
    service.upload(name, COUNTS, "counts")
    put_schedule(service, name, "deterioration-fit", fit_request(name))
    assert "no successful run" in problem(service.http.get(path), 404)["detail"]

    run_now(service, name)
    last = run_now(service, name)

    reply = service.http.get(path)
    assert ok(reply) == service.result(last["id"])
    assert reply.headers["content-location"] == f"/v1/jobs/{last['id']}/result"
    assert ok(service.http.get(f"/v1/schedules/{name}"))["last_success"] == last


def test_a_job_that_a_schedule_borrows_cannot_be_deleted_until_the_schedule_is(service, name):
    fitted = service.ended(service.submit("deterioration-fit", {"model": FORECAST["model"]}))["id"]
    put_schedule(service, name, "condition-forecast", FORECAST | {"model": {"method": "job", "job_id": fitted}})

    assert name in problem(service.http.delete(f"/v1/jobs/{fitted}"), 409, "in_use")["detail"]

    assert run_now(service, name)["status"] == "succeeded"
    ok(service.http.delete(f"/v1/schedules/{name}"))
    ok(service.http.delete(f"/v1/jobs/{fitted}"), 204)
