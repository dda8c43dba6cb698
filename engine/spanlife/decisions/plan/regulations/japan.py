"""Japan's periodic inspection of road bridges: a close look every five years, graded from I to IV."""

from __future__ import annotations

from typing import ClassVar, Literal

from spanlife.core.arrays import Ints
from spanlife.core.deferred import np
from spanlife.decisions.plan.regulations.law import Regulation
from spanlife.decisions.plan.rules import Cap
from spanlife.records.scales import RatingScale, ScaleName
from spanlife.records.stock import Stock


class JapanRegulation(Regulation):
    """12 to 60 months. The limit state is III, and a bridge at III or IV is due for repair within five years."""

    name: Literal["japan"]
    """Names the regulation."""

    allowed_months: ClassVar[tuple[int, ...]] = (12, 24, 36, 48, 60)
    shortest_cap_months: ClassVar[int] = 60
    usual_months: ClassVar[int] = 60
    scale: ClassVar[ScaleName] = "japan"
    fiscal_year_start_month: ClassVar[int] = 4
    plans_past_limit: ClassVar[bool] = True
    repair_within_years: ClassVar[int | None] = 5

    def limit_on(self, scale: RatingScale) -> int | None:
        # Grades that are written another way, such as 1 to 4, still come in that order.
        return scale.index_of("III") or (2 if len(scale.states) == 4 else None)

    def caps(self, stock: Stock, last_day: Ints) -> list[Cap]:
        return [Cap("legal_maximum", 60, np.ones(stock.size, dtype=bool))]
