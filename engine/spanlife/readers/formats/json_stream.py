"""JSON too large to hold: a list of objects, or one object after another, parsed one at a time."""

import codecs
import json
import re
from collections.abc import Iterator
from gzip import GzipFile
from typing import IO, Any

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits

_BLOCK_BYTES = 2**22
_LONGEST_OBJECT = 2**24
_BETWEEN_OBJECTS = re.compile(r"[\s,]*")


class ObjectStream:
    """`skip` characters come before the first object. If they open a list, it must be closed.

    `marker` is text that every object has, and that must not come again after the list.
    """

    def __init__(
        self, stream: IO[bytes] | GzipFile, encoding: str, skip: int, marker: re.Pattern[str], *, in_list: bool
    ) -> None:
        self._stream, self._encoding, self._in_list = stream, encoding, in_list
        self._marker = marker
        self._decoder = codecs.getincrementaldecoder(encoding)()
        self._text, self._position, self._bytes = "", 0, 0
        self._read_on()
        self._position = skip

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Numbers stay as they are written."""
        parse = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).raw_decode
        row = 1
        while opening := self._next_character():
            if opening == "]" and self._in_list:
                return self._close_list(row)
            if opening != "{":
                raise InvalidInput(Message("reader.json_row_not_object", row=row))
            try:
                value, self._position = parse(self._text, self._position)
            except (json.JSONDecodeError, RecursionError) as error:
                # Most often the block merely ends inside the object.
                if len(self._text) - self._position > _LONGEST_OBJECT or not self._read_on():
                    cause = getattr(error, "msg", "nesting")
                    raise InvalidInput(Message("reader.json_row_broken", row=row, cause=cause)) from None
            else:
                yield value
                row += 1
        if self._in_list:
            raise InvalidInput(Message("reader.json_cut_short", row=row - 1))
        return None

    def _close_list(self, row: int) -> None:
        """The objects of a second list would otherwise be lost."""
        self._read_on()
        if self._marker.search(self._text, self._position):
            raise InvalidInput(Message("reader.json_after_list", row=row - 1))

    def _next_character(self) -> str:
        while (gap := _BETWEEN_OBJECTS.match(self._text, self._position)) is not None:
            self._position = gap.end()
            if self._position < len(self._text) or not self._read_on():
                break
        return self._text[self._position : self._position + 1]

    def _read_on(self) -> bool:
        block = self._stream.read(_BLOCK_BYTES)
        self._bytes += len(block)
        limits.STREAMED_BYTES.check(self._bytes)
        try:
            text = self._decoder.decode(block, final=not block)
        except UnicodeError:
            raise InvalidInput(Message("reader.wrong_encoding", encoding=self._encoding)) from None
        self._text, self._position = self._text[self._position :] + text, 0
        return bool(block)
