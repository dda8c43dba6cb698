"""The request for an inspection plan."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.core.schema import Input
from spanlife.decisions.plan.regulations.japan import JapanRegulation
from spanlife.decisions.plan.regulations.law import Regulation
from spanlife.decisions.plan.regulations.us_nbis import UsNbisRegulation
from spanlife.decisions.plan.rules import IntervalRule, Months
from spanlife.decisions.stock.columns import BridgeAmount, BridgeProbability, ValueFromColumn, require_column
from spanlife.decisions.stock.scope import Scope, scope_of
from spanlife.decisions.stock.spec import StockRequest
from spanlife.messages import Message
from spanlife.records.scales import RatingScale, ScaleName

MAX_CHOICES = 20_000_000
MAX_BRIDGE_YEARS = 10_000_000
REGULATIONS: dict[str, type[Regulation]] = {"us_nbis": UsNbisRegulation, "japan": JapanRegulation}


class RiskLimitObjective(Input):
    """The longest interval that keeps the probability of reaching the limit state within a bound."""

    type: Literal["risk_limit"]
    """Names the objective."""
    max_probability: BridgeProbability
    """The highest accepted chance, from 0 to 1, that a bridge is at the limit by its next inspection."""
    applies_to: Literal["upper_bound", "estimate"] = "upper_bound"
    """Which figure is held within the limit: `probability_upper`, or the best estimate, `probability`."""

    @model_validator(mode="after")
    def _default_is_a_probability(self) -> Self:
        if isinstance(self.max_probability, ValueFromColumn) and (self.max_probability.default or 0) > 1:
            raise InvalidInput(Message("plan.not_a_probability"), "max_probability", "default")
        return self


class TotalCostObjective(Input):
    """The interval with the least yearly cost of inspections and of time at the limit state unnoticed."""

    type: Literal["total_cost"]
    """Names the objective."""
    inspection_cost: BridgeAmount
    """The cost of one inspection of the bridge."""
    undetected_cost_per_year: BridgeAmount
    """The cost of one year that the bridge spends at the limit state before an inspection finds it."""


class CapacityObjective(Input):
    """The intervals with the least total time at the limit state unnoticed, for a given number of inspections."""

    type: Literal["capacity"]
    """Names the objective."""
    inspections_per_year: Annotated[float, Field(gt=0, le=1e9)]
    """The most that can be done, as a long-run mean."""
    importance: BridgeAmount = 1.0
    """The weight of a bridge's unnoticed years in the total."""


class LegalMinimumObjective(Input):
    """The fewest inspections that the regulation and the caps allow, whatever the risk."""

    type: Literal["legal_minimum"]
    """Names the objective."""


_MonthOfYear = Annotated[int, Field(ge=1, le=12)]


class CalendarSettings(Input):
    """Asks for a month for each inspection within the horizon, with the years levelled."""

    inspections_per_year: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """The most that can be done in any one year. Without it, the years are made as even as they can be."""
    months: Annotated[list[_MonthOfYear], Field(min_length=1, max_length=12)] = list(range(1, 13))
    """The months of the year in which inspections can be done, from 1 for January."""
    season_months: Annotated[int, Field(ge=0, le=6)] = 1
    """How far from the month of its last inspection a bridge's inspections may fall. 6 allows any month."""
    inspection_cost: BridgeAmount | None = None
    """By default that of a `total_cost` objective. With neither, every inspection counts as 1."""


class InspectionPlanRequest(StockRequest):
    objective: Annotated[
        RiskLimitObjective | TotalCostObjective | CapacityObjective | LegalMinimumObjective, Field(discriminator="type")
    ]
    """How each bridge's interval is chosen, among those that the caps allow."""
    regulation: Annotated[UsNbisRegulation | JapanRegulation, Field(discriminator="name")] | None = None
    """The law that caps each bridge's interval. It also sets the defaults of the fields that say so."""
    allowed_months: Annotated[list[Months], Field(min_length=1, max_length=120)] = Field(default_factory=list)
    """The intervals to choose from. They are sorted, and repeats dropped. Required unless there is a `regulation`."""
    max_months: Months | None = None
    """A cap for every bridge."""
    rules: Annotated[list[IntervalRule], Field(max_length=50)] = []
    """Caps for some bridges, by their ratings or by any column."""
    calendar: CalendarSettings | None = None
    """With a `regulation` there is one by default, and null turns it off."""
    horizon_years: Annotated[int, Field(ge=1, le=100)] = 10
    """The years of workload and of the calendar, from the one that holds `as_of`."""
    fiscal_year_start_month: _MonthOfYear | None = None
    """The month in which those years begin. January by default, or April under `japan`."""
    backtest: bool = True
    """Whether to test the models on inspections that they were not fitted to, and report it as `skill`."""

    @model_validator(mode="before")
    @classmethod
    def _regulation_sets_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(regulation := given.get("regulation"), dict):
            return given
        law = next((law for name, law in REGULATIONS.items() if name == regulation.get("name")), None)
        if law is None:
            return given
        defaults = {"allowed_months": list(law.allowed_months), "fiscal_year_start_month": law.fiscal_year_start_month}
        return {"calendar": {}, **given, **{name: value for name, value in defaults.items() if given.get(name) is None}}

    @field_validator("allowed_months")
    @classmethod
    def _sorted(cls, months: list[int]) -> list[int]:
        return sorted(set(months))

    @model_validator(mode="after")
    def _caps_leave_an_interval(self) -> Self:
        if not self.allowed_months:
            raise InvalidInput(Message("plan.no_intervals"), "allowed_months")
        shortest = self.allowed_months[0]
        message = Message("plan.cap_too_short", shortest=shortest)
        if self.max_months is not None and self.max_months < shortest:
            raise InvalidInput(message, "max_months")
        for index, rule in enumerate(self.rules):
            if rule.max_months < shortest:
                raise InvalidInput(message, "rules", index, "max_months")
        if self.regulation and shortest > self.regulation.shortest_cap_months:
            raise InvalidInput(
                Message("plan.no_lawful_interval", months=self.regulation.shortest_cap_months, shortest=shortest),
                "allowed_months",
            )
        if isinstance(self.objective, LegalMinimumObjective) and not (self.regulation or self.max_months):
            raise InvalidInput(Message("plan.no_law"), "objective", "type")
        return self

    @model_validator(mode="after")
    def _calendar_has_months(self) -> Self:
        months = sorted(set(self.calendar.months)) if self.calendar else range(1, 13)
        gap = max(later - earlier for earlier, later in pairwise([*months, months[0] + 12]))
        if gap > self.allowed_months[0]:
            raise InvalidInput(
                Message("calendar.gap_too_long", gap=gap, shortest=self.allowed_months[0]), "calendar", "months"
            )
        return self

    @property
    def usual_scale(self) -> ScaleName | None:
        return self.regulation.scale if self.regulation else None

    def default_limit(self, component: str, scale: RatingScale) -> int:
        return self.legal_limit(component, scale) or super().default_limit(component, scale)

    def legal_limit(self, component: str, scale: RatingScale) -> int | None:
        """The index of the regulation's limit state, if there is a regulation."""
        if self.regulation is None:
            return None
        if (limit := self.regulation.limit_on(scale)) is not None:
            return limit
        raise InvalidInput(
            Message(
                "plan.wrong_scale",
                name=self.regulation.name,
                scale=self.regulation.scale,
                component=component,
                states=scale.labels,
            ),
            "regulation",
            "name",
        )

    def check(self) -> None:
        self.scope()

    def scope(self) -> Scope:
        """How the request reads its data. Raises InvalidInput where they do not fit."""
        scope = scope_of(self, lambda name: bool(self.regulation) or any(rule.looks_at(name) for rule in self.rules))
        assert self.dataset.assets is not None
        if self.dataset.assets.height * len(self.allowed_months) > MAX_CHOICES:
            raise LimitExceeded(Message("plan.too_many_choices", limit=MAX_CHOICES), "allowed_months")
        if self.calendar and (size := self.dataset.assets.height * self.horizon_years) > MAX_BRIDGE_YEARS:
            raise LimitExceeded(Message("calendar.too_large", size=size, limit=MAX_BRIDGE_YEARS), "horizon_years")
        for part, settings in (("objective", self.objective), ("calendar", self.calendar)):
            for name, value in settings or ():
                if isinstance(value, ValueFromColumn):
                    require_column(self.dataset, value.column, part, name, "column")
        for component in scope.components:
            if component.scale is not None:
                self.legal_limit(component.name, component.scale)
        for index, rule in enumerate(self.rules):
            with located("rules", index):
                rule.check_against(self.dataset, scope, list(self.components or ()))
        return scope
