"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.decoding import Text
from spanlife.readers.formats.features import feature_rows
from spanlife.readers.formats.grid import Grid, Source, frame_grid

_START = re.compile(r'\s*+(\{\s*+["}]|\[\s*+[\[\]{])')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_SPACE = re.compile(r"\s*")


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def check_json_size(text: str) -> None:
    """Refuses JSON that is too long or too deep to parse."""
    limits.JSON_BYTES.check(len(text))
    marks = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8)
    brackets = marks[np.isin(marks, np.frombuffer(b"[]{}", np.uint8))]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    limits.JSON_DEPTH.check(int(steps.cumsum(dtype=np.int32).max(initial=0)))


def json_grid(text: Text) -> Grid:
    check_json_size(text.text)
    lines, rows = map(list, zip(*_documents(text.text), strict=True))
    is_lines = len(rows) > 1
    if not is_lines:
        rows = _rows_of(rows[0])
        lines = list(range(1, len(rows) + 1))
    rows = feature_rows(rows)
    if not rows:
        raise InvalidInput(Message("reader.json_no_rows"))
    if all(isinstance(row, list) for row in rows) and len({len(row) for row in rows}) == 1:
        limits.check_table(len(rows) - 1, len(rows[0]))
        columns = [[_cell(value) for value in column] for column in zip(*rows, strict=True)]
    else:
        columns, lines = _columns(rows), [0, *lines]
    try:
        cells = [pl.Series(values=column, dtype=pl.String) for column in columns]
    except (UnicodeError, TypeError):
        raise InvalidInput(Message("reader.json_half_character")) from None
    return frame_grid(Source("jsonl" if is_lines else "json", text.encoding, has_lines=is_lines), cells, lines)


def _documents(text: str) -> Iterator[tuple[int, Any]]:
    """Each top-level value with its line. Numbers stay as they are written."""
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_float=str, parse_int=str, parse_constant=str)
    line, counted, position = 1, 0, 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        line, counted = line + text.count("\n", counted, space.end()), space.end()
        try:
            value, position = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            message = Message("reader.json_broken", character=error.colno, cause=error.msg)
            raise InvalidInput(message, line=error.lineno) from None
        yield line, value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InvalidInput(Message("reader.json_key_twice", key=key[:60]))
        fields[key] = value
    return fields


def _rows_of(document: Any) -> list[Any]:
    """The rows of a list, of an object around one list, of an object of columns, or of a single row."""
    if not isinstance(document, dict):
        return list(document)
    if isinstance(document.get("features"), list):
        return list(document["features"])
    if len(nested := list(_lists_of_objects(document))) == 1:
        return nested[0]
    if document and all(isinstance(value, dict) for value in document.values()):
        return _rows_by_label(document)
    lists = [value for value in document.values() if isinstance(value, list)]
    tables = [value for value in lists if value and isinstance(value[0], dict | list)]
    if len(tables) == 1:
        return [document["columns"], *tables[0]] if _is_split(document, tables[0]) else tables[0]
    if not tables and len(lists) == len(document) and len({len(value) for value in lists}) == 1:
        return [dict(zip(document, row, strict=True)) for row in zip(*lists, strict=True)]
    return [document]


def _lists_of_objects(document: dict[str, Any]) -> Iterator[list[Any]]:
    for value in document.values():
        if isinstance(value, dict):
            yield from _lists_of_objects(value)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield value


def _rows_by_label(columns: dict[str, dict[str, Any]]) -> list[Any]:
    """What pandas writes by default: each column as an object, keyed by the labels of the rows."""
    rows: dict[str, dict[str, Any]] = {}
    for name, column in columns.items():
        for label, value in column.items():
            rows.setdefault(label, {})[name] = value
    return list(rows.values())


def _is_split(document: dict[str, Any], rows: list[Any]) -> bool:
    return isinstance(document.get("columns"), list) and isinstance(rows[0], list)


def _columns(rows: list[Any]) -> list[list[str | None]]:
    """Each key's cells, under the key itself."""
    columns: dict[str, list[str | None]] = {}
    for position, row in enumerate(rows, 1):
        if not isinstance(row, dict):
            raise InvalidInput(Message("reader.json_row_not_object", row=position))
        for key, value in _flat(row):
            if key not in columns:
                limits.check_table(len(rows), len(columns) + 1)
                columns[key] = [key, *[None] * len(rows)]
            if columns[key][position] is not None:
                raise InvalidInput(Message("reader.json_row_key_twice", row=position, key=key[:60]))
            columns[key][position] = _cell(value)
    return list(columns.values())


def _flat(row: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}_")
        else:
            yield prefix + key, value


def _cell(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value, ensure_ascii=False)
