"""How large a file's contents may be. Each limit is checked before the memory is spent."""

from dataclasses import dataclass

from spanlife.core.datasets import MAX_FILE_BYTES
from spanlife.core.errors import LimitExceeded
from spanlife.messages import Message


@dataclass
class Limit:
    most: int
    what: Message
    remedy: Message = Message("reader.remedy.split")  # noqa: RUF009

    def check(self, size: float) -> None:
        if size > self.most:
            raise LimitExceeded(Message("reader.over_limit", most=self.most, what=self.what, remedy=self.remedy))


EXPANDED_BYTES = Limit(MAX_FILE_BYTES, Message("reader.limit.expanded"))
STREAMED_BYTES = Limit(8 * 2**30, Message("reader.limit.expanded"))
JSON_BYTES = Limit(64 * 2**20, Message("reader.limit.json"), Message("reader.remedy.other_format"))
JSON_DEPTH = Limit(64, Message("reader.limit.depth"), Message("reader.remedy.flatten"))
LINE_LENGTH = Limit(2**20, Message("reader.limit.line"), Message("reader.remedy.row_to_a_line"))
COLUMNS = Limit(1_000, Message("reader.limit.columns"), Message("reader.remedy.remove_columns"))
ROWS = Limit(5_000_000, Message("reader.limit.rows"))
CELLS = Limit(60_000_000, Message("reader.limit.cells"))
RECORD_CELLS = Limit(120_000_000, Message("reader.limit.record_cells"))
SHEET_CELLS = Limit(10_000_000, Message("reader.limit.sheet_cells"), Message("reader.remedy.stray_cells"))
SHEETS = Limit(100, Message("reader.limit.sheets"), Message("reader.remedy.name_sheet"))
DATASET_ROWS = Limit(20_000_000, Message("reader.limit.dataset_rows"), Message("reader.remedy.several_datasets"))
MEMBERS = Limit(20_000, Message("reader.limit.members"), Message("reader.remedy.in_parts"))


def check_table(rows: int, columns: int) -> None:
    COLUMNS.check(columns)
    ROWS.check(rows)
    CELLS.check(rows * columns)
