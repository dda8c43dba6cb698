"""A version's tables in SQL. It stores one layer of each, on top of those that earlier versions stored.

Polars is loaded with this module, so the API imports it only where it reads rows.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import polars as pl
import sqlalchemy as sa

from spanlife.core.datasets import ReadReport
from spanlife.messages import Message
from spanlife.readers.layered import LayeredDataset, key_and_defaults
from spanlife.readers.layers import Layer, LayeredTable, Piece, Run, id_range, rows_in
from spanlife_service.datasets.packed import PackedTable
from spanlife_service.problems import NotFound
from spanlife_service.store.database import Database
from spanlife_service.store.parts import Part, Stored
from spanlife_service.store.tables import dataset_parts, dataset_tables

_PEAK_OVER_LOADED = 1.5
_GROWTH = 8
"""Layers are merged once the result would be this many times the largest. So a row is seldom stored again, and a
table has a few dozen layers at most."""


class StoredTables(Mapping[str, LayeredTable]):
    """By name. Each is opened when it is first asked for."""

    def __init__(self, database: Database, version_id: int, report: ReadReport, sha256: str) -> None:
        self._database, self._report, self._sha256 = database, report, sha256
        self._opened: dict[str, LayeredTable] = {}
        with database.read() as connection:
            rows = connection.execute(dataset_tables.select().filter_by(version_id=version_id))
            self._rows = {row.name: row for row in rows}
        if "rows" not in self._rows:
            raise NotFound(Message("database.deleted_meanwhile", name="rows"))

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: object) -> bool:
        return name in self._rows

    def __getitem__(self, name: str) -> LayeredTable:
        if name not in self._opened:
            self._opened[name] = self._open(name)
        return self._opened[name]

    def dataset(self) -> LayeredDataset:
        return LayeredDataset(self, self._report, self._sha256)

    def stored_ids(self, ids: Sequence[str]) -> list[str]:
        """The ID under which each is stored, where it is another number of just one renumbered bridge."""
        if "numbers" not in self:
            return list(ids)
        links = self["numbers"].rows_of(pl.Series(ids, dtype=pl.String)).unique("asset_id", keep="none")
        if links.height:
            links = links.join(self["assets"].rows_of(links["asset_id"], ["asset_id"]), on="asset_id", how="anti")
        stored = dict(links.iter_rows())
        return [stored.get(asset_id, asset_id) for asset_id in ids]

    def shared_with(self, name: str, table: LayeredTable) -> list[int]:
        """The versions that hold the lowest layers of `table`, which an append made of this version's."""
        if name not in self._opened:
            return []
        layers = zip(self._owners(name), self[name].layers, table.layers, strict=False)
        return [owner for owner, stored, layer in layers if stored is layer]

    def _owners(self, name: str) -> list[int]:
        row = self._rows[name]
        return [*row.below, *([row.version_id] if row.pieces else [])]

    def _open(self, name: str) -> LayeredTable:
        columns, owners = dataset_tables.c, self._owners(name)
        query = sa.select(columns.version_id, columns.pieces).where(
            columns.name == name, columns.version_id.in_(owners)
        )
        with self._database.read() as connection:
            pieces = {row.version_id: row.pieces for row in connection.execute(query)}
        if len(pieces) < len(owners):
            raise NotFound(Message("database.deleted_meanwhile", name=name))
        layers = [_StoredLayer(self._database, owner, name) for owner in owners]
        key, defaults = key_and_defaults(self._report, name)
        return LayeredTable(
            key,
            layers[-1].schema(),
            tuple(layer.pieces(pieces[layer.owner]) for layer in layers),
            tuple(Run(*run) for run in self._rows[name].runs),
            defaults,
        )


@dataclass
class _StoredLayer:
    database: Database
    owner: int
    name: str
    _fetched: tuple[int, bytes] = (-1, b"")
    _schema: pl.Schema | None = None

    def pieces(self, index: list[tuple[int, str, str]]) -> Layer:
        pieces, start = [], 0
        for rows, first, last in index:
            pieces.append(Piece(rows, first, last, partial(self._read, start)))
            start += rows
        return tuple(pieces)

    def schema(self, start: int = 0) -> pl.Schema:
        """All its parts have the same, so `start` may name whichever is wanted anyway."""
        if self._schema is None:
            self._schema = pl.Schema(pl.read_parquet_schema(self._content(start)))
        return self._schema

    def _content(self, start: int) -> bytes:
        if self._fetched[0] != start:
            query = sa.select(dataset_parts.c.content).filter_by(version_id=self.owner, name=self.name, start=start)
            with self.database.read() as connection:
                content = connection.scalar(query)
            if content is None:
                raise NotFound(Message("database.deleted_meanwhile", name=self.name))
            self._fetched = start, content
        return self._fetched[1]

    def _read(self, start: int, columns: Sequence[str]) -> pl.DataFrame:
        # By position, since Polars would take a name such as `*` for a pattern.
        places = [place for place, name in enumerate(self.schema(start)) if name in columns]
        return pl.read_parquet(self._content(start), columns=places)


def loading_mb(table: LayeredTable) -> int:
    """Roughly the peak. Polars keeps 16 bytes for a text and 8 for a number, and joining pieces up takes more."""
    row_bytes = sum(16 if dtype == pl.String else 8 for dtype in table.schema.values())
    return round(_PEAK_OVER_LOADED * table.height * row_bytes / 2**20)


def pack(dataset: LayeredDataset, previous: StoredTables | None) -> list[PackedTable]:
    """What a new version must store, given what the one that it was appended to has."""
    return [_pack(name, table, previous) for name, table in dataset.tables.items()]


def _pack(name: str, table: LayeredTable, previous: StoredTables | None) -> PackedTable:
    below, sizes = previous.shared_with(name, table) if previous else [], list(map(rows_in, table.layers))
    runs = [(run.first, run.rows) for run in table.runs]
    if previous and below and not sum(sizes[len(below) :]) and table.schema == previous[name].schema:
        return PackedTable(name, below, runs, [], [])
    count = max(len(sizes) - len(below), _layers_to_merge(sizes, table.height))
    pieces, parts, start = [], [], 0
    for rows in table.top_merged(count):
        buffer = io.BytesIO()
        rows.rechunk().write_parquet(buffer, compression_level=1, statistics=False)
        pieces.append((rows.height, *id_range(rows, table.key)))
        parts.append(Part(name, start, buffer.getvalue()))
        start += rows.height
    return PackedTable(name, below[: len(sizes) - count], runs, pieces, parts)


def _layers_to_merge(sizes: list[int], height: int) -> int:
    """How many of the newest. All, if as many rows are hidden as are shown."""
    if sum(sizes) >= 2 * height:
        return len(sizes)
    weights = [max(size, 1) for size in sizes]
    enough = (count for count in range(len(sizes), 1, -1) if sum(weights[-count:]) >= _GROWTH * max(weights[-count:]))
    return next(enough, 1)


@dataclass(frozen=True, kw_only=True)
class VersionRows(Stored):
    """A version's rows, as a query pages through any stored table."""

    table: LayeredTable = field(repr=False)
    assets: Sequence[str] | None = None
    """The only ones that the query can choose, so that the rest need not be read."""

    def schema(self) -> pl.Schema:
        return self.table.schema

    def frames(self, first_row: int = 0, columns: list[str] | None = None) -> Iterator[tuple[int, pl.DataFrame]]:
        # A query renames the columns of the frames that it is given.
        return ((start, rows.clone()) for start, rows in self.table.frames(columns, first_row, self.assets))

    def whole(self) -> pl.DataFrame:
        return self.table.whole()
