"""A file's cells as text, before anything is known of what they mean."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits

HEAD_ROWS = 100
"""The header must be among these."""
LINE, WIDTH = "line", "width"


@dataclass(frozen=True)
class Source:
    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    has_lines: bool = True
    """If not, a row is known by its position, from 1."""
    counts_from_1904: bool = False
    """Whether the workbook counts its days from 1904, as old Macintosh ones do."""

    @property
    def is_page(self) -> bool:
        """Whether people lay such files out, with titles, units and totals."""
        return self.format in ("csv", "tsv", "xlsx")


@dataclass(frozen=True)
class Grid:
    source: Source
    head: list[list[str]]
    """The first rows."""
    rows: Callable[[Sequence[int]], pl.DataFrame]
    """Every row: LINE, WIDTH (its number of fields), and the columns asked for, each named by its index."""
    merged: dict[int, list[range]] = field(default_factory=dict)
    """For each column, the lines whose cell is merged with another."""


def frame_grid(source: Source, cells: Sequence[pl.Series], lines: Sequence[int]) -> Grid:
    """A grid of columns of text that are already in memory."""
    # A repeated text is stored once in a workbook or a Parquet file, so it can expand again here.
    limits.EXPANDED_BYTES.check(sum(int(column.str.len_bytes().cast(pl.Int64).sum()) for column in cells))
    frame = pl.DataFrame({str(index): column for index, column in enumerate(cells)})

    def rows(columns: Sequence[int]) -> pl.DataFrame:
        return frame.select(
            pl.Series(LINE, lines, pl.Int64),
            pl.lit(frame.width, pl.Int64).alias(WIDTH),
            *(pl.col(str(i)) if i < frame.width else pl.lit(None, pl.String).alias(str(i)) for i in columns),
        )

    head = frame.head(HEAD_ROWS)
    return Grid(source, [[cell or "" for cell in row] for row in head.rows()], rows)


@contextmanager
def library_errors(what: Message) -> Iterator[None]:
    """Whatever a parser raises for a broken file, as a refusal. A Rust panic is no `Exception`."""
    try:
        yield
    except (InvalidInput, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InvalidInput(Message("reader.unsound_file", what=what)) from error
