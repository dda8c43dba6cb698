"""The choice of at most one option for each bridge, where each option is paid from one budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Flags, Floats, Indices, Ints

NOTHING: Indices = np.empty(0, dtype=np.intp)
"""The empty programme. A programme is an array of options."""
ROUNDING = 1e-12
_BUDGET_DIGITS = 13
_FLOAT_ERROR = 0.01
"""In units of a budget's last digit."""
_BLOCK = 2**15


def blockwise(count: int, values: Callable[[slice], NDArray[Any]]) -> NDArray[Any]:
    """A value for each option, worked out a few at a time. Whole intermediate arrays would fill the memory."""
    first = values(slice(0, _BLOCK))
    if count <= _BLOCK:
        return first
    whole = np.empty(count, first.dtype)
    whole[:_BLOCK] = first
    for start in range(_BLOCK, count, _BLOCK):
        whole[start : start + _BLOCK] = values(slice(start, start + _BLOCK))
    return whole


def renumbered(bridge: Indices) -> Indices:
    """Sorted numbers, as 0, 1, 2 and so on."""
    numbers: NDArray[Any] = np.zeros(len(bridge), dtype=np.int32)
    numbers[1:] = bridge[1:] != bridge[:-1]
    return np.cumsum(numbers, dtype=np.int32, out=numbers)


def positions(flags: Flags) -> Indices:
    """Of those that are set, in half the usual bytes."""
    narrow: NDArray[Any] = np.flatnonzero(flags).astype(np.int32)
    return narrow


@dataclass(frozen=True)
class Floor:
    """Something besides gain that a programme must have enough of, such as deadlines met."""

    weights: Floats | Flags
    """What each option adds."""
    least: float

    def met_by(self, chosen: Indices) -> bool:
        return bool(self.weights[chosen].sum() >= self.least - 1e-9 * abs(self.least))


@dataclass(frozen=True)
class Problem:
    """`bridge`, `purse`, `costs` and `gains` have an entry for each option, in order of bridge.

    A national stock has some ten million, so `bridge` and `purse` may be held in fewer bytes than annotated.
    """

    bridge: Indices
    purse: Indices
    """Which of `budgets` pays: that of a year, or of one district in a year. Earlier years come first."""
    costs: Floats
    """Whole multiples of their purse's unit, so that no rounding can let it overspend."""
    gains: Floats
    budgets: Floats
    units: Floats
    """The money in one unit of each purse."""
    floors: tuple[Floor, ...] = ()

    @classmethod
    def of(cls, bridge: Indices, purse: Indices, costs: Floats, gains: Floats, budgets: Floats) -> Self:
        """Counts money in decimals, so that 0.1 and 0.2 fit 0.3. Past a budget's 13th digit, costs are rounded up."""
        fits = costs <= budgets[purse]
        usable = np.minimum(budgets, 2 * np.bincount(purse, costs * fits, len(budgets)))
        units = 10.0 ** (np.floor(np.log10(np.where(usable > 1e-200, usable, 1))) + 1 - _BUDGET_DIGITS)
        room = np.floor(usable / units + _FLOAT_ERROR)

        def in_units(at: slice) -> Ints:
            counted = np.ceil(costs[at] * fits[at] / units[purse[at]] - _FLOAT_ERROR)
            return np.asarray(np.minimum(counted, room[purse[at]]).astype(np.int64))

        whole = blockwise(len(costs), in_units)
        divisors = np.zeros(len(budgets), dtype=np.int64)
        np.gcd.at(divisors, purse, whole)
        divisors = divisors.clip(min=1)
        room //= divisors
        costs = blockwise(
            len(costs), lambda at: np.where(fits[at], whole[at] // divisors[purse[at]], room[purse[at]] + 1)
        )
        return cls(bridge, purse, costs, gains, room, units * divisors)

    @cached_property
    def firsts(self) -> Indices:
        """The first option of each bridge that has any."""
        return np.flatnonzero(np.append(self.bridge[:1] >= 0, self.bridge[1:] != self.bridge[:-1]))

    @property
    def bridges(self) -> int:
        return int(self.bridge[-1]) + 1 if len(self.bridge) else 0

    @property
    def fits(self) -> Flags:
        return self.within(self.budgets)

    def within(self, room: Floats) -> Flags:
        """Which options cost no more than their purse's `room`."""
        return blockwise(len(self.costs), lambda at: self.costs[at] <= room[self.purse[at]])

    def total(self, chosen: Indices) -> float:
        return math.fsum(self.gains[chosen].tolist())

    def room(self, chosen: Indices) -> Floats:
        """What is left in each purse."""
        return np.asarray(self.budgets - np.bincount(self.purse[chosen], self.costs[chosen], len(self.budgets)))

    def allows(self, chosen: Indices) -> bool:
        return bool((self.room(chosen) >= 0).all()) and all(floor.met_by(chosen) for floor in self.floors)

    def best_of(self, *programmes: Indices) -> Indices:
        """The first is kept if none is allowed."""
        return max(programmes, key=lambda chosen: self.total(chosen) if self.allows(chosen) else -np.inf)

    def taken(self, chosen: Indices) -> Flags:
        """For each bridge, whether the programme has an option of it."""
        return np.bincount(self.bridge[chosen], minlength=self.bridges) > 0

    def highest(self, values: Floats) -> Floats:
        """For each bridge, the highest of its options' values, or 0 for taking none."""
        highest = np.zeros(self.bridges)
        highest[self.bridge[self.firsts]] = np.maximum.reduceat(values, self.firsts).clip(min=0)
        return highest

    def favourites(self, values: Floats) -> Indices:
        """Each bridge's option of the highest value, where that is above 0. Budgets are ignored."""
        highest = self.highest(values)
        best = np.flatnonzero(
            blockwise(len(values), lambda at: (values[at] == highest[self.bridge[at]]) & (values[at] > 0))
        )
        return best[np.diff(self.bridge[best], prepend=-1) > 0]

    def best_offers(self, values: Floats) -> Indices:
        """[bridge, purse]: the option of the highest value that fits, or -1."""
        offers = np.full((self.bridges, len(self.budgets)), -1)
        order = np.argsort(-values, kind="stable")
        order = order[self.fits[order]]
        cells, first = np.unique(
            self.bridge[order].astype(np.intp) * len(self.budgets) + self.purse[order], return_index=True
        )
        offers.flat[cells] = order[first]
        return offers

    def part(self, options: Indices, beside: Indices = NOTHING) -> Self:
        """The choice among some options, in their order, that is left once those `beside` them are taken."""
        bridge = renumbered(self.bridge[options])
        floors = tuple(Floor(f.weights[options], f.least - f.weights[beside].sum()) for f in self.floors)
        purse, costs, gains = self.purse[options], self.costs[options], self.gains[options]
        return replace(
            self, bridge=bridge, purse=purse, costs=costs, gains=gains, budgets=self.room(beside), floors=floors
        )


@dataclass(frozen=True)
class Solution:
    chosen: Indices
    upper_bound: float
    timed_out: bool = False
    prices: Floats | None = None
    """The gain from one more unit of each purse, if the search worked it out."""
