"""The paths that waste least within a limit for each year, by column generation.

A linear programme shares each group's bridges among the paths found so far. Its prices for the years then yield better
paths, until there are none. At any prices, the cheapest paths also give a lower bound on the waste.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array, vstack

from spanlife.core.arrays import Floats, Ints
from spanlife.decisions.plan.calendar.paths import Demands, Paths, cheapest_paths

MAX_ROUNDS = 200
SPARE_PATHS = 400
NODES = 200
"""The integer search is limited by nodes, not time, so that it repeats exactly."""
OVERLOAD_PRICE = 1000.0
"""Of one inspection over a year's limit, in units of the dearest inspection. No real saving comes near it."""


@dataclass(frozen=True)
class Levelled:
    """The paths that are used."""

    group: Ints
    paths: Paths
    count: Ints
    prices: Floats
    """Of an inspection in each year."""

    @property
    def by_year(self) -> Ints:
        return np.asarray(self.count @ self.paths.by_year)


class Leveller:
    def __init__(self, groups: Demands, years: int) -> None:
        self._unit = float(groups.cost.max(initial=0)) or 1.0
        self.groups, self.years = replace(groups, cost=groups.cost / self._unit), years
        self._group = np.arange(len(groups.count))
        self._paths = cheapest_paths(self.groups, np.zeros(years))
        self._loads = self._paths.by_year
        self.unlevelled: Ints = groups.count @ self._loads

    def even_limits(self, shares: Floats, least: float) -> Ints:
        """Makes the busiest year as light as it can be, then the next, and so on down to `least` in a whole year.

        `shares` is how much of each year is left to work in.
        """
        limits, unsettled = np.zeros(self.years), np.ones(self.years, dtype=bool)
        weights = np.maximum(shares, 1e-3)
        while unsettled.any():
            _, (level,), prices = self._relaxed(limits, (weights * unsettled)[:, None], waste_weight=0)
            binding = unsettled & (prices > 1e-7) if level > least else unsettled
            binding = binding if binding.any() else unsettled
            limits[binding] = np.ceil(weights[binding] * max(level, least) - 1e-6)
            unsettled = unsettled & ~binding
        return limits.astype(np.int64)

    def within(self, limits: Ints) -> Levelled:
        """Where no calendar is within the limits, this is one that is over them as little as it can be."""
        if (self.unlevelled <= limits).all():
            latest = np.arange(len(self.groups.count))
            return self._levelled(latest, self.groups.count, np.zeros(self.years))
        shares, _, prices = self._relaxed(limits.astype(float), np.eye(self.years) / OVERLOAD_PRICE, waste_weight=1)
        counts = self._whole(shares, limits, prices)
        return self._levelled(np.flatnonzero(counts), counts[counts > 0], prices)

    def _levelled(self, used: Ints, counts: Ints, prices: Floats) -> Levelled:
        paths = Paths(self._paths.inspected[used], self._paths.months_early[used])
        return Levelled(self._group[used], paths, counts, prices * self._unit)

    @property
    def _waste(self) -> Floats:
        return np.asarray((self.groups.cost / self.groups.interval)[self._group] * self._paths.months_early)

    def _relaxed(self, limits: Floats, relief: Floats, waste_weight: float) -> tuple[Floats, Floats, Floats]:
        """Bridges on each path, the relief that is bought, and each year's price.

        `relief` is [year, kind]: how much one unit of each kind, which costs 1, raises each year's limit.
        """
        groups, kinds = replace(self.groups, cost=self.groups.cost * waste_weight), relief.shape[1]
        for _ in range(MAX_ROUNDS):
            # Each group's first path takes whatever its others leave, so a group with no other path drops out.
            first, others = len(groups.count), self._group[len(groups.count) :]
            waste, varied = self._waste * waste_weight, np.unique(others, return_inverse=True)
            members = csr_array(
                (np.ones(len(others)), (varied[1], np.arange(len(others)))), shape=(len(varied[0]), len(others) + kinds)
            )
            changes = np.hstack([(self._loads[first:] - self._loads[others]).T, -relief])
            solved = linprog(  # type: ignore[call-overload]
                np.append(waste[first:] - waste[others], np.ones(kinds)),
                A_ub=vstack([csr_array(changes), members]),
                b_ub=np.append(limits - self.unlevelled, groups.count[varied[0]]),
            )
            assert solved.x is not None, solved.message
            moved, prices = solved.x[: len(others)], np.maximum(-solved.ineqlin.marginals[: self.years], 0)
            shares = np.append(groups.count - np.bincount(others, moved, first), moved)
            if not self._add_better_paths(groups, prices, waste):
                break
        return np.pad(shares, (0, len(self._group) - len(shares))), solved.x[-kinds:], prices

    def _add_better_paths(self, groups: Demands, prices: Floats, waste: Floats) -> bool:
        known = np.full(len(groups.count), np.inf)
        np.minimum.at(known, self._group, waste + self._loads @ prices)
        found = cheapest_paths(groups, prices)
        loads = found.by_year
        better = np.flatnonzero(groups.cost / groups.interval * found.months_early + loads @ prices < known - 1e-7)
        self._group, self._loads = np.append(self._group, better), np.vstack([self._loads, loads[better]])
        self._paths = Paths(
            np.vstack([self._paths.inspected, found.inspected[better]]),
            np.append(self._paths.months_early, found.months_early[better]),
        )
        return bool(len(better))

    def _whole(self, shares: Floats, limits: Ints, prices: Floats) -> Ints:
        """Whole bridges on each path. An integer programme may use the paths in use and the cheapest of the others."""
        counts = np.rint(shares).astype(np.int64)
        if np.abs(shares - counts).max() < 1e-6:
            return counts
        priced, least = self._waste + self._loads @ prices, np.full(len(self.groups.count), np.inf)
        np.minimum.at(least, self._group, priced)
        in_use = shares > 1e-6
        kept = np.argsort(np.where(in_use, -1, priced - least[self._group]), kind="stable")[
            : in_use.sum() + SPARE_PATHS
        ]
        kept = kept[np.bincount(self._group[kept])[self._group[kept]] > 1]
        counts[kept] = 0
        varied, row = np.unique(self._group[kept], return_inverse=True)
        members = csr_array(
            (np.ones(len(kept)), (row, np.arange(len(kept)))), shape=(len(varied), len(kept) + self.years)
        )
        loads = csr_array(np.hstack([self._loads[kept].T, -np.eye(self.years)]), dtype=np.float64)
        solved = milp(
            np.append(self._waste[kept], np.full(self.years, OVERLOAD_PRICE)),
            integrality=np.append(np.ones(len(kept), dtype=np.int64), np.zeros(self.years, dtype=np.int64)),
            bounds=Bounds(0, np.inf),
            constraints=[
                LinearConstraint(members.astype(np.float64), self.groups.count[varied], self.groups.count[varied]),
                LinearConstraint(loads, ub=limits - counts @ self._loads),
            ],
            options={"node_limit": NODES, "mip_rel_gap": 1e-3},
        )
        assert solved.x is not None, solved.message
        counts[kept] = np.rint(solved.x[: len(kept)])
        return counts


def least_waste(bridges: Demands, groups: Demands, group: Ints, prices: Floats, limits: Ints) -> float:
    """The Lagrangian bound at `prices`, with each bridge at its own cost.

    A bridge's cheapest priced path is concave in its cost, so the chord between its group's extremes lies below it.
    """
    low, high = np.full(len(groups.count), np.inf), np.zeros(len(groups.count))
    np.minimum.at(low, group, bridges.cost)
    np.maximum.at(high, group, bridges.cost)
    at_low, at_high = (
        cost / groups.interval * paths.months_early + paths.by_year @ prices
        for cost in (low, high)
        for paths in [cheapest_paths(replace(groups, cost=cost), prices)]
    )
    along = np.divide(groups.cost - low, high - low, out=np.zeros_like(low), where=high > low)
    return float(groups.count @ (at_low + along * (at_high - at_low)) - prices @ limits)
