"""Due dates, and the years in which a plan counts its workload."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Ints
from spanlife.decisions.plan.spec import InspectionPlanRequest


def due_dates(last: pl.Series, months: Ints) -> pl.Series:
    """Whole calendar months later. A day that the month lacks becomes its last."""
    later = last.dt.month_start().to_numpy().astype("datetime64[M]") + months.astype("timedelta64[M]")
    same_day = later.astype("datetime64[D]") + (last.dt.day().to_numpy() - 1).astype("timedelta64[D]")
    month_end = (later + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    return pl.Series(np.minimum(same_day, month_end))


def is_overdue(request: InspectionPlanRequest, due: pl.Series, months: Ints) -> Flags:
    assert request.as_of is not None
    if request.regulation:
        return request.regulation.overdue(due, months, request.as_of)
    return (due < request.as_of).to_numpy()


@dataclass(frozen=True)
class Horizon:
    """Whole years, from the one that holds the plan's date. Months are numbered from 0 at the start of the first."""

    as_of: date
    first_month_of_year: int
    years: int

    @classmethod
    def of(cls, request: InspectionPlanRequest) -> Self:
        assert request.as_of is not None
        return cls(request.as_of, request.fiscal_year_start_month or 1, request.horizon_years)

    @property
    def first_year(self) -> int:
        """A fiscal year is named for the calendar year in which it begins."""
        return self.as_of.year - (self.as_of.month < self.first_month_of_year)

    @property
    def now(self) -> int:
        return (self.as_of.month - self.first_month_of_year) % 12

    def month_of(self, days: pl.Series) -> Ints:
        years, months = days.dt.year().to_numpy().astype(np.int64), days.dt.month().to_numpy().astype(np.int64)
        return np.asarray((years - self.first_year) * 12 + months - self.first_month_of_year)

    def first_days(self, months: Ints) -> pl.Series:
        since_1970 = (self.first_year - 1970) * 12 + self.first_month_of_year - 1 + months
        return pl.Series(since_1970.astype("datetime64[M]").astype("datetime64[D]"))
