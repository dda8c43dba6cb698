"""The simple count of Sugisaki et al. (eq. 17): row shares among the pairs at one interval."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field

from spanlife.core.deferred import np, pl
from spanlife.core.progress import Progress, no_progress
from spanlife.deterioration.chain_model import ChainModel
from spanlife.deterioration.estimators import PairsSpec
from spanlife.deterioration.free_matrix import NEGLIGIBLE_COUNT, allowed_moves, matrix_model
from spanlife.deterioration.interface import Model
from spanlife.deterioration.samples import Sample, whole_steps
from spanlife.deterioration.summary import ModelSummary
from spanlife.messages import Message


class SimpleCountSpec(PairsSpec):
    """Row shares among the pairs at one interval."""

    method: Literal["simple_count"]
    """Names the method."""
    interval_years: Annotated[int, Field(ge=1, le=100)] | None = None
    """The commonest whole number of years by default."""

    def estimate(self, sample: Sample, progress: Progress = no_progress) -> Model:
        years = self.interval_years or _commonest_interval(sample)
        why = Message("excluded.other_interval", years=years)
        sample = sample.without("other_interval", whole_steps(1) != years, why)
        sample.require_data()
        counts = sample.moves()
        totals = np.maximum(counts.sum(axis=1, keepdims=True), NEGLIGIBLE_COUNT)
        shares = counts / totals
        log_likelihood = float(counts[counts > 0] @ np.log(shares[counts > 0]))
        errors = np.sqrt(shares * (1 - shares) / totals)
        return matrix_model(
            self.method, sample, years, counts, errors, log_likelihood, allowed_moves(len(counts), None), []
        )

    @classmethod
    def load(cls, summary: ModelSummary) -> Model:
        return ChainModel.of_matrices(summary)

    def for_refits(self, summary: ModelSummary) -> Self:
        return self.model_copy(update={"interval_years": int(summary.step_years)})


def _commonest_interval(sample: Sample) -> int:
    """In whole years, among the pairs that do not start in the last state."""
    years = sample.merged().group_by(years=whole_steps(1)).agg(pl.col("count").sum()).filter(pl.col("years") >= 1)
    return int(years.sort("count", "years", descending=[True, False])["years"][0]) if years.height else 1
