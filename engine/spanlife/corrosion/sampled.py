"""The loss y(t) = Σ weight × path(t) + noise, by sampling (Kaito et al., §3(5))."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Floats, Indices
from spanlife.corrosion.law import Scenarios, Timetable, path_losses
from spanlife.corrosion.spec import CorrosionPath

MOST_SCENARIOS = 20_000

Draw = Callable[[np.random.Generator, int], tuple[Floats, Floats]]
"""Gives the weights [sample, path], and the noise."""


class Sampling(NamedTuple):
    samples: int
    seed: Sequence[int]


@dataclass(frozen=True)
class SampledLoss:
    """Draws the same samples afresh for each question, so that many laws take no memory."""

    paths: Sequence[CorrosionPath]
    draw: Draw
    sampling: Sampling

    @property
    def samples(self) -> int:
        return self.sampling.samples

    def exceedance(self, losses_mm: Floats, ages: Floats) -> Floats:
        first = self.passages(losses_mm, ages).first
        return np.array([np.bincount(row, minlength=len(ages))[: len(ages)].cumsum() / self.samples for row in first])

    def quantiles(self, levels: Floats, ages: Floats) -> Floats:
        weights, noise = self._draws()
        return np.column_stack([np.quantile(weights @ at + noise, levels) for at in path_losses(self.paths, ages).T])

    def passages(self, losses_mm: Floats, ages: Floats) -> "SampledPassages":
        weights, noise = self._draws()
        table = path_losses(self.paths, ages).T
        first = np.zeros((len(losses_mm), self.samples), dtype=np.int16)
        for short, loss in zip(first, losses_mm, strict=True):
            # A sample's loss never falls, so the count of ages short of the limit is found bit by bit.
            for bit in reversed(range(len(ages).bit_length())):
                trial = short + 2**bit
                reached = np.einsum("sp,sp->s", weights, table.take(trial - 1, axis=0, mode="clip")) + noise
                np.copyto(short, trial, where=(reached < loss * (1 - 1e-12)) & (trial <= len(ages)))
        return SampledPassages(first, len(ages))

    def scenarios(self, ages: Floats) -> Scenarios:
        weights, noise = (part[:MOST_SCENARIOS] for part in self._draws())
        return Scenarios(np.full(len(noise), 1 / len(noise)), weights @ path_losses(self.paths, ages) + noise[:, None])

    def _draws(self) -> tuple[Floats, Floats]:
        return self.draw(np.random.default_rng(self.sampling.seed), self.samples)


@dataclass(frozen=True)
class SampledPassages:
    first: NDArray[np.int16]
    """[loss, sample]: the index of the first year past the loss, or `years` if there is none."""
    years: int

    def undetected(self, limits: Indices, triggers: Indices, timetable: Timetable) -> Floats:
        first, interval = timetable
        counts = np.empty((len(limits), self.years))
        for row, limit, trigger in zip(counts, limits, triggers, strict=True):
            start = self.first[limit]
            missed = np.maximum((self.first[trigger] - first) // interval + 1, 0)
            end = np.maximum(first + missed * interval, start)
            starts, ends = (np.bincount(each, minlength=self.years)[: self.years] for each in (start, end))
            row[:] = np.cumsum(starts - ends)
        return counts / len(self.first[0])
