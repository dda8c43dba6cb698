"""A backup of SQLite with no WAL lets writers in all along, and is still the database at one moment."""

import random
import re
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

from spanlife_service.resources import resource_folder
from spanlife_service.store import database as store
from spanlife_service.store import snapshot
from spanlife_service.store.backup import back_up
from spanlife_service.store.migration import migrate
from spanlife_service.store.tables import metadata

SCHEMA = """
CREATE TABLE owners (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, changes INTEGER);
CREATE TABLE parts (owner INTEGER REFERENCES owners ON DELETE CASCADE, start INTEGER, content BLOB,
                    PRIMARY KEY (owner, start));
CREATE UNIQUE INDEX backwards ON parts (start, owner);
"""


@pytest.fixture
def database(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "wal_is_safe", lambda _: False)
    with closing(store.Database(f"sqlite:///{tmp_path / 'live.db'}")) as database:
        yield database


def contents(file):
    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return sorted(connection.iterdump())


def change_something(writer, seeded):
    name = f"n{seeded.randrange(30)}"
    with writer:
        if seeded.random() < 0.4:
            writer.execute("UPDATE owners SET changes = changes + 1 WHERE name = ?", (name,))
        # Deleting the newest frees row IDs, which the next parts take again with the same length.
        writer.execute("DELETE FROM owners WHERE id = (SELECT max(id) FROM owners) AND ?", (seeded.random() < 0.3,))
        if seeded.random() < 0.6:
            writer.execute("DELETE FROM owners WHERE name = ?", (name,))
            owner = writer.execute("INSERT INTO owners VALUES (NULL, ?, 0)", (name,)).lastrowid
            writer.executemany(
                "INSERT INTO parts VALUES (?, ?, ?)", [(owner, n, seeded.randbytes(400)) for n in (0, 1)]
            )


@pytest.mark.parametrize("seed", range(5))
def test_a_writer_that_will_not_wait_gets_in_between_all_steps_and_loses_nothing(database, tmp_path, monkeypatch, seed):
    monkeypatch.setattr(snapshot, "_STEP_BYTES", 1000)
    monkeypatch.setattr(snapshot, "_STEP_ROWS", 7)
    seeded, steps = random.Random(seed), []
    with closing(sqlite3.connect(tmp_path / "live.db", timeout=0)) as writer:
        writer.executescript(f"PRAGMA foreign_keys = ON; PRAGMA synchronous = OFF; {SCHEMA}")
        for _ in range(150):
            change_something(writer, seeded)

        @sa.event.listens_for(database.engine, "before_cursor_execute")
        def write_meanwhile(_connection, cursor, statement, *_):
            if not cursor.connection.in_transaction and statement.startswith(("INSERT", "BEGIN")):
                steps.append(statement)
                change_something(writer, seeded)

        back_up(database, tmp_path / "backup.db")

    assert sum("parts" in step for step in steps) >= 8
    assert contents(tmp_path / "backup.db") == contents(tmp_path / "live.db")


def test_the_services_own_schema_is_copied_exactly(database, tmp_path):
    migrate(database)

    back_up(database, tmp_path / "backup.db")

    assert contents(tmp_path / "backup.db") == contents(tmp_path / "live.db")
    with database.read() as connection:
        assert connection.exec_driver_sql("PRAGMA foreign_keys").scalar() == 1


def test_no_code_rewrites_a_stored_blob():
    """The copy would miss a new value of the same length."""
    blobs = {(t.name, c.name) for t in metadata.sorted_tables for c in t.c if isinstance(c.type, sa.LargeBinary)}
    root = resource_folder("migrations").parent
    code = "".join(
        file.read_text(encoding="utf-8") for part in ("service", "worker") for file in (root / part).rglob("*.py")
    )

    assert blobs
    assert [blob for blob in blobs if re.search(r"\b{}\.update\(\)[^\n]*\b{}=".format(*blob), code)] == []
