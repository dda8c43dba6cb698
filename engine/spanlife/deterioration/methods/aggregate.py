"""The aggregate method of Kaito et al.: hazards from ratings at known ages.

Each rating is a move from new, so the likelihood is that of the exponential hazard model:
Σ count × ln P(age)[0, state].
"""

from __future__ import annotations

from typing import ClassVar, Literal

from spanlife.core.datasets import Kind
from spanlife.core.deferred import pl
from spanlife.core.errors import InvalidInput
from spanlife.core.progress import Progress, no_progress
from spanlife.deterioration.estimators import SurveySpec, only_source
from spanlife.deterioration.interface import Model
from spanlife.deterioration.methods.exponential_hazard import fit_hazards
from spanlife.deterioration.regression_model import RegressionModel
from spanlife.deterioration.samples import Sample
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message
from spanlife.records.sources import Counts, Inspections


class AggregateSpec(SurveySpec):
    """Hazards by maximum likelihood on ratings at known ages, all assets having been new at age 0 (Kaito et al.)."""

    source_fields: ClassVar[tuple[str, ...]] = ("counts", "inspections")

    method: Literal["aggregate"]
    """Names the method."""
    counts: Counts | None = None
    """Rows of `age_years`, `rating` and `count`."""
    inspections: Inspections | None = None
    """In place of `counts`: records with a year built, of which each asset's latest is used."""

    @property
    def source(self) -> tuple[str, Kind, Counts | Inspections]:
        return only_source("counts", self.counts, self.inspections)

    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        why = Message("excluded.worn_when_new", state=sample.scale.labels[0])
        sample = sample.without("worn_when_new", pl.col("interval_years").lt(1e-6) & pl.col("to_state").gt(0), why)
        sample.require_data()
        if not (sample.rows["interval_years"] >= 1e-6).any():
            raise InvalidInput(Message("fit.all_new"))
        return fit_hazards(self.method, sample, (), {}, progress)

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return RegressionModel.load(summary)
