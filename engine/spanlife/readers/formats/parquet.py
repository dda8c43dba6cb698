"""Parquet. Polars does not tell a file's expanded size, so that is read from the footer first."""

import io
from typing import Any

import polars as pl

from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.formats.grid import Grid, Source, frame_grid, library_errors

PARQUET = b"PAR1"

# Field numbers of FileMetaData, RowGroup, ColumnChunk and ColumnMetaData in parquet.thrift.
_ROW_GROUPS, _CHUNKS, _CHUNK_METADATA, _VALUES, _EXPANDED_SIZE = 4, 1, 3, 5, 6
# Types of Thrift's compact protocol.
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _STRUCT = 1, 2, 3, 4, 5, 6, 7, 8, 9, 12


def parquet_grid(content: bytes) -> Grid:
    with library_errors(Message("reader.format.parquet")):
        _check_footer(content)
        scan = pl.scan_parquet(io.BytesIO(content))
        limits.check_table(scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        frame = scan.collect()
        structs = [name for name, dtype in frame.schema.items() if dtype == pl.Struct]
        frame = frame.unnest(structs, separator="_") if structs else frame
        cells = [pl.Series([column.name]).append(_as_text(column)) for column in frame]
        return frame_grid(Source("parquet", has_lines=False), cells, range(frame.height + 1))


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration):
        return pl.repeat(None, len(column), dtype=pl.String, eager=True)
    return (column.fill_nan(None) if column.dtype.is_float() else column).cast(pl.String)


def _check_footer(content: bytes) -> None:
    length = int.from_bytes(content[-8:-4], "little")
    footer = _struct(io.BytesIO(content[-8 - length : -8]))
    chunks = [chunk[_CHUNK_METADATA] for group in footer[_ROW_GROUPS] for chunk in group[_CHUNKS]]
    limits.EXPANDED_BYTES.check(sum(abs(chunk[_EXPANDED_SIZE]) for chunk in chunks))
    limits.CELLS.check(sum(abs(chunk[_VALUES]) for chunk in chunks))


def _struct(stream: io.BytesIO) -> dict[int, Any]:
    fields, number = {}, 0
    while header := stream.read(1)[0]:
        step, kind = divmod(header, 16)
        number = number + step if step else _value(stream, _I16)
        fields[number] = kind == _TRUE if kind in (_TRUE, _FALSE) else _value(stream, kind)
    return fields


def _value(stream: io.BytesIO, kind: int) -> Any:
    if kind in (_TRUE, _FALSE, _BYTE):
        return stream.read(1)[0]
    if kind in (_I16, _I32, _I64):
        zigzag = _varint(stream)
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind in (_DOUBLE, _BINARY):
        size = 8 if kind == _DOUBLE else _varint(stream)
        return stream.read(size)[size - 1] if size else None
    if kind == _LIST:
        size, item = divmod(stream.read(1)[0], 16)
        return [_value(stream, item) for _ in range(_varint(stream) if size == 15 else size)]
    if kind == _STRUCT:
        return _struct(stream)
    raise ValueError(f"unknown Thrift type {kind}")


def _varint(stream: io.BytesIO) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("integer too long")
