"""Tables as CSV that Excel opens correctly, and in which text cannot act as a formula."""

import codecs
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

# Japanese Excel takes the full-width signs as the start of a formula too.
_SIGN = r"[=+\-@＝＋－＠]"
_FORMULA_START = rf"^(\s*{_SIGN}|[\t\r\n])"
# Where the list separator is a semicolon or a tab, a cell starts after each of those and after each line break. Quotes
# do not prevent it, as they then stand in the middle of a cell.
_FORMULA_INSIDE = rf'([;\t\r\n])((?:[^\S\t\r\n]|")*{_SIGN})'


def csv_chunks(frames: "Iterable[pl.DataFrame]") -> Iterator[bytes]:
    """One CSV file, from successive runs of a table's rows."""
    import polars as pl

    for position, frame in enumerate(frames):
        # Without the mark, Excel reads UTF-8 as the local code page.
        start = codecs.BOM_UTF8 + _rows(pl.DataFrame([frame.columns], orient="row")) if position == 0 else b""
        yield start + _rows(frame)


def _rows(frame: "pl.DataFrame") -> bytes:
    import polars as pl

    text = pl.col(pl.String, pl.Categorical, pl.Enum).cast(pl.String)
    as_text = text.str.replace_all(_FORMULA_INSIDE, "$1'$2").str.replace(_FORMULA_START, "'$1")
    return frame.with_columns(as_text).write_csv(include_header=False, line_terminator="\r\n").encode()
