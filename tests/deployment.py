"""The real service, as real processes that a test starts and stops."""

import json
import os
import subprocess
import sys
import tempfile
import uuid
from contextlib import suppress

import httpx
import psutil

from spanlife_service.settings import WORKER_COMMAND
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from tests.forking import children
from tests.servers import eventually, free_port

SPANLIFE = [sys.executable, "-m", "spanlife_service"]


def clean_environment():
    # With no bytecode cache, each of the many processes would spend seconds compiling the same modules.
    left_out = ("SPANLIFE_", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(left_out)}


class Deployment:
    """Embedded by default. With `postgres` and `redis`, scaled: Celery workers are processes of their own."""

    fork_server = None
    """The tests set one, to save each process its imports. The benchmarks do not."""

    def __init__(self, folder, postgres=None, redis=None, *, forked=True, **settings):
        self._forks = self.fork_server if forked else None
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.is_scaled = redis is not None
        folder.mkdir(exist_ok=True)
        settings = {"data_dir": folder / "data", "queue": uuid.uuid4().hex, **settings}
        if postgres:
            settings["database_url"] = postgres.new_database()
        if redis:
            settings["broker_url"] = redis.url
        self.environment = clean_environment() | {f"SPANLIFE_{k.upper()}": str(v) for k, v in settings.items()}
        self.database = Database(settings.get("database_url", f"sqlite:///{settings['data_dir'] / 'spanlife.db'}"))
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        self.log_file = folder / "log"
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        self.database.close()
        for process in self.processes:
            if process.poll() is None:
                kill_tree(process)

    def start(self, workers=1):
        if self.is_scaled:
            migrate(self.database)
            for _ in range(workers):
                self.start_worker()
        self.start_api(0 if self.is_scaled else workers)
        return self

    def start_api(self, workers=0):
        self.api = self.spawn([*SPANLIFE, "serve", "--port", str(self.port), "--workers", str(workers)])
        eventually(self._is_up, what="the API")
        return self.api

    def start_worker(self):
        """What `spanlife worker` becomes after its checks, which take as long again. The compose test runs those."""
        return self.spawn([sys.executable, *WORKER_COMMAND])

    def command(self, *words, check=True, encoding="utf-8", timeout=None, **options):
        command = [*SPANLIFE, *map(str, words)]
        with (
            tempfile.TemporaryFile("w+", encoding=encoding) as out,
            tempfile.TemporaryFile("w+", encoding=encoding) as err,
        ):
            code = self._launch(command, out, err, options).wait(timeout)
            out.seek(0)
            err.seek(0)
            done = subprocess.CompletedProcess(command, code, out.read(), err.read())
        assert not (check and done.returncode), done.stderr
        return done

    def spawn(self, command, **options):
        with self.log_file.open("ab") as log:
            return self._launch(command, log, log, options)

    def _launch(self, command, stdout, stderr, options):
        options = {"env": self.environment, "stdout": stdout, "stderr": stderr, **options}
        can_fork = self._forks and self._forks.can_start(command, **options)
        process = (self._forks.start if can_fork else subprocess.Popen)(command, **options)
        self.processes.append(process)
        return process

    def _is_up(self):
        assert self.api.poll() is None, self.log_file.read_text()
        with suppress(httpx.TransportError):
            return self.http.get("/healthz").is_success

    def log(self):
        lines = self.log_file.read_text(encoding="utf-8").splitlines()
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]

    def upload(self, name, content, kind, **options):
        return ok(self.http.put(f"/v1/datasets/{name}", params={"kind": kind, **options}, content=content))

    def submit(self, analysis, request, **headers):
        return ok(self.http.post(f"/v1/analyses/{analysis}", json=request, headers=headers), 202)["id"]

    def job(self, job_id, wait=0):
        return ok(self.http.get(f"/v1/jobs/{job_id}", params={"wait": wait}))

    def ended(self, job_id):
        return eventually(lambda: (job := self.job(job_id, 20))["finished_at"] and job, 120, f"job {job_id}")

    def result(self, job_id):
        self.ended(job_id)
        return ok(self.http.get(f"/v1/jobs/{job_id}/result"))

    def rows(self, path, **query):
        page = ok(self.http.get(path, params=query))
        items = page["items"]
        while page["next_cursor"]:
            page = ok(self.http.get(path, params=query | {"cursor": page["next_cursor"]}))
            items += page["items"]
        return items


def kill_tree(process):
    family = children(process, recursive=True)
    process.kill()
    process.wait()
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()


def ok(reply, status=None):
    assert reply.status_code == status if status else reply.is_success, f"{reply.status_code} {reply.text}"
    return reply.json() if reply.content else None


def problem(reply, status, code=None):
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    document = reply.json()
    assert document["status"] == status
    assert document["type"] == f"urn:spanlife:problem:{code or document['code']}"
    return document
