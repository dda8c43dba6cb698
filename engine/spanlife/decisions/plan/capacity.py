"""The least total risk for a number of inspections a year: a multiple-choice knapsack.

A bridge's yearly risk, U(z) / z with U = ∫ p dt, is convex in its workload 1 / z, because p never falls. So shortening
intervals one step at a time, in order of risk saved for each inspection, traces the optimum of the linear relaxation.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spanlife.core.arrays import Floats, Ints

CORE_MOVES = 300
CORE_NODES = 2000
ROUNDING = 1e-12
"""Of a sum of workloads, relative to it."""


def workload_of(choice: Ints, months: Ints) -> float:
    """Inspections a year. Counting first keeps the sum's rounding the same for any size of stock."""
    return float(np.bincount(choice, minlength=len(months)) @ (12 / months))


@dataclass(frozen=True)
class Allocation:
    choice: Ints
    risk: float
    lower_bound: float | None
    """No choice within the capacity has less risk. None if no choice is within it."""


class Tradeoff:
    def __init__(self, risks: Floats, longest: Ints, months: Ints) -> None:
        """`risks` is [bridge, interval], a year. `longest` is the index of each bridge's longest lawful interval."""
        self.risks, self.longest, self.months, self.loads = risks, longest, months, 12 / months
        extra = -np.diff(self.loads)[::-1]
        lawful = np.arange(len(extra))[::-1] < longest[:, None]
        # Columns run from the longest interval. The running minimum keeps a bridge's steps in order despite rounding.
        gains = np.minimum.accumulate(np.where(lawful, np.diff(risks)[:, ::-1] / extra, np.inf), axis=1)
        bridges, steps = np.nonzero(lawful)
        order = np.argsort(-gains[lawful], kind="stable")
        self._bridges, self._extra, self._gains = bridges[order], extra[steps[order]], gains[lawful][order]

    @cached_property
    def workloads(self) -> Floats:
        """After each number of steps, from none."""
        return np.asarray(workload_of(self.longest, self.months) + np.append(0, np.cumsum(self._extra)))

    @cached_property
    def least_risks(self) -> Floats:
        """At each of `workloads`."""
        saved = np.append(np.cumsum((self._gains * self._extra)[::-1])[::-1], 0)
        return np.asarray(self.risks[:, 0].sum() + saved)

    def allocate(self, capacity: float) -> Allocation:
        capacity *= 1 + ROUNDING
        if self.workloads[0] > capacity:
            return Allocation(self.longest, self._risk(self.longest), None)
        useful = int(np.count_nonzero(self._gains > 0))
        taken = min(useful, int(np.searchsorted(self.workloads, capacity * (1 + 1e-9), side="right")) - 1)
        while workload_of(choice := self._after(taken), self.months) > capacity:
            taken -= 1
        if taken == useful:
            return Allocation(choice, self._risk(choice), self._risk(choice))
        return self._polished(choice, capacity, self._gains[taken])

    def _after(self, steps: int) -> Ints:
        return self.longest - np.bincount(self._bridges[:steps], minlength=len(self.longest))

    def _risk(self, choice: Ints) -> float:
        return float(np.take_along_axis(self.risks, choice[:, None], axis=1).sum())

    def _polished(self, choice: Ints, capacity: float, price: float) -> Allocation:
        """Spends the capacity that whole steps leave over. `price` is the risk that one more inspection would save."""
        lawful = np.arange(len(self.months)) <= self.longest[:, None]
        priced = np.where(lawful, self.risks + price * self.loads, np.inf)
        least = priced.min(axis=1)
        bound = float(least.sum() - price * capacity)
        risk, spare = self._risk(choice), capacity - workload_of(choice, self.months)
        if risk - bound <= 1e-10 * risk:
            return Allocation(choice, risk, risk)
        # A move whose reduced cost is over the gap is in no better plan.
        priced -= least[:, None]
        bridges, targets = np.nonzero((priced <= risk - bound) & (np.arange(len(self.months)) != choice[:, None]))
        core = _cheapest_of_each_kind(choice[bridges] * len(self.months) + targets, priced[bridges, targets])
        complete = len(core) == len(bridges)
        bridges, targets = bridges[core], targets[core]
        changes = (self.risks[bridges, targets] - self.risks[bridges, choice[bridges]]) / (risk - bound)
        made, proven = _best_moves(bridges, changes, self.loads[targets] - self.loads[choice[bridges]], spare)
        better = choice.copy()
        better[bridges[made]] = targets[made]
        if workload_of(better, self.months) > capacity:
            return Allocation(choice, risk, max(bound, 0))
        if self._risk(better) < risk:
            choice, risk = better, self._risk(better)
        return Allocation(choice, risk, risk if complete and proven else min(max(bound, 0), risk))


def _cheapest_of_each_kind(kinds: Ints, costs: Floats) -> Ints:
    """Moves between the same two intervals have the same workload, so only the cheapest few can be of use."""
    order = np.lexsort((costs, kinds))
    ranks = np.arange(len(order)) - np.searchsorted(kinds[order], kinds[order])
    return order[np.lexsort((costs[order], ranks))[:CORE_MOVES]]


def _best_moves(bridges: Ints, changes: Floats, loads: Floats, spare: float) -> tuple[Ints, bool]:
    """At most one move for each bridge. The search is limited by nodes, not time, so that it repeats exactly."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to load, and only a capacity needs it
    from scipy.sparse import csr_array

    moves = np.arange(len(bridges))
    if not len(moves):
        return moves, True
    one_each = csr_array((np.ones(len(moves)), (np.unique(bridges, return_inverse=True)[1], moves)))
    scale = 1000 / np.abs(loads).max()  # so that the solver's tolerance lets no overload through
    found = milp(
        changes,
        integrality=np.ones(len(moves), dtype=np.int64),
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(one_each, ub=1), LinearConstraint(scale * loads[None], ub=scale * spare)],
        options={"node_limit": CORE_NODES, "mip_rel_gap": 0},
    )
    return (moves[:0], False) if found.x is None else (moves[found.x > 0.5], bool(found.success))
