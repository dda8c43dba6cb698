"""A backup is one SQLite file, whichever database it came from, and restores into either."""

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


def back_up(database: Database, file: Path) -> None:
    """A consistent snapshot, taken while the service runs. `file` appears only once it is whole."""
    if file.exists():
        raise InvalidInput(Message("backup.exists", file=file))
    with tempfile.TemporaryDirectory(dir=file.parent) as folder, database.read() as source:
        partial = Path(folder) / "backup.db"
        if database.is_sqlite:
            source.exec_driver_sql("VACUUM INTO ?", (str(partial),))
        else:
            source.execution_options(isolation_level="REPEATABLE READ")
            source.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            with closing(Database(f"sqlite:///{partial}")) as copy:
                migrate(copy)
                with copy.write() as target:
                    _copy_tables(source, target)
        partial.replace(file)


def restore(file: Path, database: Database) -> None:
    """Into an empty database only, and all or nothing. A backup from an earlier release is migrated on the way."""
    _check_backup(file)
    migrate(database)
    with tempfile.TemporaryDirectory() as folder:
        copied = shutil.copyfile(file, Path(folder) / "backup.db")
        with closing(Database(f"sqlite:///{copied}")) as backup:
            migrate(backup)
            with backup.read() as source, database.write() as target:
                if any(target.scalar(sa.select(sa.exists(table.select()))) for table in tables.metadata.sorted_tables):
                    raise InvalidInput(Message("backup.database_not_empty"))
                _copy_tables(source, target)
                if not database.is_sqlite:
                    _advance_sequences(target)


def _check_backup(file: Path) -> None:
    try:
        with closing(sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True)) as connection:
            connection.execute("SELECT version_num FROM alembic_version, dataset_names LIMIT 1")
            sound = connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    except sqlite3.Error:
        sound = False
    if not sound:
        raise InvalidInput(Message("backup.not_whole", file=file))


def _copy_tables(source: sa.Connection, target: sa.Connection) -> None:
    for table in tables.metadata.sorted_tables:
        holds_files = any(isinstance(column.type, sa.LargeBinary) for column in table.c)
        rows = source.execute(table.select().execution_options(yield_per=10 if holds_files else 1000))
        for batch in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in batch])


def _advance_sequences(connection: sa.Connection) -> None:
    for column in (tables.jobs.c.position, tables.dataset_versions.c.id):
        sequence = sa.func.pg_get_serial_sequence(column.table.name, column.name)
        connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))
