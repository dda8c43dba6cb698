"""One model for a whole stock: all its components at once, with sudden drops and whatever covariates the data offer.

It extends the exponential hazard model of Tsuda et al. The mathematics is in `deterioration.pooled`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import Field

from spanlife.core.datasets import Kind
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice
from spanlife.core.progress import Progress, no_progress
from spanlife.core.references import JobRef
from spanlife.core.schema import Name
from spanlife.core.validation import parse
from spanlife.deterioration.covariates import CovariateValues
from spanlife.deterioration.interface import Estimator, Model
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.histories import NOT_ATTRIBUTES, Histories
from spanlife.records.scales import RatingScale
from spanlife.records.sources import Inspections

if TYPE_CHECKING:
    import polars as pl

    from spanlife.deterioration.pooled.estimating import Estimation

FROM_RECORDS = ("age", "other_components")
_Names = Annotated[list[Name], Field(max_length=200)]
_PASSED_ON = ("aggregate_fallback", "few_data", "not_converged")
"""The codes of an earlier job's warnings that still hold for a model that starts from it."""


class PriorJob(JobRef):
    """A job that fitted `stock` on the same scale."""

    analyses: ClassVar[tuple[str, ...]] = ("deterioration-fit", "condition-forecast")
    takes: ClassVar[tuple[str, ...]] = ("model",)

    @property
    def summary(self) -> ModelSummary:
        return parse(ModelSummary, self.taken["model"])

    def check(self) -> None:
        if self.summary.stock_parameters is None:
            raise InvalidInput(Message("fit.prior_method", method=self.summary.method), "job_id")


class StockSpec(Estimator):
    """All components at once, partially pooled, with sudden drops, drift, and the covariates that the data offer."""

    fits_pairs: ClassVar[bool] = True

    method: Literal["stock"]
    """Names the method."""
    inspections: Inspections
    """Dated records or pairs. One survey serves too, if it has `year_built`."""
    covariates: _Names | None = None
    """The only ones to use: columns, `age` and `other_components`. By default, all that the data offer."""
    ignore: _Names = []
    """Covariates not to use, such as a column that was filled in after the ratings that it would explain."""
    covariate_values: CovariateValues = {}
    """The bridge to give hazards for, by column. What is left out is the stock's average."""
    prior: PriorJob | None = None
    """A larger stock's fitted job to start from. These inspections then move the result."""

    @property
    def source(self) -> tuple[str, Kind, Inspections]:
        return "inspections", "inspections", self.inspections

    def rows(self) -> pl.DataFrame:
        return self.dataset.rows if self.component is None else super().rows()

    def scale_and_warnings(self) -> tuple[RatingScale, list[Notice]]:
        if self.states is None and self.prior is not None:
            return self.prior.summary.scale, []
        return super().scale_and_warnings()

    def check(self) -> None:
        super().check()
        if self.prior is not None and (theirs := self.prior.summary.states) != self.scale.labels:
            raise InvalidInput(Message("fit.prior_states", theirs=theirs, ours=self.scale.labels), "prior")
        columns = self.dataset.rows.columns
        dated = "date" in columns
        for name in self.covariate_values.keys() & FROM_RECORDS:
            raise InvalidInput(Message("covariate.from_records", name=name), "covariate_values", name)
        hidden = {*NOT_ATTRIBUTES, *(("year_built", "year_reconstructed") if dated else ())}
        known = [*(FROM_RECORDS if dated else ()), *(name for name in columns if name not in hidden)]
        for field, names in (("covariates", self.covariates or ()), ("ignore", self.ignore)):
            for index, name in enumerate(names):
                if name not in known:
                    message = Message("covariate.not_in_data", name=name, known=known)
                    raise InvalidInput(message if known else Message("covariate.none_in_data", name=name), field, index)

    @classmethod
    def columns_required_by(cls, summary: ModelSummary) -> list[str]:
        return []

    def sample(self, histories: Histories) -> Sample:
        return self._estimation().sample(histories)

    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        return (
            self._estimation().estimate(sample, self.component, progress).with_covariate_values(self.covariate_values)
        )

    def fit(self, histories: Histories, progress: Progress = no_progress) -> Model:
        model = self._estimation().fit(histories, progress).with_covariate_values(self.covariate_values)
        earlier = self.prior.taken["warnings"] if self.prior and not model.whole.details.rows_fitted else ()
        return model.with_warnings([Notice(**each) for each in earlier if each["code"] in _PASSED_ON])

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        from spanlife.deterioration.pooled.model import StockModel

        return StockModel.load(summary)

    def for_any_asset(self) -> Self:
        return self.model_copy(update={"covariate_values": {}})

    def ratings_by_age(self) -> Sample | None:
        rows = self.rows()
        return None if "component" in rows.columns and rows["component"].n_unique() > 1 else super().ratings_by_age()

    def _estimation(self) -> Estimation:
        from spanlife.deterioration.pooled.estimating import Estimation

        earlier, job_id = (self.prior.summary, self.prior.job_id) if self.prior else (None, None)
        return Estimation(self.covariates, self.ignore, earlier, job_id)
