"""The loss y(t) = slow(t) + pace × (fast(t) − slow(t)) + noise, with no sampling (Kaito et al., eq. 2).

With noise there are two random numbers. Write both as normal scores, u for the pace and z for the noise, and turn
the plane by 45°: p = (u + z)/√2 and q = (u − z)/√2. Along each line of constant q, a strand, the loss rises with p at
every age, so the chance of passing a limit is one normal tail. The p of passing changes no faster than q does, however
narrow the noise or the pace, so one even grid of strands integrates them all, far into the tail.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats
from spanlife.corrosion.lattice import wide_lattice
from spanlife.corrosion.law import Paths, Scenarios, StrandPassages
from spanlife.corrosion.pace import MAX_SCORE, Pace
from spanlife.corrosion.spec import CorrosionPath

ROOT_2 = math.sqrt(2)
JOINT_STRANDS = np.linspace(-9, 9, 145)
FAR_SCORE = 60.0
QUANTILE_ROUNDS, QUANTILE_TOLERANCE = 8, 2e-3


@dataclass(frozen=True)
class ExactLoss:
    fast: CorrosionPath
    slow: CorrosionPath
    pace: Pace
    noise_sd_mm: float

    def exceedance(self, losses_mm: Floats, ages: Floats) -> Floats:
        if self.noise_sd_mm:
            return np.column_stack([self._noisy_tail(losses_mm, *terms) for terms in self._each_age(ages)])
        base, spread = self._terms(ages)
        with np.errstate(divide="ignore", over="ignore"):
            return self.pace.tail((losses_mm[:, None] - base) / spread)

    def quantiles(self, levels: Floats, ages: Floats) -> Floats:
        scores = special.ndtri(levels)
        if self.noise_sd_mm:
            return np.column_stack([self._noisy_quantiles(scores, *terms) for terms in self._each_age(ages)])
        base, spread = self._terms(ages)
        return base + np.outer(self.pace.at_scores(scores), spread)

    def passages(self, losses_mm: Floats, ages: Floats) -> StrandPassages | None:
        if not self.noise_sd_mm:
            return None
        tails = [self._strand_tails(losses_mm, *terms, JOINT_STRANDS) for terms in self._each_age(ages)]
        return _EvenStrandPassages(np.stack(tails, axis=1), _normal_weights(JOINT_STRANDS))

    def scenarios(self, ages: Floats) -> Scenarios:
        paths, cells = Paths(self.fast, self.slow), self.pace.cells
        if not self.noise_sd_mm:
            return Scenarios(cells.masses, paths.losses(cells.middles, ages))
        masses, pace_scores, noise_scores = wide_lattice()
        return Scenarios(
            masses, paths.losses(cells.at_scores(pace_scores), ages) + self.noise_sd_mm * noise_scores[:, None]
        )

    def _terms(self, ages: Floats) -> tuple[Floats, Floats]:
        return Paths(self.fast, self.slow).terms(ages)

    def _each_age(self, ages: Floats) -> Iterator[tuple[float, float]]:
        return zip(*self._terms(ages), strict=True)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        scores, paces = self.pace.table
        return np.concatenate([[-FAR_SCORE], scores, [FAR_SCORE]]), np.pad(paces, 1, mode="edge")

    @cached_property
    def _strands(self) -> tuple[Floats, Floats]:
        strands = np.linspace(-MAX_SCORE, MAX_SCORE, round(2 * MAX_SCORE / self.pace.node_spacing) + 1)
        return strands, _normal_weights(strands)

    def _strand_tails(self, losses_mm: Floats, base: float, spread: float, strands: Floats) -> Floats:
        """[loss, strand]. Solves spread × pace(u) + sd × (u − √2 q) = loss − base for u; then p = √2 u − q."""
        scores, paces = self._table
        targets = (losses_mm - base)[:, None] + ROOT_2 * self.noise_sd_mm * strands
        passing = np.interp(targets, spread * paces + self.noise_sd_mm * scores, scores)
        return np.asarray(special.ndtr(strands - ROOT_2 * passing))

    def _noisy_tail(self, losses_mm: Floats, base: float, spread: float) -> Floats:
        strands, weights = self._strands
        return np.minimum(self._strand_tails(losses_mm, base, spread, strands) @ weights, 1)

    def _noisy_quantiles(self, scores: Floats, base: float, spread: float) -> Floats:
        """Along the middle strand, the loss's own normal score is nearly linear in u: interpolate, and refine."""

        def loss_at(along: Floats) -> Floats:
            return base + spread * np.interp(along, *self._table) + self.noise_sd_mm * along

        tried, reached = np.empty((2, 0))
        trials = np.linspace(-1, 1, 9) * (np.abs(scores).max() + 0.5)
        for _ in range(QUANTILE_ROUNDS):
            reaching = -special.ndtri(self._noisy_tail(loss_at(trials), base, spread))
            tried, reached = np.sort(np.append(tried, trials)), np.sort(np.append(reached, reaching))
            trials = np.interp(scores, reached, tried)
            if np.abs(reaching[:, None] - scores).min(axis=0).max() < QUANTILE_TOLERANCE:
                break
        return loss_at(trials)


class _EvenStrandPassages(StrandPassages):
    def _positive_part(self, values: Floats) -> Floats:
        """On an even grid the Euler-Maclaurin term for each kink can be added."""
        total, weights = super()._positive_part(values), self.weights
        rows, left = np.nonzero(np.diff(values > 0))
        before, after = np.abs(values[rows, left]), np.abs(values[rows, left + 1])
        place = before / (before + after)
        weight_there = weights[left] ** (1 - place) * weights[left + 1] ** place
        np.add.at(total, rows, weight_there * (before + after) * (place**2 - place + 1 / 6) / 2)
        return np.maximum(total, 0, out=total)


def _normal_weights(nodes: Floats) -> Floats:
    density = np.exp(-(nodes**2) / 2)
    return np.asarray(density / density.sum())
