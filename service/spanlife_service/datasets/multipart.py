"""An upload that comes as a form, as from `curl -F`: one file, and perhaps options beside it."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message

_BLOCK_BYTES = 2**20
_MOST_PARTS, _LONGEST_FIELD = 300, 2_000


@dataclass(frozen=True)
class Form:
    file: Path
    sha256: str
    fields: list[tuple[str, str]]


def read_form(body: Path, content_type: str) -> Form | None:
    """Writes the form's file beside `body`. None if the body is no form, whatever its content type says."""
    if not content_type.lower().startswith("multipart/"):
        return None
    from python_multipart.exceptions import FormParserError
    from python_multipart.multipart import MultipartParser, parse_options_header

    boundary, file = parse_options_header(content_type)[1].get(b"boundary"), body.with_name("file")
    with body.open("rb") as stream, file.open("w+b") as target:
        if not boundary or not stream.read(len(boundary) + 10).lstrip().startswith(b"--" + boundary):
            return None
        stream.seek(0)
        parts = _Parts(target)
        try:
            parser = MultipartParser(
                boundary,
                {
                    "on_header_value": parts.header,
                    "on_header_end": parts.end_header,
                    "on_part_data": parts.content,
                    "on_part_end": parts.end_part,
                    "on_end": parts.end,
                },
            )
            while block := stream.read(_BLOCK_BYTES):
                parser.write(block)
        except FormParserError:
            parts.is_whole = False
        if not parts.is_whole:
            raise InvalidInput(Message("reader.form_broken"))
        if parts.files != 1:
            raise InvalidInput(Message("reader.form_files", count=parts.files))
        target.seek(0)
        return Form(file, hashlib.file_digest(target, "sha256").hexdigest(), parts.fields)


@dataclass
class _Parts:
    target: BinaryIO
    fields: list[tuple[str, str]] = field(default_factory=list)
    files: int = 0
    is_whole: bool = False
    _header: bytes = b""
    _name: bytes = b""
    _value: bytes = b""
    _is_file: bool = False

    def header(self, block: bytes, start: int, end: int) -> None:
        self._header = (self._header + block[start:end])[:_LONGEST_FIELD]

    def end_header(self) -> None:
        from python_multipart.multipart import parse_options_header

        disposition, parameters = parse_options_header(self._header)
        if disposition.lower() == b"form-data":
            self._name, self._is_file = parameters.get(b"name", b""), b"filename" in parameters
        self._header = b""

    def content(self, block: bytes, start: int, end: int) -> None:
        if self._is_file:
            self.target.write(block[start:end])
        elif len(self._value) + end - start <= _LONGEST_FIELD:
            self._value += block[start:end]
        else:
            raise InvalidInput(Message("reader.form_files", count=self.files))

    def end_part(self) -> None:
        self.files += self._is_file
        if not self._is_file:
            self.fields.append((self._name.decode(errors="replace"), self._value.decode(errors="replace")))
        if len(self.fields) > _MOST_PARTS or self.files > 1:
            raise InvalidInput(Message("reader.form_files", count=self.files))
        self._name, self._value, self._is_file = b"", b"", False

    def end(self) -> None:
        self.is_whole = True
