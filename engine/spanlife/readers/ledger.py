"""The account of a file's rows: each is kept, or is skipped for a reason, or refuses the file."""

from typing import Any

import polars as pl

from spanlife.core.datasets import Skipped
from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.notices import Notice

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

    def reject(self, mask: pl.Series, message: str, column: str | None = None, values: pl.Series | None = None) -> None:
        """Marks rows as damaged. `{}` in the message stands for the row's entry in `values`."""
        for row in self.among_kept(mask).arg_true().head(SHOWN_LINES):
            text = message if values is None else message.replace("{}", shown(values[row]), 1)
            self._faults.append((row, self._fault(row, text, column)))
        self.skip(mask, "damaged")

    def refusal(self, row: int, message: str, column: str | None = None) -> InvalidInput:
        """For a fault that skipping the row would not mend."""
        return InvalidInput.of([self._fault(row, message, column)])

    def warn(self, code: str, message: str, mask: pl.Series | None = None) -> None:
        """With a mask, warns only if it holds for a kept row, and says where."""
        if mask is not None:
            lines = self.lines.filter(self.among_kept(mask))
            if lines.is_empty():
                return
            message += f" Rows: {len(lines):,}, the first at {self.place(lines[0])}."
        self.warnings.append(Notice(code=code, message=message))

    def place(self, line: int) -> str:
        return f"{'line' if self._has_lines else 'row'} {line}"

    def settle(self) -> None:
        """Refuses the file if rows are damaged and may not be skipped, or if none is left."""
        faults = [fault for _, fault in sorted(self._faults, key=lambda entry: entry[0])[:SHOWN_LINES]]
        if faults and not (self._skips_damaged and self.kept.any()):
            count = self._skipped["damaged"].count
            remedy = (
                "no other row is left" if self._skips_damaged else "mend them, or leave them out with `on_error=skip`"
            )
            raise InvalidInput.of([*faults, Fault(f"Damaged rows: {count:,}; {remedy}.")])
        if not self.kept.any():
            reasons = ", ".join(f"{entry.reason}: {entry.count:,}" for entry in self.skipped) or "only a header"
            raise InvalidInput(f"The file has no row to keep ({reasons}); check that it is the right one.")
        if faults:
            count = self._skipped["damaged"].count
            self.warn("damaged_rows_skipped", f"Damaged rows were left out: {count:,}. The first: {faults[0]}")

    def _fault(self, row: int, message: str, column: str | None) -> Fault:
        if self._has_lines:
            return Fault(message, line=self.lines[row], column=column)
        return Fault(f"Row {self.lines[row]}: {message}", column=column)


def shown(value: Any) -> str:
    text = "" if value is None else str(value)
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"
