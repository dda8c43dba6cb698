"""Matches the weights of two paths to the life that visual inspections show (Kaito et al., §3(4)c)."""

import math
from dataclasses import dataclass

import numpy as np

from spanlife.core.errors import InvalidInput
from spanlife.corrosion.exact import ExactLoss
from spanlife.corrosion.law import path_losses
from spanlife.corrosion.pace import LONGEST_YEARS, VisualLife, WeightPace
from spanlife.corrosion.spec import MAX_ALPHA, MIN_ALPHA, CorrosionPath
from spanlife.messages import Message

MAX_CLIPPED_SHARE = 0.5
GAP_LEVELS = np.linspace(0.002, 0.998, 125)


@dataclass(frozen=True)
class Calibrated:
    alpha: tuple[float, float]
    clipped_share: float
    """Of the visual lives: those too short for the fast path, or too long for the slow one."""
    life_gap: float
    """The largest difference between the visual life's distribution and the one that the weights give."""


class Calibrator:
    """Calibrates one group, for any thickness."""

    def __init__(self, life: VisualLife, fast: CorrosionPath, slow: CorrosionPath) -> None:
        self.life, self.fast, self.slow = life, fast, slow
        self.fast_losses, self.slow_losses = path_losses([fast, slow], (life.shortest + life.longest) / 2)
        self.probes = np.unique(np.searchsorted(life.cdf[:-1], GAP_LEVELS))

    def calibrate(self, visual_loss_mm: float) -> Calibrated:
        """Gives each life the weight that reaches the visual loss just then, and fits their mean and variance."""
        too_fast, too_slow = self._outside_envelope(visual_loss_mm)
        if too_fast + too_slow > MAX_CLIPPED_SHARE:
            share = min(too_fast + too_slow, 1)
            raise InvalidInput(
                Message("corrosion.paths_too_slow", share=share, loss_mm=visual_loss_mm)
                if too_fast > too_slow
                else Message("corrosion.paths_too_fast", share=share, loss_mm=visual_loss_mm)
            )
        alpha = self._match_moments(visual_loss_mm)
        fitted = ExactLoss(self.fast, self.slow, WeightPace(*alpha), 0.0)
        lives = fitted.exceedance(np.array([visual_loss_mm]), self.life.longest[self.probes])[0]
        return Calibrated(alpha, too_fast + too_slow, float(np.abs(lives - self.life.cdf[self.probes]).max()))

    def _outside_envelope(self, loss_mm: float) -> tuple[float, float]:
        soonest, latest = _years_to(self.fast, loss_mm), _years_to(self.slow, loss_mm)
        # A life that ends just on the fast path is inside the envelope.
        before, by_latest = self.life.within(np.array([soonest * (1 - 1e-6), latest]))
        return float(before), float(1 - by_latest) if self.slow.rate_mm_per_year else 0.0

    def _match_moments(self, loss_mm: float) -> tuple[float, float]:
        """Eqs. 5 and 6, solved for alpha. A life that never ends has a weight of 0."""
        spread = np.maximum(self.fast_losses - self.slow_losses, 1e-100)
        weights = np.clip((loss_mm - self.slow_losses) / spread, 0, 1)
        mean = float(self.life.masses @ weights)
        variance = float(self.life.masses @ (weights - mean) ** 2 + (1 - self.life.cdf[-1]) * mean**2)
        concentration = mean * (1 - mean) / variance - 1 if variance > 0 else math.inf
        alpha = (mean * concentration, (1 - mean) * concentration)
        if not all(MIN_ALPHA <= each <= MAX_ALPHA for each in alpha):
            raise InvalidInput(Message("corrosion.alpha_degenerate", loss_mm=loss_mm, mean=mean, variance=variance))
        return alpha


def _years_to(path: CorrosionPath, loss_mm: float) -> float:
    if path.rate_mm_per_year * LONGEST_YEARS**path.exponent <= loss_mm:
        return LONGEST_YEARS
    return math.pow(loss_mm / path.rate_mm_per_year, 1 / path.exponent)
