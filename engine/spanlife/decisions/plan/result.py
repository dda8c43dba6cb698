"""The result of an inspection plan. Its tables of one row per bridge are served apart from it."""

from datetime import date
from typing import TYPE_CHECKING, Literal

from pydantic import PrivateAttr

from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.schema import Output
from spanlife.deterioration.summary import ModelSummary

if TYPE_CHECKING:
    import polars as pl


class AssetsAtInterval(Output):
    interval_months: int
    """One of the allowed intervals."""
    assets: int
    """Bridges that have it."""


class YearlyWorkload(Output):
    year: int
    """A fiscal year goes by the year in which it begins. The first runs from `as_of`, and includes the overdue."""
    inspections: int
    """Those that fall due in the year, before any levelling."""


class PolicyFigures(Output):
    """What a set of intervals gives, over the planned bridges."""

    inspections_per_year: float
    """In the long run, were the intervals to stay as they are."""
    unnoticed_years_per_year: float
    """Expected bridge-years at the limit and not yet found, a year. Bridges at the limit or of unknown risk add 0."""
    cost_per_year: float | None
    """Under `total_cost`: the sum of the next two."""
    inspection_cost_per_year: float | None = None
    """What is really spent."""
    risk_cost_per_year: float | None = None
    """The notional cost of unnoticed years, which is in nobody's budget."""
    overdue: int
    """Bridges whose next inspection was due before `as_of`, after any tolerance that the regulation gives."""
    over_cap: int
    """Bridges whose interval breaks the regulation, `max_months` or a rule. Always 0 in the plan."""
    over_risk_limit: int | None
    """Under `risk_limit`: bridges not yet at the limit whose probability is over `max_probability`."""
    by_interval: list[AssetsAtInterval]
    """How many bridges have each interval."""
    workload: list[YearlyWorkload]
    """The inspections of each year of the horizon."""


class PlanSummary(PolicyFigures):
    assets: int
    """Bridges that got a plan. With `unplanned` and `retired`, they are all that the dataset has ever held."""
    unplanned: int
    """Bridges that got no plan. The table `unplanned` says why."""
    retired: int
    """Bridges that the request retired."""
    at_limit: int
    """Planned bridges with a component that was last rated at or past its limit state."""
    risk_unknown: int
    """Bridges with a component that has no usable model."""
    uncertain: int
    """Bridges whose interval the upper bound shortens, or with a rate that the data cannot bound."""
    not_in_latest_upload: int
    """Planned bridges that the newest file lacks."""
    left_inventory: int = 0
    """Planned bridges that a later inventory of their state or owner lacks."""
    left_inventory_at_limit: int = 0
    """How many of `at_limit` have left the inventory."""
    left_inventory_overdue: int = 0
    """How many of `overdue` have left the inventory."""
    overdue_within_caps: int = 0
    """How many of the other overdue bridges would not be overdue at the longest interval that their caps allow."""


class ConditionShare(Output):
    """Planned bridges that are still in the inventory, by the rating of their worst component."""

    condition: Literal["good", "fair", "poor"]
    """NBI ratings are good from 7 and poor from 4. In Japan, I is good, and III and IV are poor."""
    assets: int
    """Bridges in that condition."""
    share: float
    """Their share by count, from 0 to 1."""
    deck_area_m2: float | None
    """Of those that have one. Null if none of the stock does."""
    deck_area_share: float | None
    """Their share by deck area. Null if no bridge has one."""


class EarlierCondition(Output):
    """The stock as it was last rated by the end of a year, with the bridges that have gone since."""

    year: int
    """A calendar year."""
    condition: list[ConditionShare]
    """Good, fair and poor."""


class CapCount(Output):
    cap: str
    """A criterion of the regulation, a rule, or `max_months`."""
    max_months: int
    """The longest interval that it allows."""
    assets: int
    """Planned bridges that it applies to."""
    only_cap_of: int
    """Those for which no other cap is as tight."""


class CalendarYear(Output):
    year: int
    """A fiscal year goes by the year in which it begins."""
    starts: date
    """Its first day."""
    inspections: int
    """Those that the calendar puts in the year."""
    unlevelled: int
    """Were each inspection done as late as it may be."""
    most: int
    """The limit that the year was held to. The first year's is for what is left of it."""
    catching_up: int
    """Of `inspections`, those that were already past their due date."""
    inspection_cost: float | None
    """What is really spent, where a cost was given."""
    risk_cost: float | None
    """Under `total_cost`: the notional cost of unnoticed years, at the plan's long-run rate."""


class PlanCalendar(Output):
    """The table `calendar` has each inspection's month."""

    fits: bool
    """If false, no calendar was found within the capacity, and this one is for `inspections_per_year_needed`."""
    inspections_per_year_needed: int | None
    """The least yearly capacity for which a calendar was found, where the given one is too small."""
    years: list[CalendarYear]
    """The work and cost of each year of the horizon."""
    waste: float
    """Σ cost × months early / interval. It is in inspections where no cost was given."""
    lower_bound: float
    """No calendar within the same yearly limits, and with the same months for the overdue, wastes less."""
    gap: float
    """The share of `waste` that is above the bound."""


class SkillBand(Output):
    """Tested bridges to which one model gave a like probability."""

    model: Literal["plan", "published"]
    """As in `scores`."""
    from_probability: float
    """The band's lower end."""
    to_probability: float
    """The band's upper end."""
    bridges: int
    """How many are in the band."""
    expected: float
    """The sum of their probabilities."""
    found: int
    """How many of them were found at the limit."""


class SkillScore(Output):
    model: Literal["plan", "published"]
    """The plan's own models, or `exponential_hazard` for each component with no covariates."""
    bridges: int
    """Tested, and given a probability by this model."""
    expected: float
    """The sum of their probabilities, to set beside `found`."""
    found: int
    """Bridges that were found at the limit."""
    log_loss: float | None
    """Over the bridges to which both models gave a probability. Lower is better."""
    auc: float | None
    """The chance that a bridge which reached the limit was given a higher probability than one which did not."""


class PlanSkill(Output):
    """How the models did on inspections that they were not fitted to."""

    design: Literal["forwards_in_time", "held_out_bridges"]
    """What was hidden: all after `known_until`, or the last inspection of a third of the bridges at a time."""
    known_until: date | None
    """Forwards in time: the models saw nothing after this day."""
    left_out: int
    """Bridges that were rebuilt or had a rating rise, since the probability is for no repair."""
    scores: list[SkillScore]
    """One for each model."""
    bands: list[SkillBand]
    """Expected against found, for each model and band of risk."""


class ComparedPolicy(PolicyFigures):
    policy: str
    """`present`, or such as `uniform_24`."""
    interval_months: int | None
    """Of a uniform policy."""
    within_caps: bool
    """False for a policy that breaks the caller's caps. It is shown only for comparison."""
    least_unnoticed_years_per_year: float | None
    """On the frontier, at the same workload. Null if no lawful plan has so few inspections."""


class FrontierPoint(Output):
    """The least risk for a workload, within the caps and with bridges at the limit on the shortest interval."""

    inspections_per_year: float
    """The workload, in the long run."""
    unnoticed_years_per_year: float
    """Expected bridge-years at the limit and not yet found, a year."""


class CapacityOutcome(Output):
    feasible: bool
    """If false, the plan is the lightest that the caps allow, and is over the capacity."""
    least_inspections_per_year: float
    """The workload of the lightest plan that the caps allow."""
    risk: float
    """The sum that was minimised: unnoticed years a year, times `importance`."""
    lower_bound: float | None
    """No plan within the capacity has a lower `risk`."""
    gap: float | None
    """The share of `risk` that is above the bound. 0 for a proven optimum."""


class UrgentAsset(Output):
    asset_id: str
    """The bridge."""
    status: Literal["at_limit", "risk_unknown", "over_risk_limit", "overdue", "ok"]
    """The first of these that applies."""
    governing_component: str
    """Its worst component if it is at the limit, or else the one likeliest to reach it."""
    rating: str
    """That component's latest rating."""
    probability_now: float | None
    """That it is at the limit on `as_of`. Null where the risk is unknown."""
    interval_months: int
    """Its planned interval."""
    due_date: date
    """Of its next inspection."""
    overdue: bool
    """Whether that inspection is already late."""
    name: str | None = None
    """As the inspections give it."""
    route: str | None = None
    """The road that it carries, as the inspections give it."""
    place: str | None = None
    """Its town or county, as the inspections give it."""
    latitude: float | None = None
    """In degrees north."""
    longitude: float | None = None
    """In degrees east."""
    traffic: float | None = None
    """The latest that the inspections give."""
    closed: bool = False
    """Whether the inspections say that it is closed."""
    repair_due: date | None = None
    """Under `japan`, for a bridge at the limit: the day by which it should be repaired."""


class PlannedComponent(Output):
    component: str
    """As the inspections name it."""
    assets: int
    """Planned bridges that have it."""
    limit_state: str
    """The state that must not go unnoticed."""
    at_limit: int
    """Planned bridges on which it was last rated at or past that state."""
    cautious_states: list[str]
    """For want of data, the plan has these states left sooner than `model` does."""
    model: ModelSummary | None
    """Null where none could be fitted."""


class InspectionPlanResult(AnalysisResult):
    summary: PlanSummary
    """The plan's counts, workload and risk."""
    comparisons: list[ComparedPolicy]
    """Each allowed interval for all bridges, then the present frequencies where the data have them."""
    frontier: list[FrontierPoint]
    """The least risk for each workload, within the caps."""
    capacity: CapacityOutcome | None
    """Under the objective `capacity`: how close the plan is to the best possible."""
    urgent: list[UrgentAsset]
    """The worst bridges at the limit or of unknown risk, and those likeliest to have reached it. Worst rating first."""
    components: list[PlannedComponent]
    """Each component's model and limit state."""
    condition: list[ConditionShare] = []
    """The good, fair and poor shares of the stock."""
    earlier_condition: list[EarlierCondition] = []
    """For up to ten earlier years, the oldest first. Empty where the data hold only one round of inspections."""
    caps: list[CapCount] = []
    """How many bridges each legal criterion and rule applies to."""
    calendar: PlanCalendar | None = None
    """The levelled calendar, where there is one."""
    skill: PlanSkill | None = None
    """Null where `backtest` is off, or too few bridges were inspected twice."""
    data_as_of: date | None = None
    """The date on which the data end."""

    _tables: "dict[str, pl.DataFrame]" = PrivateAttr()

    def with_tables(self, tables: "dict[str, pl.DataFrame]") -> "InspectionPlanResult":
        self._tables = tables
        return self

    def tables(self) -> "dict[str, pl.DataFrame]":
        return self._tables

    def key_figures(self) -> dict[str, Figure]:
        counts = ("assets", "unplanned", "at_limit", "over_risk_limit", "risk_unknown", "overdue")
        return {
            name: getattr(self.summary, name) for name in (*counts, "inspections_per_year", "unnoticed_years_per_year")
        }
