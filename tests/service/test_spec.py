"""The OpenAPI spec is current, and the service keeps to it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest

from spanlife.analyses.registry import ANALYSES
from tests.deployment import Deployment, ok
from tests.service.requests import COUNTS, FORECAST, sampled_life

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def spec(embedded):
    return ok(embedded.http.get("/openapi.json"))


def assert_fits(spec, schema, value):
    jsonschema_rs.validate({**schema, "components": spec["components"]}, value)


def test_the_committed_spec_is_current(spec):
    committed = json.loads((ROOT / "openapi" / "openapi.json").read_text(encoding="utf-8"))

    assert committed == spec, "run: spanlife openapi > openapi/openapi.json"


def test_every_reference_resolves_and_no_two_models_share_a_name(spec):
    schemas = spec["components"]["schemas"]

    assert set(re.findall(r"#/components/schemas/([^\"]+)", json.dumps(spec))) <= set(schemas)
    assert not [name for name in schemas if name.startswith("spanlife")]


def test_the_example_of_every_route_runs_and_its_reply_fits_the_spec(spec, tmp_path):
    operations = [(method, path, about) for path, methods in spec["paths"].items() for method, about in methods.items()]
    order = {"put": 0, "post": 1, "get": 2, "delete": 3}
    with Deployment(tmp_path) as service:
        job_id = service.start().submit("inspection-interval", ANALYSES["inspection-interval"].example)
        service.ended(job_id)
        for method, path, about in sorted(operations, key=lambda operation: order[operation[0]]):
            examples = {
                p["name"]: p["examples"]["example"]["value"] for p in about.get("parameters", ()) if "examples" in p
            }
            examples["job_id"] = job_id
            if path.endswith((".geojson", "/map")):
                continue  # The example's tables have no place. test_table_routes.py has one that does.
            if "{asset_id}" in path:  # The example's dataset has counts, and no bridges.
                service.upload("stock", "asset_id,date,rating\nB1,2020-05-01,II\n", "inspections")
                examples |= {"name": "stock", "asset_id": "B1"}
            if "{version}" in path:  # Only a version that has been replaced can be deleted.
                for text in (COUNTS, COUNTS + "30,1,1,1,1\n"):
                    service.upload("twice", text, "counts")
                examples |= {"name": "twice", "version": 1}
            if path == "/v1/schedules/{name}/result":
                service.ended(ok(service.http.get("/v1/schedules/nightly"))["last_job"]["id"])
            if path.endswith("/cancel"):
                examples["job_id"] = service.submit("corrosion-life", sampled_life(100))
            query = {"kind": examples["kind"]} if "kind" in examples else {}
            body = next(iter(about.get("requestBody", {}).get("content", {}).values()), {})
            content = body.get("example") if isinstance(body.get("example", ""), str) else json.dumps(body["example"])
            assert bool(content) == ("requestBody" in about)

            reply = service.http.request(method, path.format(**examples), params=query, content=content)

            assert reply.is_success, (method, path, reply.text)
            promised = about["responses"][str(reply.status_code)].get("content", {})
            media_type = reply.headers.get("content-type", "").split(";")[0]
            assert media_type in promised or not reply.content, (method, path)
            if media_type == "application/json" and reply.content:
                assert_fits(spec, promised[media_type]["schema"], reply.json())
            if path.startswith("/v1/analyses/"):
                assert_fits(spec, body["schema"], body["example"])
                result = service.result(reply.json()["id"])
                document = ANALYSES[path.rsplit("/", 1)[1]].result.__name__ + "Document"
                assert_fits(spec, {"$ref": f"#/components/schemas/{document}"}, result)


@pytest.mark.timeout(900)
def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_spec(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with Deployment(tmp_path, job_seconds=5) as service:
        service.start()
        service.upload("chords", COUNTS, "counts")
        service.ended(service.submit("condition-forecast", FORECAST))
        options = ["--checks", checks, "--phases", "examples,fuzzing", "--max-examples", "15", "--seed", "1"]
        options += ["--suppress-health-check", "all", "--generation-database", "none", "--no-shrink"]
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

        assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
        assert sum(entry["message"] == "request" for entry in service.log()) > 300
        assert not [entry for entry in service.log() if entry["level"] == "error"]
