"""What a regulation gives the plan."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date
from typing import ClassVar

from spanlife.core.arrays import Flags, Ints
from spanlife.core.deferred import pl
from spanlife.core.notices import Notice
from spanlife.core.schema import Input
from spanlife.decisions.plan.rules import Cap
from spanlife.records.scales import RatingScale, ScaleName
from spanlife.records.stock import Stock


class Regulation(Input):
    name: str
    """Names the regulation."""

    allowed_months: ClassVar[tuple[int, ...]]
    shortest_cap_months: ClassVar[int]
    usual_months: ClassVar[int]
    """What owners do by default, for comparison."""
    scale: ClassVar[ScaleName]
    fiscal_year_start_month: ClassVar[int] = 1
    plans_past_limit: ClassVar[bool] = False
    """Whether a bridge at the limit takes its interval from the risk of the last state, rather than the shortest."""
    repair_within_years: ClassVar[int | None] = None
    """Of the inspection that finds a bridge at the regulation's limit state."""

    @abstractmethod
    def limit_on(self, scale: RatingScale) -> int | None:
        """The index of the limit state. None if the scale is not the regulation's."""

    @abstractmethod
    def caps(self, stock: Stock, last_day: Ints) -> list[Cap]:
        """`last_day` is that of each bridge's last inspection."""

    def overdue(self, due: pl.Series, months: Ints, as_of: date) -> Flags:
        return (due < as_of).to_numpy()

    def warnings(self, stock: Stock, assets: pl.DataFrame) -> Iterator[Notice]:
        yield from ()
