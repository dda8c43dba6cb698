"""What a report or a workbook is made from: a job's request, result and tables, and nothing else."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, Self

import polars as pl

from spanlife.core.notices import Notice, by_severity

Json = Mapping[str, Any]


class Computed(Protocol):
    """An Outcome, which cannot be imported here because it imports the reports."""

    @property
    def request(self) -> Json: ...
    @property
    def result(self) -> Json: ...
    @property
    def tables(self) -> Mapping[str, pl.DataFrame]: ...


@dataclass(frozen=True)
class FinishedJob:
    request: Json
    result: Json
    frames: Callable[[str], Iterable[pl.DataFrame]]
    """A table's successive runs of rows. There is at least one, which may be empty."""
    job_id: str | None = None

    @classmethod
    def of(cls, outcome: Computed) -> Self:
        return cls(outcome.request, outcome.result, lambda name: [outcome.tables[name]])

    @property
    def warnings(self) -> list[Notice]:
        """The most severe first."""
        return by_severity(self.result["warnings"])

    def size(self, table: str) -> int:
        return int(self.result["tables"][table])

    def table(self, name: str, where: pl.Expr | None = None, most: int | None = None) -> pl.DataFrame:
        """The first `most` rows that meet `where`. Later runs of rows are never loaded."""
        kept, count = [], 0
        for frame in self.frames(name):
            kept.append(frame if where is None else frame.filter(where))
            count += kept[-1].height
            if most is not None and count >= most:
                break
        return pl.concat(kept).slice(0, most)

    def rows(self, name: str, most: int | None = None) -> list[dict[str, Any]]:
        return self.table(name, most=most).to_dicts()

    def warns(self, code: str) -> bool:
        return any(warning["code"] == code for warning in self.result["warnings"])
