"""Each component's model, and what it predicts. A component with too little data for one does not stop the others."""

from collections.abc import Iterator
from dataclasses import dataclass

from spanlife.core.arrays import Flags
from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.stock.scope import Scope
from spanlife.decisions.stock.spec import StockRequest
from spanlife.deterioration.interface import ABOUT_ONE_ASSET, Model, ModelSpec, NothingToFit, Prediction
from spanlife.deterioration.spec import estimator_for
from spanlife.messages import Message
from spanlife.records.histories import Histories
from spanlife.records.stock import LatestRatings, Stock

FEW_RATINGS = 100
"""With fewer, a fit that fails is put down to the data. With more, it is a fault in the request."""
_GIVEN_BY_BRIDGE = (*ABOUT_ONE_ASSET, "few_events")
"""A model's warnings that its prediction gives again, for the bridges that they concern."""


@dataclass(frozen=True)
class Component:
    """Its flags have an entry for each bridge of the stock."""

    ratings: LatestRatings
    limit: int
    model: Model | None
    """None where none could be fitted."""
    prediction: Prediction | None
    warnings: list[Notice]

    @property
    def name(self) -> str:
        return self.ratings.name

    @property
    def labels(self) -> list[str]:
        assert self.ratings.scale is not None
        return self.ratings.scale.labels

    @property
    def at_limit(self) -> Flags:
        return self.ratings.state >= self.limit

    @property
    def unknown(self) -> Flags:
        return self.prediction.unknown if self.prediction else self.ratings.rated & ~self.at_limit

    @property
    def uncertain(self) -> Flags:
        return self.prediction.uncertain if self.prediction else self.unknown


def stock_of(request: StockRequest, scope: Scope) -> Stock:
    assert request.as_of is not None
    return Stock(request.dataset, {component.name: component.scale for component in scope.components}, request.as_of)


def modelled_components(request: StockRequest, scope: Scope, stock: Stock, progress: Progress) -> Iterator[Component]:
    limits = {component.name: component.limit for component in scope.components if component.limit is not None}
    for done, ratings in enumerate(ratings for ratings in stock.components if ratings.name in limits):
        share, limit = part_of(progress, done / len(limits), (done + 0.95) / len(limits)), limits[ratings.name]
        if request.components is None:
            model, warnings = _fit_by_default(stock.histories(ratings), share)
        else:
            with located("components", ratings.name):
                model, warnings = _fit(request.components[ratings.name], stock, ratings, share)
        prediction = None
        if model is not None:
            prediction = model.predict(stock, ratings, limit)
            warnings += [*prediction.warnings, *(each for each in model.warnings if each.code not in _GIVEN_BY_BRIDGE)]
        yield Component(ratings, limit, model, prediction, [each.about("component", ratings.name) for each in warnings])


def _fit(
    spec: ModelSpec, stock: Stock, ratings: LatestRatings, progress: Progress
) -> tuple[Model | None, list[Notice]]:
    histories = spec.histories_for(stock, ratings)
    try:
        return spec.fit(histories, progress), []
    except InvalidInput as error:
        few = histories.rows is stock.histories(ratings).rows and histories.of_component().height < FEW_RATINGS
        if isinstance(error, LimitExceeded) or not (few or isinstance(error, NothingToFit)):
            raise
        return None, [_no_model(error.faults[0].message)]


def _fit_by_default(histories: Histories, progress: Progress) -> tuple[Model | None, list[Notice]]:
    try:
        return estimator_for("exponential_hazard").fit(histories, progress), []
    except NothingToFit:
        pass
    try:
        model = estimator_for("aggregate").fit(histories, part_of(progress, 0.5, 1))
    except InvalidInput:
        return None, [_no_model(Message("stock.nothing_usable"))]
    return model, [warning("aggregate_fallback")]


def _no_model(cause: Message) -> Notice:
    return warning("no_model", cause=cause)
