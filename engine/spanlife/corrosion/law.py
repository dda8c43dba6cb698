"""The law of a member's loss of thickness, as the analyses see it, however it is computed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.corrosion.spec import CorrosionPath

NO_LOSS = CorrosionPath(rate_mm_per_year=0)


class Timetable(NamedTuple):
    """Inspections in the year `first`, and every `interval` years after it. Years count from 1."""

    first: int
    interval: int

    @classmethod
    def every(cls, years: int) -> "Timetable":
        return cls(years, years)

    @property
    def columns(self) -> slice:
        """Of an array by year."""
        return slice(self.first - 1, None, self.interval)


class Scenarios(NamedTuple):
    """Many ways in which one member may corrode, which together stand for its law."""

    masses: Floats
    losses_mm: Floats
    """[scenario, age]"""


class Passages(Protocol):
    """When each of several losses is passed, jointly, over successive years."""

    def undetected(self, limits: Indices, triggers: Indices, timetable: Timetable) -> Floats:
        """[pair, year]: P(past the limit, yet short of the trigger at every inspection of an earlier year).

        `limits` and `triggers` index the losses.
        """


class LossLaw(Protocol):
    def exceedance(self, losses_mm: Floats, ages: Floats) -> Floats:
        """[loss, age]: P(y(age) ≥ loss). Ages rise."""

    def quantiles(self, levels: Floats, ages: Floats) -> Floats:
        """[level, age]: the loss in mm."""

    def passages(self, losses_mm: Floats, ages: Floats) -> Passages | None:
        """None when members keep their rank at all ages, for `exceedance` then tells the joint law too."""

    def scenarios(self, ages: Floats) -> Scenarios: ...


def path_losses(paths: Sequence[CorrosionPath], ages: Floats) -> Floats:
    """[path, age], in mm."""
    return np.array([_along(path, ages) for path in paths])


def _along(path: CorrosionPath, ages: Floats) -> Floats:
    return path.rate_mm_per_year * (ages if path.exponent == 1 else ages**path.exponent)


class Paths(NamedTuple):
    """A loss of slow(t) + pace × (fast(t) − slow(t))."""

    fast: CorrosionPath
    slow: CorrosionPath

    def terms(self, ages: Floats) -> tuple[Floats, Floats]:
        """The loss at a pace of 0, and what a pace of 1 adds."""
        fast, slow = _along(self.fast, ages), _along(self.slow, ages)
        # Paths of different exponents may cross within the first year.
        return slow, np.maximum(fast - slow, 0)

    def losses(self, paces: Floats, ages: Floats) -> Floats:
        """[pace, age]"""
        base, spread = self.terms(ages)
        return base + paces[:, None] * spread


def less_detected(past: Floats, limits: Indices, triggers: Indices, timetable: Timetable) -> Floats:
    """The share past the limit, less the share past the trigger at the last inspection before. `past` is [loss, year].

    Among members that keep their rank the worst are the ones found, so its positive part is `Passages.undetected`.
    """
    first, interval = timetable
    later_years = max(past.shape[1] - first, 0)
    difference, found = past[limits], past[triggers, timetable.columns]
    difference[:, first:] -= found.repeat(min(interval, later_years), axis=1)[:, :later_years]
    return difference


@dataclass(frozen=True)
class StrandPassages:
    """Of a law that is cut into strands, along each of which members keep their rank."""

    tails: Floats
    """[loss, year, strand]"""
    weights: Floats

    def undetected(self, limits: Indices, triggers: Indices, timetable: Timetable) -> Floats:
        pairs = zip(limits[:, None], triggers[:, None], strict=True)
        differences = (less_detected(self.tails, limit, trigger, timetable)[0] for limit, trigger in pairs)
        return np.array([self._positive_part(difference) for difference in differences])

    def _positive_part(self, values: Floats) -> Floats:
        return np.asarray(np.maximum(values, 0) @ self.weights)
