"""Finds each component's model. A component with too little data for one does not stop the others."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import polars as pl

from spanlife.core.datasets import Dataset
from spanlife.core.errors import InvalidInput, LimitExceeded, located
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, part_of
from spanlife.decisions.plan.scope import ComponentScope
from spanlife.decisions.plan.spec import InspectionPlanRequest
from spanlife.deterioration.fitted_specs import AggregateSpec, ExponentialHazardSpec
from spanlife.deterioration.fitting import OF_ONE_ASSET, BuiltModel, build_model
from spanlife.deterioration.samples import NothingToFit
from spanlife.deterioration.scales import NAMED_SCALES
from spanlife.deterioration.sources import FittedSpec, InspectionsRef
from spanlife.deterioration.spec import DeteriorationSpec

FEW_RATINGS = 100
"""With fewer, a fit that fails is put down to the data. With more, it is a fault in the request."""
_RESTATED = (*OF_ONE_ASSET, "few_events")
"""A model's warnings that the plan gives in its own terms, for the bridges that they touch."""
_FITTED_COLUMNS = ("asset_id", "component", "date", "rating", "year_built")


@dataclass(frozen=True)
class FoundModel:
    built: BuiltModel | None
    warnings: list[Notice]


class _RowsAtHand(InspectionsRef):
    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        ref = cls(dataset="stock")
        ref._load = lambda: dataset
        return ref


def find_model(request: InspectionPlanRequest, scope: ComponentScope, progress: Progress) -> FoundModel:
    if request.components is None:
        found = _fit_by_default(request, scope, progress)
    else:
        with located("components", scope.name):
            found = _build(request, scope, request.components[scope.name], progress)
    own = [warning for warning in found.built.warnings if warning.code not in _RESTATED] if found.built else []
    named = [Notice(code=w.code, message=f"Component '{scope.name}': {w.message}") for w in [*found.warnings, *own]]
    return replace(found, warnings=named)


def _build(
    request: InspectionPlanRequest, scope: ComponentScope, spec: DeteriorationSpec, progress: Progress
) -> FoundModel:
    if not isinstance(spec, FittedSpec):
        if spec.scale != scope.scale:
            spec = spec.model_copy(update={"states": _scale_name(scope)})
        return FoundModel(build_model(spec, progress), [])
    warnings, ratings = [], None
    if spec.dataset.sha256 == request.dataset.sha256:
        covariates = [c.name for c in spec.covariates] if isinstance(spec, ExponentialHazardSpec) else []
        known = _known_rows(request, spec.component or scope.name, covariates)
        warnings, ratings = spec.scale_and_warnings()[1], known.data.rows.height
        spec = spec.model_copy(update={"inspections": known, "states": spec.states or _scale_name(scope)})
    try:
        return FoundModel(build_model(spec, progress), warnings)
    except InvalidInput as error:
        sparse = isinstance(error, NothingToFit) or (ratings is not None and ratings < FEW_RATINGS)
        if isinstance(error, LimitExceeded) or not sparse:
            raise
        return FoundModel(None, [_no_model(error.faults[0].message)])


def _fit_by_default(request: InspectionPlanRequest, scope: ComponentScope, progress: Progress) -> FoundModel:
    known, states = _known_rows(request, scope.name, ()), request.states or _scale_name(scope)
    pairs = ExponentialHazardSpec.model_validate(
        {"method": "exponential_hazard", "inspections": known, "states": states}
    )
    try:
        return FoundModel(build_model(pairs, progress), [])
    except NothingToFit:
        pass
    try:
        ages = AggregateSpec(method="aggregate", inspections=known, states=pairs.states)
        built = build_model(ages, part_of(progress, 0.5, 1))
    except InvalidInput:
        return FoundModel(
            None, [_no_model("It has no usable pair of inspections, and no usable rating at a known age.")]
        )
    message = (
        "It has no usable pair of inspections, so its hazards were fitted to ratings by age (`aggregate`). That takes "
        "every bridge as never repaired, which makes deterioration look slower than it is. Append another round of "
        "inspections, or give a model fitted to a larger stock in `components`."
    )
    return FoundModel(built, [Notice(code="aggregate_fallback", message=message)])


def _known_rows(request: InspectionPlanRequest, component: str, covariates: Iterable[str]) -> InspectionsRef:
    """One component's inspections up to `as_of`, without the columns that would only take up memory."""
    narrow = request.dataset.rows.select(pl.selectors.by_name(*dict.fromkeys([*_FITTED_COLUMNS, *covariates])))
    rows = narrow.filter(pl.col("component") == component, pl.col("date") <= request.as_of)
    report = request.dataset.report.model_copy(update={"warnings": []})  # The plan gives these once, for all.
    return _RowsAtHand.of(replace(request.dataset, rows=rows, report=report))


def _scale_name(scope: ComponentScope) -> str:
    """Of a scale that was told from the ratings, which a part of them might not show."""
    return next(name for name, scale in NAMED_SCALES.items() if scale == scope.scale)


def _no_model(cause: str) -> Notice:
    message = (
        f"No model could be fitted. {cause} Bridges that have it get the shortest interval and no probability; give "
        "it a model in `components`."
    )
    return Notice(code="no_model", message=message)
