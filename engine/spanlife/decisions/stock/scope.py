"""How a request reads each component of its data: the scale and the limit state. Quick enough for submit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from spanlife.core.datasets import ReadReport
from spanlife.core.deferred import pl
from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.core.notices import Notice, warning
from spanlife.decisions.stock.columns import attribute_columns
from spanlife.decisions.stock.spec import MAX_COMPONENTS, StockRequest
from spanlife.deterioration.interface import ModelSpec
from spanlife.messages import Message
from spanlife.records.scales import NBI_FORMATS, RatingScale, default_scale, scale_of

MAX_RATED_PARTS = 20_000_000


@dataclass(frozen=True)
class ComponentScope:
    name: str
    scale: RatingScale | None
    """None for a component that has no model, and whose ratings nothing else reads."""
    limit: int | None
    """The index of the limit state. None for a component that `components` leaves out."""


@dataclass
class Scope:
    components: list[ComponentScope] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def scope_of(request: StockRequest, needs_scale: Callable[[str], bool] = lambda name: False) -> Scope:
    """Raises InvalidInput where the request does not fit its data.

    `needs_scale` tells whether the analysis reads the states of a component that has no model.
    """
    ratings = _ratings_by_component(request)
    _check_size(request, len(ratings))
    _check_names(request, list(ratings))
    _check_columns(request)
    scope = Scope(warnings=list(_absent_components(request, list(ratings))))
    for name in ratings:
        modelled = request.components is None or name in request.components
        scale = _scale(request, name, ratings, scope.warnings) if modelled or needs_scale(name) else None
        limit = _limit(request, name, scale, scope.warnings) if scale and modelled else None
        scope.components.append(ComponentScope(name, scale, limit))
    return scope


def _ratings_by_component(request: StockRequest) -> dict[str, set[str]]:
    if request.dataset.assets is None:
        raise InvalidInput(
            Message("stock.only_pairs"),
            "inspections",
        )
    ratings: dict[str, set[str]] = {}
    for name, rating in request.dataset.rows.select("component", "rating").unique().sort(pl.all()).iter_rows():
        ratings.setdefault(name, set()).add(rating)
    if not ratings:
        raise InvalidInput(Message("stock.no_ratings"), "inspections")
    return ratings


def _check_size(request: StockRequest, components: int) -> None:
    assert request.dataset.assets is not None
    bridges = request.dataset.assets.height
    if components > MAX_COMPONENTS or bridges * components > MAX_RATED_PARTS:
        raise LimitExceeded(
            Message(
                "stock.too_large",
                components=components,
                bridges=bridges,
                most=MAX_COMPONENTS,
                most_parts=MAX_RATED_PARTS,
            ),
            "inspections",
        )


def _check_names(request: StockRequest, rated: list[str]) -> None:
    if request.components and not request.components.keys() & rated:
        raise InvalidInput(Message("stock.no_component_rated", rated=rated), "components")
    planned = list(request.components or rated)
    for name in request.limit_state if isinstance(request.limit_state, dict) else ():
        if name not in planned:
            message = Message("stock.limit_component", name=name, known=planned)
            raise InvalidInput(message, "limit_state", name)


def _check_columns(request: StockRequest) -> None:
    columns = attribute_columns(request.dataset)
    for name, model in (request.components or {}).items():
        if absent := [covariate for covariate in model.required_columns if covariate not in columns]:
            message = Message("stock.missing_covariates", names=absent)
            raise InvalidInput(message, "components", name)


def _absent_components(request: StockRequest, rated: list[str]) -> Iterator[Notice]:
    if absent := [name for name in request.components or () if name not in rated]:
        yield warning("component_not_rated", names=absent, rated=rated)


def _scale(request: StockRequest, name: str, ratings: dict[str, set[str]], warnings: list[Notice]) -> RatingScale:
    models = request.components or {}
    if name in models:
        with located("components", name):
            return _scale_of_model(models[name], name, ratings, request.dataset.report, warnings)
    if request.states is not None:
        scale = scale_of(request.states)
    elif (
        request.usual_scale
        and _reads(usual := scale_of(request.usual_scale), ratings[name])
        and request.components is None
    ):
        scale = usual
    elif (shared := _shared_scale(request, ratings)) and _reads(shared, ratings[name]):
        scale = shared
    else:
        scale, assumed = _scale_of_data(ratings, name, request.dataset.report)
        warnings += assumed
    scale.indices(ratings[name])
    return scale


def _scale_of_model(
    model: ModelSpec, name: str, ratings: dict[str, set[str]], report: ReadReport, warnings: list[Notice]
) -> RatingScale:
    """A given model that names no states numbers them from 1, which must not turn the data's own scale upside down."""
    scale, is_nbi = model.scale, report.format in NBI_FORMATS
    if model.numbers_its_states:
        if is_nbi or not _reads(scale, ratings[name]):
            with suppress(InvalidInput):
                named, assumed = _scale_of_data(ratings, name, report)
                if len(named.states) == len(scale.states):
                    scale = named
                    warnings += assumed
        else:
            numbered = warning("states_numbered", worst=len(scale.states))
            warnings.append(numbered.about("component", name))
    order = [index for rating in "9876543210" if (index := scale.index_of(rating)) is not None]
    if is_nbi and order != sorted(order):
        raise InvalidInput(
            Message("stock.upside_down", states=scale.labels),
            "states",
        )
    scale.indices(ratings[name])
    return scale


def _shared_scale(request: StockRequest, ratings: dict[str, set[str]]) -> RatingScale | None:
    scales = [_scale(request, name, ratings, []) for name in request.components or () if name in ratings]
    return scales[0] if scales and all(scale == scales[0] for scale in scales) else None


def _reads(scale: RatingScale, ratings: set[str]) -> bool:
    return all(rating in scale.not_rated or scale.index_of(rating) is not None for rating in ratings)


def _scale_of_data(ratings: dict[str, set[str]], name: str, report: ReadReport) -> tuple[RatingScale, list[Notice]]:
    """All components are looked at together first, as a rare one may show too few ratings to tell its scale."""
    try:
        return default_scale(set().union(*ratings.values()), report.format, report.columns.get("rating", ""))
    except InvalidInput:
        return default_scale(ratings[name], report.format, report.columns.get("rating", ""))


def _limit(request: StockRequest, name: str, scale: RatingScale, warnings: list[Notice]) -> int:
    given = request.limit_state
    state, place = (given.get(name), (name,)) if isinstance(given, dict) else (given, ())
    if state is None:
        return request.default_limit(name, scale)
    with located("limit_state", *place):
        limit = state_index(state, name, scale, Message("stock.limit_remedy"), warnings)
        if limit == 0:
            raise InvalidInput(Message("stock.limit_is_best", state=state))
    return limit


def state_index(given: str, component: str, scale: RatingScale, remedy: Message, warnings: list[Notice]) -> int:
    if given in scale.labels:
        return scale.labels.index(given)
    index = scale.index_of(given)
    if index is None:
        raise InvalidInput(
            Message("stock.unknown_state", component=component, state=given, known=scale.labels, remedy=remedy)
        )
    warnings.append(warning("state_widened", rating=given, state=scale.labels[index]))
    return index
