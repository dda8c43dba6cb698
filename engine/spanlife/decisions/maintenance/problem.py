"""The scheduling problem as arrays, and what any plan costs in it (Akaishizawa eqs. 3, 10 and 12)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from spanlife.core.arrays import Flags, Floats, Ints

Plan = tuple[int, ...]

ROUNDING = 1e-12
"""Relative differences below this are rounding error."""


@dataclass(frozen=True)
class Year:
    """One year of several plans, one row each. Costs are discounted to the start."""

    shares: Floats
    """The probability of each level, after any repair."""
    repair_probability: Floats
    damage_probability: Floats
    inspection_cost: Floats
    repair_cost: Floats
    risk_cost: Floats

    @property
    def cost(self) -> Floats:
        return self.inspection_cost + self.repair_cost + self.risk_cost


@dataclass(frozen=True)
class Problem:
    """Matrices lead from the level of a row to that of a column, and vectors run over levels.

    No plan changes the initial cost, so every cost here leaves it out.
    """

    ageing: csr_array
    repair: csr_array
    detection: Floats
    repair_cost: Floats
    """Expected at an inspection, so with the chance of detection in it."""
    damage_probability: Floats
    inspection_cost: float
    failure_cost: float
    discount: Floats
    """By year, from year 0."""
    max_inspections: int | None
    max_damage_probability: float | None

    @property
    def horizon(self) -> int:
        return len(self.discount) - 1

    @property
    def levels(self) -> int:
        return len(self.detection)

    @property
    def probability_cap(self) -> float:
        return math.inf if self.max_damage_probability is None else self.max_damage_probability * (1 + ROUNDING)

    def as_built(self, plans: int) -> Floats:
        return np.repeat(np.eye(1, self.levels), plans, axis=0)

    def year(self, number: int, shares: Floats, inspected: Flags) -> Year:
        """Corrosion advances, then comes any inspection and repair, then the year's earthquakes."""
        shares = np.ascontiguousarray(shares @ self.ageing)
        repair_probability, repair_cost = inspected * (shares @ self.detection), inspected * (shares @ self.repair_cost)
        if inspected.any():
            shares[inspected] = shares[inspected] @ self.repair
        damage, discount = np.minimum(shares @ self.damage_probability, 1), self.discount[number]
        return Year(
            shares=shares,
            repair_probability=np.minimum(repair_probability, 1),
            damage_probability=damage,
            inspection_cost=discount * self.inspection_cost * inspected,
            repair_cost=discount * repair_cost,
            risk_cost=discount * self.failure_cost * damage,
        )

    def follow(self, plans: Sequence[Plan]) -> Iterator[Year]:
        inspected = np.zeros((self.horizon + 1, len(plans)), dtype=bool)
        for index, plan in enumerate(plans):
            inspected[list(plan), index] = True
        shares = self.as_built(len(plans))
        for number in range(1, self.horizon + 1):
            year = self.year(number, shares, inspected[number])
            shares = year.shares
            yield year

    def price(self, plans: Sequence[Plan]) -> tuple[Floats, Floats]:
        """Each plan's cost, and how far it is past the caps: 0 when it meets them."""
        cost, peak = np.zeros(len(plans)), np.zeros(len(plans))
        for year in self.follow(plans):
            cost += year.cost
            peak = np.maximum(peak, year.damage_probability)
        excess = np.maximum(peak - self.probability_cap, 0)
        if self.max_inspections is not None:
            excess += [max(len(plan) - self.max_inspections, 0) for plan in plans]
        return cost, excess

    def cheapest(self, plans: Sequence[Plan]) -> tuple[Plan | None, float]:
        """The first of the cheapest plans that meet the caps, with its cost."""
        cost, excess = self.price(plans)
        cost[excess > 0] = math.inf
        best = int(np.argmax(cost <= cost.min() * (1 + ROUNDING)))
        return (plans[best] if math.isfinite(cost[best]) else None), float(cost[best])


class Generation(NamedTuple):
    """The plans of one generation of the genetic search, from the best."""

    costs: Floats
    """Infinite for a plan that breaks a cap."""
    inspections: Ints


@dataclass(frozen=True)
class Solution:
    plan: Plan | None
    """None when no plan that meets the caps was found."""
    cost: float
    lower_bound: float
    proven: bool
    """That the plan is the cheapest, or that there is none."""
    timed_out: bool
    generations: Sequence[Generation] = ()
