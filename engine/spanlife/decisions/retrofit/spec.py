"""The request of a retrofit-priority analysis."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput, refuse_above
from spanlife.core.schema import Input, Money
from spanlife.messages import Message
from spanlife.seismic.bridge_spec import MAX_BRIDGES, Factor, at_bridge
from spanlife.seismic.element_spec import Cov
from spanlife.seismic.spec import MAX_EFFORT, MAX_HORIZON_YEARS, SeismicStockRequest

MAX_CHOICES = 200_000
MAX_VALUES = 10


class RetrofitLimits(Input):
    """What can be done in one year: give `bridges_per_year` or `budget_per_year`."""

    bridges_per_year: Annotated[int, Field(ge=1, le=MAX_BRIDGES)] | None = None
    """The most retrofits in one year."""
    budget_per_year: Money | None = None
    """What is not spent in its year is lost."""
    years: Annotated[int, Field(ge=1, le=MAX_HORIZON_YEARS)] | None = None
    """How many years the programme runs. The whole horizon by default."""
    time_limit_seconds: Annotated[float, Field(gt=0, le=1500)] = 25.0
    """Of the search. After it, the best programme found is returned with its gap."""
    gap_tolerance: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """The search may stop once it is proven this close to the optimum: 0.001 is 0.1%."""

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.bridges_per_year is None) == (self.budget_per_year is None):
            raise InvalidInput(Message("retrofit.count_or_budget"))
        return self


class RetrofitStudies(Input):
    """Rankings with one assumption changed at a time."""

    cov: Annotated[list[Cov], Field(max_length=MAX_VALUES)] = []
    """Each replaces the spread of every fragility, before and after the retrofit."""
    social_factor: Annotated[list[Factor], Field(max_length=MAX_VALUES)] = []
    """Each replaces the request's."""
    ageing: bool = False
    """Whether to rank with no deterioration as well."""


class RetrofitPriorityRequest(SeismicStockRequest):
    """Bridges with their retrofits, the earthquakes that they face, and what can be done each year."""

    programme: RetrofitLimits | None = None
    """Without it, the result is the ranking alone."""
    sensitivity: RetrofitStudies = RetrofitStudies()
    """None by default."""
    lcc_formula: Literal["every_event", "first_damage", "sato_eq23"] = "first_damage"
    """What the loss counts. `every_event`, which is recommended, counts every damaging earthquake. `first_damage`
    counts each element's first, as Sato et al. do, which undervalues the retrofit of a weak bridge. `sato_eq23` also
    counts no loss for damage both before and after a later retrofit."""

    @property
    def programme_years(self) -> int:
        return (self.programme.years or self.horizon_years) if self.programme else 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.programme_years > self.horizon_years:
            raise InvalidInput(Message("retrofit.past_horizon", horizon_years=self.horizon_years), "programme", "years")
        return self

    def check(self) -> None:
        super().check()
        if self.sensitivity.ageing and not self.ageing_uses.models:
            raise InvalidInput(Message("retrofit.no_ageing"), "sensitivity", "ageing")
        bridges = self.stock.bridges
        for index, bridge in enumerate(bridges):
            if bridge.retrofit_cost is None:
                with at_bridge(self.bridges, index, bridge.bridge_id):
                    raise InvalidInput(Message("retrofit.no_cost"), "retrofit_cost")
        size = len(bridges) * self.programme_years
        refuse_above(MAX_CHOICES, size, Message("retrofit.size.choices"), "programme")
        size = self.stock.element_count * self.horizon_years * self.programme_years * (1 + self.passage_time_sources)
        refuse_above(MAX_EFFORT, size, Message("retrofit.size.programme"), "programme")
        size = self.effort() * (1 + len(self.sensitivity.cov))
        refuse_above(MAX_EFFORT, size, Message("retrofit.size.sensitivity"), "sensitivity", "cov")
