"""The two forms of a Markov deterioration model: hazards in continuous time, and matrices in whole steps.

Shares are built from sums and products of numbers that are never negative, so that small ones keep their digits.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

from spanlife.core.arrays import Floats, Ints
from spanlife.core.deferred import np
from spanlife.deterioration.numerics.transition import transition_matrices

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

FOREVER_YEARS = 1e15
"""Stands in for infinity, and keeps every count of steps within an integer."""
MAX_HAZARD = 1000.0


class MarkovModel(ABC):
    """States from best to worst, of which the last absorbs. The life T is the time from the first to the last."""

    states: list[str]
    step_years: float | None
    """None in continuous time. Otherwise the life is a whole number of these."""

    def shares(self, years: ArrayLike, initial: ArrayLike | None = None) -> Floats:
        """The share of each state [year, state], from `initial` shares (all new by default)."""
        start = np.eye(len(self.states))[0] if initial is None else np.asarray(initial, dtype=float)
        return self._shares(_times(years), start)

    def life_cdf(self, years: ArrayLike) -> Floats:
        """P(T ≤ years), in the shape of `years`."""
        return np.minimum(self._reached(_times(years))[:, -1], 1).reshape(np.shape(years))

    def life_survival(self, years: ArrayLike) -> Floats:
        """P(T > years), in the shape of `years`."""
        return np.reshape(self._reached(_times(years))[:, :-1].sum(axis=1).clip(max=1), np.shape(years))

    def _reached(self, years: Floats) -> Floats:
        return self.shares(years)

    @abstractmethod
    def _shares(self, years: Floats, initial: Floats) -> Floats: ...

    @property
    @abstractmethod
    def matrix(self) -> Floats:
        """Over the first step, or over a year in continuous time."""

    @property
    @abstractmethod
    def remaining_years(self) -> Floats:
        """The expected time to the last state from each state. Infinite where it may never be reached."""

    @property
    @abstractmethod
    def sojourn_years(self) -> Floats:
        """The differences of `remaining_years`. Not finite where there is none."""


class HazardModel(MarkovModel):
    """State i is left for i + 1 at `hazards[i]` a year."""

    step_years = None

    def __init__(self, states: list[str], hazards: ArrayLike) -> None:
        self.states = states
        self.hazards: Floats = np.asarray(hazards, dtype=float)

    @cached_property
    def matrix(self) -> Floats:
        return np.asarray(transition_matrices(self.hazards[None], 1.0)[0])

    @property
    def sojourn_years(self) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.hazards

    @property
    def remaining_years(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.append(np.cumsum(self.sojourn_years[::-1])[::-1], 0)

    def _shares(self, years: Floats, initial: Floats) -> Floats:
        """Uniformisation: a Poisson series over the fraction of a tick, then powers of a whole tick's matrix."""
        rate, series = self._series
        fraction, ticks = np.modf(years * rate)
        shares = np.vander(fraction, len(series), increasing=True) @ (initial @ series) * np.exp(-fraction)[:, None]
        return _advance(shares, series.sum(axis=0) / np.e, ticks.astype(np.int64))

    @property
    def _landing(self) -> Floats:
        """[from, to]: where a move ends."""
        return np.eye(len(self.hazards), len(self.hazards) + 1, 1)

    @cached_property
    def _series(self) -> tuple[float, Floats]:
        """The rate of ticks, and Bᵐ/m! for the matrix B of one tick's jump."""
        rate = float(self.hazards.max()) or 1.0
        moves = self.hazards / rate
        jump = np.diag(np.append(1 - moves, 1))
        jump[:-1] += moves[:, None] * self._landing
        powers = [np.eye(len(jump))]
        for order in range(1, len(jump) + 17):
            powers.append(powers[-1] @ jump / order)
        return rate, np.array(powers)


class MatrixModel(MarkovModel):
    """Upper-triangular matrices, one for each period of `period_steps` steps. The last one continues for ever."""

    step_years: float

    def __init__(self, states: list[str], matrices: ArrayLike, step_years: float, period_steps: int = 1) -> None:
        self.states, self.step_years, self.period_steps = states, step_years, period_steps
        given = np.asarray(matrices, dtype=float).reshape(-1, len(states), len(states))
        self.matrices: Floats = given / given.sum(axis=2, keepdims=True)

    @property
    def matrix(self) -> Floats:
        return np.asarray(self.matrices[0])

    @cached_property
    def remaining_years(self) -> Floats:
        last = self.matrices[-1]
        years = np.zeros(len(last))
        with np.errstate(divide="ignore", over="ignore"):
            for state in reversed(range(len(last) - 1)):
                onward = last[state, state + 1 :]
                years[state] = (self.step_years + _expectation(onward, years[state + 1 :])) / onward.sum()
            for matrix in self._early_steps[::-1]:
                years[:-1] = self.step_years + _expectation(matrix[:-1], years)
        return years

    @property
    def sojourn_years(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            differences = -np.diff(self.remaining_years)
            if len(self.matrices) > 1:
                return differences
            # A state that is left only for the next has its own mean stay, even where a later one absorbs.
            skips = np.triu(self.matrix, 2)[:-1].sum(axis=1) > 0
            return np.where(skips, differences, self.step_years / np.diag(self.matrix, 1))

    @property
    def _early_steps(self) -> Floats:
        return np.repeat(self.matrices[:-1], self.period_steps, axis=0)

    def _shares(self, years: Floats, initial: Floats) -> Floats:
        """Linear between steps."""
        steps = self._whole_steps(years)
        fraction = np.clip(years / self.step_years - steps, 0, 1)[:, None]
        return (1 - fraction) * self._after(steps, initial) + fraction * self._after(steps + 1, initial)

    def _reached(self, years: Floats) -> Floats:
        return self._after(self._whole_steps(years), np.eye(len(self.states))[0])

    def _whole_steps(self, years: Floats) -> Ints:
        # The allowance makes 0.3 years three steps of 0.1.
        return (years / self.step_years + 1e-9).astype(np.int64)

    def _after(self, steps: Ints, initial: Floats) -> Floats:
        early = [initial]
        for matrix in self._early_steps:
            early.append(early[-1] @ matrix)
        taken = np.minimum(steps, len(early) - 1)
        return _advance(np.array(early)[taken], self.matrices[-1], steps - taken)


def finite_years(years: float) -> float | None:
    return float(years) if math.isfinite(years) and abs(years) < FOREVER_YEARS else None


def arrival_years(model: MarkovModel) -> Floats:
    """The expected path (Sugisaki et al., eqs. 15 and 16): the sum of the sojourns before each state."""
    sojourns = model.sojourn_years
    return np.append(0, np.cumsum(np.where(np.abs(sojourns) < FOREVER_YEARS, sojourns, np.inf)))


def _times(years: ArrayLike) -> Floats:
    return np.asarray(np.clip(np.asarray(years, dtype=float), 0, FOREVER_YEARS)).ravel()


def _expectation(chances: Floats, values: Floats) -> Floats:
    """Of values that may be infinite where their chance is 0."""
    return np.asarray((chances * np.where(chances > 0, values, 0)).sum(axis=-1))


def _advance(shares: Floats, matrix: Floats, steps: Ints) -> Floats:
    """Each row of `shares` after its own number of steps, by repeated squaring."""
    for bit in range(int(steps.max(initial=0)).bit_length()):
        shares = np.where((steps >> bit & 1).astype(bool)[:, None], shares @ matrix, shares)
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=1, keepdims=True)  # or rounding on the diagonal would double with each squaring
    return shares
