"""Connections to SQLite or PostgreSQL, behind one small interface."""

import errno
import importlib.util
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.problems import Problem, StorageFull, Unavailable

_BUSY_SECONDS = 30
_IDLE_TRANSACTION_SECONDS = 30
_POSTGRESQL_DISK_FULL, _POSTGRESQL_READ_ONLY = "53100", "25006"
# The second is what a role is told that may not even look into the schema.
_POSTGRESQL_NO_RIGHTS = ("42501", "3F000")


class Database:
    """Raises Unavailable or StorageFull, never a driver's error, when the database itself is in trouble."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.engine = _engine(url)
        self.is_sqlite = self.engine.dialect.name == "sqlite"

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """No transaction: each statement sees what is committed when it starts."""
        with storage_errors(), self.engine.connect() as connection:
            try:
                yield connection
            except sa.exc.DBAPIError as error:
                if getattr(error.orig, "sqlstate", None) == _POSTGRESQL_READ_ONLY:
                    connection.invalidate()  # After a failover, only a new connection finds the new primary.
                raise

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction, committed on leaving."""
        with self.read() as connection:
            if not self.is_sqlite:
                connection.execution_options(isolation_level="READ COMMITTED")
            with connection.begin():
                if self.is_sqlite:
                    # A transaction that starts as a reader fails at once, with no wait, when it turns writer.
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:
                    # A process that freezes inside a transaction must not hold its locks for ever.
                    limit = f"SET LOCAL idle_in_transaction_session_timeout = '{_IDLE_TRANSACTION_SECONDS}s'"
                    connection.exec_driver_sql(limit)
                yield connection

    def check_writable(self) -> None:
        """Raises what a write would, but writes nothing and waits for no other writer."""
        if self.is_sqlite:
            file = Path(str(self.engine.url.database))
            if not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)):
                raise Unavailable(Message("database.read_only"))
        else:
            with self.read() as connection:
                connection.exec_driver_sql("UPDATE jobs SET status = status WHERE false")

    def close(self) -> None:
        self.engine.dispose()


@cache
def shared_database(url: str) -> Database:
    """This process's pool for `url`."""
    return Database(url)


def now(connection: sa.Connection) -> datetime:
    """The database's clock, so that machines whose clocks differ agree on leases and slots."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def take_lock(connection: sa.Connection, name: str) -> None:
    """Until the transaction ends, no other holds `name`. In SQLite every writer is alone already."""
    if connection.dialect.name != "sqlite":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(zlib.crc32(f"spanlife:{name}".encode()))))


@contextmanager
def storage_errors() -> Iterator[None]:
    try:
        yield
    except (sa.exc.SQLAlchemyError, OSError) as error:
        problem = _problem(error)
        if problem is None:
            raise
        raise problem from error


def _problem(error: Exception) -> Problem | None:
    cause = getattr(error, "orig", error)
    if (
        getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        or getattr(cause, "sqlstate", None) == _POSTGRESQL_DISK_FULL
        or getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    ):
        return StorageFull(Message("database.disk_full"))
    if getattr(cause, "sqlite_errorcode", None) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return Unavailable(Message("database.damaged"))
    if getattr(cause, "sqlstate", None) == _POSTGRESQL_READ_ONLY or (
        getattr(cause, "sqlite_errorname", "").startswith("SQLITE_READONLY")
    ):
        return Unavailable(Message("database.read_only"))
    if getattr(cause, "sqlstate", None) in _POSTGRESQL_NO_RIGHTS:
        return Unavailable(Message("database.no_rights"))
    lost = getattr(error, "connection_invalidated", False)
    if lost or isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError | sa.exc.TimeoutError):
        return Unavailable(Message("database.unreachable"))
    return None


def _engine(text: str) -> sa.Engine:
    options: dict[str, Any] = {"isolation_level": "AUTOCOMMIT", "hide_parameters": True, "pool_timeout": 10}
    if text.startswith("sqlite:///"):
        # Not parsed as a URL, since a folder's name may hold ? or %.
        file = Path(text.removeprefix("sqlite:///"))
        file.parent.mkdir(parents=True, exist_ok=True)
        url = sa.URL.create("sqlite", database=str(file))
        engine = sa.create_engine(url, connect_args={"timeout": _BUSY_SECONDS}, max_overflow=-1, **options)
        sa.event.listen(engine, "connect", _set_up_sqlite)
        return engine
    if importlib.util.find_spec("psycopg") is None:
        raise InvalidInput(Message("database.no_driver"))
    from spanlife_service.store.postgresql import postgresql_engine

    return postgresql_engine(text, **options)


def _set_up_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute(f"PRAGMA journal_mode = {'WAL' if wal_is_safe(sqlite3.sqlite_version_info) else 'DELETE'}")


def wal_is_safe(version: tuple[int, int, int]) -> bool:
    """Before these releases, SQLite can lose a commit in WAL mode when several processes write."""
    return version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)
