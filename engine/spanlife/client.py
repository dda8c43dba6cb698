"""A client for the service. Every request that it retries is one that is safe to repeat."""

import os
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from spanlife.core.datasets import Kind
from spanlife.core.errors import InvalidInput
from spanlife.core.job import PENDING, Job, status_in_words
from spanlife.core.option_spelling import as_keywords
from spanlife.core.progress import Progress, no_progress
from spanlife.library import File, request_json
from spanlife.messages import Lang, Message

if TYPE_CHECKING:
    import httpx

_TRY_AGAIN = (429, 502, 503, 504)
_UPLOAD_PIECE = 2**20


class ServiceError(Exception):
    """The service refused, or could not be reached."""

    def __init__(self, message: str, status: int | None = None, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.status = status
        """The HTTP status, or None if no reply came."""
        self.problem = dict(problem or {})
        """The problem document: `code`, `detail`, `errors`."""


class Client:
    def __init__(self, url: str, key: str | None = None, *, retry_seconds: float = 60, lang: Lang = "en") -> None:
        """A request that meets an outage or a full queue is tried again for up to `retry_seconds`.

        `lang` is the language of the service's warnings, errors and reports.
        """
        import httpx

        if not url.lower().startswith(("http://", "https://")):
            raise InvalidInput(Message("client.bad_address"), "url")
        if key and not re.fullmatch(r"[!-~]+", key.strip()):
            raise InvalidInput(Message("client.bad_key"), "key")
        headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
        headers["Accept-Language"] = lang
        is_local = httpx.URL(url).host in ("localhost", "127.0.0.1", "::1")
        timeout = httpx.Timeout(600, connect=10)
        self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout, trust_env=not is_local)
        self._retry_seconds = retry_seconds

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def upload(
        self,
        name: str,
        file: File,
        kind: Kind | None = None,
        *,
        append: bool = False,
        progress: Progress = no_progress,
        **options: Any,
    ) -> dict[str, Any]:
        """Stores a path, or a file's bytes, as the dataset's next version. Returns how it was read."""
        path, headers = _path("datasets", name), {}
        if append:
            # If a reply is lost and somebody else uploads before the retry, fail rather than append twice.
            headers["If-Match"] = self._send("GET", path).headers["ETag"]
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

    def submit(self, analysis: str, request: Mapping[str, Any], *, idempotency_key: str | None = None) -> Job:
        """Makes one job, however often it has to retry. Give a key to make your own retries safe too."""
        headers = {"Idempotency-Key": idempotency_key or str(uuid.uuid4()), "Content-Type": "application/json"}
        reply = self._send("POST", _path("analyses", analysis), headers=headers, content=request_json(request))
        return Job.model_validate_json(reply.content)

    def job(self, job_id: str) -> Job:
        return self._poll(job_id, 0)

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

    def rows(self, job_id: str, table: str, **where: object) -> Iterator[dict[str, Any]]:
        """The rows of one of a result's tables, fetched a page at a time. `where` gives columns' values."""
        filters = [f"{column}:{'' if value is None else value}" for column, value in where.items()]
        query: dict[str, Any] = {"limit": 1000, "filter": filters}
        while True:
            page = self._send("GET", _path("jobs", job_id, "tables", table), params=query).json()
            yield from page["items"]
            if page["next_cursor"] is None:
                return
            query["cursor"] = page["next_cursor"]

    def download(self, job_id: str, what: str, to: str | os.PathLike[str], **query: str) -> None:
        """Saves `report`, `result`, `result.xlsx` or `tables/NAME.csv`. The file appears only once it is whole."""
        partial = Path(f"{os.fspath(to)}.{uuid.uuid4().hex[:8]}.part")
        try:
            self._send("GET", _path("jobs", job_id, *what.split("/")), save_to=partial, params=query)
            partial.replace(to)
        finally:
            partial.unlink(missing_ok=True)

    def _poll(self, job_id: str, seconds: float) -> Job:
        return Job.model_validate_json(self._send("GET", _path("jobs", job_id), params={"wait": seconds}).content)

    def _send(self, method: str, path: str, save_to: Path | None = None, **arguments: Any) -> "httpx.Response":
        import httpx

        deadline, pause = None, 0.1
        while True:
            asked = ""
            try:
                with self._http.stream(method, path, **arguments) as reply:
                    _receive(reply, save_to if reply.is_success else None)
                if reply.is_success:
                    return reply
                error, asked = _refusal(reply), reply.headers.get("Retry-After", "")
            except httpx.TransportError as cause:
                error = ServiceError(Message("client.unreachable", cause=cause))
            deadline = deadline or time.monotonic() + self._retry_seconds
            left = deadline - time.monotonic()
            if error.status not in (None, *_TRY_AGAIN) or left <= 0:
                raise error
            time.sleep(min(int(asked) if asked.isdecimal() else pause, left))
            pause = min(2 * pause, 5)


class _Sent:
    """A body that reports its progress, and starts afresh for each try."""

    def __init__(self, whole: bytes, progress: Progress) -> None:
        self.whole, self._progress = whole, progress

    def __iter__(self) -> Iterator[bytes]:
        for start in range(0, len(self.whole), _UPLOAD_PIECE):
            yield self.whole[start : start + _UPLOAD_PIECE]
            self._progress(min((start + _UPLOAD_PIECE) / len(self.whole), 1))


def _path(*steps: str) -> str:
    return "/v1/" + "/".join(quote(step, safe="") for step in steps)


def _receive(reply: "httpx.Response", save_to: Path | None) -> None:
    if save_to is None:
        reply.read()
        return
    with save_to.open("wb") as file:
        file.writelines(reply.iter_bytes())


def _refusal(reply: "httpx.Response") -> ServiceError:
    problem = reply.json() if reply.headers.get("Content-Type") == "application/problem+json" else {}
    return ServiceError(
        problem.get("detail", Message("client.bad_reply", status=reply.status_code)), reply.status_code, problem
    )
