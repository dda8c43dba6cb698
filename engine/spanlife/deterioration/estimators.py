"""What the methods for pairs share, and what the methods for one survey share."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from spanlife.core.datasets import Kind
from spanlife.core.errors import InvalidInput
from spanlife.deterioration.interface import Estimator
from spanlife.deterioration.samples import SEEN_ONCE, Sample, ages_in, pairs_in
from spanlife.messages import Message
from spanlife.records.histories import Histories, holds_pairs
from spanlife.records.sources import Counts, Inspections

StepYears = Annotated[float, Field(ge=0.01, le=100)]
Headcount = Annotated[int, Field(ge=0, le=10**9)]


class PairsSpec(Estimator):
    """What the methods for pairs of successive inspections take."""

    fits_pairs: ClassVar[bool] = True

    inspections: Inspections
    """Dated records, or pairs."""

    @property
    def source(self) -> tuple[str, Kind, Inspections]:
        return "inspections", "inspections", self.inspections

    def check(self) -> None:
        super().check()
        rows = self.rows()
        if not holds_pairs(rows) and rows["asset_id"].n_unique() == rows.height:
            raise InvalidInput(SEEN_ONCE, "inspections")

    def sample(self, histories: Histories) -> Sample:
        return pairs_in(histories.of_component(), histories.scale)


class SurveySpec(Estimator):
    """What the methods for ratings at known ages share: either counts, or records with a year built."""

    fits_pairs: ClassVar[bool] = False

    @model_validator(mode="after")
    def _has_source(self) -> Self:
        _ = self.source
        return self

    def check(self) -> None:
        super().check()
        if self.source[1] == "inspections":
            self._require_years_built()

    def sample(self, histories: Histories) -> Sample:
        return ages_in(histories.of_component(), histories.scale)

    def _require_years_built(self) -> None:
        rows = self.rows()
        if holds_pairs(rows) or rows["year_built"].is_null().all():
            raise InvalidInput(
                Message("fit.needs_ages"),
                "inspections",
            )


def only_source(
    field: str, counts: Counts | None, inspections: Inspections | None
) -> tuple[str, Kind, Counts | Inspections]:
    if counts is not None and inspections is None:
        return field, "counts", counts
    if inspections is not None and counts is None:
        return "inspections", "inspections", inspections
    raise InvalidInput(Message("fit.one_source", field=field))
