"""The result of an inspection-interval analysis."""

from typing import TYPE_CHECKING, Literal

from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.schema import Output
from spanlife.core.tables import table_from
from spanlife.corrosion.summary import CalibratedMember, CorrosionGroupSummary, member_table
from spanlife.decisions.interval.spec import RepairModel
from spanlife.messages import Params

if TYPE_CHECKING:
    import polars as pl


class IntervalOutcome(Output):
    """What one interval costs over the horizon, discounted to the start."""

    interval_years: int
    initial_cost: float
    inspection_cost: float
    periodic_cost: float
    repair_cost: float
    life_cycle_cost: float
    """The four items above."""
    risk_cost: float
    total_cost: float
    """Life-cycle cost and risk cost."""
    mean_annual_risk: float
    max_annual_risk: float
    meets_risk_limit: bool
    """True when no limit was given."""
    risk_cost_by_load: dict[str, float]


class RiskInYear(Output):
    year: int
    annual_risk: float
    """At the end of the year, before any inspection."""
    annual_risk_by_load: dict[str, float]


class MemberRisk(CalibratedMember):
    monitoring_benefit: float
    """The fall in risk cost if this member could not fail."""
    risk_share: float
    """Its benefit over the sum of all members' benefits; 0 when that sum is."""


class IntervalSensitivity(Output):
    """The optimum with one modelling choice changed."""

    choice: Literal["calibration", "reset_threshold"]
    value: str
    """What the choice was changed to. The calibration `swapped` gives each group the one that it did not have."""
    optimal_interval_years: int | None
    total_cost: float | None
    note: str | None
    """Why there is no optimum, when there is none."""
    note_id: str | None = None
    """Which message the note is, in any language. Null in what release 0.1 stored."""
    note_params: Params = {}
    """The names and figures in the note."""


class InspectionIntervalResult(AnalysisResult):
    """Tables: `intervals`, `risk_over_time`, `members` (by falling share of the risk) and `sensitivity`."""

    optimal_interval_years: int | None
    """The least total cost among the intervals that meet the risk limit; null when none does."""
    near_optimal_intervals_years: list[int]
    """Those that meet the limit and cost at most 1% more. They need not be neighbours."""
    detailed_interval_years: int
    """The interval that `members` and `risk_over_time` describe: the optimum, or else the least risky."""
    repair_model: RepairModel
    intervals: list[IntervalOutcome]
    risk_over_time: list[RiskInYear]
    members: list[MemberRisk]
    """In the order given."""
    sensitivity: list[IntervalSensitivity]
    groups: dict[str, CorrosionGroupSummary]

    def tables(self) -> "dict[str, pl.DataFrame]":
        import polars as pl

        members = member_table(self.members, "risk_share", "monitoring_benefit")
        columns = ("choice", "value", "optimal_interval_years", "total_cost", "note")
        schema = dict(zip(columns, (pl.String, pl.String, pl.Int64, pl.Float64, pl.String), strict=True))
        return {
            "intervals": table_from(self.intervals),
            "risk_over_time": table_from(self.risk_over_time),
            "members": members.sort("monitoring_benefit", descending=True, maintain_order=True),
            "sensitivity": pl.DataFrame([row.model_dump(include=set(columns)) for row in self.sensitivity], schema),
        }

    def key_figures(self) -> dict[str, Figure]:
        best = next((row for row in self.intervals if row.interval_years == self.optimal_interval_years), None)
        figures = {name: getattr(best, name, None) for name in ("total_cost", "mean_annual_risk", "max_annual_risk")}
        return {"optimal_interval_years": self.optimal_interval_years, **figures}
