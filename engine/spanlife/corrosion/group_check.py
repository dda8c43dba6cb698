"""Tests a group's law against the readings of all its members, each of which that law should have predicted."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, warning
from spanlife.corrosion.plates import PlateModel
from spanlife.corrosion.spec import CorrosionGroup
from spanlife.corrosion.summary import GroupCheck
from spanlife.corrosion.survey import Observation
from spanlife.messages import Message

LEVELS = (np.arange(40) + 0.5) / 40
SCORE_99 = 2.576
WIDEST_FACTOR = 100.0
LEAST_MEMBERS = 3
NOTABLE_FACTOR = 1.1


class Seen(NamedTuple):
    plate: PlateModel
    visual_loss_mm: float
    observations: Sequence[Observation]


def check_group(group: CorrosionGroup, members: Sequence[Seen]) -> GroupCheck:
    """Each member counts once in each test, with its latest finding, since its findings are not independent."""
    measured, rated = (
        [(member, found[-1]) for member in members if (found := _with(member.observations, field))]
        for field in ("loss_mm", "rating")
    )
    factor, lower, upper = _pace_factors(group, measured) if len(measured) >= LEAST_MEMBERS else (None, None, None)
    chances = np.array([_chance_worn(member, seen) for member, seen in rated])
    return GroupCheck(
        measured_members=len(measured),
        pace_factor=factor,
        pace_factor_lower=lower,
        pace_factor_upper=upper,
        implied_visual_limit_fraction=factor * group.visual_limit_fraction if factor and group.deterioration else None,
        rated_members=len(rated),
        in_last_state=sum(seen.in_last_state for _, seen in rated),
        expected_in_last_state=chances.sum(),
        expected_in_last_state_sd=math.sqrt(chances @ (1 - chances)),
    )


def _with(observations: Sequence[Observation], field: str) -> list[Observation]:
    return [each for each in observations if getattr(each, field) is not None and each.age_years > 0]


def _chance_worn(member: Seen, seen: Observation) -> float:
    return float(member.plate.law.exceedance(np.array([member.visual_loss_mm]), np.array([seen.age_years])).item())


def _pace_factors(group: CorrosionGroup, measured: Sequence[tuple[Seen, Observation]]) -> tuple[float, float, float]:
    """The factor on the group's losses that puts the readings at its middle rank on average, with 99% limits.

    Under the right law each reading's rank is uniform, whatever the law's shape, so one stray reading counts little.
    """
    predicted = _predicted(measured)
    losses = np.array([[seen.loss_mm] for _, seen in measured], dtype=float)
    scatter = math.hypot(group.reading_sd_mm or 0, group.noise_sd_mm)

    @cache
    def mean_rank(log_factor: float) -> float:
        return float(special.ndtr((losses - math.exp(log_factor) * predicted) / scatter).mean())

    def factor_for(rank: float) -> float:
        def excess(log_factor: float) -> float:
            return mean_rank(log_factor) - rank

        reach = math.log(WIDEST_FACTOR)
        if excess(-reach) <= 0:
            return 1 / WIDEST_FACTOR
        return WIDEST_FACTOR if excess(reach) >= 0 else math.exp(optimize.brentq(excess, -reach, reach, xtol=1e-3))

    margin = SCORE_99 / math.sqrt(12 * len(measured))
    return factor_for(0.5), factor_for(0.5 + margin), factor_for(0.5 - margin)


def _predicted(measured: Sequence[tuple[Seen, Observation]]) -> Floats:
    """[member, level]"""
    found: dict[tuple[int, float], Floats] = {}
    for member, seen in measured:
        if (key := (id(member.plate), seen.age_years)) not in found:
            found[key] = member.plate.clean_quantiles(LEVELS, np.array([seen.age_years]))[:, 0]
    return np.array([found[id(member.plate), seen.age_years] for member, seen in measured])


def group_warnings(group: CorrosionGroup, check: GroupCheck) -> Iterator[Notice]:
    factor, lower, upper = check.pace_factor, check.pace_factor_lower, check.pace_factor_upper
    if factor is not None and lower is not None and upper is not None:
        count, implied, assumed = (
            check.measured_members,
            check.implied_visual_limit_fraction,
            group.visual_limit_fraction,
        )
        remedy = (
            Message("readings.implied_fraction", implied=implied, assumed=assumed)
            if implied
            else Message("readings.scale_paths", factor=factor)
        )
        if lower > 1 and factor > NOTABLE_FACTOR:
            yield warning("group_faster", count=count, factor=factor, lower=lower, upper=upper, remedy=remedy)
        elif upper < 1 and factor < 1 / NOTABLE_FACTOR:
            yield warning("group_slower", count=count, factor=factor, lower=lower, upper=upper, remedy=remedy)
    count, found, expected = check.rated_members, check.in_last_state, check.expected_in_last_state
    # A count is whole, and far from normal when few are expected; one member's grace covers both.
    if count >= LEAST_MEMBERS and abs(found - expected) > 1 + SCORE_99 * check.expected_in_last_state_sd:
        if found > expected:
            yield warning("group_faster.ratings", count=count, found=found, expected=expected)
        else:
            yield warning("group_slower.ratings", count=count, found=found, expected=expected)
