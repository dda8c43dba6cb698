"""What every repair model tells of the members under one timetable of inspections."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.spec import IntervalCosts
from spanlife.structure.fault_tree.closed_form import any_occurs


class Upkeep(ABC):
    loads: int

    @abstractmethod
    def past_limit(self, load: int) -> Floats:
        """[member, year]: the probability of being past the limit at the year's end, before any inspection."""

    @abstractmethod
    def repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        """Expected, and discounted."""

    def least_repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        """A floor under `repair_cost` that is quick to find."""
        return 0.0

    def any_past_limit(self) -> Floats:
        """[load, year]: the probability that some member is."""
        return np.array([any_occurs(self.past_limit(load)) for load in range(self.loads)])


class Repairs(Protocol):
    """A repair model, with all that its timetables share."""

    def under(self, timetable: Timetable, years: int | None = None) -> Upkeep:
        """Over the horizon, or over its first `years`."""


def discounted_series(discount: float, first: Indices, step: Indices, last: int) -> Floats:
    """The sum of the discount factors of the years first, first + step, … up to `last`."""
    count = np.maximum((last - first) // step + 1, 0)
    if discount == 1:
        return count.astype(float)
    log_factor = np.log(discount)
    return np.asarray(np.exp(log_factor * first) * np.expm1(log_factor * step * count) / np.expm1(log_factor * step))
