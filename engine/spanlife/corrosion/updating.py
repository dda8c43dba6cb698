"""Gives a member its own law by Bayes' rule, and says what is done when its readings and its group's law conflict."""

from dataclasses import dataclass, replace

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.corrosion.cells import half_normal_cells
from spanlife.corrosion.evidence import Evidence
from spanlife.corrosion.law import NO_LOSS, LossLaw, Paths, path_losses
from spanlife.corrosion.plates import PlateModel
from spanlife.corrosion.posterior import CellLoss, NoisyCellLoss, posterior
from spanlife.corrosion.sampled import SampledLoss, Sampling
from spanlife.corrosion.sampled_posterior import WeighedSamples

FAR_SCORE = 3.0
RATED_SCATTER = 0.25
"""Assumed for a member that only a rating puts beyond the paths, as a fraction of the least pace that explains it."""
YOUNGEST_YEARS = 1.0
"""Rust that is found on a newer member is taken to be a year's."""


@dataclass(frozen=True)
class OwnModel:
    law: LossLaw
    evidence: Evidence
    beyond_paths: bool = False
    rating_set_aside: bool = False
    effective_samples: float | None = None
    """How many independent samples the law is worth, if it is sampled."""


def update(plate: PlateModel, evidence: Evidence) -> OwnModel:
    if beyond := _beyond_paths(plate, evidence):
        return beyond
    if not _outgrows_its_rating(plate, evidence) and (own := _by_bayes(plate, evidence)):
        return own
    # A rating that says "not yet worn" gives way to whatever contradicts it, which is the safe side.
    if evidence.sound_at is not None and (own := _by_bayes(plate, replace(evidence, sound_at=None))):
        return replace(own, rating_set_aside=True)
    return _at_least(plate, evidence, *_findings(evidence))


def _by_bayes(plate: PlateModel, evidence: Evidence) -> OwnModel | None:
    sampling = plate.sampling
    if plate.pace is not None:
        law = posterior(Paths(*plate.paths), plate.pace.cells, evidence)
        if law is None:
            return None
        if sampling is None:
            return OwnModel(law, evidence)
        return OwnModel(_sampled(law, sampling), evidence, effective_samples=sampling.samples)
    assert sampling is not None
    weighed = WeighedSamples(plate.paths, plate.pool, evidence)
    if not weighed.effective_samples:
        return None
    effective = 1 / (1 / weighed.effective_samples + 1 / sampling.samples)
    return OwnModel(SampledLoss(plate.paths, weighed.draw, sampling), evidence, effective_samples=effective)


def _sampled(law: CellLoss | NoisyCellLoss, sampling: Sampling) -> SampledLoss:
    def draw(generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        paces, noise = law.at_scores(*generator.normal(size=(2, count)))
        return np.column_stack([paces, 1 - paces]), noise

    return SampledLoss(law.paths, draw, sampling)


def _outgrows_its_rating(plate: PlateModel, evidence: Evidence) -> bool:
    """Whether it was rated short of the last state, though it was already known to be past that loss."""
    if evidence.sound_at is None:
        return False
    if evidence.worn_by is not None and evidence.worn_by <= evidence.sound_at:
        return True
    # A later measurement is carried back along the fast path's shape.
    carried = np.minimum(evidence.sound_at / np.maximum(evidence.ages, 1e-9), 1) ** plate.paths[0].exponent
    least = (evidence.losses_mm - FAR_SCORE * evidence.reading_sd_mm) * carried
    return bool((least > evidence.visual_loss_mm).any())


def _findings(evidence: Evidence) -> tuple[Floats, Floats, Floats]:
    """The ages, losses and standard deviations of all that shows a loss. A rating in the last state comes last."""
    scatter = np.full(len(evidence.ages), evidence.scatter_mm)
    if evidence.worn_by is None:
        return evidence.ages, evidence.losses_mm, scatter
    loss = evidence.visual_loss_mm
    ages, losses = np.append(evidence.ages, evidence.worn_by), np.append(evidence.losses_mm, loss)
    return ages, losses, np.append(scatter, RATED_SCATTER * loss)


def _beyond_paths(plate: PlateModel, evidence: Evidence) -> OwnModel | None:
    ages, losses, scatter = _findings(evidence)
    allowed = np.full(len(ages), evidence.noise_sd_mm)
    allowed[: len(evidence.ages)] = evidence.scatter_mm
    beyond = losses * (1 - 1e-12) > plate.ceiling_mm(ages) + FAR_SCORE * allowed
    return _at_least(plate, evidence, ages[beyond], losses[beyond], scatter[beyond]) if beyond.any() else None


def _at_least(plate: PlateModel, evidence: Evidence, ages: Floats, losses_mm: Floats, scatter_mm: Floats) -> OwnModel:
    """The fast path, scaled to pass through the fastest finding or above it. The group's law plays no part."""
    fast = max(plate.paths, key=lambda path: path_losses([path], ages[-1:]).item())
    along = path_losses([fast], np.maximum(ages, np.where(ages > 0, 0, YOUNGEST_YEARS)))[0]
    worst = (losses_mm / along).argmax()
    cells = half_normal_cells(losses_mm[worst] / along[worst], scatter_mm[worst] / along[worst])
    return OwnModel(CellLoss(Paths(fast, NO_LOSS), cells), evidence, beyond_paths=True)
