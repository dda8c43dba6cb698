"""The likelihood of moves in the chain of `drop_chains`, with ln hazard = coefficients @ terms.

The chance of a move is the contour integral of `transition`, summed over the states that it may have skipped. One pass
forwards through the states gives the sum, and one pass backwards gives all its derivatives.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.special import expit

from spanlife.core.arrays import Floats, Ints
from spanlife.deterioration.numerics.transition import CHUNK_ROWS, contour

LOG_HAZARD_RANGE = (-30.0, 8.0)
"""Keeps every product finite at a trial point, far outside any hazard that is reported."""


def log_move(exposures: Floats, first: Floats, further: float, absorbed: bool) -> tuple[Floats, Floats, Floats]:
    """The log of the chance of starting in the first state of `exposures` [state, row] and ending in its last.

    `first` has each state's chance of skipping the next, and `further` is that of each skip after it. An absorbing end
    has an exposure of 0, and cannot be skipped. Also gives the gradients in log exposure [state, row], and in the
    logits of `first` and `further` [state, row].
    """
    drop, least = len(exposures) - 1, exposures.min(axis=0)
    nodes, weights = contour(drop + 1)
    inverses = np.reciprocal((exposures - least)[:, None] + nodes[:, None])
    leaves = inverses * exposures[:, None]
    first, onward = first.copy(), np.full(drop, further)
    if absorbed:
        first[-1] = onward[-1] = 0
    # In the Laplace domain: the weight of the paths that have just left each state, and of those that skip it.
    left, skipping = [leaves[0]], [np.zeros_like(leaves[0])]
    for state in range(drop):
        stopping = left[-1] * (1 - first[state]) + skipping[-1] * (1 - onward[state])
        skipping.append(left[-1] * first[state] + skipping[-1] * onward[state])
        left.append(stopping * leaves[state + 1])
    # Likewise, what follows a stop in the next state, and a skip over it.
    after_stop, after_skip = weights[:, None] * inverses[-1], np.zeros_like(leaves[0])
    chance = np.maximum((stopping * after_stop).real.sum(axis=0), 1e-300)
    by_exposure, by_skip = np.empty(exposures.shape), np.zeros(exposures.shape)
    by_exposure[-1] = -(left[-1] * after_stop).real.sum(axis=0)
    for state in reversed(range(drop)):
        gain = after_skip - after_stop
        by_skip[state] = (left[state] * gain).real.sum(axis=0) * first[state] * (1 - first[state])
        by_skip[-1] += (skipping[state] * gain).real.sum(axis=0) * onward[state] * (1 - onward[state])
        after_leaving, after_skip = after_stop + first[state] * gain, after_stop + onward[state] * gain
        by_exposure[state] = (left[state] * after_leaving * (1 - leaves[state])).real.sum(axis=0)
        after_stop = after_leaving * leaves[state]
    return np.log(chance) - least, by_exposure / chance, by_skip / chance


class DropLikelihood:
    """A function of a point [state, term + 1]: the coefficients, and last the logits of the skips."""

    def __init__(self, starts: Ints, ends: Ints, years: Floats, weights: Floats, terms: Floats) -> None:
        """The rows are in order of their states, and `terms` is [row, term]."""
        self.starts, self.ends, self.years, self.weights, self.terms = starts, ends, years, weights, terms
        changes = np.flatnonzero(np.diff(starts) | np.diff(ends)) + 1
        self._blocks = [
            slice(row, min(row + CHUNK_ROWS, stop))
            for first, stop in pairwise([0, *changes.tolist(), len(starts)])
            for row in range(first, stop, CHUNK_ROWS)
        ]

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        """The value and its gradient."""
        value, gradient = 0.0, np.zeros(point.shape)
        for rows, states, _, logs, by_hazard, by_skip in self._scored(point):
            weights = self.weights[rows]
            value += float(logs @ weights)
            gradient[states, :-1] += (by_hazard * weights).astype(self.terms.dtype) @ self.terms[rows]
            if by_skip is not None:
                gradient[:, -1] += by_skip @ weights
        return value, gradient

    def information(self, point: Floats) -> Floats:
        """Fisher's, over the flattened point. It is never indefinite, as the Hessian can be.

        That in whether a state is left has a closed form, which holds even for a group in which none was. That in
        where a move ends is the outer product of its scores.
        """
        count, width = point.shape
        total, places = np.zeros((point.size, point.size)), np.arange(point.size).reshape(count, width)
        for rows, states, exposure, _, by_hazard, by_skip in self._scored(point):
            terms, weights = self.terms[rows], self.weights[rows]
            of_leaving = exposure / np.expm1(np.minimum(exposure, 500))
            scaled = terms * np.sqrt(weights * exposure * of_leaving).astype(terms.dtype)[:, None]
            own = slice(states.start * width, (states.start + 1) * width - 1)
            total[own, own] += scaled.T @ scaled
            if by_skip is not None:
                by_hazard[0] -= of_leaving
                roots = np.sqrt(weights)
                scores = [terms * score[:, None] for score in (by_hazard * roots).astype(terms.dtype)]
                stacked = np.hstack([*scores, (by_skip * roots).T.astype(terms.dtype)])
                touched = np.append(places[states, :-1], places[:, -1])
                total[np.ix_(touched, touched)] += stacked.T @ stacked
        return total

    def by_row(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row's log chance; its slope as all hazards rise together; and the exposure of its first state."""
        found = np.empty((3, len(self.starts)))
        for rows, _, exposure, logs, by_hazard, _ in self._scored(point):
            found[:, rows] = logs, by_hazard.sum(axis=0), exposure
        return found[0], found[1], found[2]

    def _scored(self, point: Floats) -> Iterator[tuple[slice, slice, Floats, Floats, Floats, Floats | None]]:
        """For each block of rows that make one move: its states, first exposure, log chance, and the two gradients."""
        count, skips, coefficients = len(point), expit(point[:, -1]), point[:, :-1].astype(self.terms.dtype)
        for rows in self._blocks:
            start, end = int(self.starts[rows.start]), int(self.ends[rows.start])
            states = slice(start, min(end + 1, count))
            log_hazards = np.clip((coefficients[states] @ self.terms[rows].T).astype(float), *LOG_HAZARD_RANGE)
            exposures = np.exp(log_hazards) * self.years[rows]
            if start == end:
                yield rows, states, exposures[0], -exposures[0], -exposures, None
                continue
            passed = np.pad(exposures, ((0, int(end == count)), (0, 0)))
            logs, by_exposure, by_logit = log_move(passed, skips[start:end], skips[-1], end == count)
            by_skip = np.zeros((count, len(logs)))
            by_skip[start:end] = by_logit[:-1]
            by_skip[-1] += by_logit[-1]
            yield rows, states, exposures[0], logs, by_exposure[: len(exposures)], by_skip
