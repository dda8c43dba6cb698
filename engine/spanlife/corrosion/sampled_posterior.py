"""A member's own law where its group has three or more paths: the group's samples, weighed by the readings."""

from collections.abc import Sequence

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.corrosion.evidence import CutNormal, Evidence
from spanlife.corrosion.law import path_losses
from spanlife.corrosion.spec import CorrosionPath


class WeighedSamples:
    def __init__(self, paths: Sequence[CorrosionPath], pool: Floats, evidence: Evidence) -> None:
        """`pool` is [sample, path], drawn from the group's law. All members share it."""
        self.paths, self.pool, self.evidence = paths, pool, evidence
        chances = self._chances()
        self.effective_samples = 1 / float(chances @ chances) if chances.any() else 0.0

    def draw(self, generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        weights = self.pool[generator.choice(len(self.pool), count, p=self._chances())]
        if not self.evidence.noise_sd_mm:
            return weights, np.zeros(count)
        return weights, self._noise(weights).at_scores(generator.normal(size=count))

    def _chances(self) -> Floats:
        """Worked out afresh for each question, so that many members take no memory."""
        evidence = self.evidence
        residuals = evidence.losses_mm - self.pool @ path_losses(self.paths, evidence.ages)
        logs = -evidence.inner(residuals, residuals) / 2
        if evidence.noise_sd_mm:
            logs += self._noise(self.pool).log_mass
        else:
            if (worn := self._losses(self.pool, evidence.worn_by)) is not None:
                logs[worn < evidence.visual_loss_mm] = -np.inf
            if (sound := self._losses(self.pool, evidence.sound_at)) is not None:
                logs[sound >= evidence.visual_loss_mm] = -np.inf
        if logs.max() == -np.inf:
            return np.zeros_like(logs)
        chances = np.exp(logs - logs.max())
        return np.asarray(chances / chances.sum())

    def _noise(self, weights: Floats) -> CutNormal:
        evidence = self.evidence
        at_ratings = (self._losses(weights, age) for age in (evidence.worn_by, evidence.sound_at))
        return evidence.noise_given(weights @ path_losses(self.paths, evidence.ages), *at_ratings)

    def _losses(self, weights: Floats, age: float | None) -> Floats | None:
        return None if age is None else weights @ path_losses(self.paths, np.array([age]))[:, 0]
