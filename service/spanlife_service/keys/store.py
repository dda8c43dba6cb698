"""Keys in SQL. A key is 256 random bits, so a plain hash protects it as well as a slow one would."""

import hashlib
import re
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import sqlalchemy as sa

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.tables import api_keys

Scope = Literal["read", "write"]


@dataclass(frozen=True)
class Key:
    name: str
    scope: Scope
    created_at: datetime
    revoked_at: datetime | None


_KEY_COLUMNS = (api_keys.c.name, api_keys.c.scope, api_keys.c.created_at, api_keys.c.revoked_at)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create_key(database: Database, name: str, scope: Scope) -> str:
    """The secret, which is stored nowhere."""
    if not re.fullmatch(r"\w[\w.@ -]{0,99}", name):
        raise InvalidInput(Message("key.bad_name"))
    secret = f"spl_{secrets.token_urlsafe(32)}"
    with database.write() as connection:
        take_lock(connection, "keys")
        if connection.scalar(sa.select(api_keys.c.name).where(api_keys.c.name == name)):
            raise InvalidInput(Message("key.name_taken", name=name))
        row = {"name": name, "sha256": digest(secret), "scope": scope, "created_at": now(connection)}
        connection.execute(api_keys.insert().values(row))
    return secret


def revoke_key(database: Database, name: str) -> None:
    """The row stays, which keeps the service closed when its last key is revoked."""
    with database.write() as connection:
        revoked_at = sa.func.coalesce(api_keys.c.revoked_at, sa.literal(now(connection), api_keys.c.revoked_at.type))
        if not connection.execute(
            api_keys.update().where(api_keys.c.name == name).values(revoked_at=revoked_at)
        ).rowcount:
            raise InvalidInput(Message("key.not_found", name=name))


def list_keys(database: Database) -> list[Key]:
    with database.read() as connection:
        return [Key(*row) for row in connection.execute(sa.select(*_KEY_COLUMNS).order_by(api_keys.c.name))]


def has_keys(database: Database) -> bool:
    with database.read() as connection:
        return connection.scalar(sa.select(api_keys.c.name).limit(1)) is not None


def keys_in_use(database: Database, digests: Collection[str]) -> dict[str, Key]:
    query = sa.select(api_keys.c.sha256, *_KEY_COLUMNS).where(api_keys.c.revoked_at.is_(None))
    with database.read() as connection:
        return {sha256: Key(*row) for sha256, *row in connection.execute(query.where(api_keys.c.sha256.in_(digests)))}
