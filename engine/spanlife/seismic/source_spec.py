"""How a request describes an earthquake source: when it ruptures, and how hard it shakes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spanlife.core.errors import InvalidInput
from spanlife.core.schema import Input, Name
from spanlife.messages import Message
from spanlife.seismic.hazard_spec import Latitude, Longitude, Shaking

MAX_SOURCES = 100
MAX_PLANES = 50

IntervalYears = Annotated[float, Field(ge=0.1, le=1e9)]


class PoissonOccurrence(Input):
    """Events at a constant rate."""

    type: Literal["poisson"]
    """Chooses the Poisson model."""
    return_period_years: IntervalYears
    """The mean interval between events."""


class PassageTimeOccurrence(Input):
    """Events that grow likelier with the time since the last: the Brownian passage time distribution."""

    type: Literal["bpt"]
    """Chooses the Brownian passage time model."""
    mean_years: IntervalYears
    """The mean interval between events."""
    aperiodicity: Annotated[float, Field(ge=0.001, le=10)]
    """The interval's coefficient of variation."""
    elapsed_years: Annotated[float, Field(ge=0, le=1e7)]
    """From the last event to the start of the horizon."""


class FaultPlane(Input):
    """A rectangle that dips to the right of its strike, placed by a point above its top edge."""

    longitude: Longitude
    """Of the point that `reference` names, in degrees east."""
    latitude: Latitude
    """Of that point, in degrees north."""
    reference: Literal["start", "centre", "end"] = "start"
    """Where that point is along the top edge, which runs from its start to its end in the direction of strike."""
    length_km: Annotated[float, Field(gt=0, le=1500)]
    """Measured along the strike."""
    width_km: Annotated[float, Field(gt=0, le=500)]
    """Measured down the dip."""
    strike_degrees: Annotated[float, Field(ge=-360, le=360)]
    """Clockwise from north."""
    dip_degrees: Annotated[float, Field(ge=0, le=90)]
    """Down from the horizontal."""
    top_depth_km: Annotated[float, Field(ge=0, le=200)]
    """The depth of its top edge."""


class EarthquakeSource(Input):
    """One scenario earthquake. Its median shaking at a bridge is given, or follows from magnitude and distance."""

    name: Name
    """By which bridges and the result refer to it."""
    occurrence: Annotated[PoissonOccurrence | PassageTimeOccurrence, Field(discriminator="type")]
    """How often it happens."""
    sigma_ln: Annotated[float, Field(ge=0, le=3)]
    """The standard deviation of the shaking's natural logarithm. Multiply a base-10 one by 2.303."""
    magnitude: Annotated[float, Field(ge=3, le=10)] | None = None
    """On the scale of the Japan Meteorological Agency, for Annaka's relation."""
    depth_km: Annotated[float, Field(ge=0, le=200)] | None = None
    """Of the centre of the fault. Required with `magnitude`."""
    fault_planes: Annotated[list[FaultPlane], Field(max_length=MAX_PLANES)] = []
    """For the distance to each bridge that has coordinates and no distance of its own."""
    median: Shaking | None = None
    """In place of a magnitude: the shaking at each bridge that has no `ground_motion` of its own."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.magnitude is None) != (self.depth_km is None):
            missing = "magnitude" if self.magnitude is None else "depth_km"
            raise InvalidInput(Message("seismic.magnitude_and_depth"), missing)
        if self.magnitude is not None and self.median is not None:
            raise InvalidInput(Message("seismic.magnitude_or_median"), "median")
        if self.fault_planes and self.magnitude is None:
            raise InvalidInput(Message("seismic.planes_need_magnitude"), "magnitude")
        return self
