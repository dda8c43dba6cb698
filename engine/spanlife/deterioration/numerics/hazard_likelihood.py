"""The log-likelihood of the hazard model, Σ count × ln P(interval)[from, to], with its exact derivatives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from spanlife.core.arrays import Flags, Floats
from spanlife.core.deferred import np, pl
from spanlife.deterioration.numerics.transition import CHUNK_ROWS, log_passage

LOG_HAZARD_RANGE = 100
"""Keeps every product finite at a trial point, far outside any hazard that is reported."""


@dataclass(frozen=True)
class _Block:
    """Rows that make the same move."""

    start: int
    end: int
    rows: slice


class HazardLikelihood:
    """A function of coefficients [state, term], with ln hazard = coefficients @ terms."""

    def __init__(self, moves: pl.DataFrame, terms: Floats, hazard_count: int) -> None:
        """`moves` are in order of their states, and `terms` is [term, row]."""
        self.terms, self.hazard_count = terms, hazard_count
        self.years, self.counts = moves["interval_years"].to_numpy(), moves["count"].to_numpy()
        self.blocks = list(_blocks(moves))

    def __call__(self, coefficients: Floats) -> tuple[float, Floats, Floats]:
        """The value, its gradient [state, term] and its Hessian [state, term, state, term]."""
        value, gradient = 0.0, np.zeros(coefficients.shape)
        hessian = np.zeros(coefficients.shape * 2)
        for block in self.blocks:
            terms, counts = self.terms[:, block.rows], self.counts[block.rows]
            states = slice(block.start, min(block.end + 1, self.hazard_count))
            visited = states.stop - states.start
            exposures = np.zeros((block.end - block.start + 1, len(counts)))
            log_hazards = np.clip(coefficients[states] @ terms, -LOG_HAZARD_RANGE, LOG_HAZARD_RANGE)
            exposures[:visited] = np.exp(log_hazards) * self.years[block.rows]
            logs, slopes, curvatures = log_passage(exposures)
            weighted = terms * counts
            value += float(logs @ counts)
            gradient[states] += slopes[:visited] @ weighted.T
            for offset in range(visited):
                products = (curvatures[offset, :visited, None] * weighted) @ terms.T
                hessian[block.start + offset, :, states] += products.transpose(1, 0, 2)
        return value, gradient, hessian

    def rough_years(self) -> Floats:
        """The time spent in each state, were each interval shared equally among the states that it passed."""
        years = np.zeros(self.hazard_count + 1)
        for block in self.blocks:
            total = self.years[block.rows] @ self.counts[block.rows]
            years[block.start : block.end + 1] += total / (block.end - block.start + 1)
        return years[:-1]

    def seen_in(self) -> Flags:
        """The states in which some move ended."""
        return np.isin(np.arange(self.hazard_count), [block.end for block in self.blocks])

    def mean_products(self) -> Floats:
        """[state, term, term]: the mean product of two terms, among the rows that pass through the state."""
        sums = np.zeros((self.hazard_count + 1, len(self.terms), len(self.terms)))
        for block in self.blocks:
            terms = self.terms[:, block.rows]
            sums[block.start : block.end + 1] += (terms * self.counts[block.rows]) @ terms.T
        return np.asarray(sums[:-1] / np.maximum(sums[:-1, :1, :1], 1e-300))


def _blocks(moves: pl.DataFrame) -> Iterator[_Block]:
    starts, ends = moves["from_state"].to_numpy(), moves["to_state"].to_numpy()
    changes = np.flatnonzero(np.diff(starts) | np.diff(ends)) + 1
    for first, stop in pairwise([0, *changes.tolist(), moves.height]):
        for row in range(first, stop, CHUNK_ROWS):
            yield _Block(int(starts[row]), int(ends[row]), slice(row, min(row + CHUNK_ROWS, stop)))
