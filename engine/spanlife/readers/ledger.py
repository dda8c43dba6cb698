"""The account of a file's rows: each is kept, or is skipped for a reason, or refuses the file."""

from collections.abc import Callable
from typing import Any

import polars as pl

from spanlife.core.datasets import Skipped
from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.notices import Notice
from spanlife.messages import Message

Complaint = Message | Callable[[str], Message]
"""What is wrong with a row. A function is given the row's cell."""

SHOWN_LINES = 10
_SHOWN_CHARACTERS = 60


class Ledger:
    """Masks have one entry for each row below the header, and count only for rows that are still kept."""

    def __init__(self, lines: pl.Series, *, has_lines: bool, skips_damaged: bool) -> None:
        self.lines = lines
        self.kept = pl.repeat(True, len(lines), eager=True)
        self.warnings: list[Notice] = []
        self._has_lines, self._skips_damaged = has_lines, skips_damaged
        self._skipped: dict[str, Skipped] = {}
        self._faults: list[tuple[int, Fault]] = []

    @property
    def skipped(self) -> list[Skipped]:
        return list(self._skipped.values())

    @property
    def has_damage(self) -> bool:
        return bool(self._faults)

    def among_kept(self, mask: pl.Series) -> pl.Series:
        return mask.fill_null(False) & self.kept

    def skip(self, mask: pl.Series, reason: str) -> None:
        mask = self.among_kept(mask)
        if mask.any():
            self.count(self.lines.filter(mask), reason)
            self.kept &= ~mask

    def count(self, lines: pl.Series, reason: str) -> None:
        """Accounts for what was left out at `lines`, which may be single cells of rows that are kept."""
        if len(lines):
            before = self._skipped.get(reason, Skipped(reason=reason, count=0, lines=[]))
            first = sorted({*before.lines, *lines.unique().bottom_k(SHOWN_LINES)})[:SHOWN_LINES]
            self._skipped[reason] = Skipped(reason=reason, count=before.count + len(lines), lines=first)

    def reject(
        self, mask: pl.Series, why: Complaint, column: str | None = None, values: pl.Series | None = None
    ) -> None:
        """Marks rows as damaged."""
        for row in self.among_kept(mask).arg_true().head(SHOWN_LINES):
            message = why if isinstance(why, Message) else why(shown(None if values is None else values[row]))
            self._faults.append((row, self._fault(row, message, column)))
        self.skip(mask, "damaged")

    def refusal(self, row: int, message: Message, column: str | None = None) -> InvalidInput:
        """For a fault that skipping the row would not mend."""
        return InvalidInput.of([self._fault(row, message, column)])

    def warn(self, message: Message) -> None:
        self.warnings.append(Notice.of(message))

    def warn_of(self, mask: pl.Series, message: Callable[[Message], Message]) -> None:
        """Warns if the mask holds for a kept row. `message` is given the sentence that says where."""
        lines = self.lines.filter(self.among_kept(mask))
        if len(lines):
            self.warn(message(Message("reader.rows", count=len(lines), first=self.place(lines[0]))))

    def place(self, line: int) -> Message:
        return Message("place.line", line=line) if self._has_lines else Message("reader.row", row=line)

    def settle(self) -> None:
        """Refuses the file if rows are damaged and may not be skipped, or if none is left."""
        faults = [fault for _, fault in sorted(self._faults, key=lambda entry: entry[0])[:SHOWN_LINES]]
        if faults and not (self._skips_damaged and self.kept.any()):
            count = self._skipped["damaged"].count
            if not self.kept.any():
                raise InvalidInput.of([*faults, Fault(Message("reader.all_damaged", count=count))])
            raise InvalidInput.of([*faults, Fault(Message("reader.some_damaged", count=count))])
        if not self.kept.any():
            reasons = [Message("reader.skipped", reason=entry.reason, count=entry.count) for entry in self.skipped]
            raise InvalidInput(Message("reader.no_rows", reasons=reasons or [Message("reader.only_header")]))
        if faults:
            count = self._skipped["damaged"].count
            self.warn(Message("damaged_rows_skipped", count=count, first=faults[0].placed))

    def _fault(self, row: int, message: Message, column: str | None) -> Fault:
        if self._has_lines:
            return Fault(message, line=self.lines[row], column=column)
        return Fault(Message("reader.in_row", row=self.lines[row], message=message), column=column)


def shown(value: Any) -> str:
    text = "" if value is None else str(value)
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"
