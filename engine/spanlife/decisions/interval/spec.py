"""The request for an inspection interval."""

from collections import Counter
from typing import Annotated, Literal

from pydantic import Field, field_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.schema import DiscountRate, Input, Money, Name, Probability
from spanlife.corrosion.members import MAX_LOADS, CorrodingMember, ThicknessFraction
from spanlife.corrosion.spec import CorrosionRequest, limit_effort
from spanlife.messages import Message
from spanlife.structure.fault_tree.logic import FaultTree
from spanlife.structure.fault_tree.spec import FaultTreeInput, fault_tree_of

RepairModel = Literal["reset", "renewal"]
Years = Annotated[int, Field(ge=1, le=1000)]

MAX_CURVE_POINTS = 30_000_000
MAX_RISK_TERMS = 2_000_000_000
MAX_RENEWAL_TERMS = 50_000_000_000
MAX_NOISY_RENEWAL_POINTS = 500_000


class PeriodicCost(Input):
    """Work that recurs whatever the interval, such as painting."""

    name: Name
    cost: Money
    every_years: Years


class IntervalCosts(Input):
    """In any one unit of money."""

    inspection: Money
    """One inspection of the whole bridge."""
    repair: Money
    """One member found past its lowest limit."""
    reconstruction: Money
    """The loss when the bridge fails."""
    preventive_repair: Money | None = None
    """One member renewed past `trigger_fraction` but short of its limit. As `repair` by default."""
    initial: Money = 0.0
    """Paid once, at the start."""
    periodic: Annotated[list[PeriodicCost], Field(max_length=50)] = []


class AnnualRiskLimit(Input):
    annual_risk: Probability
    """The highest acceptable yearly probability of failure."""
    statistic: Literal["mean", "max"] = "mean"
    """Whether it bounds the mean over the horizon or the worst year. Neither is discounted."""


class InspectionIntervalRequest(CorrosionRequest):
    """A bridge's members, the loads on it, and what inspection, repair and failure cost."""

    loads: Annotated[dict[Name, Probability], Field(min_length=1, max_length=MAX_LOADS)]
    """The yearly probability of each load that a member has a limit for."""
    costs: IntervalCosts
    discount_rate: DiscountRate
    fault_tree: FaultTreeInput | None = None
    """Which members must fail for the bridge to fail; its events are member IDs. By default, any one."""
    intervals_years: Annotated[list[Years], Field(min_length=1, max_length=200)] = list(range(1, 51))
    """The intervals to compare."""
    repair_model: RepairModel = "reset"
    """`reset` is the published model; `renewal` renews only the members found worn, at their full price."""
    reset_threshold: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    """For `reset`: an inspection makes a member new once its probability of being past a limit is above this."""
    trigger_fraction: ThicknessFraction | None = None
    """For `renewal`: the loss at which a member is renewed, if that comes before its lowest limit."""
    risk_limit: AnnualRiskLimit | None = None
    """Rules out the intervals that are too risky, whatever they cost."""
    sensitivity: bool = True
    """Whether to find the optimum again under the other calibration and other reset thresholds."""

    @field_validator("intervals_years")
    @classmethod
    def _in_order(cls, intervals: list[int]) -> list[int]:
        return sorted(set(intervals))

    def trigger_of(self, member: CorrodingMember) -> float | None:
        """The fraction of its thickness at which an inspection acts on a member."""
        fractions = list(member.limits.values())
        if self.repair_model == "renewal" and self.trigger_fraction is not None:
            fractions.append(self.trigger_fraction)
        return min(fractions, default=None)

    def oldest_age_years(self) -> float:
        return self.horizon_years + max(member.age_years for member in self.member_rows)

    def check(self) -> None:
        super().check()
        unknown = list(dict.fromkeys(load for m in self.member_rows for load in m.limits if load not in self.loads))
        if unknown:
            raise InvalidInput(Message("interval.unknown_load", names=unknown, known=list(self.loads)), "loads")
        if self.fault_tree is not None:
            self._check_events(fault_tree_of(self.fault_tree))
        self._check_size()

    def _check_events(self, tree: FaultTree) -> None:
        ids = {member.member_id for member in self.member_rows}
        if strangers := [event for event in tree.basic_events if event not in ids]:
            raise InvalidInput(Message("interval.unknown_event", names=strangers), "fault_tree")
        if clashes := [name for name in (*tree.gates, *tree.house_events) if name in ids]:
            raise InvalidInput(Message("interval.member_named_as_gate", names=clashes), "fault_tree")

    def _check_size(self) -> None:
        distinct = {
            (member.group, member.thickness_mm, age, fraction)
            for member in self.member_rows
            for age in (0.0, member.age_years)
            for fraction in (*member.limits.values(), self.trigger_of(member))
        }
        curves = Counter(group for group, *_ in distinct)
        self.check_effort(curves)
        years, terms = self.horizon_years, len(self.member_rows) * len(self.loads) * self.horizon_years
        limit_effort(MAX_CURVE_POINTS, curves.total() * years, Message("interval.size.curve_points"))
        limit_effort(MAX_RISK_TERMS, terms * len(self.intervals_years), Message("interval.size.risk_terms"))
        if self.repair_model == "renewal":
            inspections = sum(years // interval for interval in self.intervals_years)
            _, noisy = self.count_costly(curves)
            limit_effort(MAX_RENEWAL_TERMS, terms * inspections, Message("interval.size.renewal_terms"))
            limit_effort(MAX_NOISY_RENEWAL_POINTS, noisy * years, Message("interval.size.noisy_renewal"))
