"""The rows that a query chooses, in its order.

To sort, one pass over the table's parts reads only the columns that decide, and keeps the best rows' numbers. A second
fetches those rows. So memory depends on how many rows are wanted at once, and not on the table.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.rows.conditions import cells_of, condition
from spanlife_service.rows.query import RowChoice, RowQuery

if TYPE_CHECKING:
    from spanlife_service.store.parts import Stored

ROW = "\0row"
"""The column that holds each row's number in the stored table."""

_SORTED_AT_ONCE = 1_000_000
_SPARE_ROWS = 100_000
_FETCHED_AT_ONCE = 100_000
_SENT_AT_ONCE = 20_000


class Selection:
    """Raises InvalidInput at once for a query that does not fit the table."""

    def __init__(self, table: "Stored", query: RowChoice) -> None:
        self._table = table
        self.schema = table.schema()
        self._condition = condition(self.schema, query, lambda test: any(map(len, self._scan(0, test, []))))
        sort = query.sort if isinstance(query, RowQuery) else None
        self._sort, self._falling = sort or None, False
        if sort and sort not in self.schema:
            self._sort, self._falling = sort[1:], True
            if not sort.startswith("-") or self._sort not in self.schema:
                raise InvalidInput(Message("filter.bad_sort", text=sort, columns=list(self.schema)), "sort")

    def count(self) -> int:
        return sum(map(len, self._scan(0, self._condition, []))) if self.schema else 0

    def columns(self, names: dict[str, str]) -> pl.DataFrame:
        """A few columns of all the rows, in the table's order. `names` gives each new name its column."""
        wanted = [cells_of(self.schema, column).alias(name) for name, column in names.items()]
        return pl.concat(self._scan(0, self._condition, wanted)).drop(ROW)

    def first(self, count: int, from_row: int | None) -> pl.DataFrame:
        """Up to `count` rows, each with its `ROW`, starting where the stored row `from_row` stands in the order."""
        if not self.schema:
            return _numbered(0, pl.DataFrame())
        if self._sort is not None:
            return self._fetch(self._first_sorted(self._sort, count, from_row))
        found: list[pl.DataFrame] = []
        for frame in self._scan(from_row or 0, self._condition, []):
            found.append(frame.head(count))
            if sum(map(len, found)) >= count:
                break
        return self._fetch(pl.concat(found)[ROW].head(count))

    def frames(self) -> Iterator[pl.DataFrame]:
        """All the rows, in runs. There is at least one run, which may be empty."""
        if self._sort is None:
            for _, frame in self._table.frames():
                frame.columns = [str(position) for position in range(frame.width)]
                chosen = frame if self._condition is None else frame.filter(self._condition)
                chosen.columns = list(self.schema)
                yield chosen
            return
        yield self.schema.to_frame()
        from_row = None
        while True:
            numbers = self._first_sorted(self._sort, _SORTED_AT_ONCE + 1, from_row)
            for start in range(0, min(len(numbers), _SORTED_AT_ONCE), _FETCHED_AT_ONCE):
                yield from self._fetch(numbers.slice(start, _FETCHED_AT_ONCE)).drop(ROW).iter_slices(_SENT_AT_ONCE)
            if len(numbers) <= _SORTED_AT_ONCE:
                return
            from_row = numbers[-1]

    def _scan(self, first_row: int, test: pl.Expr | None, wanted: list[pl.Expr]) -> Iterator[pl.DataFrame]:
        """`ROW` and `wanted` of the rows that pass `test`, a part at a time. Columns are called as in `cells_of`."""
        used = {name for cells in (*wanted, test) if cells is not None for name in cells.meta.root_names()}
        positions = sorted(used, key=int) or ["0"]  # Even to count rows takes a column.
        for start, frame in self._table.frames(first_row, [list(self.schema)[int(name)] for name in positions]):
            frame.columns = positions
            numbered = _numbered(start, frame)
            yield (numbered if test is None else numbered.filter(test)).select(ROW, *wanted)

    def _first_sorted(self, column: str, count: int, from_row: int | None) -> pl.Series:
        cells = cells_of(self.schema, column)
        ahead = None if from_row is None else self._not_before(column, from_row)
        order, falling = [cells.is_null(), cells, pl.col(ROW)], [False, self._falling, False]
        kept: list[pl.DataFrame] = []
        for frame in self._scan(0, self._condition, [cells]):
            kept.append(frame if ahead is None else frame.filter(ahead))
            if sum(map(len, kept)) > count + _SPARE_ROWS:
                kept = [pl.concat(kept).bottom_k(count, by=order, reverse=falling)]
        return pl.concat(kept).bottom_k(count, by=order, reverse=falling).sort(order, descending=falling)[ROW]

    def _not_before(self, column: str, row: int) -> pl.Expr:
        _, frame = next(self._table.frames(row, [column]))
        if frame.is_empty():
            return pl.lit(False)
        cells, value, later = cells_of(self.schema, column), frame[column][0], pl.col(ROW) >= row
        if value is None:
            return cells.is_null() & later
        mark = pl.lit(value, frame[column].dtype)
        return cells.is_null() | (cells < mark if self._falling else cells > mark) | ((cells == mark) & later)

    def _fetch(self, numbers: pl.Series) -> pl.DataFrame:
        """These rows, in this order. Parts that hold none of them are not read."""
        found, left = [_numbered(0, self.schema.to_frame()).clear()], numbers.sort()
        while len(left):
            start, frame = next(self._table.frames(left[0]))
            here = left.filter(left < start + frame.height)
            # Text that is picked from a part would keep the whole part's buffers alive. Serialising copies it out.
            picked = _numbered(start, frame)[here - start]
            found.append(pl.read_ipc(picked.write_ipc(None).getvalue()))
            left = left.slice(len(here))
        return pl.concat(found)[numbers.arg_sort().arg_sort()]


def _numbered(start: int, frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(pl.int_range(start, start + frame.height, dtype=pl.Int64, eager=True).alias(ROW))
