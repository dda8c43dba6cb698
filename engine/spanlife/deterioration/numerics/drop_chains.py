"""Chains in continuous time whose moves may drop several states, for one bridge and for many at once.

State k is left at its hazard. The move skips the next state with the chance `skips[k]`, and then each further state
with the chance `skips[-1]`. Shares come from uniformisation, in which no term is negative.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, xlogy

from spanlife.core.arrays import Floats, Indices, Ints
from spanlife.deterioration.numerics.chains import HazardModel
from spanlife.records.histories import DAYS_A_YEAR

CHUNK_BRIDGES = 4096
"""Keeps the series' arrays inside the processor's cache."""
MAX_SERIES_CELLS = 2_000_000


def landing_of(skips: Floats) -> Floats:
    """[..., from, to]: where a move ends. `skips` is [..., state], as above."""
    count = skips.shape[-1]
    landing, further = np.zeros((*skips.shape, count + 1)), skips[..., -1]
    for start in range(count):
        passing, skip = np.ones_like(further), skips[..., start]
        for end in range(start + 1, count):
            landing[..., start, end] = passing * (1 - skip)
            passing, skip = passing * skip, further
        landing[..., start, count] = passing
    return landing


def remaining_years(hazards: Floats, landing: Floats) -> Floats:
    """[..., state]: the expected time to the last state."""
    years = np.zeros((*hazards.shape[:-1], hazards.shape[-1] + 1))
    for state in reversed(range(hazards.shape[-1])):
        years[..., state] = 1 / hazards[..., state] + (landing[..., state, :] * years).sum(axis=-1)
    return years


def yearly_matrices(hazards: Floats, landing: Floats) -> Floats:
    """exp(Q) as [chain, from, to], by a short series and repeated squaring. `landing` is shared, or each chain's."""
    count = hazards.shape[1]
    rate = float(hazards.max(initial=1e-9))
    squarings = max(0, math.ceil(math.log2(rate / 0.25)))
    jump = np.zeros((len(hazards), count + 1, count + 1))
    jump[:, :-1] = hazards[:, :, None] * (landing - np.eye(count, count + 1))
    jump = (jump + rate * np.eye(count + 1)) / 2**squarings
    matrices = np.broadcast_to(np.eye(count + 1), jump.shape)
    for order in range(11, 0, -1):
        matrices = np.eye(count + 1) + jump @ matrices / order
    matrices /= matrices.sum(axis=2, keepdims=True)
    for _ in range(squarings):
        matrices = matrices @ matrices
    return np.asarray(matrices)


class DropModel(HazardModel):
    def __init__(self, states: list[str], hazards: Floats, landing: Floats) -> None:
        super().__init__(states, hazards)
        self.landing = landing

    @cached_property
    def matrix(self) -> Floats:
        return np.asarray(yearly_matrices(self.hazards[None], self.landing)[0])

    @property
    def remaining_years(self) -> Floats:
        return remaining_years(self.hazards, self.landing)

    @property
    def sojourn_years(self) -> Floats:
        return -np.diff(self.remaining_years)

    @property
    def _landing(self) -> Floats:
        return self.landing


@dataclass(frozen=True)
class OwnDrops:
    """Each bridge has its own hazards, and all share where a move ends."""

    hazards: Floats
    """[bridge, state]."""
    landing: Floats
    limit: int
    state: Ints

    @cached_property
    def fastest_rate(self) -> float:
        ahead = (self.state[:, None] >= 0) & (np.arange(self.limit) >= self.state[:, None])
        return float(self.hazards[:, : self.limit].max(initial=0, where=ahead))

    @property
    def step_years(self) -> None:
        return None

    def reached(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        limit = self.limit
        landing = np.column_stack([self.landing[:limit, :limit], self.landing[:limit, limit:].sum(axis=1)])
        return self._over_time(landing, bridges, days, years, slice(limit, None))[:, :, 0]

    def shares(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        return self._over_time(self.landing, bridges, days, years, slice(None))

    def yearly_matrices(self, bridges: Ints, days: Ints) -> Floats:
        return yearly_matrices(self.hazards[bridges], self.landing)

    def _over_time(self, landing: Floats, bridges: Ints, days: Ints, years: Floats, wanted: slice) -> Floats:
        """[bridge, time, wanted state], in the chain that ends with the last column of `landing`."""
        count = len(landing)
        state = np.minimum(self.state[bridges], count)
        hazards = self.hazards[bridges, :count] * (np.arange(count) >= state[:, None])
        width = len(range(count + 1)[wanted])
        found = np.empty((len(bridges), len(years), width))
        for rows, rate in _alike(hazards.max(axis=1), float(years.max(initial=0)), width):
            moves = np.ascontiguousarray(hazards[rows].T) / rate
            shares = (np.arange(count + 1)[:, None] == state[rows]).astype(float)
            if days[rows].any():
                shares = _after_own_ticks(shares, moves, landing, rate * days[rows] / DAYS_A_YEAR)
            ticks = rate * years
            series = np.empty((_terms(ticks.max(initial=0), count), width, len(rows)))
            for term in series:
                term[:] = shares[wanted]
                _tick(shares, moves, landing)
            orders = np.arange(len(series))
            poisson = np.exp(xlogy(orders, ticks[:, None]) - ticks[:, None] - gammaln(orders + 1))
            found[rows] = np.tensordot(series, poisson, (0, 1)).transpose(1, 2, 0)
        return np.minimum(found, 1, out=found)


def _alike(rates: Floats, years: float, width: int) -> Iterator[tuple[Indices, float]]:
    """Groups of bridges, each with a rate of ticks, so that a few fast bridges do not lengthen the series of all."""
    grades = np.ceil(np.log2(np.maximum(rates, 0.25)))
    for grade in np.unique(grades):
        rows, rate = np.flatnonzero(grades == grade), float(2**grade)
        size = min(CHUNK_BRIDGES, MAX_SERIES_CELLS // (width * _terms(rate * years, width)) + 1)
        for first in range(0, len(rows), size):
            yield rows[first : first + size], rate


def _terms(ticks: float, states: int) -> int:
    return int(ticks + 7 * math.sqrt(ticks)) + states + 9


def _tick(shares: Floats, moves: Floats, landing: Floats) -> None:
    leaving = shares[:-1] * moves
    shares[:-1] -= leaving
    shares += landing.T @ leaving


def _after_own_ticks(shares: Floats, moves: Floats, landing: Floats, ticks: Floats) -> Floats:
    total, logs = shares * np.exp(-ticks), np.log(np.maximum(ticks, 1e-300))
    for order in range(1, _terms(ticks.max(), len(moves))):
        _tick(shares, moves, landing)
        total += shares * np.exp(order * logs - ticks - math.lgamma(order + 1))
    return np.asarray(total)
