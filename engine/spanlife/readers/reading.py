"""The one way in for a file: its bytes and its kind give a dataset."""

import hashlib
import importlib
from dataclasses import replace
from typing import Protocol, cast, get_args

from spanlife.core.datasets import MAX_FILE_BYTES, Dataset, Kind, ReadOptions
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message


class KindReader(Protocol):
    """A module of `spanlife.readers.kinds`."""

    def read(self, content: bytes, options: ReadOptions) -> Dataset: ...

    def append(self, previous: Dataset, added: Dataset) -> Dataset:
        """Both as one dataset. Its report tells of the added file, but counts the rows of the whole.

        It may empty the `rows` of both, to spare memory.
        """


def read_file(content: bytes, kind: Kind, options: ReadOptions, previous: Dataset | None = None) -> Dataset:
    """The dataset in `content`, appended to `previous` if there is one."""
    if kind not in get_args(Kind):
        raise InvalidInput(Message("reader.unknown_kind", kind=kind, kinds=get_args(Kind)), "kind")
    if len(content) > MAX_FILE_BYTES:
        raise LimitExceeded(Message("reader.file_too_large", most=MAX_FILE_BYTES // 2**20))
    if previous is not None and previous.report.kind != kind:
        raise InvalidInput(Message("reader.other_kind", held=previous.report.kind, kind=kind), "kind")
    reader = cast(KindReader, importlib.import_module(f"spanlife.readers.kinds.{kind}"))
    dataset, sha256 = reader.read(content, options), hashlib.sha256(content).hexdigest()
    if previous is not None:
        # A shallow copy, so that columns are freed as they are merged unless the caller still holds them.
        previous = replace(previous, rows=previous.rows.clone())
        dataset = reader.append(previous, dataset)
        sha256 = hashlib.sha256((previous.sha256 + sha256).encode()).hexdigest()
    return replace(dataset, sha256=sha256)
