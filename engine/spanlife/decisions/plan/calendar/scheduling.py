"""Each year's limit, and the months of the bridges that are already past their due date."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.decisions.plan.calendar.levelling import Leveller, least_waste
from spanlife.decisions.plan.calendar.paths import Demands

COST_LEVELS = 64
"""Bridges are grouped by cost in this many steps. The gap that grouping leaves falls with its square."""
EVERY_MONTH = 2**12 - 1


@dataclass(frozen=True)
class Schedule:
    inspected: Flags
    """[bridge, month]."""
    limits: Ints
    waste: float
    lower_bound: float


@dataclass(frozen=True)
class Scheduler:
    bridges: Demands
    late: Ints
    """The bridges that are past their due date, worst first."""
    open_months: Flags
    """Of the horizon: those that are allowed, and not yet past."""
    months_a_year: int
    """That are allowed."""

    @property
    def years(self) -> int:
        return len(self.open_months) // 12

    @property
    def shares(self) -> Floats:
        """How much of each year is left to work in."""
        return np.asarray(self.open_months.reshape(-1, 12).sum(axis=1) / self.months_a_year)

    def as_even_as_can_be(self) -> Schedule:
        """Bridges that are late do not wait for the sake of evenness: all are done within twelve months."""
        long_run = float((12 / self.bridges.interval).sum())
        months = np.flatnonzero(self.open_months)
        each_month = math.ceil(max(long_run, len(self.late)) / self.months_a_year)
        demands = self._with_late_in(
            np.append(months, len(self.open_months))[
                np.minimum(np.arange(len(self.late)) // max(each_month, 1), len(months))
            ]
        )
        limits = Leveller(demands.grouped()[0], self.years).even_limits(self.shares, long_run)
        return self._schedule(demands, limits)

    def within(self, capacity: int) -> Schedule | None:
        """None if no calendar was found that fits."""
        fitting = self._fitting(capacity)
        if fitting is None:
            return None
        schedule = self._schedule(*fitting)
        return schedule if (schedule.limits == fitting[1]).all() else self._schedule(*fitting, cost_levels=1)

    def least_capacity(self, too_little: int) -> int:
        enough = max(2 * too_little, 1)
        while self._fitting(enough) is None:
            too_little, enough = enough, 2 * enough
        while enough - too_little > 1:
            middle = (enough + too_little) // 2
            too_little, enough = (middle, enough) if self._fitting(middle) is None else (too_little, middle)
        return enough

    @cached_property
    def _on_time(self) -> Leveller:
        on_time = np.ones(len(self.bridges.due), dtype=bool)
        on_time[self.late] = False
        return Leveller(self.bridges[on_time].grouped()[0], self.years)

    def _fitting(self, capacity: int) -> tuple[Demands, Ints] | None:
        limits = np.ceil(capacity * self.shares - 1e-9).astype(np.int64)
        # What falls due in the rest of the first year cannot move, so it may use the whole of that year's capacity.
        limits[0] = max(limits[0], min(self._on_time.unlevelled[0], capacity))
        room = limits - self._on_time.within(limits).by_year
        if room.min() < 0 or (months := self._first_months_with(room, capacity)) is None:
            return None
        demands = self._with_late_in(months)
        fits = (Leveller(demands.grouped()[0], self.years).within(limits).by_year <= limits).all()
        return (demands, limits) if fits else None

    def _first_months_with(self, room: Ints, capacity: int) -> Ints | None:
        """A month for each late bridge. It has room if its year has, counting the earlier ones' next visits."""
        months, placed = np.full(len(self.late), len(self.open_months)), 0
        for month in np.flatnonzero(self.open_months).tolist():
            taken = np.arange(
                placed,
                min(len(self.late), placed + min(max(room[month // 12], 0), math.ceil(capacity / self.months_a_year))),
            )
            months[taken], placed = month, placed + len(taken)
            if len(taken):
                groups = with_first_in(self.bridges[self.late[taken]], slice(None), months[taken]).grouped()[0]
                room = room - Leveller(groups, self.years).unlevelled
        return months if placed == len(self.late) or not self.open_months.any() else None

    def _with_late_in(self, months: Ints) -> Demands:
        return with_first_in(self.bridges, self.late, months)

    def _schedule(self, demands: Demands, limits: Ints, cost_levels: int = COST_LEVELS) -> Schedule:
        groups, group = demands.grouped(cost_levels)
        levelled = Leveller(groups, self.years).within(limits)
        limits = np.maximum(limits, levelled.by_year)
        # Within a group, the cheapest bridges take the paths that go earliest.
        path = np.empty_like(group)
        by_earliness = np.lexsort((-levelled.paths.months_early, levelled.group))
        path[np.lexsort((demands.cost, group))] = np.repeat(by_earliness, levelled.count[by_earliness])
        waste = float(demands.cost / demands.interval @ levelled.paths.months_early[path])
        bound = max(
            least_waste(demands, groups, group, prices, limits) for prices in (levelled.prices, 0 * levelled.prices)
        )
        return Schedule(levelled.paths.inspected[path], limits, waste, min(bound, waste))


def with_first_in(demands: Demands, entries: Ints | slice, months: Ints) -> Demands:
    """With the first inspection of some entries set to `months`."""
    due, earliest, first_months = demands.due.copy(), demands.earliest.copy(), demands.first_months.copy()
    due[entries], earliest[entries], first_months[entries] = months, months, EVERY_MONTH
    return replace(demands, due=due, earliest=earliest, first_months=first_months)
