"""The request for an inspection plan."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.schema import Input
from spanlife.decisions.plan.rules import Cap, IntervalRule, Months, caps_of
from spanlife.decisions.stock.columns import BridgeAmount, BridgeProbability, ValueFromColumn, require_column
from spanlife.decisions.stock.scope import Scope, scope_of
from spanlife.decisions.stock.spec import StockRequest
from spanlife.messages import Message

MAX_CHOICES = 20_000_000


class RiskLimitObjective(Input):
    """The longest interval that keeps the probability of reaching the limit state within a bound."""

    type: Literal["risk_limit"]
    max_probability: BridgeProbability

    @model_validator(mode="after")
    def _default_is_a_probability(self) -> Self:
        if isinstance(self.max_probability, ValueFromColumn) and (self.max_probability.default or 0) > 1:
            raise InvalidInput(Message("plan.not_a_probability"), "max_probability", "default")
        return self


class TotalCostObjective(Input):
    """The interval with the least yearly cost of inspections and of time at the limit state unnoticed."""

    type: Literal["total_cost"]
    inspection_cost: BridgeAmount
    undetected_cost_per_year: BridgeAmount
    """The cost of one year that the bridge spends at the limit state before an inspection finds it."""


class CapacityObjective(Input):
    """The intervals with the least total time at the limit state unnoticed, for a given number of inspections."""

    type: Literal["capacity"]
    inspections_per_year: Annotated[float, Field(gt=0, le=1e9)]
    """The most that can be done, as a long-run mean."""
    importance: BridgeAmount = 1.0
    """The weight of a bridge's unnoticed years in the total."""


class InspectionPlanRequest(StockRequest):
    objective: Annotated[RiskLimitObjective | TotalCostObjective | CapacityObjective, Field(discriminator="type")]
    allowed_months: Annotated[list[Months], Field(min_length=1, max_length=120)]
    """The intervals to choose from. They are sorted, and repeats dropped."""
    max_months: Months | None = None
    """The legal cap for every bridge."""
    rules: Annotated[list[IntervalRule], Field(max_length=50)] = []
    horizon_years: Annotated[int, Field(ge=1, le=100)] = 10
    """The calendar years of workload to give, from that of `as_of`."""

    @field_validator("allowed_months")
    @classmethod
    def _sorted(cls, months: list[int]) -> list[int]:
        return sorted(set(months))

    @model_validator(mode="after")
    def _caps_leave_an_interval(self) -> Self:
        shortest = self.allowed_months[0]
        message = Message("plan.cap_too_short", shortest=shortest)
        if self.max_months is not None and self.max_months < shortest:
            raise InvalidInput(message, "max_months")
        for index, rule in enumerate(self.rules):
            if rule.max_months < shortest:
                raise InvalidInput(message, "rules", index, "max_months")
        return self

    def check(self) -> None:
        self.scope()

    def scope(self) -> tuple[Scope, list[Cap]]:
        """How the request reads its data, and the caps that its rules set. Raises InvalidInput where they do not fit."""
        scope = scope_of(self, needs_scale=lambda name: any(rule.looks_at(name) for rule in self.rules))
        assert self.dataset.assets is not None
        if self.dataset.assets.height * len(self.allowed_months) > MAX_CHOICES:
            message = Message("plan.too_many_choices", limit=MAX_CHOICES)
            raise LimitExceeded(message, "allowed_months")
        for name, value in self.objective:
            if isinstance(value, ValueFromColumn):
                require_column(self.dataset, value.column, "objective", name, "column")
        return scope, caps_of(self.rules, scope, list(self.components or ()))
