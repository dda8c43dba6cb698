"""The likelihood of one member's readings. The member's own noise is normal, so it is integrated out exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from spanlife.core.arrays import Floats
from spanlife.corrosion.survey import Observation


@dataclass(frozen=True)
class Evidence:
    ages: Floats
    """Of the measurements."""
    losses_mm: Floats
    reading_sd_mm: float
    noise_sd_mm: float
    visual_loss_mm: float
    worn_by: float | None
    """The first age at which it was rated in the last state. A loss never falls, so later ones add nothing."""
    sound_at: float | None
    """The last age at which it was rated better than that."""

    @classmethod
    def of(
        cls, seen: Sequence[Observation], reading_sd_mm: float | None, noise_sd_mm: float, visual_loss_mm: float
    ) -> "Evidence":
        measured = [each for each in seen if each.loss_mm is not None]
        rated = [each for each in seen if each.rating is not None]
        return cls(
            np.array([each.age_years for each in measured], dtype=float),
            np.array([each.loss_mm for each in measured], dtype=float),
            reading_sd_mm or 1.0,  # There is then no measurement for it to weigh.
            noise_sd_mm,
            visual_loss_mm,
            min((each.age_years for each in rated if each.in_last_state), default=None),
            max((each.age_years for each in rated if not each.in_last_state), default=None),
        )

    @property
    def is_rated(self) -> bool:
        return self.worn_by is not None or self.sound_at is not None

    @property
    def scatter_mm(self) -> float:
        """The standard deviation of one reading about the paths' weighted mean."""
        return math.hypot(self.reading_sd_mm, self.noise_sd_mm)

    @property
    def noise_gain(self) -> float:
        """The noise that is expected, for each mm in the sum of the readings' residuals."""
        return self.noise_sd_mm**2 / (self.reading_sd_mm**2 + len(self.ages) * self.noise_sd_mm**2)

    def inner(self, first: Floats, second: Floats) -> Floats:
        """The product of two vectors of residuals under the inverse of the readings' covariance."""
        shared = self.noise_gain * first.sum(axis=-1) * second.sum(axis=-1) if self.noise_sd_mm else 0
        return np.asarray(((first * second).sum(axis=-1) - shared) / self.reading_sd_mm**2)

    def noise_given(self, measured: Floats, when_worn: Floats | None, when_sound: Floats | None) -> "CutNormal":
        """For each case, from its loss without noise at the measurements [case, reading] and at the two ratings."""
        mean = self.noise_gain * (self.losses_mm - measured).sum(axis=1)
        sd, far = self.reading_sd_mm * math.sqrt(self.noise_gain), np.full(len(mean), np.inf)
        low = -far if when_worn is None else (self.visual_loss_mm - when_worn - mean) / sd
        high = far if when_sound is None else (self.visual_loss_mm - when_sound - mean) / sd
        return CutNormal(mean, sd, low, high)


@dataclass(frozen=True)
class CutNormal:
    """Normal laws, each cut to between two scores. Logarithms keep them exact however far out the cuts are."""

    mean: Floats
    sd: float
    low: Floats
    high: Floats

    @property
    def log_mass(self) -> Floats:
        """Of what the cuts leave."""
        return _log_between(self.low, self.high)

    def tail(self, values: Floats) -> Floats:
        scores = (values - self.mean) / self.sd
        if np.isinf(self.low).all() and np.isinf(self.high).all():
            return np.asarray(special.ndtr(-scores))
        return np.minimum(np.exp(_log_between(np.maximum(scores, self.low), self.high) - self.log_mass), 1)

    def at_scores(self, scores: Floats) -> Floats:
        below = np.logaddexp(special.log_ndtr(self.low), special.log_ndtr(scores) + self.log_mass)
        above = np.logaddexp(special.log_ndtr(-self.high), special.log_ndtr(-scores) + self.log_mass)
        return self.mean + self.sd * np.where(below < above, 1, -1) * special.ndtri_exp(np.minimum(below, above))


def _log_between(low: Floats, high: Floats) -> Floats:
    """log P(low ≤ z < high), from whichever tail is the smaller."""
    near, far = (special.log_ndtr(np.where(low > 0, -a, b)) for a, b in ((low, high), (high, low)))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(low < high, near + np.log(-np.expm1(np.minimum(far - near, 0))), -np.inf)
