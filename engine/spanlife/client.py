"""A client for the service. Every request that it retries is one that is safe to repeat."""

import os
import time
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from spanlife.core.datasets import Kind
from spanlife.core.job import PENDING, Job, Status, status_in_words
from spanlife.core.option_spelling import as_keywords
from spanlife.core.progress import Progress, no_progress
from spanlife.library import File, request_json
from spanlife.messages import Message
from spanlife.transport import ServiceError, Transport

__all__ = ["Client", "ServiceError"]

_UPLOAD_PIECE = 2**20
_JSON = {"Content-Type": "application/json"}


class Client(Transport):
    def upload(
        self,
        name: str,
        file: File,
        kind: Kind | None = None,
        *,
        append: bool = False,
        idempotency_key: str | None = None,
        progress: Progress = no_progress,
        **options: Any,
    ) -> dict[str, Any]:
        """Stores a path, or a file's bytes, as the dataset's next version. Returns how it was read.

        It makes one version, however often it has to retry. Give a key to make your own retries safe too.
        """
        path, headers = _path("datasets", name), {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        content = _Sent(file if isinstance(file, bytes) else Path(file).read_bytes(), progress)
        query = {name: value for name, value in {"kind": kind, **options}.items() if value is not None}
        method, path = ("POST", f"{path}/rows") if append else ("PUT", path)
        headers["Content-Length"] = str(len(content.whole))
        try:
            report = dict(self._send(method, path, params=query, headers=headers, content=content).json())
        except ServiceError as error:
            error.args = (as_keywords(str(error)),)
            raise
        return report | {"warnings": [each | {"message": as_keywords(each["message"])} for each in report["warnings"]]}

    def datasets(self) -> Iterator[dict[str, Any]]:
        """The latest version of each dataset, by name."""
        return self._items(_path("datasets"))

    def versions(self, name: str) -> Iterator[dict[str, Any]]:
        """A dataset's stored versions, newest first."""
        return self._items(_path("datasets", name, "versions"))

    def delete_version(self, name: str, version: int) -> None:
        """Raises ServiceError with status 409 if it is the latest, or if a job or a schedule uses it.

        If a reply is lost, the retry finds no such version, and raises ServiceError with status 404.
        """
        self._send("DELETE", _path("datasets", name, "versions", str(version)))

    def submit(
        self, analysis: str, request: Mapping[str, Any], *, idempotency_key: str | None = None, label: str | None = None
    ) -> Job:
        """Makes one job, however often it has to retry. Give a key to make your own retries safe too."""
        query = {"label": label} if label else {}
        return self._start(_path("analyses", analysis), idempotency_key, content=request_json(request), params=query)

    def job(self, job_id: str) -> Job:
        return self._poll(job_id, 0)

    def jobs(
        self,
        *,
        status: Status | None = None,
        analysis: str | None = None,
        schedule: str | None = None,
        label: str | None = None,
    ) -> Iterator[Job]:
        """The stored jobs, newest first."""
        found = self._items(_path("jobs"), status=status, analysis=analysis, schedule=schedule, label=label)
        return map(Job.model_validate, found)

    def wait(self, job_id: str, *, timeout_seconds: float | None = None, progress: Progress | None = None) -> Job:
        """The job once it has ended, however it ended. Raises TimeoutError if the time runs out; the job goes on."""
        deadline = float("inf") if timeout_seconds is None else time.monotonic() + timeout_seconds
        while True:
            job = self._poll(job_id, min(0.25 if progress else 20, max(deadline - time.monotonic(), 0)))
            if progress:
                progress(job.progress)
            if job.status not in PENDING:
                return job
            if time.monotonic() >= deadline:
                raise TimeoutError(
                    Message(
                        "client.timeout", job_id=job_id, status=status_in_words(job.status), seconds=timeout_seconds
                    )
                )

    def cancel(self, job_id: str) -> Job:
        return Job.model_validate_json(self._send("POST", _path("jobs", job_id, "cancel")).content)

    def result(self, job_id: str) -> dict[str, Any]:
        """Raises ServiceError, with the cause, unless the job has succeeded."""
        return dict(self._send("GET", _path("jobs", job_id, "result")).json())

    def rows(
        self,
        job_id: str,
        table: str,
        *,
        sort: str | None = None,
        min: Mapping[str, object] | None = None,
        max: Mapping[str, object] | None = None,
        search: str | None = None,
        **where: object,
    ) -> Iterator[dict[str, Any]]:
        """The rows of one of a result's tables, fetched a page at a time.

        `where` gives columns' values, and `min` and `max` their bounds. `sort` is `column` or `-column`.
        """
        conditions = {"filter": _pairs(where), "min": _pairs(min or {}), "max": _pairs(max or {})}
        return self._items(_path("jobs", job_id, "tables", table), sort=sort, search=search, **conditions)

    def download(self, job_id: str, what: str, to: str | os.PathLike[str], **query: str) -> None:
        """Saves `report`, `result`, `result.xlsx` or `tables/NAME.csv`. The file appears only once it is whole."""
        partial = Path(f"{os.fspath(to)}.{uuid.uuid4().hex[:8]}.part")
        try:
            self._send("GET", _path("jobs", job_id, *what.split("/")), save_to=partial, params=query)
            partial.replace(to)
        finally:
            partial.unlink(missing_ok=True)

    def put_schedule(
        self, name: str, analysis: str, request: Mapping[str, Any], *, cron: str, timezone: str = "UTC"
    ) -> dict[str, Any]:
        """Creates or replaces a schedule, and returns it."""
        body = request_json({"cron": cron, "timezone": timezone, "analysis": analysis, "request": request})
        return dict(self._send("PUT", _path("schedules", name), headers=_JSON, content=body).json())

    def schedule(self, name: str) -> dict[str, Any]:
        return dict(self._send("GET", _path("schedules", name)).json())

    def schedules(self) -> Iterator[dict[str, Any]]:
        """Every schedule, by name."""
        return self._items(_path("schedules"))

    def run_schedule(self, name: str, *, idempotency_key: str | None = None) -> Job:
        """Runs it now, once, however often it has to retry."""
        return self._start(_path("schedules", name, "run"), idempotency_key)

    def schedule_result(self, name: str) -> dict[str, Any]:
        """The result of its last run that succeeded. Raises ServiceError if none has."""
        return dict(self._send("GET", _path("schedules", name, "result")).json())

    def delete_schedule(self, name: str) -> None:
        """Its jobs stay. If a reply is lost, the retry finds no schedule, and raises ServiceError with status 404."""
        self._send("DELETE", _path("schedules", name))

    def _start(self, path: str, idempotency_key: str | None, **arguments: Any) -> Job:
        headers = _JSON | {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        return Job.model_validate_json(self._send("POST", path, headers=headers, **arguments).content)

    def _poll(self, job_id: str, seconds: float) -> Job:
        return Job.model_validate_json(self._send("GET", _path("jobs", job_id), params={"wait": seconds}).content)


class _Sent:
    """A body that reports its progress, and starts afresh for each try."""

    def __init__(self, whole: bytes, progress: Progress) -> None:
        self.whole, self._progress = whole, progress

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, len(self.whole), _UPLOAD_PIECE):
            yield self.whole[start : start + _UPLOAD_PIECE]
            self._progress(min((start + _UPLOAD_PIECE) / len(self.whole), 1))


def _pairs(values: Mapping[str, object]) -> list[str]:
    return [f"{column}:{'' if value is None else value}" for column, value in values.items()]


def _path(*steps: str) -> str:
    return "/v1/" + "/".join(quote(step, safe="") for step in steps)
