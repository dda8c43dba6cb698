"""How large values are stored: tables as Parquet in runs of rows, files and JSON as gzip.

A page or a download reads one part at a time, so its memory does not grow with the table.
"""

import gzip
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import sqlalchemy as sa

from spanlife.messages import Message
from spanlife_service.problems import NotFound
from spanlife_service.store.database import Database

if TYPE_CHECKING:
    import polars as pl

ROWS_PER_PART = 20_000
BYTES_PER_PART = 8 * 2**20


class Part(NamedTuple):
    name: str
    start: int
    """The number of its first row, or of its first byte."""
    content: bytes


def compress(content: bytes | memoryview) -> bytes:
    return gzip.compress(content, compresslevel=1, mtime=0)


def pack_json(value: Any) -> bytes:
    return compress(json.dumps(value, allow_nan=False, ensure_ascii=False, separators=(",", ":")).encode())


def unpack_json(content: bytes) -> Any:
    return json.loads(gzip.decompress(content))


def table_parts(name: str, table: "pl.DataFrame") -> Iterator[Part]:
    for start in range(0, max(table.height, 1), ROWS_PER_PART):
        buffer = io.BytesIO()
        table.slice(start, ROWS_PER_PART).write_parquet(buffer, statistics=False)
        yield Part(name, start, buffer.getvalue())


def file_parts(name: str, content: bytes) -> list[Part]:
    view = memoryview(content)
    starts = range(0, max(len(content), 1), BYTES_PER_PART)
    return [Part(name, start, compress(view[start : start + BYTES_PER_PART])) for start in starts]


def insert_parts(connection: sa.Connection, owner: sa.Column[Any], key: str | int, parts: Iterable[Part]) -> None:
    rows = [{owner.name: key, **part._asdict()} for part in parts]
    if rows:
        connection.execute(owner.table.insert(), rows)


@dataclass(frozen=True)
class Stored:
    """One table or file of a dataset version or of a result."""

    database: Database
    owner: sa.Column[Any]
    key: str | int
    name: str

    def schema(self) -> "pl.Schema":
        import polars as pl

        return pl.Schema(pl.read_parquet_schema(next(self._parts(0))[1]))

    def frames(self, first_row: int = 0, columns: list[str] | None = None) -> "Iterator[tuple[int, pl.DataFrame]]":
        """Runs of rows from `first_row` on, each with the number of its first. Fewer `columns` are quicker to read."""
        import polars as pl

        for start, content in self._parts(first_row):
            # By position, since Polars would take a name such as `*` for a pattern.
            places = list(map(list(pl.read_parquet_schema(content)).index, columns)) if columns else None
            yield max(start, first_row), pl.read_parquet(content, columns=places).slice(max(first_row - start, 0))

    def whole(self) -> "pl.DataFrame":
        import polars as pl

        columns = pl.concat([frame for _, frame in self.frames()], rechunk=False).get_columns()
        # Each is joined up as its pieces are let go, so that the table is never held twice.
        return pl.DataFrame([columns.pop(0).rechunk() for _ in range(len(columns))])

    def file(self) -> Iterator[bytes]:
        return (gzip.decompress(content) for _, content in self._parts(0))

    def _parts(self, first: int) -> Iterator[tuple[int, bytes]]:
        columns = self.owner.table.c
        mine = (self.owner == self.key) & (columns.name == self.name)
        gone = NotFound(Message("database.deleted_meanwhile", name=self.name))
        with self.database.read() as connection:
            starts = list(connection.scalars(sa.select(columns.start).where(mine).order_by(columns.start)))
        if not starts:
            raise gone
        for start in starts[sum(start <= first for start in starts) - 1 :]:
            # A connection for each part, so that a slow download holds none.
            with self.database.read() as connection:
                content = connection.scalar(sa.select(columns.content).where(mine, columns.start == start))
            if content is None:
                raise gone
            yield start, content
