"""What was seen of single members, as a request gives it: rows, or a dataset."""

import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.core.references import DATASET, ROWS, DatasetRef, by_shape
from spanlife.core.schema import Input, Name, Rating
from spanlife.corrosion.members import MAX_AGE_YEARS
from spanlife.messages import Message

MAX_READINGS = 200_000

YearBuilt = Annotated[int, Field(ge=1000, le=9999)]


class MemberReading(Input):
    """One measurement or visual rating of a member, at an age or on a date."""

    member_id: Name
    """One of `members`."""
    age_years: Annotated[float, Field(ge=0, le=MAX_AGE_YEARS)] | None = None
    """The member's age when it was seen. Give this or `date`."""
    date: datetime.date | None = None
    """The day on which it was seen."""
    year_built: YearBuilt | None = None
    """Of the member. It turns `date` into an age, and gives an age to a member that has none."""
    loss_mm: Annotated[float, Field(ge=-10_000, le=10_000)] | None = None
    """The measured loss of thickness."""
    remaining_mm: Annotated[float, Field(ge=0, le=20_000)] | None = None
    """The measured thickness that is left, in place of `loss_mm`."""
    rating: Rating | None = None
    """A visual rating, on the scale of the group's deterioration model."""
    renewed_on: datetime.date | None = None
    """The day on which the member was renewed. A row may hold this alone."""

    @model_validator(mode="after")
    def _says_what_and_when(self) -> Self:
        if self.loss_mm is not None and self.remaining_mm is not None:
            raise InvalidInput(Message("readings.loss_or_remaining", member=self.member_id))
        if not self.has_finding and self.renewed_on is None:
            raise InvalidInput(Message("readings.no_finding", member=self.member_id))
        if self.has_finding and self.age_years is None and self.date is None:
            raise InvalidInput(Message("readings.no_time", member=self.member_id))
        return self

    @property
    def has_finding(self) -> bool:
        return (self.loss_mm, self.remaining_mm, self.rating) != (None, None, None)


class ReadingsDataset(DatasetRef):
    """A dataset of kind `readings`."""

    kind = "readings"


ReadingsInput = Annotated[
    Annotated[list[MemberReading], Field(max_length=MAX_READINGS), ROWS] | Annotated[ReadingsDataset, DATASET],
    by_shape(Message("readings.shape")),
]


def readings_of(given: ReadingsInput | None) -> list[MemberReading]:
    if not isinstance(given, ReadingsDataset):
        return given or []
    rows = given.data.rows
    if rows.height > MAX_READINGS:
        raise LimitExceeded(Message("readings.too_many", count=rows.height, limit=MAX_READINGS))
    # The reader has checked each row.
    return [MemberReading.model_construct(**row) for row in rows.iter_rows(named=True)]
