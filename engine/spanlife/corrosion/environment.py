"""How corrosive a site is to carbon steel, by ISO 9223."""

import math
from bisect import bisect_left
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.schema import Input, Output
from spanlife.messages import Message

Category = Literal["C1", "C2", "C3", "C4", "C5", "CX"]
CATEGORIES: tuple[Category, ...] = ("C1", "C2", "C3", "C4", "C5", "CX")
RATE_BOUNDS_UM = (0.0, 1.3, 25.0, 50.0, 80.0, 200.0, 700.0)

# Kaito et al., Table 1. It prints the bounds of S2 for S3 as well; S3 runs from 300 to 1500.
WETNESS_TOPS, SO2_TOPS, CHLORIDE_TOPS = (10, 250, 2500, 5500), (35, 80, 200), (60, 300, 1500)
CATEGORY_RANGES = {  # by wetness class; rows P0-P1, P2, P3; columns S0-S1, S2, S3
    1: (((1, 1), (1, 1), (1, 2)), ((1, 1), (1, 1), (1, 2)), ((1, 2), (1, 2), (2, 2))),
    3: (((2, 3), (3, 4), (4, 4)), ((2, 3), (3, 4), (4, 5)), ((4, 4), (4, 5), (5, 5))),
}
# The sites behind the 2012 function.
FITTED_RANGES = {
    "temperature_c": (-17.1, 28.7),
    "humidity_pct": (34, 93),
    "so2_mg_m2_day": (0.7, 150.4),
    "chloride_mg_m2_day": (0.4, 760.5),
}


class SiteCorrosivity(Output):
    """A site's place in ISO 9223."""

    categories: list[Category]
    """The site's category, or the two that its classes leave open."""
    rate_range_um_per_year: list[float]
    """The ends of those categories, before `ponding_factor`."""
    first_year_um: float | None
    """The first year's loss by the dose-response function; null when classes were used."""


class SiteEnvironment(Input):
    """Yearly means at the site. Give `temperature_c` and `humidity_pct`, or else `wet_hours_per_year`."""

    so2_mg_m2_day: Annotated[float, Field(ge=0, le=1e4)]
    """Deposition of sulphur dioxide."""
    chloride_mg_m2_day: Annotated[float, Field(ge=0, le=1e4)]
    """Deposition of chloride."""
    temperature_c: Annotated[float, Field(ge=-60, le=60)] | None = None
    """Air temperature, for the dose-response function of 2012."""
    humidity_pct: Annotated[float, Field(gt=1, le=100)] | None = None
    """Relative humidity, for that function: 75, not 0.75."""
    wet_hours_per_year: Annotated[float, Field(ge=0, le=8784)] | None = None
    """Time of wetness, for the classes. Only T1 (up to 10) and T3 (over 250, up to 2,500) are tabulated."""
    ponding_factor: Annotated[float, Field(ge=1, le=10)] = 1.0
    """Multiplies the fast path, for standing water, which the standard leaves out. Kaito et al. use 2."""

    @model_validator(mode="after")
    def _can_be_classified(self) -> Self:
        climate = [self.temperature_c, self.humidity_pct]
        if climate.count(None) != (0 if self.wet_hours_per_year is None else 2):
            raise InvalidInput(Message("corrosion.climate_or_wet_hours"))
        self.corrosivity()
        return self

    def corrosivity(self) -> SiteCorrosivity:
        first_year = None
        if self.temperature_c is not None and self.humidity_pct is not None:
            first_year = self._first_year_um(self.temperature_c, self.humidity_pct)
            low = high = bisect_left(RATE_BOUNDS_UM, first_year, lo=1)
        else:
            low, high = self._by_classes(self.wet_hours_per_year or 0.0)
        return SiteCorrosivity(
            categories=list(CATEGORIES[low - 1 : high]),
            rate_range_um_per_year=[RATE_BOUNDS_UM[low - 1], RATE_BOUNDS_UM[high]],
            first_year_um=first_year,
        )

    def typical_um_per_year(self) -> float:
        """The first year's loss, or else the middle of its categories, with any ponding."""
        found = self.corrosivity()
        middle = sum(found.rate_range_um_per_year) / 2
        return (middle if found.first_year_um is None else found.first_year_um) * self.ponding_factor

    def warnings(self) -> list[Notice]:
        if self.wet_hours_per_year is not None:
            return []
        outside = [
            Message("corrosion.fitted_range", name=name, low=low, high=high)
            for name, (low, high) in FITTED_RANGES.items()
            if not low <= getattr(self, name) <= high
        ]
        return [warning("environment_extrapolated", ranges=outside)] if outside else []

    def _first_year_um(self, temperature: float, humidity: float) -> float:
        """ISO 9223:2012, the dose-response function for carbon steel."""
        warmth = (0.150 if temperature <= 10 else -0.054) * (temperature - 10)
        from_so2 = 1.77 * math.pow(self.so2_mg_m2_day, 0.52) * math.exp(0.020 * humidity + warmth)
        from_salt = 0.102 * math.pow(self.chloride_mg_m2_day, 0.62) * math.exp(0.033 * humidity + 0.040 * temperature)
        if from_so2 + from_salt > RATE_BOUNDS_UM[-1]:
            raise InvalidInput(Message("corrosion.beyond_cx", loss_um=from_so2 + from_salt))
        return from_so2 + from_salt

    def _by_classes(self, wet_hours: float) -> tuple[int, int]:
        wetness = bisect_left(WETNESS_TOPS, wet_hours) + 1
        if wetness not in CATEGORY_RANGES:
            raise InvalidInput(
                Message("corrosion.wetness_class", hours=wet_hours, wetness=wetness), "wet_hours_per_year"
            )
        for name, tops in (("so2_mg_m2_day", SO2_TOPS), ("chloride_mg_m2_day", CHLORIDE_TOPS)):
            if getattr(self, name) > tops[-1]:
                raise InvalidInput(Message("corrosion.beyond_classes", highest=tops[-1]), name)
        row, column = bisect_left(SO2_TOPS, self.so2_mg_m2_day), bisect_left(CHLORIDE_TOPS, self.chloride_mg_m2_day)
        return CATEGORY_RANGES[wetness][row][column]


def typical_um_per_year(site: SiteEnvironment | Category) -> float:
    if isinstance(site, SiteEnvironment):
        return site.typical_um_per_year()
    rank = CATEGORIES.index(site)
    return (RATE_BOUNDS_UM[rank] + RATE_BOUNDS_UM[rank + 1]) / 2
