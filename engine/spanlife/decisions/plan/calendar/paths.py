"""The cheapest run of inspection months for bridges that are alike, given a price on an inspection in each year.

Months count from 0 at the start of the first year. An inspection that is done k months early wastes k / interval of its
cost, and brings every later due date forward with it.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
import polars as pl

from spanlife.core.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Demands:
    """Each entry is a bridge, or a group of bridges that are alike."""

    interval: Ints
    due: Ints
    """The month of the first inspection's due date."""
    first_months: Ints
    """The months of the year that the first inspection may take, as bits."""
    later_months: Ints
    """Those that the later ones may take."""
    earliest: Ints
    """For the first inspection."""
    cost: Floats
    count: Ints

    def __getitem__(self, entries: Ints | Flags) -> "Demands":
        return Demands(*(getattr(self, field.name)[entries] for field in fields(self)))

    def grouped(self, cost_levels: int = 1) -> tuple["Demands", Ints]:
        """Those that are alike as one, at their mean cost, and the group of each entry."""
        logs = np.log(np.maximum(self.cost, 1e-6 * self.cost.max(initial=0) or 1))
        span = np.ptp(logs) if len(logs) else 0
        levels = (
            ((logs - logs.min()) / span * (cost_levels - 1e-9)).astype(np.int64) if span else np.zeros_like(self.due)
        )
        keys = pl.DataFrame([self.interval, self.due, self.first_months, self.later_months, self.earliest, levels])
        group = keys.select(pl.struct(pl.all()).rank("dense")).to_series().to_numpy().astype(np.int64) - 1
        count = np.bincount(group, self.count).astype(np.int64)
        alike = self[np.unique(group, return_index=True)[1]]
        return replace(alike, cost=np.bincount(group, self.cost * self.count) / count, count=count), group


@dataclass(frozen=True)
class Paths:
    inspected: Flags
    """[entry, month]."""
    months_early: Ints
    """Over all of an entry's inspections."""

    @property
    def by_year(self) -> Ints:
        return np.asarray(self.inspected.reshape(len(self.inspected), self.inspected.shape[1] // 12, 12).sum(axis=2))


def month_flags(bits: Ints, months: int) -> Flags:
    """[entry, month]."""
    return np.asarray((bits[:, None] >> (np.arange(months) % 12)) & 1, dtype=bool)


def cheapest_paths(demands: Demands, prices: Floats) -> Paths:
    """By dynamic programming back from the horizon. With no prices, each inspection is as late as it may be."""
    months = 12 * len(prices)
    paths = Paths(np.zeros((len(demands.due), months), dtype=bool), np.zeros_like(demands.due))
    for interval in np.unique(demands.interval).tolist():
        entries = np.flatnonzero((demands.interval == interval) & (demands.due < months))
        month, following = _first_and_following(demands[entries], interval, prices)
        rows, due = np.arange(len(entries)), demands.due[entries]
        while len(rows):
            paths.inspected[entries[rows], month] = True
            paths.months_early[entries[rows]] += due - month
            again = month + interval < months
            rows, due, month = rows[again], month[again] + interval, following[rows[again], month[again]]
    return paths


def _first_and_following(demands: Demands, interval: int, prices: Floats) -> tuple[Ints, Ints]:
    """The best first month of each entry, and [entry, month] the best month to follow one."""
    months = 12 * len(prices)
    # The small addition breaks ties towards the later month, also where an inspection costs nothing.
    rate, clock = (demands.cost[:, None] + 1e-9) / interval, np.arange(months)
    # Inspecting in month m when due in d costs rate × d + values[m], with all that follows.
    values = np.repeat(prices, 12) - rate * clock
    closed = np.where(month_flags(demands.later_months, months), 0, np.inf)
    following, entries = np.zeros(values.shape, dtype=np.int64), np.arange(len(values))
    for month in reversed(range(months - interval)):
        window = slice(month + 1, month + interval + 1)
        choices = values[:, window] + closed[:, window]
        best = choices.argmin(axis=1)
        following[:, month] = month + 1 + best
        values[:, month] += rate[:, 0] * (month + interval) + choices[entries, best]
    possible = (
        month_flags(demands.first_months, months)
        & (clock >= demands.earliest[:, None])
        & (clock <= demands.due[:, None])
    )
    return np.where(possible, values, np.inf).argmin(axis=1), following
