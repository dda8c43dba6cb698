"""What every request passes through: its ID, root path, access check, last-resort error, log line and metrics."""

import logging
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from spanlife_service import logs
from spanlife_service.web.errors import problem_response
from spanlife_service.web.language import choose_language
from spanlife_service.web.metrics import count_request

logger = logging.getLogger(__name__)

_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,100}")
# Asked over and over, so that their successes would drown the log.
_POLLED = ("/v1/jobs/{job_id}", "/healthz", "/readyz", "/metrics")
_HEADERS = ((b"x-content-type-options", b"nosniff"), (b"vary", b"Accept-Language"))


class Gateway:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers, started = Headers(scope=scope), time.perf_counter()
        given = headers.get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        logs.request_id.set(request_id)
        status, key, method, state = 0, None, scope["method"], scope["app"].state
        root = state.service.settings.root_path
        # A copy: the server still sees HEAD, and sends no body.
        scope = {**scope, "method": "GET" if method == "HEAD" else method, "path": _below(root, scope["path"])}

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                own = [_with_root(root, *header) for header in message.get("headers", ())]
                message["headers"] = [*own, (b"x-request-id", request_id.encode()), *_HEADERS]
            await send(message)

        try:
            choose_language(scope, headers)
            key = await state.access.admit(scope, headers)
            # The console's links are relative, so its address must end in a slash.
            app = self._app if scope["path"] else RedirectResponse("/")
            scope.update(root_path=root, path=root + scope["path"])  # The router takes off exactly this root again.
            await app(scope, receive, send_with_headers)
        except Exception as error:
            if status:
                raise  # Part of the reply is out. Breaking the connection shows that it is not whole.
            await problem_response(error)(scope, receive, send_with_headers)
        finally:
            _record(scope, method, status, key, time.perf_counter() - started)


def _below(root: str, path: str) -> str:
    """The route's own path, whether the proxy took its root path off or passed it on."""
    return path.removeprefix(root) if f"{path}/".startswith(f"{root}/") else path


def _with_root(root: str, name: bytes, value: bytes) -> tuple[bytes, bytes]:
    is_link = name in (b"location", b"content-location") and value.startswith(b"/")
    return name, root.encode() + value if is_link else value


def _record(scope: Scope, method: str, status: int, key: str | None, seconds: float) -> None:
    route = getattr(scope.get("route"), "path", None)
    count_request(method if route else "other", route or "other", status, seconds)
    level = logging.DEBUG if route in _POLLED and method == "GET" and status == 200 else logging.INFO
    if not logger.isEnabledFor(level):
        return
    fields = {
        "method": method,
        "path": scope["path"],
        "status": status,
        "seconds": round(seconds, 4),
        "key": key,
    }
    if job_id := scope.get("path_params", {}).get("job_id"):
        fields["job_id"] = job_id
    logger.log(level, "request", extra={"fields": fields})
