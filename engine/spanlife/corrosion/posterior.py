"""A member's own law of loss, from its group's and its readings, with no sampling.

The loss is slow(t) + pace × (fast(t) − slow(t)) + noise. Measurements are linear in the pace, so together they weigh it
by one normal curve, and ratings cut it off at either end. Given the pace, the noise is a normal law that ratings cut.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats
from spanlife.corrosion.cells import Cells
from spanlife.corrosion.evidence import CutNormal, Evidence
from spanlife.corrosion.lattice import lattice_scores, wide_lattice
from spanlife.corrosion.law import Paths, Scenarios, StrandPassages

LEAST_CELLS = 600
SLOW_TAIL, FAST_TAIL = 25.0, 70.0
"""Cells are kept until their probability is e to the minus this of the likeliest's: 1e-30 on the side that fails."""
NOISE_REACH = 12.0
STRAND_SCORES = np.arange(-5, 9, 0.08)


@dataclass(frozen=True)
class CellLoss:
    """With no noise."""

    paths: Paths
    cells: Cells

    def exceedance(self, losses_mm: Floats, ages: Floats) -> Floats:
        base, spread = self.paths.terms(ages)
        with np.errstate(divide="ignore", over="ignore"):
            return self.cells.tail((losses_mm[:, None] - base) / spread)

    def quantiles(self, levels: Floats, ages: Floats) -> Floats:
        return self.paths.losses(self.cells.at_scores(special.ndtri(levels)), ages)

    def passages(self, losses_mm: Floats, ages: Floats) -> None:
        return None

    def at_scores(self, pace_scores: Floats, noise_scores: Floats) -> tuple[Floats, Floats]:
        return self.cells.at_scores(pace_scores), np.zeros_like(noise_scores)

    def scenarios(self, ages: Floats) -> Scenarios:
        cells = self.cells.split(4)  # A scenario lies wholly on one side of a limit, so it must be finer than a cell.
        return Scenarios(cells.masses, self.paths.losses(cells.middles, ages))


@dataclass(frozen=True)
class NoisyCellLoss:
    """Neighbouring cells are joined into strands. Along each, only the noise is random, so members keep their rank."""

    paths: Paths
    cells: Cells
    evidence: Evidence

    def exceedance(self, losses_mm: Floats, ages: Floats) -> Floats:
        weights = self._strands[0]
        return np.minimum([self._strand_tails(loss, ages) @ weights for loss in losses_mm], 1)

    def quantiles(self, levels: Floats, ages: Floats) -> Floats:
        paces, noise = self.at_scores(*lattice_scores())
        return np.asarray(np.quantile(self.paths.losses(paces, ages) + noise[:, None], levels, axis=0, method="hazen"))

    def passages(self, losses_mm: Floats, ages: Floats) -> StrandPassages:
        return StrandPassages(np.array([self._strand_tails(loss, ages) for loss in losses_mm]), self._strands[0])

    def at_scores(self, pace_scores: Floats, noise_scores: Floats) -> tuple[Floats, Floats]:
        paces = self.cells.at_scores(pace_scores)
        return paces, _noise_given(self.paths, self.evidence, paces).at_scores(noise_scores)

    def scenarios(self, ages: Floats) -> Scenarios:
        masses, *scores = wide_lattice()
        paces, noise = self.at_scores(*scores)
        return Scenarios(masses, self.paths.losses(paces, ages) + noise[:, None])

    @cached_property
    def _strands(self) -> tuple[Floats, Floats, Floats]:
        """The probability of each, with the mean and the variance of its pace."""
        cells = self.cells[self.cells.masses > 1e-200]
        above = cells.masses[::-1].cumsum()[::-1] - cells.masses / 2
        _, strand = np.unique(np.searchsorted(STRAND_SCORES, -special.ndtri(above.clip(max=1))), return_inverse=True)
        weights = np.bincount(strand, cells.masses)
        means = np.bincount(strand, cells.masses * cells.middles) / weights
        squares = (cells.middles - means[strand]) ** 2 + (cells.upper - cells.lower) ** 2 / 12
        return np.asarray(weights, float), means, np.bincount(strand, cells.masses * squares) / weights

    def _strand_tails(self, loss_mm: float, ages: Floats) -> Floats:
        """[age, strand]. The pace's own scatter in a strand widens its noise, or a slight noise would leave steps."""
        _, paces, variances = self._strands
        noise = _noise_given(self.paths, self.evidence, paces)
        slopes = self.paths.terms(ages)[1] - self.evidence.noise_gain * self.paths.terms(self.evidence.ages)[1].sum()
        widening = np.sqrt(1 + np.outer(slopes**2, variances) / noise.sd**2)
        median = noise.at_scores(np.zeros(len(paces)))
        return noise.tail(median + (loss_mm - self.paths.losses(paces, ages).T - median) / widening)


def posterior(paths: Paths, prior: Cells, evidence: Evidence) -> CellLoss | NoisyCellLoss | None:
    """None if no pace of the prior can give the ratings."""
    cells = prior.between(*rated_paces(paths, evidence)) if evidence.is_rated else prior
    if not len(cells):
        return None
    measured, precision = measured_pace(paths, evidence)

    def log_likelihood(paces: Floats) -> Floats:
        of_losses = (paces - measured) ** 2 * (-precision / 2)
        if evidence.noise_sd_mm and evidence.is_rated:
            return of_losses + _noise_given(paths, evidence, paces).log_mass
        return of_losses

    # Each cell is judged at its likeliest point, so that a reading finer than a cell cannot fall between two.
    at_best = cells.log_masses + log_likelihood(np.minimum(np.maximum(cells.lower, measured), cells.upper))
    if (peak := at_best.max()) == -np.inf:
        return None
    cells = cells[(at_best > peak - SLOW_TAIL).argmax() : len(cells) - (at_best[::-1] > peak - FAST_TAIL).argmax()]
    cells = cells.split(math.ceil(LEAST_CELLS / len(cells)))
    cells = cells.weighed(log_likelihood(cells.middles))
    return NoisyCellLoss(paths, cells, evidence) if evidence.noise_sd_mm else CellLoss(paths, cells)


def measured_pace(paths: Paths, evidence: Evidence) -> tuple[float, float]:
    """The pace that the measurements alone give, by generalised least squares, and one over its variance."""
    base, spread = paths.terms(evidence.ages)
    precision = float(evidence.inner(spread, spread))
    return (
        (float(evidence.inner(spread, evidence.losses_mm - base)) / precision, precision) if precision > 0 else (0, 0)
    )


def rated_paces(paths: Paths, evidence: Evidence) -> tuple[float, float]:
    """The paces between which the ratings are possible."""

    def reaching(loss_mm: float, age: float) -> float:
        base, spread = (float(term[0]) for term in paths.terms(np.array([age])))
        # A pace that reaches the loss on the very day has reached it.
        return (loss_mm - base) / spread * (1 - 1e-12) if spread else math.copysign(math.inf, loss_mm - base)

    loss, reach = evidence.visual_loss_mm, NOISE_REACH * evidence.noise_sd_mm
    return (
        -math.inf if evidence.worn_by is None else reaching(loss - reach, evidence.worn_by),
        math.inf if evidence.sound_at is None else reaching(loss + reach, evidence.sound_at),
    )


def _noise_given(paths: Paths, evidence: Evidence, paces: Floats) -> CutNormal:
    rated = (evidence.worn_by, evidence.sound_at)
    at_ratings = (None if age is None else paths.losses(paces, np.array([age]))[:, 0] for age in rated)
    return evidence.noise_given(paths.losses(paces, evidence.ages), *at_ratings)
