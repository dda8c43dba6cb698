"""Behind a real nginx: closed while there is no key, and whole under a sub-path."""

import re
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from spanlife import Client, InvalidInput
from spanlife_service.cli.options import load_settings
from spanlife_service.keys.store import create_key
from tests.deployment import Deployment, ok, problem
from tests.servers import chromium, nginx
from tests.service.requests import FORECAST

MANUAL = (Path(__file__).parents[2] / "docs" / "deployment.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "header", ["Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP", "Via"]
)
def test_with_no_key_a_forwarded_request_is_refused(embedded, header):
    for path in ("/v1/jobs", "/metrics", "/"):
        refusal = problem(embedded.http.get(path, headers={header: "127.0.0.1"}), 403, "forbidden")
        assert header.lower() in refusal["detail"]


@pytest.mark.parametrize("more", ["", "proxy_http_version 1.1; proxy_set_header X-Forwarded-For $remote_addr;"])
def test_with_no_key_a_local_proxy_publishes_no_data(embedded, more):
    with nginx(f"location / {{ proxy_pass {embedded.url}; {more} }}") as port:
        reply = httpx.get(f"http://127.0.0.1:{port}/v1/datasets", trust_env=False)

    assert "keys create" in problem(reply, 403, "forbidden")["detail"]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """By the manual's own lines, which take the path off. The service's own port stands for a proxy that keeps it."""
    with Deployment(tmp_path_factory.mktemp("proxied"), root_path="/spanlife/") as service:
        key = create_key(service.start().database, "all", "write")
        location = re.search(r"```nginx\n(.*?)```", MANUAL, re.S)[1].replace("http://127.0.0.1:8000", service.url)
        with nginx(location) as port:
            yield SimpleNamespace(stripped=f"http://127.0.0.1:{port}", kept=service.url, key=key, service=service)


@pytest.mark.parametrize("way", ["stripped", "kept"])
def test_the_api_works_under_a_sub_path_and_still_needs_its_key(published, way):
    host = getattr(published, way)
    with httpx.Client(base_url=host, trust_env=False) as http:
        for path in ("v1/jobs", "metrics", "%761/jobs", "spanlife/v1/jobs"):
            assert http.get(f"/spanlife/{path}").status_code in (401, 404)
        problem(http.get("/spanlife/v1/jobs"), 401)
        http.headers["Authorization"] = f"Bearer {published.key}"

        accepted = http.post("/spanlife/v1/analyses/condition-forecast", json=FORECAST)

        job_id = ok(http.get(accepted.headers["location"]))["id"]
        assert accepted.headers["location"] == f"/spanlife/v1/jobs/{job_id}"
        assert ok(http.get("/spanlife/openapi.json"))["servers"] == [{"url": "/spanlife"}]
        assert not problem(http.get("/spanlife/v1/jobs/none?lang=ja"), 404)["detail"].isascii()
        assert http.get("/spanlife", follow_redirects=True).url == f"{host}/spanlife/"
    with Client(f"{host}/spanlife", key=published.key) as client:
        assert client.wait(job_id).status == "succeeded"


def test_a_health_check_may_leave_the_sub_path_out(published):
    ok(published.service.http.get("/readyz"))


def test_the_console_and_the_docs_work_under_a_sub_path(published):
    program = chromium()
    root, replies = f"{published.stripped}/spanlife/", []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page(locale="en")
        page.set_default_timeout(60_000)
        page.on("response", lambda reply: replies.append((reply.url, reply.status)))

        page.goto(f"{root}#/jobs")
        page.get_by_label("Key", exact=True).fill(published.key)
        with page.expect_response(lambda reply: reply.url.startswith(f"{root}v1/jobs") and reply.ok):
            page.keyboard.press("Enter")
        page.get_by_role("link", name="API reference").click()
        expect(page.get_by_text("/v1/jobs/{job_id}/cancel")).to_be_visible(timeout=60_000)

    fetched = [(url, status) for url, status in replies if url.startswith("http")]
    assert (f"{root}openapi.json", 200) in fetched
    assert [(url, status) for url, status in fetched if not (url.startswith(root) and status in (200, 401))] == []


@pytest.mark.parametrize(
    "path", ["spanlife", "https://example.org/a", "//a", "/a b", "/a/../b", "/a?b", "/v1", "/docs/a"]
)
def test_a_root_path_that_cannot_work_is_refused(path):
    with pytest.raises(InvalidInput, match="SPANLIFE_ROOT_PATH"):
        load_settings(root_path=path)
