"""How a request gives a hazard curve: in full, or as one site of a dataset."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.references import DATASET, INLINE, DatasetRef, by_shape
from spanlife.core.schema import Input, Name, Probability
from spanlife.messages import Message

GAL_PER_G = 980.665
GAL_OR_G = 10.0
"""No bridge is damaged by 10 gal, and none withstands 10 g."""
MAX_LEVELS = 500
MAX_ANNUAL_RATE = 1e6
LEAST_SHAKING, MOST_SHAKING = 1e-9, 1e9
ROUNDING = 1e-6
"""A curve may rise by this share of its value, as the flat start of a published one can."""

IntensityUnit = Literal["gal", "g"]
Shaking = Annotated[float, Field(ge=LEAST_SHAKING, le=MOST_SHAKING)]
Longitude = Annotated[float, Field(ge=-180, le=360)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
_PER_LEVEL = Field(min_length=2, max_length=MAX_LEVELS)


def check_coordinates(longitude: float | None, latitude: float | None) -> None:
    if (longitude is None) != (latitude is None):
        raise InvalidInput(Message("seismic.one_coordinate"), "longitude" if longitude is None else "latitude")


def check_unit(stated: str | None, unit: IntensityUnit, *field: str, dataset: str | None = None) -> None:
    """Of a dataset, or else of a curve that the request gives in full."""
    if stated in (None, unit):
        return
    if dataset is None:
        raise InvalidInput(Message("hazard_curve.other_unit", stated=stated, unit=unit), *field)
    raise InvalidInput(Message("seismic.dataset_in_other_unit", dataset=dataset, stated=stated, unit=unit), *field)


def unit_doubts(unit: IntensityUnit, odd: list[str]) -> list[Notice]:
    """`odd` names the bridges or modes whose figures are on the wrong side of GAL_OR_G."""
    other = "gal" if unit == "g" else "g"
    return [warning("unit_doubtful", unit=unit, names=odd, other=other)] if odd else []


class InlineHazardCurve(Input):
    """How often each level of shaking is exceeded: give `annual_rates` or `probabilities`."""

    levels: Annotated[list[Shaking], _PER_LEVEL]
    """From weak to strong, in the request's `intensity_unit`."""
    annual_rates: Annotated[list[Annotated[float, Field(ge=0, le=MAX_ANNUAL_RATE)]], _PER_LEVEL] | None = None
    """The mean number of times a year that each level is exceeded."""
    probabilities: Annotated[list[Probability], _PER_LEVEL] | None = None
    """Of exceedance within `investigation_time_years`. A level whose probability is 1 is dropped."""
    investigation_time_years: Annotated[float, Field(ge=1e-3, le=1e6)] | None = None
    """Required with `probabilities`: 1 for yearly ones."""
    unit: IntensityUnit | None = None
    """Of `levels`. If given, it must be the request's `intensity_unit`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.annual_rates is None) == (self.probabilities is None):
            raise InvalidInput(Message("hazard_curve.rates_or_probabilities"))
        if (self.probabilities is None) != (self.investigation_time_years is None):
            raise InvalidInput(Message("hazard_curve.investigation_time"), "investigation_time_years")
        name = "annual_rates" if self.probabilities is None else "probabilities"
        values: list[float] = getattr(self, name)
        if len(values) != len(self.levels):
            raise InvalidInput(
                Message("hazard_curve.lengths_differ", levels=len(self.levels), values=len(values), field=name), name
            )
        for index, (lower, upper) in enumerate(pairwise(self.levels), 1):
            if upper <= lower * (1 + 1e-12):
                raise InvalidInput(
                    Message("hazard_curve.levels_out_of_order", level=upper, previous=lower), "levels", index
                )
            if values[index] > values[index - 1] * (1 + ROUNDING):
                raise InvalidInput(Message("hazard_curve.rises", level=upper), name, index)
        if self.probabilities and set(values) <= {0, 1} and values[0] == 1:
            raise InvalidInput(Message("hazard_curve.only_certainties"), name)
        return self


class HazardCurveDataset(DatasetRef):
    """One site of a `hazard_curves` dataset: by name, or the nearest to a point. A lone site needs neither."""

    kind = "hazard_curves"

    site: Name | None = None
    """The site's name in the dataset."""
    longitude: Longitude | None = None
    """Of the point whose nearest site is wanted, in degrees east."""
    latitude: Latitude | None = None
    """Of that point, in degrees north."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        check_coordinates(self.longitude, self.latitude)
        if self.site is not None and self.longitude is not None:
            raise InvalidInput(Message("hazard_curve.site_chosen_twice"), "site")
        return self


HazardCurveInput = Annotated[
    Annotated[InlineHazardCurve, INLINE] | Annotated[HazardCurveDataset, DATASET],
    by_shape(Message("hazard_curve.shape")),
]
