"""The addresses to tell. Only the operator names them, by command: no route does, so no caller can aim the service."""

import base64
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.tables import webhook_outbox, webhooks

SECRET_PREFIX = "whsec_"


@dataclass(frozen=True)
class Webhook:
    name: str
    url: str
    delivered_at: datetime | None
    failed_at: datetime | None
    failure: str | None
    given_up: int
    waiting: int


def add_webhook(database: Database, name: str, url: str) -> str:
    """Returns the secret with which its messages are signed."""
    if not re.fullmatch(r"\w[\w.@ -]{0,99}", name):
        raise InvalidInput(Message("webhook.bad_name"))
    if not _is_address(url):
        raise InvalidInput(Message("webhook.bad_url"))
    secret = SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    with database.write() as connection:
        take_lock(connection, "webhooks")
        if connection.scalar(sa.select(webhooks.c.name).filter_by(name=name)):
            raise InvalidInput(Message("webhook.name_taken", name=name))
        row = {"name": name, "url": url, "secret": secret, "created_at": now(connection), "given_up": 0}
        connection.execute(webhooks.insert().values(row))
    return secret


def _is_address(url: str) -> bool:
    import httpx

    with suppress(httpx.InvalidURL, UnicodeError):
        parts = httpx.URL(url)
        has_port = parts.port is None or 0 < parts.port < 2**16
        return parts.scheme in ("http", "https") and bool(parts.host) and has_port and not re.search(r"\s", url)
    return False


def remove_webhook(database: Database, name: str) -> None:
    """Its undelivered messages go with it."""
    with database.write() as connection:
        if not connection.execute(webhooks.delete().filter_by(name=name)).rowcount:
            raise InvalidInput(Message("webhook.not_found", name=name))


def list_webhooks(database: Database) -> list[Webhook]:
    waiting = sa.select(sa.func.count()).where(webhook_outbox.c.webhook == webhooks.c.name).scalar_subquery()
    columns = webhooks.c["name", "url", "delivered_at", "failed_at", "failure", "given_up"]
    query = sa.select(*columns, waiting.label("waiting")).order_by(webhooks.c.name)
    with database.read() as connection:
        return [Webhook(**row) for row in connection.execute(query).mappings()]
