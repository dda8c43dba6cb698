"""A consistent copy of a SQLite database that has no WAL, where any reader holds up every writer.

Rows are copied a few megabytes at a time, with no lock held in between. One last, short transaction then mends
whatever changed meanwhile, so the copy is the database as it stood at that moment. SQLite's own stepwise backup starts
again at every write, and on a busy service never ends.

A BLOB is compared by its length and the rest of its row, never read twice. So store a new row, and never rewrite one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

_STEP_BYTES = 4 * 2**20
_STEP_ROWS = 2000


def copy_in_steps(connection: sa.Connection, file: Path) -> None:
    connection.detach()  # Its settings must not reach the pool.
    run = connection.exec_driver_sql
    run("PRAGMA foreign_keys = OFF")
    run("ATTACH ? AS copy", (str(file),))
    run("PRAGMA copy.journal_mode = OFF")
    run("PRAGMA copy.synchronous = OFF")
    schema = run("SELECT type, name, sql FROM main.sqlite_master WHERE name NOT LIKE 'sqlite_%'").all()
    for kind, name, sql in schema:
        head, _, rest = sql.partition(f"{kind.upper()} ")
        if kind in ("table", "index"):
            run(f"{head}{kind} copy.{rest}")
        else:
            raise NotImplementedError(f"the {kind} {name} cannot be copied")
    tables = [_Table.named(connection, name) for kind, name, _ in schema if kind == "table"]

    for _ in range(2):  # The second round takes what was added during the first.
        for table in tables:
            for rows in table.missing_runs():
                table.copy("rowid BETWEEN ? AND ?", rows)
    run("BEGIN")
    for table in [*tables, _Table.named(connection, "sqlite_sequence")]:
        table.mend()
    run("COMMIT")


@dataclass(frozen=True)
class _Table:
    connection: sa.Connection
    name: str
    is_blob: dict[str, bool]

    @classmethod
    def named(cls, connection: sa.Connection, name: str) -> "_Table":
        columns = connection.exec_driver_sql("SELECT name, type FROM pragma_table_info(?, 'main')", (name,))
        return cls(connection, f'"{name}"', {f'"{column}"': kind == "BLOB" for column, kind in columns})

    def missing_runs(self) -> Iterator[tuple[int, int]]:
        """The first and last row ID of each step, from the end of the copy to the present end of the table."""
        run = self.connection.exec_driver_sql
        done, end = (run(f"SELECT max(rowid) FROM {side}.{self.name}").scalar() or 0 for side in ("copy", "main"))
        size = " + ".join(["0", *(f"ifnull(length({name}), 0)" for name, is_blob in self.is_blob.items() if is_blob)])
        listing = f"SELECT rowid, {size} FROM main.{self.name} WHERE rowid BETWEEN ? AND ? ORDER BY rowid LIMIT ?"
        while rows := run(listing, (done + 1, end, _STEP_ROWS)).all():
            total = 0
            for row_id, length in rows:
                total += length
                if total >= _STEP_BYTES or row_id == rows[-1][0]:
                    yield done + 1, row_id
                    done, total = row_id, 0

    def copy(self, condition: str, values: tuple[int, ...] = ()) -> None:
        # A row may bring the unique key of one that was copied earlier and has gone since.
        columns = ", ".join(["rowid", *self.is_blob])
        rows = f"SELECT {columns} FROM main.{self.name} WHERE {condition}"
        self.connection.exec_driver_sql(f"INSERT OR REPLACE INTO copy.{self.name} ({columns}) {rows}", values)

    def mend(self) -> None:
        same = " AND ".join(
            f"length(live.{name}) IS length(copied.{name})" if is_blob else f"live.{name} IS copied.{name}"
            for name, is_blob in self.is_blob.items()
        )
        unchanged = f"SELECT 1 FROM main.{self.name} AS live WHERE live.rowid = copied.rowid AND {same}"
        self.connection.exec_driver_sql(f"DELETE FROM copy.{self.name} AS copied WHERE NOT EXISTS ({unchanged})")
        self.copy(f"rowid NOT IN (SELECT rowid FROM copy.{self.name})")
