"""A backup is one SQLite file, whichever database it came from, and restores into either."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.store import tables
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from spanlife_service.store.snapshot import copy_in_steps


def back_up(database: Database, file: Path) -> None:
    """A consistent snapshot, taken while the service runs. `file` appears only once it is whole."""
    if file.exists():
        raise InvalidInput(Message("backup.exists", file=file))
    with tempfile.TemporaryDirectory(dir=file.parent) as folder:
        partial = Path(folder) / "backup.db"
        (_copy_sqlite if database.is_sqlite else _copy_postgresql)(database, partial)
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        partial.replace(file)


def _copy_sqlite(database: Database, file: Path) -> None:
    with database.read() as source:
        if source.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal":
            source.exec_driver_sql("VACUUM INTO ?", (str(file),))  # In WAL mode a reader holds up nobody.
        else:
            copy_in_steps(source, file)


def _copy_postgresql(database: Database, file: Path) -> None:
    with database.read() as source, closing(Database(f"sqlite:///{file}")) as copy:
        migrate(copy)
        source.execution_options(isolation_level="REPEATABLE READ")
        source.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        with copy.write() as target:
            _copy_tables(source, target)


def restore(file: Path, database: Database) -> None:
    """Into an empty database only, and all or nothing. A backup from an earlier release is migrated on the way."""
    with tempfile.TemporaryDirectory() as folder:
        # SQLite opens only the copy: it refuses the URI of a network share, and may not be able to lock a file there.
        copied = Path(folder) / "backup.db"
        with file.open("rb") as original, copied.open("wb") as copy:
            shutil.copyfileobj(original, copy)
        if not _is_whole_backup(copied):
            raise InvalidInput(Message("backup.not_whole", file=file))
        migrate(database)
        with closing(Database(f"sqlite:///{copied}")) as backup:
            migrate(backup)
            with backup.read() as source, database.write() as target:
                if any(target.scalar(sa.select(sa.exists(table.select()))) for table in tables.metadata.sorted_tables):
                    raise InvalidInput(Message("backup.database_not_empty"))
                _copy_tables(source, target)
                if not database.is_sqlite:
                    _advance_sequences(target)


def _is_whole_backup(file: Path) -> bool:
    try:
        with closing(sqlite3.connect(file)) as connection:
            connection.execute("SELECT version_num FROM alembic_version, dataset_names LIMIT 1")
            return connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    except sqlite3.Error:
        return False


def _copy_tables(source: sa.Connection, target: sa.Connection) -> None:
    for table in tables.metadata.sorted_tables:
        holds_files = any(isinstance(column.type, sa.LargeBinary) for column in table.c)
        rows = source.execute(table.select().execution_options(yield_per=10 if holds_files else 1000))
        for batch in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in batch])


def _advance_sequences(connection: sa.Connection) -> None:
    for table in tables.metadata.sorted_tables:
        if (column := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
            connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))
