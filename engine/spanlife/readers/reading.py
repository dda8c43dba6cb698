"""The one way in for a file: its bytes and its kind give a dataset."""

import hashlib
import importlib
from dataclasses import replace
from typing import Protocol, cast, get_args

from spanlife.core.datasets import MAX_FILE_BYTES, Dataset, Kind, ReadOptions
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.notices import Notice
from spanlife.messages import Message
from spanlife.messages.entries import catalogue

_LASTING = {
    "damaged_rows_skipped",
    "columns_ignored",
    "year_columns_unused",
    "numbers_unread",
    "years_unread",
    "values_replaced.same_day",
    "id_shared",
    "names_shared",
    "no_state",
    "year_as_date",
    "not_mean_hazard",
    "reader.earlier_upload",
}
"""Codes, or the IDs of single messages."""
_MOST_EARLIER = 30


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
    dataset = replace(reader.read(content, options), sha256=hashlib.sha256(content).hexdigest())
    if previous is None:
        return dataset
    # A shallow copy, so that columns are freed as they are merged unless the caller still holds them.
    previous = replace(previous, rows=previous.rows.clone())
    sha256 = hashlib.sha256((previous.sha256 + dataset.sha256).encode()).hexdigest()
    dataset = reader.append(previous, dataset)
    warnings = [*dataset.report.warnings, *_still_true(previous.report.warnings, dataset.report.warnings)]
    return replace(dataset, sha256=sha256, report=dataset.report.model_copy(update={"warnings": warnings}))


def _still_true(earlier: list[Notice], new: list[Notice]) -> list[Notice]:
    """The warnings of earlier uploads about data that are still lost or in doubt, the latest first."""
    said = {each.message for each in new}
    lasting = (each for each in earlier if _LASTING & {each.code, each.message_id} and each.message not in said)
    kept = {marked.message: marked for marked in map(_as_earlier, lasting)}
    # One file's lost rows must not be pushed out by many files' unread columns.
    return sorted(kept.values(), key=lambda each: each.severity != "action")[:_MOST_EARLIER]


def _as_earlier(notice: Notice) -> Notice:
    if notice.message_id == "reader.earlier_upload":
        return notice
    inner = Message.restore(notice.message_id, notice.params) if notice.message_id in catalogue() else notice.message
    message = Message("reader.earlier_upload", message=inner)
    return notice.model_copy(update={"message": str(message), "message_id": message.id, "params": message.params})
