"""Warnings and errors in the language that the caller asks for."""

import re

import pytest

from spanlife import Client, ServiceError
from tests.deployment import ok, problem

JAPANESE = re.compile("[ぁ-ヿ]")
JA = {"Accept-Language": "ja"}
IDLE_GATE = {
    "fault_tree": {"top": "t", "gates": {name: {"type": "or", "inputs": ["a", "b"]} for name in ("t", "idle")}},
    "probabilities": {"a": 0.1, "b": 0.2},
}
NEVER_FAILS = {"modes": {"pier": "1 + a"}, "samples": 1234}


@pytest.mark.parametrize(
    ("query", "header", "is_japanese"),
    [
        ("", "", False),
        ("", "ja", True),
        ("", "ja-JP,ja;q=0.9,en;q=0.8", True),
        ("", "en-US,en;q=0.9,ja;q=0.8", False),
        ("", "en;q=0.2, fr, JA; q=0.5", True),
        ("", "ja, en", True),
        ("", "ja;q=0", False),
        ("", "*", False),
        ("", "jam, ;;q=,", False),
        ("?lang=ja", "en", True),
        ("?wait=0&lang=en", "ja", False),
    ],
)
def test_the_query_decides_and_then_the_header(embedded, query, header, is_japanese):
    reply = embedded.http.get(f"/v1/jobs/none{query}", headers={"Accept-Language": header})

    document = problem(reply, 404)
    assert bool(JAPANESE.search(document["detail"])) == is_japanese
    assert (document["message_id"], document["params"]) == ("job.not_found", {"job_id": "none"})
    assert reply.headers["Vary"] == "Accept-Language"


@pytest.mark.parametrize("query", ["lang=fr", "lang=", "lang=ja&lang=en"])
def test_another_language_is_refused(embedded, query):
    (error,) = problem(embedded.http.get(f"/v1/jobs?{query}"), 422)["errors"]

    assert error["parameter"] == "lang"


def test_every_route_takes_lang_and_refuses_in_japanese(embedded):
    paths = ok(embedded.http.get("/openapi.json"))["paths"]
    routes = [(method, path) for path in paths for method in paths[path] if path.startswith("/v1")]

    for method, path in routes:
        reply = embedded.http.request(method, re.sub(r"{\w+}", "none", path), params={"lang": "ja"})

        assert [each["name"] for each in paths[path][method]["parameters"]].count("lang") == 1
        assert reply.is_success or JAPANESE.search(reply.json()["detail"]), (method, path)
        assert "lang" not in [error.get("parameter") for error in reply.json().get("errors", ())]


def test_a_refusal_keeps_its_place_and_figures(embedded):
    body = problem(embedded.http.post("/v1/analyses/fragility", json=NEVER_FAILS | {"samples": 5}, headers=JA), 422)
    query = problem(embedded.http.get("/v1/jobs?limit=5000", headers=JA), 422)

    assert (body["detail"], body["errors"][0]["pointer"]) == ("samples：100以上の値を指定してください。", "/samples")
    assert (query["detail"], query["errors"][0]["params"]) == ("limit：1000以下の値を指定してください。", {"le": 1000})


def test_a_result_differs_only_in_its_warnings_words(embedded):
    job_id = embedded.submit("fault-tree", IDLE_GATE)
    english = embedded.result(job_id)

    japanese = ok(embedded.http.get(f"/v1/jobs/{job_id}/result?lang=ja"))

    assert "頂上事象「t」" in japanese["warnings"][0].pop("message")
    assert "top event 't'" in english["warnings"][0].pop("message")
    assert japanese == english
    assert embedded.http.get(f"/v1/jobs/{job_id}/report", headers=JA).headers["Content-Language"] == "ja"


def test_a_jobs_error_is_japanese_wherever_it_is_shown(service, name):
    schedule = {"cron": "0 2 1 1 *", "analysis": "fragility", "request": NEVER_FAILS}
    ok(service.http.put(f"/v1/schedules/{name}", json=schedule))
    run = {"url": f"/v1/schedules/{name}/run", "headers": JA | {"Idempotency-Key": name}}
    job_id = ok(service.http.post(**run))["id"]
    assert "Of 1,234 samples" in service.ended(job_id)["error"]["message"]

    def get(path):
        return service.http.get(f"/v1/{path}", headers=JA).json()

    jobs = [
        get(f"jobs/{job_id}"),
        get(f"jobs?schedule={name}")["items"][0],
        get(f"schedules/{name}")["last_job"],
        next(each for each in get("schedules")["items"] if each["name"] == name)["last_job"],
        ok(service.http.post(**run)),
    ]
    texts = [error["message"] for job in jobs for error in (job["error"], *job["error"]["errors"])]
    for text in (*texts, get(f"jobs/{job_id}/result")["detail"]):
        assert "1,234個のサンプル" in text
    service.http.delete(f"/v1/schedules/{name}")


def test_a_read_reports_warnings_are_japanese_wherever_they_are_shown(embedded, name):
    rows = "asset_id,date,rating\n{0},2010-01-01,I\n{0},2015-01-01,II\n"
    embedded.upload(name, rows.format("a").encode(), "inspections", missing="-")

    appended = ok(embedded.http.post(f"/v1/datasets/{name}/rows?lang=ja", content=rows.format("b")))
    listed = ok(embedded.http.get("/v1/datasets?limit=1000", headers=JA))["items"]

    assert "オプションは引き継がれません" in appended["warnings"][-1]["message"]
    assert appended == ok(embedded.http.get(f"/v1/datasets/{name}", headers=JA))
    assert appended in listed
    assert "do not carry over" in ok(embedded.http.get(f"/v1/datasets/{name}"))["warnings"][-1]["message"]


def test_the_client_asks_for_its_language(embedded):
    with Client(str(embedded.http.base_url), lang="ja") as client, pytest.raises(ServiceError, match="はありません"):
        client.job("none")
