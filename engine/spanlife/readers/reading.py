"""The one way in for a file: its bytes and its kind give a dataset."""

import hashlib
import importlib
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol, cast, get_args

from spanlife.core.datasets import MAX_FILE_BYTES, Dataset, Kind, ReadOptions
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.notices import Notice
from spanlife.messages import Message
from spanlife.messages.entries import catalogue

if TYPE_CHECKING:
    from spanlife.readers.layered import LayeredDataset

_LASTING = {
    "damaged_rows_skipped",
    "columns_ignored",
    "year_columns_unused",
    "numbers_unread",
    "years_unread",
    "values_replaced.same_day",
    "id_shared",
    "id_is_row_number",
    "date_in_doubt",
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

        A kind that grows too large to load has `append_layer` instead, which takes and gives a `LayeredDataset`.
        """


def read_file(content: bytes, kind: Kind, options: ReadOptions, previous: Dataset | None = None) -> Dataset:
    """The dataset in `content`, appended to `previous` if there is one."""
    if kind not in get_args(Kind):
        raise InvalidInput(Message("reader.unknown_kind", kind=kind, kinds=get_args(Kind)), "kind")
    if len(content) > MAX_FILE_BYTES:
        raise LimitExceeded(Message("reader.file_too_large", most=MAX_FILE_BYTES // 2**20))
    if previous is not None and previous.report.kind != kind:
        raise InvalidInput(Message("reader.other_kind", held=previous.report.kind, kind=kind), "kind")
    dataset = replace(_reader(kind).read(content, options), sha256=hashlib.sha256(content).hexdigest())
    if previous is None:
        return dataset
    from spanlife.readers.layered import LayeredDataset

    both = append(LayeredDataset.of(previous), dataset)
    del dataset  # What it repeats of `previous` need not stay in memory.
    return both.whole()


def append(previous: "LayeredDataset", added: Dataset) -> "LayeredDataset":
    """`added` is one file of the same kind, as `read_file` gave it. The result shares what it can of the layers."""
    dataset = getattr(_reader(added.report.kind), "append_layer", _append_whole)(previous, added)
    sha256 = hashlib.sha256((previous.sha256 + added.sha256).encode()).hexdigest()
    warnings = [*dataset.report.warnings, *_still_true(previous.report.warnings, dataset.report.warnings)]
    return replace(dataset, sha256=sha256, report=dataset.report.model_copy(update={"warnings": warnings}))


def _reader(kind: Kind) -> KindReader:
    return cast(KindReader, importlib.import_module(f"spanlife.readers.kinds.{kind}"))


def _append_whole(previous: "LayeredDataset", added: Dataset) -> "LayeredDataset":
    old = previous.whole()
    new = _reader(added.report.kind).append(old, added)
    if new.rows.schema != old.rows.schema or not new.rows.head(old.rows.height).equals(old.rows):
        return previous.of(new)
    rows = previous.tables["rows"].followed_by(new.rows.slice(old.rows.height))
    return replace(previous, tables={"rows": rows}, report=new.report)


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
