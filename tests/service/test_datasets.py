import gzip
import hashlib
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from spanlife_service.datasets.store import get_version
from spanlife_service.store.tables import dataset_versions
from tests.deployment import ok, problem
from tests.service.requests import COUNTS, MEMBERS, MORE_COUNTS, fit_request


def stored_versions(service, name):
    with service.database.read() as connection:
        return sorted(connection.scalars(sa.select(dataset_versions.c.version).filter_by(name=name)))


def test_an_upload_says_how_it_was_read_and_keeps_the_file(service, name):
    packed = gzip.compress(MEMBERS.encode())
    reply = service.http.put(f"/v1/datasets/{name}?kind=members", content=packed)

    stored = ok(reply, 201)
    assert (stored["name"], stored["version"], stored["kind"], stored["rows"]) == (name, 1, "members", 2)
    assert stored["sha256"] == hashlib.sha256(packed).hexdigest()
    assert reply.headers["etag"] == '"1"'
    assert ok(service.http.get(f"/v1/datasets/{name}")) == stored
    assert stored in service.rows("/v1/datasets", limit=3)
    assert [row["limit_live"] for row in service.rows(f"/v1/datasets/{name}/rows", limit=1)] == [0.3, 0.3]
    assert service.http.get(f"/v1/datasets/{name}/file").content == packed


def test_a_retry_makes_no_new_version(service, name):
    path = f"/v1/datasets/{name}"
    first = service.upload(name, COUNTS, "counts")
    assert ok(service.http.put(f"{path}?kind=counts", content=COUNTS), 200) == first

    appended = ok(service.http.post(f"{path}/rows", content=MORE_COUNTS, headers={"If-Match": '"1"'}), 201)
    retried = ok(service.http.post(f"{path}/rows", content=MORE_COUNTS, headers={"If-Match": '"1"'}), 200)
    assert retried == appended
    assert (appended["version"], appended["rows"]) == (2, 12)

    replaced = service.upload(name, MORE_COUNTS, "counts")
    assert (replaced["version"], replaced["rows"]) == (3, 4)
    assert len(service.rows(f"{path}/rows", version=1)) == 8


def test_if_match_guards_uploads_and_deletion(service, name):
    path, stale = f"/v1/datasets/{name}", {"If-Match": '"7"'}
    problem(service.http.put(f"{path}?kind=counts", content=COUNTS, headers={"If-Match": "*"}), 412)
    service.upload(name, COUNTS, "counts")

    problem(service.http.put(path, content=MORE_COUNTS, headers=stale), 412, "version_mismatch")
    problem(service.http.put(path, content=COUNTS, headers=stale), 412)
    problem(service.http.delete(path, headers=stale), 412)
    assert ok(service.http.put(path, content=MORE_COUNTS, headers={"If-Match": '"1"'}))["version"] == 2


def test_concurrent_appends_all_arrive(service, name):
    service.upload(name, "age_years,rating,count\n1,A,1\n", "counts")

    def append(age):
        return ok(service.http.post(f"/v1/datasets/{name}/rows", content=f"age_years,rating,count\n{age},A,1\n"))

    with ThreadPoolExecutor(6) as pool:
        versions = [stored["version"] for stored in pool.map(append, range(2, 8))]

    assert sorted(versions) == [2, 3, 4, 5, 6, 7]
    assert sorted(row["age_years"] for row in service.rows(f"/v1/datasets/{name}/rows")) == list(range(1, 8))


def test_a_refused_upload_names_its_line_and_changes_nothing(service, name):
    before = service.upload(name, MEMBERS, "members")

    refusal = problem(service.http.put(f"/v1/datasets/{name}", content=MEMBERS.replace("14", "thin")), 422)

    assert (refusal["errors"][0]["line"], refusal["errors"][0]["column"]) == (3, "thickness_mm")
    assert ok(service.http.get(f"/v1/datasets/{name}")) == before


@pytest.mark.parametrize(
    ("query", "named"), [("", "kind"), ("kind=girders", "kind"), ("kind=counts&encodng=utf-8", "encodng")]
)
def test_bad_options_are_named(embedded, name, query, named):
    refusal = problem(embedded.http.put(f"/v1/datasets/{name}?{query}", content=COUNTS), 422)

    assert named in refusal["detail"]
    problem(embedded.http.get(f"/v1/datasets/{name}"), 404)


def test_a_dataset_keeps_its_kind_and_must_exist_to_be_appended_to(embedded, name):
    problem(embedded.http.post(f"/v1/datasets/{name}/rows?kind=counts", content=COUNTS), 404)
    embedded.upload(name, COUNTS, "counts")

    assert "counts" in problem(embedded.http.put(f"/v1/datasets/{name}?kind=members", content=MEMBERS), 422)["detail"]


def test_an_append_that_forgets_the_missing_option_is_warned(embedded, name):
    embedded.upload(name, "asset_id,date,rating\na,2020-01-05,7\nb,2020-01-05,0\n", "inspections", missing="0")

    stored = ok(embedded.http.post(f"/v1/datasets/{name}/rows", content="asset_id,date,rating\nb,2022-01-05,0\n"))

    assert "options_differ" in [warning["code"] for warning in stored["warnings"]]


def test_deletion_keeps_what_a_job_used_and_never_reuses_a_number(service, name):
    service.upload(name, COUNTS, "counts")
    job_id = service.submit("deterioration-fit", fit_request(name))
    service.upload(name, MORE_COUNTS, "counts")

    ok(service.http.delete(f"/v1/datasets/{name}"), 204)

    problem(service.http.get(f"/v1/datasets/{name}"), 404)
    assert name not in [stored["name"] for stored in service.rows("/v1/datasets")]
    assert stored_versions(service, name) == [1]
    assert service.result(job_id)["provenance"]["datasets"][0]["version"] == 1
    assert service.http.get(f"/v1/datasets/{name}/file?version=1").text == COUNTS
    assert service.upload(name, MORE_COUNTS, "counts")["version"] == 3

    ok(service.http.delete(f"/v1/jobs/{job_id}"), 204)
    assert stored_versions(service, name) == [3]


def test_paging_and_filters_cross_the_stored_parts(service, name):
    lines = [f"b{n:05},2020-01-05,{9 if n % 9_000 == 1 else 7}" for n in range(45_000)]
    service.upload(name, "\n".join(["asset_id,date,rating", *lines]), "inspections")
    path = f"/v1/datasets/{name}/rows"

    across = ok(service.http.get(path, params={"cursor": "19998", "limit": 4}))
    assert [row["asset_id"] for row in across["items"]] == ["b19998", "b19999", "b20000", "b20001"]
    assert across["next_cursor"] == "20002"
    rare = service.rows(path, filter=["rating:9", "date:2020-01-05"], limit=2)
    assert [row["asset_id"] for row in rare] == ["b00001", "b09001", "b18001", "b27001", "b36001"]
    assert len(service.rows(path, filter=["asset_id:b00003", "asset_id:b44999"])) == 2
    assert ok(service.http.get(path, params={"cursor": "45000"})) == {"items": [], "next_cursor": None}
    assert "asset_id" in problem(service.http.get(path, params={"filter": "bridge:1"}), 422)["detail"]


def test_a_form_is_stored_as_its_file(service, name):
    path, file = f"/v1/datasets/{name}", {"file": ("a.csv", b"Ref,date,rating\r\nA,2020,7\r\nB,2020,0\r\n")}
    fields = {"column": "asset_id:Ref", "missing": "0", "sheet": ""}
    stored = ok(service.http.put(f"{path}?kind=inspections", files=file, data=fields), 201)

    assert (stored["rows"], stored["options"]["missing"]) == (1, ["0"])
    assert service.http.get(f"{path}/file").content == file["file"][1]
    assert ok(service.http.put(path, files=file, data=fields), 200) == stored
    assert "one file" in problem(service.http.put(path, files=file | {"other": file["file"]}), 422)["detail"]
    problem(service.http.put(path, files=file, data={"colour": "red"}), 422)
    form = {"Content-Type": "multipart/form-data; boundary=b"}
    cut = b'--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\nid,date,rating\nA,2020,7\n'
    assert "cut short" in problem(service.http.put(path, content=cut, headers=form), 422)["detail"]
    assert ok(service.http.put(path, content=b"id,date,rating\nA,2020,7\n", headers=form), 201)["rows"] == 1


def test_either_number_finds_a_renumbered_bridge(service, name):
    path = f"/v1/datasets/{name}"
    service.upload(name, "BL01,BID01,BC01,BC04,BIE02\n2,OLD,7,N,20240501\n2,B,7,N,20240501\n", "inspections")
    ok(service.http.post(f"{path}/rows?date=2026-05-01", content="BL01,BID01,BID03,BC01\n2,NEW,OLD,6\n"), 201)

    for number in ("02-OLD", "02-NEW"):
        rows = service.rows(f"{path}/rows", filter=f"asset_id:{number}")
        assert [(row["asset_id"], row["rating"]) for row in rows] == [("02-OLD", "7"), ("02-OLD", "6")]
    assert get_version(service.database, name).load(service.database).endings.height == 2


def test_a_file_that_the_first_release_stored_is_read_again(service, name):
    text = "id,date,rating\nA,2020,7\n"
    service.upload(name, text, "inspections")
    with service.database.write() as connection:
        report = connection.scalar(sa.select(dataset_versions.c.report).filter_by(name=name))
        del report["reader_edition"]
        connection.execute(dataset_versions.update().filter_by(name=name).values(report=report))

    assert [service.http.put(f"/v1/datasets/{name}", content=text).status_code for _ in range(2)] == [201, 200]
