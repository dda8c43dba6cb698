"""Each component's model, and what it predicts. A component with too little data for one does not stop the others."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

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

_Fitted = tuple[Model | None, list[Notice]]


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

    def with_limit(self, stock: Stock, limit: int) -> "Component":
        return replace(
            self, limit=limit, prediction=self.model.predict(stock, self.ratings, limit) if self.model else None
        )


def stock_of(request: StockRequest, scope: Scope, hidden: Flags | None = None) -> Stock:
    assert request.as_of is not None
    scales = {component.name: component.scale for component in scope.components}
    return Stock(request.dataset, scales, request.as_of, hidden)


def modelled_components(request: StockRequest, scope: Scope, stock: Stock, progress: Progress) -> Iterator[Component]:
    """With no `components`, the stock model serves them all."""
    earlier: list[tuple[object, Model]] = []

    def fit(ratings: LatestRatings, share: Progress) -> _Fitted:
        spec = request.components[ratings.name] if request.components else None
        # One fit may serve every component that asks for the same.
        asked = spec.model_dump(exclude={"component"}) if spec else None
        own_ratings = getattr(spec, "component", None) in (None, ratings.name)
        for other in (model for alike, model in earlier if alike == asked and own_ratings):
            if (model := other.for_component(ratings.name)) and model.summary.scale == ratings.scale:
                return model, []
        with located("components", ratings.name) if spec else nullcontext():
            model, warnings = _fit(spec, stock, ratings, share)
        earlier.extend([(asked, model)] if model else [])
        return model, warnings

    return _components(scope, stock, fit, progress)


def published_components(scope: Scope, stock: Stock, progress: Progress) -> Iterator[Component]:
    """With the papers' plain model of each, which a backtest sets beside the plan's own."""
    return _components(scope, stock, lambda ratings, share: _fit_published(stock.histories(ratings), share), progress)


def _components(
    scope: Scope, stock: Stock, fit: Callable[[LatestRatings, Progress], _Fitted], progress: Progress
) -> Iterator[Component]:
    limits = {component.name: component.limit for component in scope.components if component.limit is not None}
    for done, ratings in enumerate(ratings for ratings in stock.components if ratings.name in limits):
        model, warnings = fit(ratings, part_of(progress, done / len(limits), (done + 0.95) / len(limits)))
        limit, prediction = limits[ratings.name], None
        if model is not None:
            prediction = model.predict(stock, ratings, limit)
            warnings += [*prediction.warnings, *(each for each in model.warnings if each.code not in _GIVEN_BY_BRIDGE)]
        if len(stock.components) > 1:
            warnings = [each.about("component", ratings.name) for each in warnings]
        yield Component(ratings, limit, model, prediction, warnings)


def _fit(spec: ModelSpec | None, stock: Stock, ratings: LatestRatings, progress: Progress) -> _Fitted:
    histories = spec.histories_for(stock, ratings) if spec else stock.histories(ratings)
    try:
        return (spec or estimator_for("stock")).fit(histories, progress), []
    except InvalidInput as error:
        few = histories.rows is stock.histories(ratings).rows and histories.of_component().height < FEW_RATINGS
        if isinstance(error, LimitExceeded) or not (few or isinstance(error, NothingToFit)):
            raise
        return None, [_no_model(error.faults[0].message)]


def _fit_published(histories: Histories, progress: Progress) -> _Fitted:
    for done, method in enumerate(("exponential_hazard", "aggregate")):
        with suppress(InvalidInput):
            return estimator_for(method).fit(histories, part_of(progress, done / 2, (done + 1) / 2)), []
    return None, []


def _no_model(cause: Message) -> Notice:
    return warning("no_model", cause=cause)
