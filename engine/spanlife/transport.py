"""How the client talks to the service: one connection pool, retries, and refusals as exceptions."""

import re
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from spanlife.core.errors import InvalidInput
from spanlife.messages import Lang, Message

if TYPE_CHECKING:
    import httpx

_TRY_AGAIN = (429, 502, 503, 504)


class ServiceError(Exception):
    """The service refused, or could not be reached."""

    def __init__(self, message: str, status: int | None = None, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.status = status
        """The HTTP status, or None if no reply came."""
        self.problem = dict(problem or {})
        """The problem document: `code`, `detail`, `errors`."""


class Transport:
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

    def _items(self, path: str, **query: object) -> Iterator[dict[str, Any]]:
        """All the items of a list, fetched a page at a time."""
        query = {name: value for name, value in {"limit": 1000, **query}.items() if value is not None}
        while True:
            page = self._send("GET", path, params=query).json()
            yield from page["items"]
            if page["next_cursor"] is None:
                return
            query["cursor"] = page["next_cursor"]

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
