"""Kaito et al., eq. 8: a member that may be past its limit costs that probability × a repair, and is new again.

When a member is reset depends only on how long each of its two kinds of life stays within the threshold. Members that
are alike in that form a class, and have the same years of reset under every timetable.
"""

from functools import cached_property

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.corrosion.law import Timetable
from spanlife.decisions.interval.curves import Curves, LifeRows
from spanlife.decisions.interval.spec import IntervalCosts
from spanlife.decisions.interval.upkeep import Upkeep, discounted_series

MAX_CLASSES, MAX_CLASS_POINTS = 4000, 20_000_000
ALMOST_CERTAIN = 1 - 2**-53


class Reset:
    def __init__(self, curves: Curves, threshold: float) -> None:
        self.curves, self.years, self.loads = curves, curves.table.shape[1], len(curves.present.by_load)
        above = curves.table > threshold
        quiet = np.where(above.any(axis=1), above.argmax(axis=1), self.years)
        keys = quiet[curves.present.lowest_limit] * (self.years + 1) + quiet[curves.renewed.lowest_limit]
        classes, self.class_of = np.unique(keys, return_inverse=True)
        self.present_quiet, self.renewed_quiet = np.divmod(classes, self.years + 1)
        self._order = np.argsort(self.class_of, kind="stable")
        self._starts = np.searchsorted(self.class_of[self._order], np.arange(len(classes)))
        self.present_found, self.renewed_found = (
            self._by_class(curves.table, rows.lowest_limit) for rows in (curves.present, curves.renewed)
        )

    def under(self, timetable: Timetable, years: int | None = None) -> "ResetUpkeep":
        return ResetUpkeep(self, timetable, years or self.years)

    @cached_property
    def hazards(self) -> tuple[Floats, Floats] | None:
        """[class, year, load]: −log P(no member is past its limit), which adds up over members and keeps its digits.

        For the present life it is summed over this class and all later ones. None if it would take too much memory.
        """
        if len(self._starts) > MAX_CLASSES or len(self._starts) * self.years * self.loads > MAX_CLASS_POINTS:
            return None
        table = -np.log1p(-np.minimum(self.curves.table, ALMOST_CERTAIN))
        present, renewed = (self._by_class_and_load(table, rows) for rows in (self.curves.present, self.curves.renewed))
        for later in range(len(present) - 2, 0, -1):
            present[later - 1] += present[later]
        return present, renewed

    def _by_class(self, table: Floats, rows: Indices) -> Floats:
        return np.add.reduceat(table[rows[self._order]], self._starts)

    def _by_class_and_load(self, table: Floats, rows: LifeRows) -> Floats:
        """With an empty class at the end."""
        sums = np.zeros((len(self._starts) + 1, self.years, self.loads))
        for load, own in enumerate(rows.by_load):
            sums[:-1, :, load] = self._by_class(table, own)
        return sums


class ResetUpkeep(Upkeep):
    def __init__(self, model: Reset, timetable: Timetable, years: int) -> None:
        self.model, self.loads, self.years = model, model.loads, np.arange(years)
        first, interval = timetable
        # By class: the year of its first reset, which rises with the class, and the years between later ones.
        self.first = first + np.maximum((model.present_quiet - first) // interval + 1, 0) * interval
        self.period = (model.renewed_quiet // interval + 1) * interval

    def past_limit(self, load: int) -> Floats:
        curves, class_of, width = self.model.curves, self.model.class_of, self.model.years
        since = self.years - self.first[:, None]
        columns = np.where(since >= 0, since % self.period[:, None], self.years)
        present, renewed = (rows.by_load[load][:, None] * width for rows in (curves.present, curves.renewed))
        return np.asarray(curves.table.take(np.where((since >= 0)[class_of], renewed, present) + columns[class_of]))

    def any_past_limit(self) -> Floats:
        if self.model.hazards is None:
            return super().any_past_limit()
        present, renewed = self.model.hazards
        total = present[self.first.searchsorted(self.years, side="right"), self.years]
        # The classes that are ever reset come first. Under one timetable, many of them are reset in the same years.
        if count := self.first.searchsorted(len(self.years)):
            total += self._after_resets(renewed[:count], self.first[:count], self.period[:count])
        return np.asarray(-np.expm1(-total.T))

    def _after_resets(self, renewed: Floats, first: Indices, period: Indices) -> Floats:
        """[year, load]"""
        width = min(int(period.max()), len(self.years))
        keys = first * (width + 1) + np.minimum(period, width)
        distinct = np.array(sorted(set(keys.tolist())))[:, None]
        cycles = np.zeros((len(distinct) * width + 1, self.loads))  # The last row stands for "not yet reset".
        np.matmul(
            distinct == keys, renewed[:, :width].reshape(len(keys), -1), out=cycles[:-1].reshape(len(distinct), -1)
        )
        first, period = np.divmod(distinct, width + 1)
        since = self.years - first
        rows = np.where(since < 0, -1, since % period + np.arange(0, len(cycles) - 1, width)[:, None])
        return np.asarray(cycles.take(rows, axis=0).sum(axis=0))

    def repair_cost(self, costs: IntervalCosts, discounts: Floats) -> float:
        years = len(self.years)
        reset = np.flatnonzero(self.first <= years)
        first, period = self.first[reset], self.period[reset]
        at_first, at_later = (
            found[reset, np.minimum(ages, years) - 1]
            for found, ages in ((self.model.present_found, first), (self.model.renewed_found, period))
        )
        later = discounted_series(discounts[0], first + period, period, years)
        return costs.repair * float(at_first @ discounts[first - 1] + at_later @ later)
