"""Versions that share layers, and the keys of uploads.

Each stored table becomes a table of one layer. Its parts stay where they are, and are read once for their IDs.
"""

import io
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
ROWS_PER_PART = 20_000
PARTS = sa.table(
    "dataset_parts", *map(sa.column, ("version_id", "name", "start")), sa.column("content", sa.LargeBinary)
)


def upgrade() -> None:
    op.add_column("dataset_versions", sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True))
    tables = op.create_table(
        "dataset_tables",
        sa.Column("version_id", SERIAL, nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("below", sa.JSON(), nullable=False),
        sa.Column("pieces", sa.JSON(), nullable=False),
        sa.Column("runs", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("version_id", "name", name="pk_dataset_tables"),
        _of_a_version("dataset_tables"),
    )
    op.create_table(
        "upload_keys",
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("version_id", SERIAL, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_upload_keys"),
        _of_a_version("upload_keys"),
    )
    op.create_index("ix_upload_keys_version_id", "upload_keys", ["version_id"])
    connection = op.get_bind()
    versions = sa.table("dataset_versions", sa.column("id"), sa.column("report", sa.JSON()))
    for version_id, report in connection.execute(versions.select()).all():
        if report.get("reader_edition", 1) > 1:
            _add_keyed_tables(connection, version_id)
        for name in _names(connection, version_id) - {"original"}:
            index = _index(connection, version_id, name, has_key=report.get("assets") is not None)
            connection.execute(tables.insert().values(version_id=version_id, name=name, below=[], **index))


def _of_a_version(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["version_id"], ["dataset_versions.id"], name=f"fk_{table}_version_id", ondelete="CASCADE"
    )


def _names(connection: sa.Connection, version_id: int) -> set[str]:
    return set(connection.scalars(sa.select(PARTS.c.name).filter_by(version_id=version_id)))


def _contents(connection: sa.Connection, version_id: int, name: str) -> list[bytes]:
    query = sa.select(PARTS.c.content).filter_by(version_id=version_id, name=name).order_by(PARTS.c.start)
    return list(connection.scalars(query))


def _index(connection: sa.Connection, version_id: int, name: str, *, has_key: bool) -> dict[str, Any]:
    """A part may end in the middle of an asset's rows, and a run may not."""
    import polars as pl

    pieces: list[tuple[int, str, str]] = []
    runs: list[list[Any]] = [["", 0]]
    for content in _contents(connection, version_id, name):
        ids = pl.read_parquet(content, columns=[0]).to_series()
        if has_key and len(ids):
            continued = int((ids == pieces[-1][2]).sum()) if pieces else len(ids)
            runs[-1][1] += continued
            if continued < len(ids):
                runs.append([ids[continued], len(ids) - continued])
        pieces.append((len(ids), ids[0], ids[-1]) if has_key and len(ids) else (len(ids), "", ""))
    return {"pieces": pieces, "runs": runs if has_key else []}


def _add_keyed_tables(connection: sa.Connection, version_id: int) -> None:
    """For what was stored after release 0.1: endings were in no order, and other numbers had no table."""
    import polars as pl

    made = {}
    for name in _names(connection, version_id) & {"endings", "assets"}:
        rows = pl.concat(map(pl.read_parquet, _contents(connection, version_id, name)))
        if name == "endings":
            made[name] = rows.sort("asset_id", "component", "date").with_columns(withdrawn=False)
        else:
            links = rows.drop_nulls("other_ids").select(pl.col("other_ids").str.split("|"), stored_id="asset_id")
            links = links.explode("other_ids").rename({"other_ids": "asset_id"})
            made["numbers"] = links.unique().sort("asset_id", "stored_id")
    for name, rows in made.items():
        connection.execute(PARTS.delete().filter_by(version_id=version_id, name=name))
        for start in range(0, max(rows.height, 1), ROWS_PER_PART):
            rows.slice(start, ROWS_PER_PART).write_parquet(buffer := io.BytesIO(), statistics=False)
            part = {"version_id": version_id, "name": name, "start": start, "content": buffer.getvalue()}
            connection.execute(PARTS.insert().values(part))
