"""What holds on every route."""

import re
import time
from contextlib import closing
from http.client import HTTPConnection

import httpx
import pytest

from tests.deployment import ok, problem
from tests.service.requests import COUNTS


def test_a_parameter_that_a_route_does_not_take_is_refused(embedded):
    paths = ok(embedded.http.get("/openapi.json"))["paths"]
    routes = [(method, path) for path in paths for method in paths[path] if path.startswith("/v1")]

    for method, path in routes:
        reply = embedded.http.request(method, re.sub(r"{\w+}", "none", path), params={"colour": "red"})
        assert [error.get("parameter") for error in problem(reply, 422)["errors"]] == ["colour"], (method, path)


def test_asking_to_delete_one_version_does_not_delete_them_all(embedded, name):
    stored = embedded.upload(name, COUNTS, "counts")

    problem(embedded.http.delete(f"/v1/datasets/{name}?version=1"), 422)

    assert ok(embedded.http.get(f"/v1/datasets/{name}")) == stored


@pytest.mark.parametrize(
    ("method", "path", "parameter"),
    [
        ("GET", "/v1/jobs?status=queued&status=running", "status"),
        ("GET", "/v1/jobs/none?wait=1&wait=2", "wait"),
        ("GET", "/v1/jobs?analysis=nothing", "analysis"),
        ("PUT", "/v1/datasets/none", "kind"),
    ],
)
def test_a_repeated_or_wrong_parameter_is_named_as_a_parameter(embedded, method, path, parameter):
    (error,) = problem(embedded.http.request(method, path), 422)["errors"]

    assert (error.get("parameter"), error.get("pointer")) == (parameter, None)


def test_head_answers_as_get_does_with_no_body(embedded, name):
    embedded.upload(name, COUNTS, "counts")

    for path in ("/healthz", "/readyz", f"/v1/datasets/{name}", f"/v1/datasets/{name}/file", "/v1/jobs/none"):
        head, get = embedded.http.head(path), embedded.http.get(path)
        assert (head.status_code, head.content) == (get.status_code, b"")
        for header in ("etag", "content-type", "content-length"):
            assert head.headers.get(header) == get.headers.get(header)


def test_an_idle_connection_stays_open_for_longer_than_a_client_keeps_it(embedded):
    with closing(HTTPConnection("127.0.0.1", embedded.port)) as connection:
        for idle_seconds in (0, httpx.Limits().keepalive_expiry + 1):
            time.sleep(idle_seconds)
            connection.request("GET", "/healthz")
            with connection.getresponse() as reply:
                assert reply.status == 200
                reply.read()
