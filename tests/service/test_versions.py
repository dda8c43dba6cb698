from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

import spanlife
from spanlife.client import ServiceError
from spanlife_service.datasets.versions import delete_old_versions
from spanlife_service.store.tables import dataset_versions
from tests.deployment import ok, problem
from tests.servers import eventually
from tests.service.requests import COUNTS, MORE_COUNTS, fit_request


def append(service, name, age, key=None, **headers):
    headers |= {"Idempotency-Key": key} if key else {}
    return service.http.post(f"/v1/datasets/{name}/rows", content=f"age_years,OK,C\n{age},1,2\n", headers=headers)


def numbers(service, name):
    return [each["version"] for each in service.rows(f"/v1/datasets/{name}/versions", limit=2)]


def pinned_twice(service, name, versions):
    """A job uses version 1, and a schedule names version 2. Returns the job's ID."""
    service.upload(name, COUNTS, "counts")
    job_id = service.submit("deterioration-fit", fit_request(name))
    for age in range(1, versions):
        ok(append(service, name, age), 201)
    request = fit_request(name, version="2")
    schedule = {"cron": "0 0 29 2 *", "analysis": "deterioration-fit", "request": request}
    ok(service.http.put(f"/v1/schedules/{name}", json=schedule))
    return job_id


def test_a_version_is_deleted_unless_something_pins_it(service, name):
    path, job_id = f"/v1/datasets/{name}", pinned_twice(service, name, 4)
    rows, listed = service.rows(f"{path}/rows"), service.rows(f"{path}/versions")
    assert [(each["version"], each["latest"], each["jobs"], each["schedules"]) for each in listed] == [
        (4, True, 0, []),
        (3, False, 0, []),
        (2, False, 0, [name]),
        (1, False, 1, []),
    ]
    assert listed[0].items() >= ok(service.http.get(path)).items()
    for version, why in ((1, job_id), (2, "schedules"), (4, "latest")):
        assert why in problem(service.http.delete(f"{path}/versions/{version}"), 409, "in_use")["detail"]

    ok(service.http.delete(f"{path}/versions/3"), 204)

    assert numbers(service, name) == [4, 2, 1]
    for route in ("", "/rows", "/file"):
        problem(service.http.get(f"{path}{route}?version=3"), 404)
    problem(service.http.delete(f"{path}/versions/3"), 404)
    request = fit_request(name, version=3)
    assert "no version 3" in problem(service.http.post("/v1/analyses/deterioration-fit", json=request), 422)["detail"]

    ok(service.http.delete(f"/v1/jobs/{service.ended(job_id)['id']}"), 204)
    ok(service.http.delete(f"/v1/schedules/{name}"), 204)
    for version in (1, 2):
        ok(service.http.delete(f"{path}/versions/{version}"), 204)
    assert service.rows(f"{path}/rows", limit=3) == rows
    assert ok(append(service, name, 9))["version"] == 5


def test_a_job_keeps_the_layers_of_a_deleted_dataset(service, name):
    service.upload(name, COUNTS, "counts")
    ok(append(service, name, 1))
    job_id, path = service.submit("deterioration-fit", fit_request(name)), f"/v1/datasets/{name}"
    rows = service.rows(f"{path}/rows")

    ok(service.http.delete(path), 204)

    assert (numbers(service, name), service.rows(f"{path}/rows", version=2)) == ([2], rows)
    assert service.ended(job_id)["status"] == "succeeded"
    ok(service.http.delete(f"/v1/jobs/{job_id}"), 204)
    problem(service.http.get(f"{path}/versions"), 404)


def test_versions_age_from_when_they_were_replaced_and_only_if_asked(deploy):
    service = deploy().start(workers=0)
    pinned_twice(service, "d", 6)
    service.upload("alone", COUNTS, "counts")
    with service.database.write() as connection:
        long_ago = datetime.now(UTC) - timedelta(days=40)
        connection.execute(dataset_versions.update().where(dataset_versions.c.version < 6).values(created_at=long_ago))
    assert delete_old_versions(service.database, 41) == 0
    assert numbers(service, "d") == [6, 5, 4, 3, 2, 1]

    service.environment["SPANLIFE_VERSION_RETENTION_DAYS"] = "30"
    service.start_worker()

    eventually(lambda: numbers(service, "d") == [6, 5, 2, 1], what="the deletion of old versions")
    assert delete_old_versions(service.database, 1e-9) == 1
    assert (numbers(service, "d"), numbers(service, "alone")) == ([6, 2, 1], [1])
    assert len(service.rows("/v1/datasets/d/rows")) == 18


def test_a_key_makes_a_retry_harmless_whatever_came_between(service, name):
    path = f"/v1/datasets/{name}"
    service.upload(name, COUNTS, "counts")
    first = ok(append(service, name, 1, f"{name} a", **{"If-Match": '"1"'}), 201)
    assert ok(append(service, name, 1, f"{name} b"), 200) == first
    latest = ok(append(service, name, 2), 201)

    for key in ("a", "b"):
        assert ok(append(service, name, 1, f"{name} {key}", **{"If-Match": '"1"'}), 200) == first
    ok(service.http.delete(f"{path}/versions/2"), 204)
    assert ok(append(service, name, 1, f"{name} a"), 200) == first
    assert "Idempotency-Key" in problem(append(service, name, 3, f"{name} a"), 422)["detail"]
    assert ok(service.http.get(path)) == latest

    ok(service.http.delete(path), 204)
    again = service.http.put(f"{path}?kind=counts", content=COUNTS, headers={"Idempotency-Key": f"{name} a"})
    assert ok(again, 201)["version"] == 4


def test_tries_that_overlap_make_one_version_for_each_key(service, name):
    service.upload(name, COUNTS, "counts")

    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda age: append(service, name, age, f"{name} {age}"), [1, 2] * 3))

    assert sorted(reply.status_code for reply in replies) == [200] * 4 + [201] * 2
    assert ok(service.http.get(f"/v1/datasets/{name}"))["rows"] == 12


def test_the_client_lists_and_deletes_versions(embedded, name):
    with spanlife.Client(embedded.url) as client:
        client.upload(name, COUNTS.encode(), "counts")
        first = client.upload(name, MORE_COUNTS.encode(), append=True, idempotency_key=name)
        client.upload(name, COUNTS.encode(), append=True)
        assert client.upload(name, MORE_COUNTS.encode(), append=True, idempotency_key=name) == first

        client.delete_version(name, 2)

        assert [each["version"] for each in client.versions(name)] == [3, 1]
        with pytest.raises(ServiceError, match="latest"):
            client.delete_version(name, 3)
