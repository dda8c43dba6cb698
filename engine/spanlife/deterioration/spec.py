"""How a request asks for a deterioration model: one type, chosen by `method`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Union, get_args

from pydantic import Field, create_model

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, no_progress
from spanlife.core.references import JobRef
from spanlife.core.validation import parse
from spanlife.deterioration.covariates import CovariateValues
from spanlife.deterioration.interface import Estimator, Model, ModelSpec
from spanlife.deterioration.methods.aggregate import AggregateSpec
from spanlife.deterioration.methods.exponential_hazard import ExponentialHazardSpec
from spanlife.deterioration.methods.given import HazardsSpec, MatrixSpec
from spanlife.deterioration.methods.moment_matching import MomentMatchingSpec
from spanlife.deterioration.methods.simple_count import SimpleCountSpec
from spanlife.deterioration.methods.stock import StockSpec
from spanlife.deterioration.methods.transition_years import TransitionYearsSpec
from spanlife.deterioration.methods.uneven_intervals import UnevenIntervalsSpec
from spanlife.deterioration.summary import ModelSummary, with_values
from spanlife.messages import Message
from spanlife.records.histories import Histories
from spanlife.records.scales import RatingScale
from spanlife.records.sources import Inspections

ABOUT_ONE_FORECAST = ("repair_not_reached", "band_incomplete", "ages_unknown")
"""The codes of a job's warnings that do not pass on with its model."""


class FittedJobSpec(JobRef, ModelSpec):
    """The model of an earlier job, with its warnings."""

    analyses: ClassVar[tuple[str, ...]] = ("deterioration-fit", "condition-forecast")
    takes: ClassVar[tuple[str, ...]] = ("model",)

    method: Literal["job"]
    """Names the method."""
    covariate_values: CovariateValues = {}
    """For a model with covariates, the asset to give hazards for. As in that job otherwise."""

    @property
    def summary(self) -> ModelSummary:
        return parse(ModelSummary, self.taken["model"])

    @property
    def scale(self) -> RatingScale:
        return self.summary.scale

    def check(self) -> None:
        if self.summary.method not in METHODS:
            raise InvalidInput(Message("fit.unknown_stored_method", method=self.summary.method), "job_id")
        with_values(self.summary.covariates, self.covariate_values)

    @property
    def required_columns(self) -> list[str]:
        names = METHODS[self.summary.method].columns_required_by(self.summary)
        return [name for name in names if name not in self.covariate_values]

    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        model = self.load(self.summary)
        if histories.component is not None:
            model = model.for_component(histories.component) or model
        warnings = [Notice(**each) for each in self.taken["warnings"] if each["code"] not in ABOUT_ONE_FORECAST]
        return model.with_warnings(warnings).with_covariate_values(self.covariate_values)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return METHODS[summary.method].load(summary)


def _by_name(*specs: type[ModelSpec]) -> dict[str, type[ModelSpec]]:
    return {get_args(spec.model_fields["method"].annotation)[0]: spec for spec in specs}


METHODS = _by_name(
    HazardsSpec,
    MatrixSpec,
    FittedJobSpec,
    StockSpec,
    AggregateSpec,
    ExponentialHazardSpec,
    UnevenIntervalsSpec,
    SimpleCountSpec,
    TransitionYearsSpec,
    MomentMatchingSpec,
)


def estimator_for(method: str) -> Estimator:
    """With the method's defaults. It names no data, so it is for `fit`, not for `build`."""
    fields: dict[str, Any] = {"method": method}
    spec = METHODS[method].model_construct(**fields)
    assert isinstance(spec, Estimator)
    return spec


def with_stock_defaults(model: object, component: object, states: object, inspections: object) -> object:
    """A component's model as a request gave it, with what it leaves out taken from the request's own stock."""
    if not isinstance(model, dict) or not isinstance(method := model.get("method"), str) or method not in METHODS:
        return model
    spec, filled = METHODS[method], dict(model)
    if "states" in spec.model_fields and model.get("states") is None:
        filled["states"] = states
    if issubclass(spec, Estimator) and inspections is not None:
        if all(model.get(source) is None for source in spec.source_fields):
            filled["inspections"] = inspections
        if model.get("component") is None and filled.get("inspections") == inspections:
            filled["component"] = component
    return filled


def _with_optional_inspections(spec: type[ModelSpec]) -> type[ModelSpec]:
    """Differs only in its schema, as `with_stock_defaults` fills the field in before it is read."""
    if "inspections" not in spec.model_fields or not spec.model_fields["inspections"].is_required():
        return spec
    field: Any = Field(default_factory=list, description="Dated records, or pairs. The request's own by default.")
    return create_model(f"Plan{spec.__name__}", __base__=spec, __doc__=spec.__doc__, inspections=(Inspections, field))


def _one_of(specs: Iterable[type[ModelSpec]]) -> Any:
    return Annotated[Union[tuple(specs)], Field(discriminator="method")]  # noqa: UP007 (the members are computed)


if TYPE_CHECKING:
    DeteriorationSpec = ModelSpec
    ComponentSpec = ModelSpec
else:
    DeteriorationSpec = _one_of(METHODS.values())
    ComponentSpec = _one_of(map(_with_optional_inspections, METHODS.values()))
