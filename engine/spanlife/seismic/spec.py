"""What the seismic analyses share in their requests: bridges, the hazard that they face, and how they age."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field, PrivateAttr

from spanlife.core.errors import refuse_above
from spanlife.core.schema import AnalysisRequest, DiscountRate, Input
from spanlife.deterioration.spec import DeteriorationSpec
from spanlife.messages import Message
from spanlife.seismic.bridge_spec import BridgesInput, Factor, refuse_repeats
from spanlife.seismic.hazard_spec import HazardCurveInput, IntensityUnit
from spanlife.seismic.source_spec import MAX_SOURCES, EarthquakeSource

if TYPE_CHECKING:
    from spanlife.seismic.stock import Stock

MAX_HORIZON_YEARS = 500
MAX_ELEMENT_YEARS = 5_000_000
MAX_EFFORT = 2_000_000_000


class CapacityAgeing(Input):
    """How the elements that deteriorate lose capacity."""

    model: DeteriorationSpec
    worst_capacity_ratio: Annotated[float, Field(ge=0.001, le=1)]
    """The median in the last state over that in the first. It falls in equal steps between them."""


class SeismicStockRequest(AnalysisRequest):
    horizon_years: Annotated[int, Field(ge=1, le=MAX_HORIZON_YEARS)]
    intensity_unit: IntensityUnit
    """Of every median, level and ground motion in the request and in its result."""
    bridges: BridgesInput
    sources: Annotated[list[EarthquakeSource], Field(max_length=MAX_SOURCES)] = []
    hazard_curve: HazardCurveInput | None = None
    """For each bridge that has none of its own. It adds to `sources`, so it must leave their earthquakes out."""
    deterioration: CapacityAgeing | None = None
    social_factor: Factor = 1.0
    """Multiplies the cost of all damage, for the harm beyond repairs and tolls."""
    discount_rate: DiscountRate = 0.0

    _stock: "Stock | None" = PrivateAttr(default=None)

    @property
    def stock(self) -> "Stock":
        """The bridges, each with its shaking and its curve. Only a bound request has them."""
        from spanlife.seismic.stock import stock_of

        if self._stock is None:
            self._stock = stock_of(self.bridges, self.sources, self.hazard_curve, self.intensity_unit)
        return self._stock

    def effort(self) -> int:
        """Of one pass over the stock: the terms that are integrated, and those that are mixed year by year."""
        states = len(self.deterioration.model.scale.states) if self.deterioration else 1
        per_state = self.stock.most_levels + len(self.sources) + self.horizon_years * (1 + self.passage_time_sources)
        return self.stock.element_count * states * per_state

    @property
    def passage_time_sources(self) -> int:
        return sum(source.occurrence.type == "bpt" for source in self.sources)

    def check(self) -> None:
        refuse_repeats((source.name for source in self.sources), Message("seismic.duplicate.source"), "sources")
        element_years = self.stock.element_count * self.horizon_years
        refuse_above(MAX_ELEMENT_YEARS, element_years, Message("seismic.size.element_years"), "bridges")
        refuse_above(MAX_EFFORT, self.effort(), Message("seismic.size.terms"), "bridges")
