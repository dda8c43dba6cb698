"""A table as layers, each holding what one upload added or changed, so that an append never copies the whole.

A layer is cut into pieces, which are read when they are needed. In a table with a key, every layer is in the order of
that key, and a row hides those with its key in the layers below. Layers of a table with no key follow one another.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple, Self

import polars as pl

PIECE_ROWS = 20_000
_JUST_AFTER = "\0"
"""Put after an ID, it gives the least text that is greater."""


@dataclass(frozen=True, eq=False)
class Piece:
    rows: int
    first: str
    """Its least `asset_id`. This and `last` are empty in a table with no key."""
    last: str
    read: Callable[[Sequence[str]], pl.DataFrame]
    """Those of these columns that it has."""


Layer = tuple[Piece, ...]


class Run(NamedTuple):
    """The rows from one asset up to the first asset of the next run, in all layers together."""

    first: str
    rows: int


@dataclass(frozen=True)
class LayeredTable:
    key: tuple[str, ...]
    """Empty, or `asset_id` and perhaps other columns."""
    schema: pl.Schema
    layers: tuple[Layer, ...]
    """The oldest first."""
    runs: tuple[Run, ...]
    """Empty in a table with no key."""
    defaults: Mapping[str, str] = field(default_factory=dict)
    """What a column holds in a layer that lacks it, if not null."""
    _read_last: dict[object, tuple[Piece, pl.DataFrame]] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(cls, rows: pl.DataFrame, key: tuple[str, ...] = (), defaults: Mapping[str, str] | None = None) -> Self:
        """`rows` are in the order of their key, which none repeats."""
        layer = _layer([rows], key)
        return cls(key, rows.schema, (layer,), _runs_from("", layer) if key else (), defaults or {})

    @property
    def height(self) -> int:
        return sum(run.rows for run in self.runs) if self.key else sum(map(rows_in, self.layers))

    def frames(
        self, columns: Sequence[str] | None = None, first_row: int = 0, assets: Iterable[str] | None = None
    ) -> Iterator[tuple[int, pl.DataFrame]]:
        """The rows from `first_row` on, a few thousand at a time, each lot with the number of its first row.

        No asset is divided between lots. Given `assets`, it passes over the lots that hold none of them.
        """
        columns, pieces = columns or list(self.schema), [piece for layer in self.layers for piece in layer]
        sizes = [run.rows for run in self.runs] if self.key else [piece.rows for piece in pieces]
        starts = [0, *accumulate(sizes[:-1])]
        numbers = list(range(bisect_right(starts, first_row) - 1, len(starts)))
        if assets is not None and self.key:
            held = {bisect_right(self.runs, asset_id, key=lambda run: run.first) - 1 for asset_id in assets}
            numbers = [number for number in numbers if number in held] or numbers[:1]
        for number in numbers:
            rows = self._between(*self._bounds(number), columns) if self.key else self._read(0, pieces[number], columns)
            yield max(starts[number], first_row), rows.slice(max(first_row - starts[number], 0))

    def whole(self) -> pl.DataFrame:
        columns = pl.concat([rows for _, rows in self.frames()], rechunk=False).get_columns()
        self._read_last.clear()
        # Each is joined up as its pieces are let go, so that the table is never held twice.
        return pl.DataFrame([columns.pop(0).rechunk() for _ in range(len(columns))])

    def rows_of(self, assets: pl.Series, columns: Sequence[str] | None = None) -> pl.DataFrame:
        """Reads only the pieces that may hold these assets. `columns` must include `asset_id`."""
        columns = columns or list(self.schema)
        found = [_picked(self.schema.to_frame(), columns)]
        for _, wanted in self._by_run(assets.unique().sort().to_frame("asset_id")):
            rows = self._between(*_span(wanted), columns)
            found.append(_taken(rows, rows["asset_id"].is_in(wanted["asset_id"].implode()).arg_true()))
        return pl.concat(found)

    def among(self, keys: pl.DataFrame) -> pl.DataFrame:
        """Those of `keys`, which are in order, that the table has."""
        found = (some.filter(self._places(some).is_not_null()) for _, some in self._by_run(keys))
        return pl.concat([keys.clear(), *found])

    def widened(self, schema: pl.Schema) -> Self:
        """With the columns of `schema` too. One that it gives another type becomes text."""
        both = {name: dtype if schema.get(name, dtype) == dtype else pl.String() for name, dtype in self.schema.items()}
        return replace(self, schema=pl.Schema(both | {name: schema[name] for name in schema if name not in both}))

    def followed_by(self, rows: pl.DataFrame) -> Self:
        """For a table with no key."""
        return replace(self, layers=(*self.layers, _layer([self.conformed(rows, list(self.schema))], ())))

    def updated(self, rows: pl.DataFrame, watched: str | None = None) -> tuple[Self, pl.Series]:
        """With a layer of those `rows` that are new or differ, and the value that `watched` had for each of `rows`.

        They are in the order of their key, which none repeats. A null erases nothing.
        """
        columns, changes, before, added = list(self.schema), [], [], {}
        for number, new in self._by_run(self.conformed(rows, columns)):
            places = self._places(new)
            added[number] = places.null_count()
            if places.null_count() < len(places):
                old = _taken(self._stacked(*_span(new), columns), places)
                changes.append(_changed(old, new))
            else:
                old = new.clear(new.height)
                changes.append(new)
            before += [old[watched]] if watched else []
        self._read_last.clear()
        table = replace(self, layers=(*self.layers, _layer([self.schema.to_frame(), *changes], self.key)))
        runs = (run for number in range(len(self.runs)) for run in table._grown(number, added.get(number, 0)))
        return replace(table, runs=tuple(runs)), pl.concat(before) if before else pl.Series()

    def top_merged(self, count: int) -> Iterator[pl.DataFrame]:
        """The pieces of one layer that can stand for the newest `count`. Each has all the table's columns."""
        top = replace(self, layers=self.layers[-count:])
        if count == 1:
            return (top._read(0, piece, list(self.schema)) for piece in top.layers[0])
        return _cut((rows for _, rows in top.frames()), self.key)

    def _grown(self, number: int, added: int) -> tuple[Run, ...]:
        first, rows = self.runs[number]
        if not added or rows + added <= 2 * PIECE_ROWS:
            return (Run(first, rows + added),)
        return _runs_from(first, _layer([self._between(*self._bounds(number), ["asset_id"])], self.key))

    def _bounds(self, number: int) -> tuple[str, str | None]:
        return self.runs[number].first, self.runs[number + 1].first if number + 1 < len(self.runs) else None

    def _by_run(self, rows: pl.DataFrame) -> Iterator[tuple[int, pl.DataFrame]]:
        starts = rows["asset_id"].search_sorted(pl.Series([run.first for run in self.runs]), "left").to_list()
        for number, (start, end) in enumerate(zip(starts, [*starts[1:], rows.height], strict=True)):
            if end > start:
                yield number, rows.slice(start, end - start)

    def _places(self, rows: pl.DataFrame) -> pl.Series:
        """For each row, where `_stacked` has the newest one with its key, or null."""
        stored = self._stacked(*_span(rows), self.key).with_row_index("place")
        if len(self.layers) > 1:
            stored = stored.unique(self.key, keep="last")
        return _picked(rows, self.key).join(stored, on=self.key, how="left", maintain_order="left")["place"]

    def _between(self, low: str, high: str | None, columns: Sequence[str]) -> pl.DataFrame:
        """The assets from `low`, up to but without `high`."""
        if sum(any(_overlapping(layer, low, high)) for layer in self.layers) < 2:
            return _picked(self._stacked(low, high, list(dict.fromkeys(["asset_id", *columns]))), columns)
        rows = self._stacked(low, high, list(dict.fromkeys([*self.key, *columns])))
        keys = _picked(rows, self.key).with_row_index("place").sort(*self.key, "place")
        is_newest = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift(-1)) for name in self.key)
        # Text gathered from one chunk shares its bytes; from several, it is copied.
        return _picked(rows, columns).rechunk()[keys.filter(is_newest)["place"]]

    def _stacked(self, low: str, high: str | None, columns: Sequence[str]) -> pl.DataFrame:
        """Each layer's rows of these assets, one layer after another, hidden rows included."""
        found = []
        for number, layer in enumerate(self.layers):
            for piece in _overlapping(layer, low, high):
                rows = self._read(number, piece, columns)
                start = rows["asset_id"].search_sorted(low, "left") if piece.first < low else 0
                end = piece.rows if high is None or piece.last < high else rows["asset_id"].search_sorted(high, "left")
                found.append(rows.slice(start, end - start))
        return pl.concat(found, rechunk=False) if found else _picked(self.schema.to_frame(), columns)

    def _read(self, layer: int, piece: Piece, columns: Sequence[str]) -> pl.DataFrame:
        """A piece of a thin layer reaches over many runs, so each layer's last is kept."""
        slot = layer, tuple(columns)
        if slot not in self._read_last or self._read_last[slot][0] is not piece:
            # Even to count a piece's rows takes a column.
            self._read_last[slot] = piece, self.conformed(piece.read([next(iter(self.schema)), *columns]), columns)
        return self._read_last[slot][1]

    def conformed(self, rows: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
        """These columns of `rows`, with the types that they have here."""
        held = {column.name: column for column in rows}

        def conformed(name: str, dtype: pl.DataType) -> pl.Series:
            if name not in held:
                return pl.Series(name, [self.defaults.get(name)], dtype).new_from_index(0, rows.height)
            return held[name] if held[name].dtype == dtype else _as_text(held[name])

        return pl.DataFrame([conformed(name, self.schema[name]) for name in columns])


def rows_in(layer: Layer) -> int:
    return sum(piece.rows for piece in layer)


def _layer(frames: Iterable[pl.DataFrame], key: tuple[str, ...]) -> Layer:
    return tuple(Piece(rows.height, *id_range(rows, key), partial(_picked, rows)) for rows in _cut(frames, key))


def id_range(rows: pl.DataFrame, key: tuple[str, ...]) -> tuple[str, str]:
    return (rows["asset_id"][0], rows["asset_id"][-1]) if key and rows.height else ("", "")


def _cut(frames: Iterable[pl.DataFrame], key: tuple[str, ...]) -> Iterator[pl.DataFrame]:
    """The same rows in lots of about `PIECE_ROWS`, which divide no asset. No rows give one empty lot."""
    rest = None
    for rows in frames:
        rest = rows if rest is None else pl.concat([rest, rows], rechunk=False)
        while rest.height > PIECE_ROWS:
            end = rest["asset_id"].search_sorted(rest["asset_id"][PIECE_ROWS - 1], "right") if key else PIECE_ROWS
            if end == rest.height:
                break
            yield rest.head(end)
            rest = rest.slice(end)
    assert rest is not None
    yield rest


def _runs_from(first: str, layer: Layer) -> tuple[Run, ...]:
    return Run(first, layer[0].rows), *(Run(piece.first, piece.rows) for piece in layer[1:])


def _overlapping(layer: Layer, low: str, high: str | None) -> Iterator[Piece]:
    return (piece for piece in layer if piece.rows and piece.last >= low and (high is None or piece.first < high))


def _span(rows: pl.DataFrame) -> tuple[str, str]:
    return rows["asset_id"][0], rows["asset_id"][-1] + _JUST_AFTER


def _picked(rows: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    """Not `select`, which would take a name such as `*` for a pattern."""
    held = {column.name: column for column in rows}
    return pl.DataFrame([held[name] for name in dict.fromkeys(columns) if name in held])


def _taken(rows: pl.DataFrame, places: pl.Series) -> pl.DataFrame:
    """Text that is picked from a piece keeps all the piece's text alive, so a few rows are copied out."""
    taken = rows[places]
    return pl.read_ipc(taken.write_ipc(None).getvalue()) if 8 * taken.height < rows.height else taken


def _changed(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The rows of `new` that say what `old` does not, with their nulls filled from it."""
    both = pl.DataFrame([column.alias(str(number)) for number, column in enumerate([*new, *old])])
    pairs = [(pl.nth(number), pl.nth(new.width + number)) for number in range(new.width)]
    differs = pl.any_horizontal(now.ne_missing(before) & now.is_not_null() for now, before in pairs)
    changed = both.lazy().filter(differs).select(now.fill_null(before) for now, before in pairs).collect()
    changed.columns = new.columns
    return changed


def _as_text(column: pl.Series) -> pl.Series:
    return column.cast(pl.String).str.strip_suffix(".0") if column.dtype.is_numeric() else column.cast(pl.String)
