"""What a result says about the corrosion model behind it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from spanlife.core.analysis import TrackedTable
from spanlife.core.schema import Output
from spanlife.corrosion.environment import SiteCorrosivity
from spanlife.corrosion.spec import Calibration, LifeMethod
from spanlife.deterioration.summary import ModelSummary

if TYPE_CHECKING:
    import polars as pl


UPDATES = TrackedTable("updates", "member_id", ("findings",), subject="readings")


class CorrosionPathUsed(Output):
    """A loss of `rate_mm_per_year` × age ^ `exponent`, in mm."""

    rate_mm_per_year: float
    """The loss in the first year, at the bridge's site."""
    exponent: float
    """1 is a straight line."""


class GroupCheck(Output):
    """A group's law against the latest reading of each of its members."""

    measured_members: int
    """How many have a measured loss."""
    pace_factor: float | None
    """Their losses as a multiple of what the group's law predicts, from 0.01 to 100. Null with fewer than three."""
    pace_factor_lower: float | None
    """The lower end of its 99% confidence interval."""
    pace_factor_upper: float | None
    """The upper end."""
    implied_visual_limit_fraction: float | None
    """The loss at the last visual state that would make the ratings agree with the measurements."""
    rated_members: int
    """How many have a visual rating."""
    in_last_state: int
    """How many of those are in the last state."""
    expected_in_last_state: float
    """How many the group's law expects there."""
    expected_in_last_state_sd: float
    """The standard deviation of that count."""


class CorrosionGroupSummary(Output):
    """How one group was taken to corrode."""

    method: LifeMethod
    """How its probabilities were computed."""
    calibration: Calibration | None
    """Null when `alpha` was given."""
    paths: list[CorrosionPathUsed]
    """Fastest first."""
    environment: SiteCorrosivity | None
    """The bridge's site, if one was given."""
    site_factor: float | None = None
    """What the losses were multiplied by, to carry them from `ratings_environment` to the bridge's site."""
    deterioration: ModelSummary | None
    """The model of its visual ratings; null when `alpha` was given."""
    readings_check: GroupCheck | None = None
    """Null when none of its members has a reading."""


class CalibratedMember(Output):
    """A member, with the law that its group gives it before any reading."""

    member_id: str
    """As given."""
    group: str
    """As given."""
    thickness_mm: float
    """As built."""
    age_years: float
    """On `as_of`."""
    governing_load: str | None
    """The load with the lowest limit; null for a member with no limit."""
    alpha: list[float] | None
    """The Dirichlet parameters of its paths' weights; null under `direct` calibration."""
    clipped_share: float | None
    """The share of visual lives outside the paths' envelope; null unless `alpha` was calibrated."""
    life_gap: float | None
    """The largest difference between the visual life's distribution and the calibrated one; null likewise."""
    readings: int = 0
    """On how many days it was measured or rated in its present life."""


def member_table(members: Sequence[CalibratedMember], *more_figures: str) -> "pl.DataFrame":
    """One row a member. Its columns keep their types even when every value is null."""
    import polars as pl

    texts = ("member_id", "group", "governing_load")
    figures = ("thickness_mm", "age_years", *more_figures, "clipped_share", "life_gap")
    schema = {**dict.fromkeys(texts, pl.String), **dict.fromkeys(figures, pl.Float64)}
    columns = {name: [getattr(member, name) for member in members] for name in (*schema, "readings")}
    columns["alpha"] = [member.alpha and ", ".join(f"{each:.6g}" for each in member.alpha) for member in members]
    schema |= {"alpha": pl.String, "readings": pl.Int64}
    return pl.DataFrame({name: columns[name] for name in schema}, schema)
