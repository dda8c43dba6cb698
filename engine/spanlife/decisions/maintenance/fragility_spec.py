"""How a maintenance schedule is given the pier's fragility: as rows by stage of corrosion, or by a job."""

from collections import Counter
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.references import JobRef
from spanlife.core.schema import Input
from spanlife.messages import Message
from spanlife.seismic.hazard_spec import Shaking
from spanlife.structure.fragility.spec import CorrodedYears


class FragilityRow(Input):
    """The fragility at one stage of corrosion. Give the stage as `diameter_loss` or as `corroded_years`."""

    diameter_loss: Annotated[float, Field(ge=0, le=1)] | None = None
    """The fraction of the main bars' diameter that is lost. For a section loss s, by area, it is 1 − √(1 − s)."""
    corroded_years: CorrodedYears | None = None
    """Years of average corrosion since it began, at `fragility_rate_mm_per_year`."""
    mean: Shaking
    """The arithmetic mean of the shaking that causes damage, in `intensity_unit`."""
    cov: Annotated[float, Field(ge=0, le=100)]
    """Its coefficient of variation."""

    @property
    def stage(self) -> float:
        return self.diameter_loss or self.corroded_years or 0.0

    @model_validator(mode="after")
    def _has_one_stage(self) -> Self:
        if (self.diameter_loss is None) == (self.corroded_years is None):
            raise InvalidInput(Message("maintenance.loss_or_years"), "diameter_loss")
        return self


def _one_row_a_stage(rows: list[FragilityRow]) -> list[FragilityRow]:
    if len({row.diameter_loss is None for row in rows}) > 1:
        raise InvalidInput(Message("maintenance.mixed_stages"))
    ((stage, count),) = Counter(row.stage for row in rows).most_common(1)
    if count > 1:
        field = "corroded_years" if rows[0].diameter_loss is None else "diameter_loss"
        raise InvalidInput(Message("maintenance.repeated_row", field=field, stage=stage))
    return rows


FragilityRows = Annotated[list[FragilityRow], Field(min_length=1, max_length=500), AfterValidator(_one_row_a_stage)]


class FragilityOfJob(JobRef):
    """The curves of a `fragility` job, with its warnings."""

    analyses = ("fragility",)
    takes = ("fragility", "intensity_unit", "rate_mm_per_year")
