"""One signed POST. See https://www.standardwebhooks.com for the scheme."""

import asyncio
import base64
import hmac
import time
from functools import cache

import httpx

from spanlife.version import __version__
from spanlife_service.logs import redact
from spanlife_service.webhooks.outbox import REPLY_SECONDS, Delivery
from spanlife_service.webhooks.store import SECRET_PREFIX

_certificates = cache(httpx.create_ssl_context)


def send(delivery: Delivery) -> str | None:
    """What went wrong, or None if the receiver answered 2xx."""
    try:
        # httpx's own limits are for each read, so a receiver that trickles its reply would never meet them.
        status = asyncio.run(asyncio.wait_for(_post(delivery), REPLY_SECONDS))
    except TimeoutError:
        return f"no reply within {REPLY_SECONDS} s"
    except Exception as error:
        return redact(f"{type(error).__name__}: {error}")[:200]
    if 200 <= status < 300:
        return None
    return f"HTTP {status}" + (", a redirect, which is never followed" if 300 <= status < 400 else "")


async def _post(delivery: Delivery) -> int:
    is_local = httpx.URL(delivery.url).host in ("localhost", "127.0.0.1", "::1")
    async with (
        httpx.AsyncClient(verify=_certificates(), timeout=None, follow_redirects=False, trust_env=not is_local) as http,
        http.stream("POST", delivery.url, content=delivery.body, headers=_headers(delivery)) as reply,
    ):
        return reply.status_code  # The body is never read, so its size does not matter.


def _headers(delivery: Delivery) -> dict[str, str]:
    timestamp = str(int(time.time()))
    key = base64.b64decode(delivery.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(key, f"{delivery.id}.{timestamp}.".encode() + delivery.body, "sha256")
    return {
        "Content-Type": "application/json",
        "User-Agent": f"Spanlife/{__version__}",
        "webhook-id": delivery.id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
