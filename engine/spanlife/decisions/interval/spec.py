"""The request for an inspection interval."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, ValidationError, ValidatorFunctionWrapHandler, field_validator, model_validator

from spanlife.core.errors import InvalidInput, repeats
from spanlife.core.schema import DiscountRate, Input, Money, Name, Probability
from spanlife.corrosion.members import MAX_LOADS, CorrodingMember, ThicknessFraction
from spanlife.corrosion.spec import CorrosionRequest, limit_effort
from spanlife.messages import Message
from spanlife.structure.fault_tree.logic import FaultTree
from spanlife.structure.fault_tree.spec import FaultTreeInput, fault_tree_of

RepairModel = Literal["reset", "renewal"]
Years = Annotated[int, Field(ge=1, le=1000)]
Positions = Annotated[list[Name], Field(min_length=1, max_length=MAX_LOADS)]

USUAL_TRIGGER = 0.1
"""Where the request has none: the loss that the paper takes for the last visual state."""
MAX_CURVE_POINTS = 30_000_000
MAX_RISK_TERMS = 2_000_000_000
MAX_RENEWAL_TERMS = 50_000_000_000
MAX_NOISY_RENEWAL_POINTS = 500_000


class PeriodicCost(Input):
    """Work that recurs whatever the interval, such as painting."""

    name: Name
    """What the work is."""
    cost: Money
    """Each time."""
    every_years: Years
    """It falls at the multiples of this."""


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
    """Work that recurs whatever the interval."""

    @property
    def preventive(self) -> float:
        return self.repair if self.preventive_repair is None else self.preventive_repair


class AnnualRiskLimit(Input):
    """How much risk the owner accepts."""

    annual_risk: Probability
    """The highest acceptable yearly probability of failure."""
    statistic: Literal["mean", "max"] = "mean"
    """Whether it bounds the mean over the horizon or the worst year. Neither is discounted."""


class InspectionIntervalRequest(CorrosionRequest):
    """A bridge's members, the loads on it, and what inspection, repair and failure cost."""

    loads: Annotated[dict[Name, Probability], Field(min_length=1, max_length=MAX_LOADS)]
    """The yearly probability of each load that a member has a limit for."""
    load_positions: Annotated[dict[Name, Positions], Field(max_length=MAX_LOADS)] = {}
    """For one of `loads`, the load cases that are positions of it. The lowest of their limits holds."""
    costs: IntervalCosts
    """What inspection, repair and failure cost."""
    discount_rate: DiscountRate
    """A fraction a year: 0.04 is 4%."""
    fault_tree: FaultTreeInput | None = None
    """Which members must fail for the bridge to fail; its events are member IDs. By default, any one."""
    intervals_years: Annotated[list[Years], Field(min_length=1, max_length=200)] = list(range(1, 51))
    """The intervals to compare."""
    first_inspection: Years | Literal["best"] | None = None
    """The year of the first inspection, or `best` for the cheapest up to each interval. By default, the interval."""
    repair_model: RepairModel = "reset"
    """`reset` is the published model; `renewal` renews only the members found worn, at their full price."""
    reset_threshold: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    """For `reset`: an inspection makes a member new once its probability of being past a limit is above this."""
    trigger_fraction: ThicknessFraction | None = None
    """For `renewal`: the loss at which a member is renewed, if that comes before its lowest limit."""
    risk_limit: AnnualRiskLimit | None = None
    """Rules out the intervals that are too risky, whatever they cost."""
    sensitivity: bool = True
    """Whether to find the optimum again under other modelling choices, such as the other calibration."""

    _idle_positions: list[str] = PrivateAttr(default_factory=list)

    @field_validator("intervals_years")
    @classmethod
    def _in_order(cls, intervals: list[int]) -> list[int]:
        return sorted(set(intervals))

    @field_validator("first_inspection", mode="wrap")
    @classmethod
    def _year_or_best(cls, given: object, parse: ValidatorFunctionWrapHandler) -> object:
        try:
            return parse(given)
        except ValidationError:
            raise InvalidInput(Message("interval.first_inspection")) from None

    @model_validator(mode="after")
    def _positions_are_of_one_load(self) -> Self:
        if unknown := [name for name in self.load_positions if name not in self.loads]:
            message = Message("interval.positions_of_unknown_load", names=unknown, known=list(self.loads))
            raise InvalidInput(message, "load_positions")
        cases = [case for load, own in self.load_positions.items() for case in dict.fromkeys(own) if case != load]
        if twice := repeats([*cases, *self.loads]):
            raise InvalidInput(Message("interval.position_twice", names=twice), "load_positions")
        return self

    def given_members(self) -> list[CorrodingMember]:
        """With the envelope of each load's positions in their place."""
        members = super().given_members()
        load_of = {case: load for load, cases in self.load_positions.items() for case in cases}
        named = {case for member in members for case in member.limits}
        self._idle_positions = [case for case in load_of if case not in named]
        return [_enveloped(member, load_of) for member in members] if load_of else members

    @property
    def idle_positions(self) -> list[str]:
        """Those that no member has a limit for."""
        return self._idle_positions

    def timetables_compared(self) -> int:
        return sum(map(self._starts_of, self.intervals_years))

    def _starts_of(self, interval: int) -> int:
        return min(interval, self.horizon_years + 1) if self.first_inspection == "best" else 1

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
        self.check_size()

    def _check_events(self, tree: FaultTree) -> None:
        ids = {member.member_id for member in self.member_rows}
        if strangers := [event for event in tree.basic_events if event not in ids]:
            raise InvalidInput(Message("interval.unknown_event", names=strangers), "fault_tree")
        if clashes := [name for name in (*tree.gates, *tree.house_events) if name in ids]:
            raise InvalidInput(Message("interval.member_named_as_gate", names=clashes), "fault_tree")

    def check_size(self) -> None:
        distinct = {
            (*life, fraction)
            for member in self.member_rows
            for life in ((member.group, member.thickness_mm, None, 0.0), (*self.law_of(member), member.age_years))
            for fraction in (*member.limits.values(), self.trigger_of(member))
        }
        curves = Counter(group for group, *_ in distinct)
        self.check_effort(curves)
        years, terms = self.horizon_years, len(self.member_rows) * len(self.loads) * self.horizon_years
        limit_effort(MAX_CURVE_POINTS, curves.total() * years, Message("interval.size.curve_points"))
        limit_effort(MAX_RISK_TERMS, terms * self.timetables_compared(), Message("interval.size.risk_terms"))
        if self.repair_model == "renewal":
            inspections = sum(years // interval * self._starts_of(interval) for interval in self.intervals_years)
            _, noisy = self.count_costly(curves)
            limit_effort(MAX_RENEWAL_TERMS, terms * inspections, Message("interval.size.renewal_terms"))
            limit_effort(MAX_NOISY_RENEWAL_POINTS, noisy * years, Message("interval.size.noisy_renewal"))


def _enveloped(member: CorrodingMember, load_of: Mapping[str, str]) -> CorrodingMember:
    limits: dict[str, float] = {}
    for case, limit in member.limits.items():
        load = load_of.get(case, case)
        limits[load] = min(limit, limits.get(load, limit))
    return member.model_copy(update={"limits": limits})
