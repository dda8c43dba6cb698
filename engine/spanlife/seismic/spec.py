"""What the seismic analyses share in their requests: bridges, the hazard that they face, and how they age."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field, PrivateAttr

from spanlife.core.errors import InvalidInput, refuse_above
from spanlife.core.schema import AnalysisRequest, DiscountRate, Name
from spanlife.messages import Message
from spanlife.seismic.ageing_uses import AgeingUses
from spanlife.seismic.bridge_spec import BridgesInput, Factor, at_bridge
from spanlife.seismic.element_spec import CapacityAgeing, SeismicElement, refuse_repeats
from spanlife.seismic.hazard_spec import HazardCurveInput, IntensityUnit
from spanlife.seismic.source_spec import MAX_SOURCES, EarthquakeSource

if TYPE_CHECKING:
    from spanlife.seismic.stock import Stock

MAX_HORIZON_YEARS = 500
MAX_ELEMENT_YEARS = 5_000_000
MAX_EFFORT = 2_000_000_000
MAX_MODELS = 200


class SeismicStockRequest(AnalysisRequest):
    horizon_years: Annotated[int, Field(ge=1, le=MAX_HORIZON_YEARS)]
    """The years over which damage is counted, from now."""
    intensity_unit: IntensityUnit
    """Of every median, level and ground motion in the request and in its result."""
    bridges: BridgesInput
    """A list, or a dataset of kind `bridges`."""
    sources: Annotated[list[EarthquakeSource], Field(max_length=MAX_SOURCES)] = []
    """Scenario earthquakes."""
    hazard_curve: HazardCurveInput | None = None
    """For each bridge that has none of its own. It adds to `sources`, so it must leave their earthquakes out."""
    deterioration: CapacityAgeing | None = None
    """For each element that `deteriorates` and has no model of its own."""
    deterioration_models: Annotated[dict[Name, CapacityAgeing], Field(max_length=MAX_MODELS)] = {}
    """By name, the models that elements choose with `deterioration_model`."""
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

    @property
    def ageing_uses(self) -> AgeingUses:
        return AgeingUses(self.deterioration, self.deterioration_models, self.stock.bridges)

    def ageing_of(self, element: SeismicElement) -> CapacityAgeing | None:
        if element.deterioration_model:
            return self.deterioration_models[element.deterioration_model]
        return element.deterioration or (self.deterioration if element.deteriorates else None)

    def effort(self) -> int:
        """Of one pass over the stock: the terms that are integrated, and those that are mixed year by year."""
        states = max((len(model.scale.states) for model in self.ageing_uses.models), default=1)
        per_state = self.stock.most_levels + len(self.sources) + self.horizon_years * (1 + self.passage_time_sources)
        return self.stock.element_count * states * per_state

    @property
    def passage_time_sources(self) -> int:
        return sum(source.occurrence.type == "bpt" for source in self.sources)

    def check(self) -> None:
        refuse_repeats((source.name for source in self.sources), Message("seismic.duplicate.source"), "sources")
        self._check_model_names()
        refuse_above(MAX_MODELS, len(self.ageing_uses.models), Message("seismic.size.models"), "bridges")
        element_years = self.stock.element_count * self.horizon_years
        refuse_above(MAX_ELEMENT_YEARS, element_years, Message("seismic.size.element_years"), "bridges")
        refuse_above(MAX_EFFORT, self.effort(), Message("seismic.size.terms"), "bridges")

    def _check_model_names(self) -> None:
        known = list(self.deterioration_models)
        for index, bridge in enumerate(self.stock.bridges):
            for place, element in enumerate(bridge.elements):
                if (name := element.deterioration_model) and name not in known:
                    message = Message("seismic.no_models", name=name)
                    if known:
                        message = Message("seismic.unknown_model", name=name, known=known)
                    with at_bridge(self.bridges, index, bridge.bridge_id):
                        raise InvalidInput(message, "elements", place, "deterioration_model")
