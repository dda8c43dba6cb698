"""How a request reads each component of its data: the scale, the limit state and the caps. Quick enough for submit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import polars as pl

from spanlife.core.errors import InvalidInput, LimitExceeded, listing, located
from spanlife.core.notices import Notice
from spanlife.decisions.plan.spec import MAX_COMPONENTS, InspectionPlanRequest, ValueFromColumn
from spanlife.deterioration.fitted_specs import NOT_COVARIATES, ExponentialHazardSpec, MomentMatchingSpec
from spanlife.deterioration.scales import MAX_STATES, NBI_FORMATS, RatingScale, default_scale, scale_of
from spanlife.deterioration.spec import DeteriorationSpec, FittedJobSpec, HazardsSpec, MatrixSpec

MAX_CHOICES = 20_000_000
MAX_RATED_PARTS = 20_000_000


@dataclass(frozen=True)
class ComponentScope:
    name: str
    scale: RatingScale | None
    """None for a component that has neither a model nor a rule."""
    limit: int | None
    """The index of the limit state. None for a component that the plan leaves out."""
    caps: list[tuple[int, int]]
    """For each rule that looks at it: the index of the state, and the months."""


@dataclass
class Scope:
    components: list[ComponentScope] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def scope_of(request: InspectionPlanRequest) -> Scope:
    """Raises InvalidInput where the request does not fit its data."""
    ratings = _ratings_by_component(request)
    _check_size(request, len(ratings))
    _check_names(request, list(ratings))
    _check_columns(request)
    scope = Scope(warnings=list(_absent_components(request, list(ratings))))
    for name in ratings:
        planned = request.components is None or name in request.components
        rules = {index: rule for index, rule in enumerate(request.rules) if name in (rule.components or [name])}
        if not (planned or rules):
            scope.components.append(ComponentScope(name, None, None, []))
            continue
        scale = _scale(request, name, ratings, scope.warnings)
        caps = []
        for index, rule in rules.items():
            with located("rules", index, "state_or_worse"):
                remedy = "or list in the rule's `components` those that it is for"
                caps.append((_state(rule.state_or_worse, name, scale, remedy, scope.warnings), rule.max_months))
        limit = _limit(request, name, scale, scope.warnings) if planned else None
        scope.components.append(ComponentScope(name, scale, limit, caps))
    return scope


def _ratings_by_component(request: InspectionPlanRequest) -> dict[str, set[str]]:
    if request.dataset.assets is None:
        raise InvalidInput(
            "These inspections are pairs, which do not tell a bridge's present rating. Give dated records "
            "(`asset_id`, `date`, `rating`); pairs can serve as the `inspections` of a model in `components`.",
            "inspections",
        )
    ratings: dict[str, set[str]] = {}
    for name, rating in request.dataset.rows.select("component", "rating").unique().sort(pl.all()).iter_rows():
        ratings.setdefault(name, set()).add(rating)
    if not ratings:
        raise InvalidInput("No bridge has a rating; upload inspections that hold some.", "inspections")
    return ratings


def _check_size(request: InspectionPlanRequest, components: int) -> None:
    assert request.dataset.assets is not None
    bridges = request.dataset.assets.height
    if components > MAX_COMPONENTS or bridges * components > MAX_RATED_PARTS:
        raise LimitExceeded(
            f"The data rate {components:,} components of {bridges:,} bridges. The limits are {MAX_COMPONENTS} "
            f"components and {MAX_RATED_PARTS:,} for bridges × components; name components by their kind, such as "
            "'girder', or plan the stock in parts.",
            "inspections",
        )
    if bridges * len(request.allowed_months) > MAX_CHOICES:
        message = f"Bridges × intervals is over the limit of {MAX_CHOICES:,}; allow fewer intervals."
        raise LimitExceeded(message, "allowed_months")


def _check_names(request: InspectionPlanRequest, rated: list[str]) -> None:
    known = sorted({*rated, *(request.components or ())})
    if request.components and not request.components.keys() & rated:
        raise InvalidInput(f"The data rate none of these components; name some of {listing(rated)}.", "components")
    for index, rule in enumerate(request.rules):
        if unknown := [name for name in rule.components or () if name not in known]:
            message = f"There is no component {listing(unknown)}; choose among {listing(known)}."
            raise InvalidInput(message, "rules", index, "components")
    planned = list(request.components or rated)
    for name in request.limit_state if isinstance(request.limit_state, dict) else ():
        if name not in planned:
            message = f"The plan has no component '{name}'; choose among {listing(planned)}."
            raise InvalidInput(message, "limit_state", name)


def _check_columns(request: InspectionPlanRequest) -> None:
    columns = [name for name in request.dataset.rows.columns if name not in NOT_COVARIATES]
    for name, value in request.objective:
        if isinstance(value, ValueFromColumn) and value.column not in columns:
            message = f"The inspections have no column '{value.column}'; choose among {listing(columns, 50)}."
            raise InvalidInput(message, "objective", name, "column")
    for name, model in (request.components or {}).items():
        if absent := [covariate for covariate in _needed_covariates(model) if covariate not in columns]:
            message = (
                f"The model needs {listing(absent)}, which the stock's inspections lack. Add the column, or give a "
                "value for all bridges in `covariate_values`."
            )
            raise InvalidInput(message, "components", name)


def _needed_covariates(model: DeteriorationSpec) -> list[str]:
    if not isinstance(model, ExponentialHazardSpec | FittedJobSpec):
        return []
    covariates = model.summary.covariates if isinstance(model, FittedJobSpec) else model.covariates
    return [covariate.name for covariate in covariates if covariate.name not in model.covariate_values]


def _absent_components(request: InspectionPlanRequest, rated: list[str]) -> Iterator[Notice]:
    if absent := [name for name in request.components or () if name not in rated]:
        message = (
            f"No bridge has a rating of {listing(absent)}, so that model is unused. The data rate {listing(rated)}."
        )
        yield Notice(code="component_not_rated", message=message)


def _scale(
    request: InspectionPlanRequest, name: str, ratings: dict[str, set[str]], warnings: list[Notice]
) -> RatingScale:
    models = request.components or {}
    if name in models:
        with located("components", name):
            return _scale_of_model(models[name], name, ratings, request.dataset.report.format, warnings)
    if request.states is not None:
        scale = scale_of(request.states)
    elif (shared := _shared_scale(request, ratings)) and _reads(shared, ratings[name]):
        scale = shared
    else:
        scale, assumed = _scale_of_data(ratings, name, request.dataset.report.format)
        warnings += assumed
    scale.indices(ratings[name])
    return scale


def _scale_of_model(
    model: DeteriorationSpec, name: str, ratings: dict[str, set[str]], file_format: str, warnings: list[Notice]
) -> RatingScale:
    """A given model that names no states numbers them from 1, which must not turn the data's own scale upside down."""
    scale, is_nbi = model.scale, file_format in NBI_FORMATS
    if isinstance(model, HazardsSpec | MatrixSpec | MomentMatchingSpec) and model.states is None:
        if is_nbi or not _reads(scale, ratings[name]):
            with suppress(InvalidInput):
                named, assumed = _scale_of_data(ratings, name, file_format)
                if len(named.states) == len(scale.states):
                    scale = named
                    warnings += assumed
        else:
            message = (
                f"The model of '{name}' names no states, so its ratings were read with 1 as the best and "
                f"{len(scale.states)} as the worst. If that is wrong, give `states`."
            )
            warnings.append(Notice(code="states_numbered", message=message))
    order = [index for rating in "9876543210" if (index := scale.index_of(rating)) is not None]
    if is_nbi and order != sorted(order):
        raise InvalidInput(
            f"In these inventory files 9 is the best rating, but the model's states run {listing(scale.labels)}. Give "
            "it `states` from best to worst, such as the six of 'nbi'.",
            "states",
        )
    scale.indices(ratings[name])
    return scale


def _shared_scale(request: InspectionPlanRequest, ratings: dict[str, set[str]]) -> RatingScale | None:
    scales = [_scale(request, name, ratings, []) for name in request.components or () if name in ratings]
    return scales[0] if scales and all(scale == scales[0] for scale in scales) else None


def _reads(scale: RatingScale, ratings: set[str]) -> bool:
    return all(rating in scale.not_rated or scale.index_of(rating) is not None for rating in ratings)


def _scale_of_data(ratings: dict[str, set[str]], name: str, file_format: str) -> tuple[RatingScale, list[Notice]]:
    """All components are looked at together first, as a rare one may show too few ratings to tell its scale."""
    try:
        return default_scale(set().union(*ratings.values()), file_format)
    except InvalidInput:
        return default_scale(ratings[name], file_format)


def _limit(request: InspectionPlanRequest, name: str, scale: RatingScale, warnings: list[Notice]) -> int:
    given = request.limit_state
    state, place = (given.get(name), (name,)) if isinstance(given, dict) else (given, ())
    if state is None:
        return len(scale.states) - 1
    with located("limit_state", *place):
        limit = _state(state, name, scale, "or give `limit_state` for each component", warnings)
        if limit == 0:
            raise InvalidInput(f"'{state}' is the best state, so every bridge would be at the limit; give a worse one.")
    return limit


def _state(given: str, component: str, scale: RatingScale, remedy: str, warnings: list[Notice]) -> int:
    if given in scale.labels:
        return scale.labels.index(given)
    index = scale.index_of(given)
    if index is None:
        states = listing(scale.labels, MAX_STATES)
        raise InvalidInput(f"Component '{component}' has no state '{given}'; choose among {states}, {remedy}.")
    message = (
        f"The rating '{given}' was taken to mean its whole state, '{scale.labels[index]}'. To tell the ratings in that "
        "state apart, give `states`."
    )
    warnings.append(Notice(code="state_widened", message=message))
    return index
