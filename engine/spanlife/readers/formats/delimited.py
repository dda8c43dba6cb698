"""CSV and its relatives, read a block at a time, with the line and the number of fields of every row."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Final

import numpy as np
import polars as pl
from numpy.typing import NDArray

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.decoding import Text
from spanlife.readers.formats.grid import HEAD_ROWS, LINE, WIDTH, Grid, Source

_SEPARATORS = ",\t;|"
_BLOCK_CHARACTERS = 2**22
_BLOCK_CELLS = 200_000
_LINE_END = re.compile(r"\r\n?|\n")
_LONE_RETURN = re.compile(r"\r(?!\n)")
_FIELD = re.compile(r""""(?:[^"]|"")*+"|(?<![^,\n])'((?:[^'\n]|'(?![,\r\n]|\Z))*+)'""")


Mend = Callable[[list[str], list[str]], list[str]]
"""Given the headings and a row with too many fields, the row as it was meant, or else unchanged."""


def requoted(text: Text) -> Text:
    """With the usual quotation marks, if the first row under the header has a field between apostrophes."""
    first_row = text.text[:100_000].partition("\n")[2].partition("\n")[0]
    if all(field[1] is None for field in _FIELD.finditer(first_row)):
        return text
    usual = _FIELD.sub(lambda field: field[0] if field[1] is None else _quoted(field[1]), text.text)
    return Text(usual, text.encoding)


def _quoted(field: str) -> str:
    return '"' + field.replace('"', '""') + '"'


def delimited_grids(text: Text, *, quoted: bool = True, mend: Mend | None = None) -> Iterator[Grid]:
    """One grid for each separator that the file may have, the most frequent first."""
    start = text.text[:50_000]
    separators = sorted((mark for mark in _SEPARATORS if mark in start), key=start.count, reverse=True)
    refusals = []
    for separator in separators or [","]:
        parser = _Parser(text.text, separator, quoted and '"' in text.text, mend)
        try:
            head = parser.head()
        except InvalidInput as refusal:
            refusals.append(refusal)
        else:
            yield Grid(Source("tsv" if separator == "\t" else "csv", text.encoding, separator), head, parser.rows)
    if len(refusals) == max(len(separators), 1):
        raise refusals[0]


@dataclass(frozen=True)
class _Parser:
    text: str
    separator: str
    quoted: bool
    mend: Mend | None

    def head(self) -> list[list[str]]:
        return [fields for _, fields, _ in islice(self._records(), HEAD_ROWS)]

    def rows(self, columns: Sequence[int]) -> pl.DataFrame:
        blocks, height = [], 0
        for block in self._quoted_blocks(columns) if self.quoted else self._plain_blocks(columns):
            height += block.height
            limits.ROWS.check(height - 1)
            limits.CELLS.check((height - 1) * len(columns))
            blocks.append(block)
        return pl.concat(blocks, rechunk=True)

    def _blocks(self) -> Iterator[str]:
        """Runs of whole lines."""
        start = 0
        while start < len(self.text):
            line_end = _LINE_END.search(self.text, start + _BLOCK_CHARACTERS)
            end = line_end.end() if line_end else len(self.text)
            limits.LINE_LENGTH.check(end - start - _BLOCK_CHARACTERS - len("\r\n"))
            yield self.text[start:end]
            start = end

    def _line_blocks(self) -> Iterator[list[str]]:
        return map(_lines, self._blocks())

    def _plain_blocks(self, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        """Polars picks the columns out, but does not tell how many fields a row had, so those are counted here."""
        first, names = 1, [str(index) for index in range(max(columns) + 1)]
        header = f"{self.separator.join(names)}\n".encode()
        for block in self._blocks():
            content, widths = self._counted(block)
            if self.mend and widths.max() > len(headings := self._headings):
                rows = (line.split(self.separator) for line in _lines(block))
                mended = (self.mend(headings, row) if len(row) > len(headings) else row for row in rows)
                content, widths = self._counted("\n".join(map(self.separator.join, mended)) + "\n")
            limits.CELLS.check((len(widths) - 1) * len(columns))
            cells = pl.read_csv(
                header + content,
                separator=self.separator,
                columns=[names[index] for index in columns],
                quote_char=None,
                infer_schema=False,
                truncate_ragged_lines=True,
            )
            lines = pl.int_range(first, first + len(widths), eager=True)
            yield pl.DataFrame({LINE: lines, WIDTH: widths}).hstack(cells)
            first += len(widths)

    @property
    def _headings(self) -> list[str]:
        return _LINE_END.split(self.text[: limits.LINE_LENGTH.most], maxsplit=1)[0].split(self.separator)

    def _counted(self, block: str) -> tuple[bytes, NDArray[np.int64]]:
        """The block in UTF-8 with a line feed after every line, and each line's number of fields."""
        block = _LONE_RETURN.sub("\n", block)
        content = (block if block.endswith("\n") else block + "\n").encode(errors="replace")
        codes = np.frombuffer(content, np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        if np.diff(ends, prepend=0).max() > limits.LINE_LENGTH.most:
            _lines(block)
        separators = np.searchsorted(np.flatnonzero(codes == ord(self.separator)), ends)
        return content, np.diff(separators, prepend=0).astype(np.int64) + 1

    def _quoted_blocks(self, columns: Sequence[int]) -> Iterator[pl.DataFrame]:
        schema = {LINE: pl.Int64, WIDTH: pl.Int64, **{str(index): pl.String for index in columns}}
        padding = [""] * (max(columns) + 1)
        rows = (
            (line, len(fields), *map((fields + padding).__getitem__, columns)) for line, fields in self._sound_records()
        )
        while block := list(islice(rows, _BLOCK_CELLS // len(schema))):
            yield pl.DataFrame(dict(zip(schema, zip(*block, strict=True), strict=True)), schema)

    def _sound_records(self) -> Iterator[tuple[int, list[str]]]:
        """A stray quote would swallow the rows after it, so a row of several lines must be quoted strictly."""
        mark = re.escape(self.separator)
        field = rf'(?: *+"(?:[^"]|"")*+" *+|(?! *")[^{mark}\n]*+)'
        strict = re.compile(rf"{field}(?:{mark}{field})*+\n")
        for line, fields, raw in self._records():
            if len(raw) > 1 and not strict.fullmatch("".join(raw)):
                raise _unclosed_quote(line)
            yield line, fields

    def _records(self) -> Iterator[tuple[int, list[str], list[str]]]:
        """Each row's first line number, its fields, and the lines that it came from."""
        raw: list[str] = []

        def lines() -> Iterator[str]:
            for block in self._line_blocks():
                for text in block:
                    raw.append(text + "\n")
                    yield raw[-1]

        quoting: Final = csv.QUOTE_MINIMAL if self.quoted else csv.QUOTE_NONE
        line = 1
        try:
            for fields in csv.reader(lines(), delimiter=self.separator, quoting=quoting, skipinitialspace=True):
                yield line, fields, raw
                line += len(raw)
                raw.clear()
        except csv.Error:
            raise _unclosed_quote(line) from None


def _lines(block: str) -> list[str]:
    """Refuses a line that is too long."""
    lines = block.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")
    limits.LINE_LENGTH.check(max(map(len, lines)))
    return lines


def _unclosed_quote(line: int) -> InvalidInput:
    return InvalidInput(Message("reader.unclosed_quote"), line=line)
