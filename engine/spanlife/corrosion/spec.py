"""What a request says about corrosion: members, how each group of them corrodes, and how to compute it."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from spanlife.core.errors import InvalidInput, located, refuse_above
from spanlife.core.schema import AnalysisRequest, Input, Name, Seed
from spanlife.corrosion.environment import SiteEnvironment
from spanlife.corrosion.members import CorrodingMember, MembersInput, ThicknessFraction, members_of
from spanlife.deterioration.spec import DeteriorationSpec
from spanlife.messages import Message

Calibration = Literal["dirichlet", "direct"]
LifeMethod = Literal["exact", "monte_carlo"]

MAX_PATHS = 10
MIN_ALPHA, MAX_ALPHA = 1e-3, 1e7
MIN_NOISE_MM = 1e-4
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
    """Sets two straight paths by ISO 9223, in place of `paths`."""
    calibration: Calibration = "dirichlet"
    """`dirichlet` matches the weights to the visual life; `direct` scales that life itself, fast tail and all."""
    visual_limit_fraction: ThicknessFraction = 0.1
    """The fraction of the thickness that is lost when a member reaches the last visual state."""
    noise_sd_mm: Annotated[float, Field(ge=0, le=100)] = 0.0
    """Of a normal error in the loss, drawn once for each member."""

    @model_validator(mode="after")
    def _is_one_model(self) -> Self:
        if self.paths is not None and self.environment is not None:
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

    @property
    def paths_used(self) -> list[CorrosionPath]:
        if self.environment is None:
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
    horizon_years: Annotated[int, Field(ge=1, le=1000)] = 300
    """How far to look ahead."""
    method: LifeMethod | None = None
    """By default `exact` for a group with two paths, and `monte_carlo` for one with more."""
    samples: Annotated[int, Field(ge=100, le=1_000_000)] = 10_000
    """Paths drawn for each member by `monte_carlo`."""
    seed: Seed = 0

    _rows: list[CorrodingMember] | None = PrivateAttr(default=None)

    @property
    def member_rows(self) -> list[CorrodingMember]:
        if self._rows is None:
            with located("members"):
                self._rows = members_of(self.members)
        return self._rows

    def method_of(self, group: str) -> LifeMethod:
        return self.method or ("exact" if len(self.groups[group].paths_used) == 2 else "monte_carlo")

    def oldest_age_years(self) -> float:
        """The highest age at which a loss is needed."""
        return self.horizon_years

    def check(self) -> None:
        unknown = list(dict.fromkeys(member.group for member in self.member_rows if member.group not in self.groups))
        if unknown:
            raise InvalidInput(Message("corrosion.unknown_group", names=unknown, known=list(self.groups)), "groups")
        oldest = self.oldest_age_years()
        for name, group in self.groups.items():
            if self.method == "exact" and len(group.paths_used) > 2:
                raise InvalidInput(Message("corrosion.exact_needs_two_paths", group=name), "method")
            with located("groups", name):
                group.check_paths(oldest)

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
