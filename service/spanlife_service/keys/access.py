"""Who may call what. With no key, only this machine and the service's own pages; from the first key on, keys."""

import ipaddress
from functools import partial
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import Scope

from spanlife.messages import Message
from spanlife_service.keys.store import digest, has_keys, keys_in_use
from spanlife_service.problems import Forbidden, Unauthorized
from spanlife_service.store.database import Database
from spanlife_service.web.batching import BatchedReader

_PROXY_HEADERS = ("forwarded", "x-forwarded-", "x-original-", "x-real-ip", "via", "true-client-ip", "cf-connecting-ip")


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


class Access:
    def __init__(self, database: Database) -> None:
        self._closed = has_keys(database)
        # Nothing is cached, so a new key closes the service, and a revoked one fails, from the next request on.
        self._has_keys = BatchedReader[None, bool](lambda _: {None: has_keys(database)})
        self._keys = BatchedReader(partial(keys_in_use, database))

    async def admit(self, scope: Scope, headers: Headers) -> str | None:
        """The name of the caller's key, if it needs one. Raises Unauthorized or Forbidden."""
        needs_key = scope["path"].startswith(("/v1", "/metrics"))
        refusal = None if self._closed else _why_not_local(headers, scope["http_version"], needs_key)
        if not self._closed and (needs_key or refusal):
            self._closed = bool(await self._has_keys.get(None)) or self._closed
        if not self._closed and refusal:
            raise Forbidden(refusal)
        return await self._authorise(scope["method"], headers) if self._closed and needs_key else None

    async def _authorise(self, method: str, headers: Headers) -> str:
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        key = await self._keys.get(digest(secret.strip())) if scheme.lower() == "bearer" else None
        if key is None:
            raise Unauthorized(Message("access.key_needed"))
        if key.scope != "write" and method not in ("GET", "HEAD"):
            raise Forbidden(Message("access.read_only"))
        return key.name


def _why_not_local(headers: Headers, http_version: str, needs_key: bool) -> Message | None:
    if not _is_local(headers):
        return Message("access.not_local")
    # A proxy on this machine calls from loopback, on behalf of anyone.
    if header := next((name for name in headers if name.startswith(_PROXY_HEADERS)), None):
        return Message("access.forwarded", header=header)
    # A bare `proxy_pass` of nginx's adds no header, and shows only by this. Old health checkers speak it too.
    if needs_key and http_version == "1.0":
        return Message("access.old_protocol")
    return None


def _is_local(headers: Headers) -> bool:
    """A web page elsewhere can aim a browser at loopback, but cannot forge these two headers."""
    host = headers.get("host", "")
    try:
        named_loopback = "@" not in host and is_loopback(urlsplit(f"//{host}").hostname)
    except ValueError:
        return False
    return named_loopback and headers.get("origin") in (None, f"http://{host}", f"https://{host}")
