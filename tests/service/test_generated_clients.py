"""Clients made from the spec. `.ci/run` installs the generators apart from the product, whose pins they contradict."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spanlife.analyses.registry import ANALYSES
from tests.deployment import ok
from tests.servers import require
from tests.service.requests import COUNTS, MORE_COUNTS, fit_request

GENERATORS = Path(sys.prefix) / "generators"

PYTHON_PROGRAM = """
import io, json, sys
from generated import Client, models
from generated.api.analyses import submit_deterioration_fit
from generated.api.datasets import append_to_dataset, upload_dataset
from generated.api.jobs import get_job
from generated.api.results import download_table, download_workbook, get_result, get_table
from generated.types import File

url, name, counts, more, request = sys.argv[1:]
client = Client(url, httpx_args={"trust_env": False})
kind = models.UploadDatasetKind.COUNTS
upload_dataset.sync(name, client=client, body=File(io.BytesIO(counts.encode())), kind=kind)
stored = append_to_dataset.sync(name, client=client, body=File(io.BytesIO(more.encode())))
job = submit_deterioration_fit.sync(client=client, body=models.DeteriorationFitRequest.from_dict(json.loads(request)))
while job.finished_at is None:
    job = get_job.sync(job.id, client=client, wait=20)
result = get_result.sync(job.id, client=client)
print(json.dumps({
    "job_id": job.id,
    "version": stored.version,
    "type": type(result).__name__,
    "hazards": result.model.hazards,
    "rows": [row.to_dict() for row in get_table.sync(job.id, "states", client=client, sort="-hazard").items],
    "csv": download_table.sync(job.id, "states", client=client),
    "workbook": download_workbook.sync_detailed(job.id, client=client).content[:2].decode(),
}))
"""


def tool(name):
    path = os.pathsep.join([str(GENERATORS / "bin"), str(GENERATORS / "node_modules" / ".bin"), os.environ["PATH"]])
    return Path(require(shutil.which(name, path=path), name))


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done


@pytest.fixture
def folder(embedded, tmp_path):
    (tmp_path / "spec.json").write_bytes(embedded.http.get("/openapi.json").content)
    return tmp_path


def test_a_generated_python_client_uploads_submits_and_reads(embedded, name, folder):
    generator = tool("openapi-python-client")
    (folder / "config.yml").write_text("post_hooks: []")
    options = ["--path", "spec.json", "--meta", "none", "--output-path", "generated", "--config", "config.yml"]

    done = run(generator, "generate", *options, cwd=folder)
    inputs = [embedded.url, name, COUNTS, MORE_COUNTS, json.dumps(fit_request(name))]
    read = json.loads(run(generator.resolve().with_name("python"), "-c", PYTHON_PROGRAM, *inputs, cwd=folder).stdout)

    warnings = re.findall(r"(?:WARNING|ERROR).*\s+(.*)", done.stdout + done.stderr)
    assert [text for text in warnings if not re.search("text/csv|spreadsheetml", text)] == []
    assert (read["version"], read["type"], read["workbook"]) == (2, "DeteriorationFitResultDocument", "PK")
    assert read["hazards"] == embedded.result(read["job_id"])["model"]["hazards"]
    assert read["rows"] == ok(embedded.http.get(f"/v1/jobs/{read['job_id']}/tables/states?sort=-hazard"))["items"]
    assert len(read["csv"].splitlines()) == 1 + len(read["rows"])


def test_every_example_which_leaves_its_defaults_out_compiles_against_generated_typescript(folder):
    lines = [
        'import type { paths } from "./spec";',
        "type Body<Path extends keyof paths> =",
        '  paths[Path] extends { post: { requestBody: { content: { "application/json": infer B } } } } ? B : never;',
        *(
            f'export const example{n}: Body<"/v1/analyses/{name}"> = {json.dumps(analysis.example)};'
            for n, (name, analysis) in enumerate(ANALYSES.items())
        ),
        "// @ts-expect-error: a field with no default is still required",
        'export const empty: Body<"/v1/analyses/condition-forecast"> = {};',
    ]
    (folder / "program.ts").write_text("\n".join(lines), encoding="utf-8")

    run(tool("openapi-typescript"), "spec.json", "--output", "spec.ts", cwd=folder)
    run(tool("tsc"), "--strict", "--noEmit", "--lib", "es5", "program.ts", cwd=folder)
