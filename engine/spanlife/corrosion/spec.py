"""What a request says about corrosion: members, how each group of them corrodes, and how to compute it."""

import math
from collections.abc import Mapping
from datetime import UTC, date, datetime
from functools import cache
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from spanlife.core.errors import InvalidInput, located, refuse_above
from spanlife.core.notices import Notice
from spanlife.core.schema import AnalysisRequest, Input, Name, Seed
from spanlife.corrosion.environment import Category, SiteEnvironment, typical_um_per_year
from spanlife.corrosion.members import CorrodingMember, MembersInput, ThicknessFraction, members_of
from spanlife.corrosion.readings import ReadingsInput, YearBuilt, readings_of
from spanlife.corrosion.survey import Survey
from spanlife.deterioration.spec import DeteriorationSpec
from spanlife.messages import Message
from spanlife.records.scales import RatingScale

Calibration = Literal["dirichlet", "direct"]
LifeMethod = Literal["exact", "monte_carlo"]

MAX_PATHS = 10
MIN_ALPHA, MAX_ALPHA = 1e-3, 1e7
MIN_NOISE_MM = 1e-4
MAX_SITE_FACTOR = 1000
MAX_WEIGHED_MEMBERS = 2000
MAX_NOISY_POINTS = 3_000_000
MAX_SAMPLED_LIVES = 200_000_000


class CorrosionPath(Input):
    """A loss of `rate_mm_per_year` × age ^ `exponent`, in mm."""

    rate_mm_per_year: Annotated[float, Field(ge=0, le=100)]
    """The loss in the first year."""
    exponent: Annotated[float, Field(ge=0.1, le=3)] = 1.0
    """1 is a straight line; below 1, rust slows further loss."""


PAPER_PATHS = [CorrosionPath(rate_mm_per_year=0.4), CorrosionPath(rate_mm_per_year=0.0013)]


class CorrosionGroup(Input):
    """How members of one kind corrode. Give `deterioration` to calibrate the paths' weights, or else `alpha`."""

    deterioration: DeteriorationSpec | None = None
    """The model of the group's visual ratings."""
    alpha: list[Annotated[float, Field(ge=MIN_ALPHA, le=MAX_ALPHA)]] | None = Field(None, max_length=MAX_PATHS)
    """The Dirichlet parameters of the paths' weights, one for each path."""
    paths: Annotated[list[CorrosionPath], Field(min_length=2, max_length=MAX_PATHS)] | None = None
    """Fastest first. By default those of Kaito et al. (eq. 1): straight, at 0.4 and 0.0013 mm a year."""
    environment: SiteEnvironment | None = None
    """The bridge's site. Alone it sets two paths by ISO 9223; with `ratings_environment` it scales the loss."""
    ratings_environment: Category | SiteEnvironment | None = None
    """Where the ratings behind `deterioration` were made: a site, or a category of ISO 9223 such as `C3`."""
    calibration: Calibration = "dirichlet"
    """`dirichlet` matches the weights to the visual life; `direct` scales that life itself, fast tail and all."""
    visual_limit_fraction: ThicknessFraction = 0.1
    """The fraction of the thickness that is lost when a member reaches the last visual state."""
    noise_sd_mm: Annotated[float, Field(ge=0, le=100)] = 0.0
    """Of a normal error in the loss, drawn once for each member."""
    reading_sd_mm: Annotated[float, Field(ge=1e-3, le=100)] | None = None
    """The standard deviation of the error of one measured loss. Required if a member of the group has one."""

    @model_validator(mode="after")
    def _is_one_model(self) -> Self:
        if self.ratings_environment is not None:
            self._check_sites(self.ratings_environment)
        elif self.paths is not None and self.environment is not None:
            raise InvalidInput(Message("corrosion.paths_and_environment"), "paths")
        if (self.deterioration is None) == (self.alpha is None):
            raise InvalidInput(Message("corrosion.deterioration_or_alpha"))
        count = len(self.paths_used)
        if self.alpha is None and count > 2:
            raise InvalidInput(Message("corrosion.calibrates_two_paths"), "paths")
        if self.alpha is not None and len(self.alpha) != count:
            raise InvalidInput(Message("corrosion.alpha_count", count=count), "alpha")
        if self.alpha is not None and self.calibration == "direct":
            raise InvalidInput(Message("corrosion.direct_needs_deterioration"), "calibration")
        if count == 2 and self.paths_used[0].rate_mm_per_year <= self.paths_used[1].rate_mm_per_year:
            raise InvalidInput(Message("corrosion.paths_out_of_order"), "paths")
        if 0 < self.noise_sd_mm < MIN_NOISE_MM:
            raise InvalidInput(Message("corrosion.noise_too_small", least_mm=MIN_NOISE_MM), "noise_sd_mm")
        return self

    def _check_sites(self, rated_at: Category | SiteEnvironment) -> None:
        if self.environment is None or self.deterioration is None:
            raise InvalidInput(Message("corrosion.ratings_environment_alone"), "ratings_environment")
        here, there = self.environment.typical_um_per_year(), typical_um_per_year(rated_at)
        if max(here, there) >= MAX_SITE_FACTOR * min(here, there):
            raise InvalidInput(Message("corrosion.sites_too_unlike", here_um=here, there_um=there), "environment")

    @property
    def site_factor(self) -> float:
        """How many times as fast steel corrodes at the bridge as where the ratings were made."""
        if self.environment is None or self.ratings_environment is None:
            return 1.0
        return self.environment.typical_um_per_year() / typical_um_per_year(self.ratings_environment)

    def site_warnings(self) -> list[Notice]:
        sites = (self.environment, self.ratings_environment)
        return [notice for site in sites if isinstance(site, SiteEnvironment) for notice in site.warnings()]

    @property
    def paths_used(self) -> list[CorrosionPath]:
        """Before `site_factor`."""
        if self.environment is None or self.ratings_environment is not None:
            return self.paths or PAPER_PATHS
        low, high = self.environment.corrosivity().rate_range_um_per_year
        return [CorrosionPath(rate_mm_per_year=um / 1000) for um in (high * self.environment.ponding_factor, low)]

    @property
    def crossing_years(self) -> float:
        """The age at which the slow one of two weighted paths overtakes the fast one, if it does."""
        fast, slow, *others = self.paths_used
        if others or self.calibration == "direct" or slow.rate_mm_per_year == 0 or slow.exponent <= fast.exponent:
            return math.inf
        log_age = math.log(fast.rate_mm_per_year / slow.rate_mm_per_year) / (slow.exponent - fast.exponent)
        return math.exp(min(log_age, 100))

    def check_paths(self, oldest_years: float) -> None:
        if self.crossing_years <= oldest_years:
            message = Message("corrosion.paths_cross", years=self.crossing_years, oldest_years=oldest_years)
            raise InvalidInput(message, "paths")


class CorrosionRequest(AnalysisRequest):
    """The part that `corrosion-life` and `inspection-interval` share."""

    members: MembersInput
    """Rows, a dataset, or a `corrosion-limits` job."""
    groups: Annotated[dict[Name, CorrosionGroup], Field(min_length=1, max_length=200)]
    """How each group of members corrodes."""
    readings: ReadingsInput | None = None
    """What was measured or rated on single members, as rows or a dataset. Each such member gets a law of its own."""
    as_of: date | None = None
    """The day on which the members have their ages, and from which the years count. Today by default."""
    year_built: YearBuilt | None = None
    """Of the bridge. A member with no age of its own is as old as the bridge is on `as_of`."""
    horizon_years: Annotated[int, Field(ge=1, le=1000)] = 300
    """How far to look ahead."""
    method: LifeMethod | None = None
    """By default `exact` for a group with two paths, and `monte_carlo` for one with more."""
    samples: Annotated[int, Field(ge=100, le=1_000_000)] = 10_000
    """Paths drawn for each member by `monte_carlo`."""
    seed: Seed = 0
    """For `monte_carlo`. The same seed gives the same numbers."""

    _survey: Survey | None = PrivateAttr(default=None)

    @property
    def survey(self) -> Survey:
        if self._survey is None:
            members = self.given_members()
            if unknown := list(dict.fromkeys(each.group for each in members if each.group not in self.groups)):
                raise InvalidInput(Message("corrosion.unknown_group", names=unknown, known=list(self.groups)), "groups")
            with located("readings"):
                readings = readings_of(self.readings)
            self._survey = Survey(members, readings, cache(self._scale_of), self.start_date, self.year_built)
        return self._survey

    @property
    def member_rows(self) -> list[CorrodingMember]:
        """With their ages on `as_of`."""
        return self.survey.members

    @property
    def start_date(self) -> date:
        return self.as_of or datetime.now(UTC).date()

    def given_members(self) -> list[CorrodingMember]:
        with located("members"):
            return members_of(self.members)

    def _scale_of(self, group: str) -> RatingScale | None:
        model = self.groups[group].deterioration
        with located("groups", group, "deterioration"):
            return None if model is None else model.scale

    def law_of(self, member: CorrodingMember) -> tuple[str, float, str | None]:
        """What members must have in common to share the law of their present life. It starts with the group."""
        has_own = member.member_id in self.survey.observations
        return member.group, member.thickness_mm, member.member_id if has_own else None

    def method_of(self, group: str) -> LifeMethod:
        return self.method or ("exact" if len(self.groups[group].paths_used) == 2 else "monte_carlo")

    def oldest_age_years(self) -> float:
        """The highest age at which a loss is needed."""
        ages = (seen[-1].age_years for seen in self.survey.observations.values())
        return max(self.horizon_years, max(ages, default=0))

    def check(self) -> None:
        self._check_readings()
        oldest = self.oldest_age_years()
        for name, group in self.groups.items():
            if self.method == "exact" and len(group.paths_used) > 2:
                raise InvalidInput(Message("corrosion.exact_needs_two_paths", group=name), "method")
            with located("groups", name):
                group.check_paths(oldest)

    def _check_readings(self) -> None:
        seen = self.survey.observations
        members = [member for member in self.member_rows if member.member_id in seen]
        for member in members:
            is_measured = any(each.loss_mm is not None for each in seen[member.member_id])
            if is_measured and self.groups[member.group].reading_sd_mm is None:
                message = Message("readings.sd_required", member=member.member_id)
                raise InvalidInput(message, "groups", member.group, "reading_sd_mm")
        weighed = sum(len(self.groups[member.group].paths or ()) > 2 for member in members)
        refuse_above(MAX_WEIGHED_MEMBERS, weighed, Message("corrosion.size.weighed_members"), "readings")

    def check_effort(self, curves_by_group: Mapping[str, int]) -> None:
        """Refuses more distinct life curves than quadrature or sampling can finish in a few minutes."""
        sampled, noisy = self.count_costly(curves_by_group)
        limit_effort(MAX_SAMPLED_LIVES, sampled * self.samples, Message("corrosion.size.sampled_lives"), "samples")
        limit_effort(MAX_NOISY_POINTS, noisy * self.horizon_years, Message("corrosion.size.noisy_lives"))

    def count_costly(self, counts_by_group: Mapping[str, int]) -> tuple[int, int]:
        """How many of the things counted are sampled, and how many are integrated over noise."""
        exact = {name: count for name, count in counts_by_group.items() if self.method_of(name) == "exact"}
        noisy = sum(count for name, count in exact.items() if self.groups[name].noise_sd_mm)
        return sum(counts_by_group.values()) - sum(exact.values()), noisy


def limit_effort(limit: int, size: int, what: Message, field: str = "members") -> None:
    remedy = Message("corrosion.size.remedy")
    refuse_above(limit, size, what, field, remedy=remedy)
