"""Takes a file out of its zip or gzip wrapping, within the limit on its expanded size."""

import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits

ZIP, GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_MOST_WRAPPINGS = 3
_ACCOMPANYING = re.compile(r"(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)|(/|\.pdf|\.md|\.docx?)$", re.IGNORECASE)
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": Message("reader.format.xls"),
    b"%PDF-": Message("reader.format.pdf"),
    b"7z\xbc\xaf": Message("reader.format.7z"),
    b"Rar!\x1a": Message("reader.format.rar"),
    b"\xfd7zXZ": Message("reader.format.xz"),
    b"\x28\xb5\x2f\xfd": Message("reader.format.zstandard"),
}
_ARCHIVE_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True)
class Unpacked:
    content: bytes
    is_workbook: bool = False
    member: str | None = None
    """The file's name in its zip archive, if `sheet` chose it."""


def unpack(content: bytes, sheet: str | None = None) -> Unpacked:
    """The file inside any wrapping. `sheet` chooses among the files of a zip archive."""
    member = None
    for _ in range(_MOST_WRAPPINGS + 1):
        if content.startswith(GZIP):
            with archive_errors(), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
                content = expand(stream)
        elif content.startswith(ZIP):
            with archive_errors(), zipfile.ZipFile(io.BytesIO(content)) as archive:
                if "xl/workbook.xml" in archive.namelist():
                    return Unpacked(content, is_workbook=True, member=member)
                name = _choose_member(archive.namelist(), sheet)
                member = name if sheet in (name, name.rpartition("/")[2]) else member
                content = read_member(archive, name)
        else:
            _refuse_unsupported(content)
            return Unpacked(content, member=member)
    raise InvalidInput(Message("reader.packed_too_often", most=_MOST_WRAPPINGS))


@contextmanager
def opened(content: bytes, sheet: str | None = None) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """The file inside one wrapping, as a stream. The caller limits how much of it is read."""
    with archive_errors():
        if content.startswith(GZIP):
            yield gzip.GzipFile(fileobj=io.BytesIO(content))
        elif (
            content.startswith(ZIP)
            and "xl/workbook.xml" not in (archive := zipfile.ZipFile(io.BytesIO(content))).namelist()
        ):
            yield _open_member(archive, _choose_member(archive.namelist(), sheet))
        else:
            yield io.BytesIO(content)


@contextmanager
def archive_errors() -> Iterator[None]:
    try:
        yield
    except InvalidInput:
        raise
    except _ARCHIVE_ERRORS:
        raise InvalidInput(Message("reader.archive_damaged")) from None


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    limits.EXPANDED_BYTES.check(archive.getinfo(name).file_size)
    with _open_member(archive, name) as stream:
        return expand(stream)


def _open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    member = archive.getinfo(name)
    # zipfile expands the other methods without a bound on each step.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InvalidInput(Message("reader.compression_method"))
    return archive.open(member)


def expand(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    expanded = io.BytesIO()
    while block := stream.read(2**20):
        limits.EXPANDED_BYTES.check(expanded.tell() + len(block))
        expanded.write(block)
    return expanded.getvalue()


def _choose_member(names: list[str], wanted: str | None) -> str:
    if {"content.xml", "mimetype"} <= set(names) or "[Content_Types].xml" in names:
        raise InvalidInput(Message("reader.office_document"))
    files = [name for name in names if not _ACCOMPANYING.search(name)]
    chosen = [name for name in names if wanted in (name, name.rpartition("/")[2])] or files
    if not chosen:
        raise InvalidInput(Message("reader.archive_empty"))
    if len(chosen) > 1:
        raise InvalidInput(Message("reader.several_files", files=chosen))
    return chosen[0]


def _refuse_unsupported(content: bytes) -> None:
    for signature, what in _UNSUPPORTED.items():
        if content.startswith(signature):
            raise InvalidInput(Message("reader.unsupported_format", what=what))
