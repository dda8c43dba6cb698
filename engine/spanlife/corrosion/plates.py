"""A group's law of loss for one thickness, in each form that the analyses need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats
from spanlife.corrosion.calibration import Calibrated
from spanlife.corrosion.exact import ExactLoss
from spanlife.corrosion.law import LossLaw, Paths, path_losses
from spanlife.corrosion.members import CorrodingMember
from spanlife.corrosion.pace import Pace
from spanlife.corrosion.sampled import SampledLoss, Sampling
from spanlife.corrosion.spec import CorrosionPath

POOL_SAMPLES = 100_000

Plate = tuple[str, float]
"""A group and a thickness. Members of one plate share a law, until readings give them their own."""


def plate_of(member: CorrodingMember) -> Plate:
    return member.group, member.thickness_mm


@dataclass(frozen=True)
class PlateModel:
    paths: Sequence[CorrosionPath]
    pace: Pace | None
    """None with three or more paths."""
    noise_sd_mm: float
    sampling: Sampling | None
    """None when the law is exact."""
    alpha: list[float] | None = None
    calibrated: Calibrated | None = None

    @cached_property
    def law(self) -> LossLaw:
        if self.sampling is not None:
            return SampledLoss(self.paths, self._draw, self.sampling)
        assert self.pace is not None
        return ExactLoss(self.paths[0], self.paths[1], self.pace, self.noise_sd_mm)

    @cached_property
    def pool(self) -> Floats:
        """[sample, path]: the weights that readings choose among, with three or more paths."""
        assert self.sampling is not None
        assert self.alpha is not None
        generator = np.random.default_rng([*self.sampling.seed, 1])
        return generator.dirichlet(self.alpha, max(POOL_SAMPLES, self.sampling.samples))

    def clean_quantiles(self, levels: Floats, ages: Floats) -> Floats:
        """[level, age]: the loss without its noise."""
        if self.pace is None:
            return np.asarray(np.quantile(self.pool[:5000] @ path_losses(self.paths, ages), levels, axis=0))
        return Paths(*self.paths).losses(self.pace.cells.at_scores(special.ndtri(levels)), ages)

    def ceiling_mm(self, ages: Floats) -> Floats:
        """The most that the law allows, before noise."""
        if self.pace is None:
            return np.asarray(path_losses(self.paths, ages).max(axis=0))
        return Paths(*self.paths).losses(self.pace.cells.upper[-1:], ages).ravel()

    def _draw(self, generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        if self.alpha is not None:
            weights = generator.dirichlet(self.alpha, count)
        else:
            assert self.pace is not None
            weights = np.column_stack([self.pace.at_scores(generator.normal(size=count)), np.zeros(count)])
        return weights, generator.normal(0, self.noise_sd_mm, count)
