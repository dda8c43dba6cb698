"""The one random number that sets how fast a member corrodes, under either calibration."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats
from spanlife.corrosion.cells import Cells, beta_cells

MAX_SCORE = 14.0
"""Normal scores are followed this far: to probabilities of 1e-44."""
SHORTEST_YEARS, LONGEST_YEARS, LIFE_CELLS = 1e-4, 1e6, 3000


class MarkovLife(Protocol):
    """The part of a deterioration model that tells the life from new to the last visual state."""

    @property
    def step_years(self) -> float | None: ...

    def life_cdf(self, years: Floats) -> Floats: ...

    def life_survival(self, years: Floats) -> Floats: ...


class VisualLife:
    """That life, cut into narrow cells: each runs from `shortest` to `longest`, both included."""

    def __init__(self, model: MarkovLife) -> None:
        self.model = model
        if step := model.step_years:
            steps = np.unique(np.round(np.geomspace(1, LONGEST_YEARS / step, LIFE_CELLS)))
            self.longest, self.shortest = steps * step, (np.append(0, steps[:-1]) + 1) * step
        else:
            self.longest = np.geomspace(SHORTEST_YEARS, LONGEST_YEARS, LIFE_CELLS)
            self.shortest = np.append(SHORTEST_YEARS, self.longest[:-1])
        self.cdf = np.maximum.accumulate(self.within(self.longest))
        self.masses = np.diff(self.cdf, prepend=0)

    def within(self, years: Floats) -> Floats:
        """P(life ≤ years). The nudge keeps rounding from losing a life of exactly that many steps."""
        nudged = np.minimum(years * (1 + 1e-12), LONGEST_YEARS)
        return self.model.life_cdf(nudged.ravel()).reshape(years.shape)

    @cached_property
    def survival(self) -> Floats:
        return self.model.life_survival(self.longest * (1 + 1e-12))

    @cached_property
    def by_score(self) -> tuple[Floats, Floats]:
        """Rising normal scores, and the lives that they stand for: a high score is a short life."""
        ends = np.where(self.cdf < 0.5, -special.ndtri(self.cdf), special.ndtri(self.survival))
        bounds = np.minimum.accumulate(np.clip([np.inf, *ends, -np.inf], -MAX_SCORE, MAX_SCORE))
        scores = np.column_stack([bounds[:-1], bounds[1:]])
        lives = np.column_stack([np.append(self.shortest, np.inf), np.append(self.longest, np.inf)])
        held = scores[:, 0] > scores[:, 1]
        return scores[held].ravel()[::-1], lives[held].ravel()[::-1]


class Pace(Protocol):
    def tail(self, values: Floats) -> Floats:
        """P(pace ≥ value), accurate however small."""

    def at_scores(self, scores: Floats) -> Floats:
        """The quantiles at these normal scores."""

    @property
    def table(self) -> tuple[Floats, Floats]:
        """Rising normal scores and their quantiles, close enough to interpolate."""

    @property
    def node_spacing(self) -> float:
        """The step, in normal scores, that follows the sharpest bend of `table`."""

    @property
    def cells(self) -> Cells:
        """The whole law, for readings to weigh."""


@dataclass(frozen=True)
class WeightPace:
    """The fast path's weight. With two paths, the Dirichlet law of Kaito et al. (eq. 4) is a beta law."""

    fast: float
    slow: float

    def tail(self, values: Floats) -> Floats:
        # By symmetry, so that nothing is subtracted from 1.
        return np.asarray(special.betainc(self.slow, self.fast, np.clip(1 - values, 0, 1)))

    def at_scores(self, scores: Floats) -> Floats:
        low = scores < 0
        values = np.empty_like(scores)
        values[low] = special.betaincinv(self.fast, self.slow, special.ndtr(scores[low]))
        values[~low] = special.betainccinv(self.fast, self.slow, special.ndtr(-scores[~low]))
        return values

    @property
    def table(self) -> tuple[Floats, Floats]:
        scores = np.linspace(-MAX_SCORE, MAX_SCORE, 2801)
        values = self.at_scores(scores)
        # SciPy's inverse can fail at the very ends.
        solved = np.isfinite(values)
        return scores[solved], np.maximum.accumulate(values[solved])

    @property
    def node_spacing(self) -> float:
        return min(max(0.1 * min(self.fast, self.slow), 0.025), 0.25)

    @cached_property
    def cells(self) -> Cells:
        return beta_cells(self.fast, self.slow)


@dataclass(frozen=True)
class LifePace:
    """life ^ −exponent, so that the visual limit is reached just when the life ends."""

    life: VisualLife
    exponent: float

    def tail(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.life.within(values ** (-1 / self.exponent))

    def at_scores(self, scores: Floats) -> Floats:
        return np.interp(scores, *self.table)

    @property
    def table(self) -> tuple[Floats, Floats]:
        scores, lives = self.life.by_score
        return scores, lives**-self.exponent

    @property
    def node_spacing(self) -> float:
        return 0.025 if self.life.model.step_years else 0.125

    @cached_property
    def cells(self) -> Cells:
        life = self.life
        # From whichever tail is the smaller. A life that never ends has a pace of 0.
        masses = np.append(np.where(life.cdf < 0.5, life.masses, -np.diff(life.survival, prepend=1)), life.survival[-1])
        lower, upper = (np.append(years**-self.exponent, 0) for years in (life.longest, life.shortest))
        held = np.flatnonzero(masses > 0)[::-1]
        return Cells(lower[held], upper[held], np.log(masses[held]))
