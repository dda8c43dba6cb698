"""The law of a pace as narrow cells, which is the form that Bayes' rule is applied to."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from spanlife.core.arrays import Flags, Floats, Indices

_LOGITS = np.concatenate([np.arange(-30, -7, 0.1), np.arange(-7, 5, 0.01), np.arange(5, 30, 0.1)])
_NARROW_SD = 0.3


@dataclass(frozen=True)
class Cells:
    """They rise, and each one's probability is spread evenly over it. One with no width is an atom."""

    lower: Floats
    upper: Floats
    log_masses: Floats
    """Up to a constant."""

    @cached_property
    def middles(self) -> Floats:
        return (self.lower + self.upper) / 2

    @cached_property
    def masses(self) -> Floats:
        masses = np.exp(self.log_masses - self.log_masses.max())
        return np.asarray(masses / masses.sum())

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, chosen: slice | Flags | Indices) -> "Cells":
        return Cells(self.lower[chosen], self.upper[chosen], self.log_masses[chosen])

    def between(self, low: float, high: float) -> "Cells":
        """The part from `low` up to, but without, `high`."""
        kept = self[np.searchsorted(self.upper, low) : np.searchsorted(self.lower, high if low < high else -np.inf)]
        lower, upper, log_masses = np.maximum(kept.lower, low), np.minimum(kept.upper, high), kept.log_masses.copy()
        for end in {0, len(kept) - 1} if len(kept) else ():
            if width := kept.upper[end] - kept.lower[end]:
                log_masses[end] += math.log(max((upper[end] - lower[end]) / width, 1e-300))
        return Cells(lower, upper, log_masses)

    def split(self, parts: int) -> "Cells":
        if parts == 1:
            return self
        edges = self.lower[:, None] + (self.upper - self.lower)[:, None] * (np.arange(parts + 1) / parts)
        return Cells(edges[:, :-1].ravel(), edges[:, 1:].ravel(), self.log_masses.repeat(parts))

    def weighed(self, log_likelihoods: Floats) -> "Cells":
        return Cells(self.lower, self.upper, self.log_masses + log_likelihoods)

    def tail(self, values: Floats) -> Floats:
        """P(pace ≥ value). The nudge keeps an atom that lies just on the value."""
        return np.asarray(np.interp(values * (1 - 1e-12), *self._tails))

    def at_scores(self, scores: Floats) -> Floats:
        edges, tails = self._tails
        return np.asarray(np.interp(special.ndtr(-scores), tails[::-1], edges[::-1]))

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        above = self.masses[::-1].cumsum()[::-1]
        edges, tails = np.zeros((2, 2 * len(self)))
        edges[::2], edges[1::2] = self.lower, self.upper
        tails[::2], tails[1:-1:2] = above, above[1:]
        return edges, tails / above[0]


def beta_cells(fast: float, slow: float) -> Cells:
    """Even steps in the weight's logit, where a beta density is smooth whatever its parameters."""
    logits, sd = _LOGITS, math.sqrt(1 / fast + 1 / slow)
    if sd < _NARROW_SD:
        logits = np.union1d(logits, math.log(fast / slow) + sd * np.linspace(-12, 12, 801))
    points = np.concatenate([logits[:1], (logits[:-1] + logits[1:]) / 2, logits[-1:]])
    # Beyond the last logits the density falls exponentially, so each end holds its height over its exponent.
    widths = np.concatenate([[1 / fast], np.diff(logits), [1 / slow]])
    log_masses = (fast + slow) * special.log_expit(points) - slow * points + np.log(widths)
    edges = np.concatenate([[0], special.expit(logits), [1]])
    return Cells(edges[:-1], edges[1:], log_masses)


def half_normal_cells(least: float, sd: float) -> Cells:
    scores = np.linspace(0, 10, 501)
    edges = least + sd * scores
    return Cells(edges[:-1], edges[1:], -(((scores[:-1] + scores[1:]) / 2) ** 2) / 2)
