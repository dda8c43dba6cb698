"""The shares by state of many bridges over time, and their chance of being at or past a limit state."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from spanlife.core.arrays import Floats, Indices, Ints
from spanlife.core.deferred import np
from spanlife.deterioration.numerics.chains import HazardModel, MarkovModel, MatrixModel
from spanlife.deterioration.numerics.transition import at_or_past, transition_matrices, transition_probability
from spanlife.records.histories import DAYS_A_YEAR

MAX_TICKS = 50
"""Past this hazard × time, the contour integral is quicker than the Poisson series."""


@dataclass(frozen=True)
class SharedChain:
    """One model for all, so that bridges in the same state are worked out once."""

    model: MarkovModel
    limit: int
    state: Ints
    age: Ints
    """In whole years at the rating, for matrices that change with age. Otherwise 0."""

    @property
    def fastest_rate(self) -> float:
        if isinstance(self.model, HazardModel):
            return float(self.model.hazards[: self.limit].max())
        return 1 / (self.model.step_years or 1)

    @property
    def step_years(self) -> float | None:
        return self.model.step_years

    def reached(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        shares, cohort_of = self._by_cohort(bridges, days, years)
        return np.asarray(shares[:, :, self.limit :].sum(axis=2)[cohort_of])

    def shares(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        shares, cohort_of = self._by_cohort(bridges, days, years)
        return shares[cohort_of]

    def yearly_matrices(self, bridges: Ints, days: Ints) -> Floats:
        ages, age_of = np.unique(self.age[bridges] + (days / DAYS_A_YEAR).astype(np.int64), return_inverse=True)
        starts = np.eye(len(self.model.states))
        matrices = [[self._from_age(age).shares(1.0, start)[0] for start in starts] for age in ages.tolist()]
        return np.reshape(matrices, (len(ages), *starts.shape))[age_of]

    def _by_cohort(self, bridges: Ints, days: Ints, years: Floats) -> tuple[Floats, Indices]:
        """Shares [cohort, time, state] for each distinct age, state and day, and the cohort of each bridge."""
        states = len(self.model.states)
        starts, span = self.age[bridges] * states + self.state[bridges], days.max(initial=0) + 1
        cohorts, cohort_of = np.unique(starts * span + days, return_inverse=True)
        starts, days = np.divmod(cohorts, span)
        shares = np.empty((len(cohorts), len(years), states))
        for start in np.unique(starts):
            age, state = divmod(int(start), states)
            times = days[starts == start, None] / DAYS_A_YEAR + years
            found = self._from_age(age).shares(times.ravel(), np.eye(states)[state])
            shares[starts == start] = found.reshape(*times.shape, states)
        return shares, cohort_of

    def _from_age(self, age: int) -> MarkovModel:
        if not age or not isinstance(self.model, MatrixModel):
            return self.model
        yearly = np.repeat(self.model.matrices, self.model.period_steps, axis=0)
        return MatrixModel(self.model.states, yearly[min(age, len(yearly) - 1) :], self.model.step_years)


@dataclass(frozen=True)
class OwnHazards:
    """Each bridge has its own hazards."""

    hazards: Floats
    """[bridge, state]."""
    limit: int
    state: Ints

    @property
    def fastest_rate(self) -> float:
        return float(self.hazards[(self.state >= 0) & (self.state < self.limit), : self.limit].max(initial=0))

    @property
    def step_years(self) -> None:
        return None

    def reached(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        state, limit = self.state[bridges], self.limit
        hazards = self.hazards[bridges, :limit] * (np.arange(limit) >= state[:, None])
        by_series = (days == 0) & (state < limit) & (hazards.max(axis=1) * years.max() <= MAX_TICKS)
        chances = np.empty((len(bridges), len(years)))
        chances[by_series] = _uniformised(hazards[by_series], state[by_series], years)
        rest = np.flatnonzero(~by_series)
        hazards, state, elapsed = hazards[rest], state[rest], days[rest] / DAYS_A_YEAR
        for column, time in enumerate(years if len(rest) else ()):
            chances[rest, column] = at_or_past(hazards, state, limit, elapsed + time)
        return chances

    def shares(self, bridges: Ints, days: Ints, years: Floats) -> Floats:
        hazards, state, states = self.hazards[bridges], self.state[bridges], self.hazards.shape[1] + 1
        shares = np.zeros((len(bridges), len(years), states))
        for start in np.unique(state).tolist():
            rows = np.flatnonzero(state == start)
            for column, end in product(range(len(years)), range(start, states)):
                elapsed = days[rows] / DAYS_A_YEAR + years[column]
                shares[rows, column, end] = transition_probability(hazards[rows], start, end, elapsed)
        return np.asarray(shares / shares.sum(axis=2, keepdims=True))

    def yearly_matrices(self, bridges: Ints, days: Ints) -> Floats:
        return transition_matrices(self.hazards[bridges], 1.0)


def _uniformised(hazards: Floats, state: Ints, years: Floats) -> Floats:
    """All bridges share one Poisson clock, so the times cost a single matrix product. No term is negative."""
    from scipy.special import gammaln, xlogy

    rate, limit = float(hazards.max(initial=0)) or 1.0, hazards.shape[1]
    ticks = rate * years
    terms = int(ticks.max() + 7 * np.sqrt(ticks.max())) + limit + 12
    moves = np.ascontiguousarray(hazards.T) / rate
    shares = (np.arange(limit)[:, None] == state).astype(float)
    arrived = np.zeros((terms, len(state)))
    for tick in range(1, terms):
        leaving = shares * moves
        shares -= leaving
        shares[1:] += leaving[:-1]
        arrived[tick] = arrived[tick - 1] + leaving[-1]
    counts = np.arange(terms)[:, None]
    return np.asarray(arrived.T @ np.exp(xlogy(counts, ticks) - ticks - gammaln(counts + 1)))
