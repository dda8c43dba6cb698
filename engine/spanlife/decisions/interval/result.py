"""The result of an inspection-interval analysis."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Literal

from pydantic import PrivateAttr

from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.schema import Output
from spanlife.core.tables import table_from
from spanlife.corrosion.summary import CalibratedMember, CorrosionGroupSummary, member_table
from spanlife.decisions.interval.spec import RepairModel
from spanlife.messages import Params

if TYPE_CHECKING:
    import polars as pl

Choice = Literal["calibration", "reset_threshold", "repair_model", "trigger_fraction", "readings"]


class IntervalOutcome(Output):
    """What one interval costs over the horizon, discounted to the start."""

    interval_years: int
    """The years between inspections."""
    initial_cost: float
    """As given."""
    inspection_cost: float
    """Of all the inspections."""
    periodic_cost: float
    """Of the work that recurs whatever the interval."""
    repair_cost: float
    """The expected cost of repairs, preventive ones included."""
    life_cycle_cost: float
    """The four items above."""
    risk_cost: float
    """The expected cost of failure."""
    total_cost: float
    """Life-cycle cost and risk cost."""
    mean_annual_risk: float
    """The yearly risk, averaged over the horizon with no discounting."""
    max_annual_risk: float
    """The risk of the worst year."""
    meets_risk_limit: bool
    """True when no limit was given."""
    risk_cost_by_load: dict[str, float]
    """The parts of `risk_cost`."""
    first_inspection_years: int | None = None
    """The year of the first inspection. Null in what release 0.1 stored, where it is the interval."""


class RiskInYear(Output):
    """The probability of failure in one year."""

    year: int
    """Counted from 1."""
    annual_risk: float
    """At the end of the year, before any inspection."""
    annual_risk_by_load: dict[str, float]
    """The parts of `annual_risk`."""
    unattended_risk: float | None = None
    """What it would be with no inspection or repair at all. Null in what release 0.1 stored."""


class MemberRisk(CalibratedMember):
    """A member's part in the risk."""

    monitoring_benefit: float
    """The fall in risk cost if this member could not fail."""
    risk_share: float
    """Its benefit over the sum of all members' benefits; 0 when that sum is."""


class MemberToMeasure(Output):
    """What one more reading of a member is worth, if it is taken now and a high reading leads to renewal at once."""

    member_id: str
    """One of `members`."""
    benefit: float
    """The expected fall in total cost, against the better of leaving the member and renewing it unmeasured."""
    renew_above_mm: float
    """The measured loss above which renewing it now costs less than waiting for the first inspection."""
    renewal_probability: float
    """The probability of such a reading."""
    risk_reduction: float
    """The expected fall in the yearly risks up to the first inspection, added together, against leaving the member."""
    renew_if_unmeasured: bool
    """Whether, with no further reading, it would pay to renew the member now."""


class IntervalSensitivity(Output):
    """The optimum with one modelling choice changed."""

    choice: Choice
    """What was changed."""
    value: str
    """What the choice was changed to. The calibration `swapped` gives each group the one that it did not have."""
    optimal_interval_years: int | None
    """Null when there is none."""
    first_inspection_years: int | None = None
    """At that optimum."""
    total_cost: float | None
    """At that optimum."""
    max_annual_risk: float | None = None
    """At that optimum."""
    trigger_fraction: float | None = None
    """In a row that changes the repair model or its trigger: the request's trigger, or else 0.1."""
    note: str | None
    """Why there is no optimum, when there is none."""
    note_id: str | None = None
    """Which message the note is, in any language. Null in what release 0.1 stored."""
    note_params: Params = {}
    """The names and figures in the note."""


class InspectionIntervalResult(AnalysisResult):
    """Tables: `intervals`, `risk_over_time`, `members` (by falling share of the risk), `members_to_measure`,
    `sensitivity`, `readings`, `updates`, `member_fans` and `geometry`.
    """

    optimal_interval_years: int | None
    """The least total cost among the intervals that meet the risk limit; null when none does."""
    first_inspection_years: int | None = None
    """The year of the optimum's first inspection."""
    near_optimal_intervals_years: list[int]
    """Those that meet the limit and cost at most 1% more. They need not be neighbours."""
    earlier_start: IntervalOutcome | None = None
    """With no `first_inspection` given: a timetable that starts sooner, meets the risk limit and saves over 1%."""
    next_inspection_years: int | None = None
    """For how many years every yearly risk stays within the limit with no inspection or repair. Null with no limit."""
    next_inspection_date: date | None = None
    """That many years after `as_of`."""
    detailed_interval_years: int
    """The interval that `members` and `risk_over_time` describe: the optimum, or else the least risky."""
    repair_model: RepairModel
    """As requested."""
    intervals: list[IntervalOutcome]
    """From the shortest."""
    risk_over_time: list[RiskInYear]
    """For each year of the horizon."""
    members: list[MemberRisk]
    """In the order given."""
    members_to_measure: list[MemberToMeasure] = []
    """Those of which a reading now is worth anything, the most valuable first."""
    sensitivity: list[IntervalSensitivity]
    """Empty if the request turned it off."""
    groups: dict[str, CorrosionGroupSummary]
    """Those that have members."""

    _series: "dict[str, pl.DataFrame]" = PrivateAttr(default_factory=dict)

    def tables(self) -> "dict[str, pl.DataFrame]":
        members = member_table(self.members, "risk_share", "monitoring_benefit")
        worth = dict.fromkeys(("benefit", "renew_above_mm", "renewal_probability", "risk_reduction"), float)
        varied = {"choice": str, "value": str, "optimal_interval_years": int, "total_cost": float, "note": str}
        varied |= {"first_inspection_years": int, "max_annual_risk": float, "trigger_fraction": float}
        return {
            "intervals": table_from(self.intervals),
            "risk_over_time": self._risk_table(),
            "members": members.sort("monitoring_benefit", descending=True, maintain_order=True),
            "members_to_measure": _typed(
                self.members_to_measure, {"member_id": str, **worth, "renew_if_unmeasured": bool}
            ),
            "sensitivity": _typed(self.sensitivity, varied),
            **self._series,
        }

    def _risk_table(self) -> "pl.DataFrame":
        import polars as pl

        rows = self.risk_over_time
        by_load = {
            f"annual_risk_by_load_{load}": [row.annual_risk_by_load[load] for row in rows]
            for load in rows[0].annual_risk_by_load
        }
        first = {"year": [row.year for row in rows], "annual_risk": [row.annual_risk for row in rows]}
        return pl.DataFrame({**first, **by_load, "unattended_risk": [row.unattended_risk for row in rows]})

    def key_figures(self) -> dict[str, Figure]:
        best = next((row for row in self.intervals if row.interval_years == self.optimal_interval_years), None)
        figures = {name: getattr(best, name, None) for name in ("total_cost", "mean_annual_risk", "max_annual_risk")}
        # These two are left out where they say nothing, so that they never show as a change.
        if self.first_inspection_years != self.optimal_interval_years:
            figures["first_inspection_years"] = self.first_inspection_years
        if self.next_inspection_years is not None:
            figures["next_inspection_years"] = self.next_inspection_years
        return {"optimal_interval_years": self.optimal_interval_years, **figures}


def _typed(rows: Sequence[Output], schema: Mapping[str, type]) -> "pl.DataFrame":
    """Its columns keep their types even with no rows."""
    import polars as pl

    return pl.DataFrame({name: [getattr(row, name) for row in rows] for name in schema}, schema)
