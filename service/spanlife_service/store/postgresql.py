"""PostgreSQL connections that give up on a server that has stopped answering.

A frozen server's kernel still acknowledges every packet, so no timeout of TCP's or libpq's would end the wait.
"""

import time
from typing import Any, TypeVar

import psycopg
import sqlalchemy as sa
from psycopg.abc import PQGen

T = TypeVar("T")

_PING_SECONDS = 4
# Longer than any wait for the locks of an idle transaction, which `Database.write` ends after 30 s.
_SILENCE_SECONDS = 45
_DEFAULTS = {"connect_timeout": 3, "keepalives_idle": 10, "tcp_user_timeout": 30_000, "client_encoding": "utf8"}


class _Connection(psycopg.Connection[Any]):
    patience_seconds = _SILENCE_SECONDS

    def wait(self, gen: PQGen[T], *arguments: Any, **options: Any) -> T:
        return super().wait(self._until_silent(gen), *arguments, **options)

    def _until_silent(self, exchange: PQGen[T]) -> PQGen[T]:
        """psycopg resumes an exchange several times a second, with 0 when the socket has nothing new."""
        heard_at = time.monotonic()
        try:
            wanted = next(exchange)
            while True:
                if ready := (yield wanted):
                    heard_at = time.monotonic()
                elif time.monotonic() - heard_at > self.patience_seconds:
                    self.close()
                    raise psycopg.OperationalError(f"no answer from the server for {self.patience_seconds} s")
                wanted = exchange.send(ready)
        except StopIteration as end:
            result: T = end.value
            return result


def postgresql_engine(text: str, **options: Any) -> sa.Engine:
    url = sa.make_url(text).set(drivername="postgresql+psycopg")
    defaults = {name: value for name, value in _DEFAULTS.items() if name not in url.query}
    engine = sa.create_engine(url, connect_args=defaults, **options)
    sa.event.listen(engine, "do_connect", _connect)
    sa.event.listen(engine, "checkout", _ping)
    return engine


def _connect(_dialect: object, _record: object, arguments: list[Any], parameters: dict[str, Any]) -> _Connection:
    # Behind PgBouncer each transaction may get another session, so nothing is prepared or set for a session.
    return _Connection.connect(*arguments, prepare_threshold=None, **parameters)


def _ping(connection: _Connection, _record: object, _proxy: object) -> None:
    connection.patience_seconds = _PING_SECONDS
    try:
        connection.execute(";")
    except psycopg.Error as error:
        raise sa.exc.DisconnectionError(str(error)) from error  # The pool then connects afresh.
    finally:
        connection.patience_seconds = _SILENCE_SECONDS
