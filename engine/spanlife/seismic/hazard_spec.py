"""How a request gives a hazard curve: in full, or as one site of a dataset."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput, listing
from spanlife.core.notices import Notice
from spanlife.core.references import DATASET, INLINE, DatasetRef, by_shape
from spanlife.core.schema import Input, Name, Probability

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

ONLY_CERTAINTIES = "Every probability is 1 or 0, which gives no rate; use more levels, or a shorter investigation time."


def check_coordinates(longitude: float | None, latitude: float | None) -> None:
    if (longitude is None) != (latitude is None):
        raise InvalidInput("Give longitude and latitude together.", "longitude" if longitude is None else "latitude")


def check_unit(stated: str | None, unit: IntensityUnit, what: str, *field: str) -> None:
    if stated not in (None, unit):
        message = f"{what} is in {stated}, but intensity_unit is {unit}; the units must match"
        raise InvalidInput(f"{message}, so convert one of them (1 g is {GAL_PER_G} gal).", *field)


def unit_doubts(unit: IntensityUnit, odd: list[str]) -> list[Notice]:
    """`odd` names the bridges or modes whose figures are on the wrong side of GAL_OR_G."""
    other = "gal" if unit == "g" else "g"
    message = f"intensity_unit is {unit}, but medians of {listing(odd)} look like {other}. 1 g is {GAL_PER_G} gal."
    return [Notice(code="unit_doubtful", message=message)] if odd else []


class InlineHazardCurve(Input):
    """How often each level of shaking is exceeded: give `annual_rates` or `probabilities`."""

    levels: Annotated[list[Shaking], _PER_LEVEL]
    """From weak to strong, in the request's `intensity_unit`."""
    annual_rates: Annotated[list[Annotated[float, Field(ge=0, le=MAX_ANNUAL_RATE)]], _PER_LEVEL] | None = None
    probabilities: Annotated[list[Probability], _PER_LEVEL] | None = None
    """Of exceedance within `investigation_time_years`. A level whose probability is 1 is dropped."""
    investigation_time_years: Annotated[float, Field(ge=1e-3, le=1e6)] | None = None
    """Required with `probabilities`: 1 for yearly ones."""
    unit: IntensityUnit | None = None
    """Of `levels`. If given, it must be the request's `intensity_unit`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.annual_rates is None) == (self.probabilities is None):
            raise InvalidInput("Give either annual_rates or probabilities, one for each level.")
        if (self.probabilities is None) != (self.investigation_time_years is None):
            message = "Probabilities need the time that they cover (1 for yearly ones), and annual_rates take none."
            raise InvalidInput(message, "investigation_time_years")
        name = "annual_rates" if self.probabilities is None else "probabilities"
        values: list[float] = getattr(self, name)
        if len(values) != len(self.levels):
            raise InvalidInput(f"There are {len(self.levels)} levels but {len(values)} {name}; give one each.", name)
        for index, (lower, upper) in enumerate(pairwise(self.levels), 1):
            if upper <= lower * (1 + 1e-12):
                raise InvalidInput(f"The levels must increase, but {upper:g} follows {lower:g}.", "levels", index)
            if values[index] > values[index - 1] * (1 + ROUNDING):
                raise InvalidInput(rising_curve(f"{upper:g}"), name, index)
        if self.probabilities and set(values) <= {0, 1} and values[0] == 1:
            raise InvalidInput(ONLY_CERTAINTIES, name)
        return self


def rising_curve(level: str) -> str:
    return (
        f"The hazard curve rises at level {level}. A rising curve cannot be one of exceedance, which must not "
        "increase with the level; check the order of the values."
    )


class HazardCurveDataset(DatasetRef):
    """One site of a `hazard_curves` dataset: by name, or the nearest to a point. A lone site needs neither."""

    kind = "hazard_curves"

    site: Name | None = None
    longitude: Longitude | None = None
    latitude: Latitude | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        check_coordinates(self.longitude, self.latitude)
        if self.site is not None and self.longitude is not None:
            raise InvalidInput("Choose the site by name or by coordinates, not both.", "site")
        return self


HazardCurveInput = Annotated[
    Annotated[InlineHazardCurve, INLINE] | Annotated[HazardCurveDataset, DATASET],
    by_shape('{"levels": [...], "annual_rates": [...]} or {"dataset": name}'),
]
