"""What is believed before the data are seen, and how far the data then widen or narrow it.

A term's coefficients in the several states are a common part plus a part by state, both normal about 0. Each covariate
has its own two variances, which are fitted too, so that one that tells nothing is shrunk away. Each term can also widen
its own share of them, so that a small group that is very unlike the rest is not pulled back to them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import block_diag

from spanlife.core.arrays import Floats, Ints
from spanlife.deterioration.pooled.choosing import COMPONENT
from spanlife.deterioration.pooled.terms import Covariate, width_of
from spanlife.deterioration.stock_summary import Categories

USUAL_LIFE_YEARS = 60
USUAL_SKIP_LOGITS = (-2.5, -1.2)
"""Of a first skip, and of each further one."""

# Standard deviations of the common part and of the part by state, in ln hazard or in logits.
INTERCEPT = (2.0, 0.8)
SKIP = (1.0, 1.2)
OF_COMPONENT = (0.3, 0.25)
OF_CATEGORY = (0.15, 0.17)
OF_QUANTITY = (0.09, 0.1)
"""For each of the quantity's own standard deviations."""
OF_AGE = (0.18, 0.2)
DRIFT_IN_A_YEAR = (0.05, 0.06)
BETWEEN_STOCKS = (0.4, 0.25)
"""Of the intercepts, where an earlier job is the start."""
EFFECTS_BETWEEN_STOCKS = 0.6
"""As a share of the figures above."""

COVARIATE_FREEDOM = 10.0
TERM_FREEDOM = 4.0
"""How many effects' worth of evidence the starting variances count for, against a covariate's and against a term's."""


class Prior(Protocol):
    """Over a point [state, term + 1]."""

    mean: Floats
    variances: Floats
    """[term + 1, 2]: of the common part, and of the part by state."""

    def precision(self) -> Floats:
        """Over the flattened point."""

    def learn(self, point: Floats, covariance: Floats) -> float:
        """Refits the variances to a posterior. Gives the largest change in their logarithms."""


def starting_spreads(covariates: Sequence[Covariate], steps: int, step_years: float) -> tuple[Floats, Ints]:
    """[term + 1, 2] for the intercept, the covariates, the steps of the drift and the skips; and each one's group."""
    spreads = [INTERCEPT, *map(_spreads_of, covariates), np.sqrt(step_years) * np.array(DRIFT_IN_A_YEAR), SKIP]
    groups = np.repeat(np.arange(len(spreads)), [1, *map(width_of, covariates), steps, 1])
    return np.array(spreads)[groups], groups


def _spreads_of(covariate: Covariate) -> tuple[float, float]:
    if isinstance(covariate, Categories):
        return OF_COMPONENT if covariate.name == COMPONENT else OF_CATEGORY
    return OF_AGE if covariate.name in ("age", "other_components") else OF_QUANTITY


class Pooling:
    """Empirical Bayes, by MacKay's updates with a scaled inverse chi-squared prior on each variance."""

    def __init__(self, states: int, spreads: Floats, groups: Ints) -> None:
        self.mean = np.zeros((states, len(groups)))
        self.mean[:, 0] = np.log(states / USUAL_LIFE_YEARS)
        self.mean[:, -1] = [*[USUAL_SKIP_LOGITS[0]] * (states - 1), USUAL_SKIP_LOGITS[1]]
        self._start, self._groups = spreads**2, groups
        self._of_group, self._of_term = np.ones(spreads.shape), np.ones(len(groups))
        self.variances = self._start.copy()

    def precision(self) -> Floats:
        return _by_term(np.asarray(np.linalg.inv(_blocks(self.variances, len(self.mean))), dtype=float))

    def learn(self, point: Floats, covariance: Floats) -> float:
        states, width = point.shape
        inverses = np.linalg.inv(_blocks(self.variances, states))
        posterior = np.einsum("ktlt->tkl", covariance.reshape(states, width, states, width))
        pull = np.einsum("tkl,lt->tk", inverses, point - self.mean)
        told = inverses - inverses @ posterior @ inverses
        # For each term's two parts: its square in units of its variance, and how much of it the data determine.
        squares = self.variances * np.column_stack([pull.sum(axis=1) ** 2, (pull**2).sum(axis=1)])
        determined = self.variances * np.column_stack([told.sum(axis=(1, 2)), np.einsum("tkk->t", told)])
        members = self._groups[:, None] == self._groups
        of_group = (members @ squares * self._of_group + COVARIATE_FREEDOM) / (members @ determined + COVARIATE_FREEDOM)
        squares *= self._of_group / of_group
        of_term = (squares.sum(axis=1) * self._of_term + TERM_FREEDOM) / (determined.sum(axis=1) + TERM_FREEDOM)
        self._of_group, self._of_term = of_group, np.maximum(of_term, 1)
        old, self.variances = self.variances, self._start * self._of_group * self._of_term[:, None]
        self.variances[[0, -1]] = self._start[[0, -1]]
        return float(np.abs(np.log(self.variances / old)).max())


@dataclass
class EarlierFit:
    """An earlier model's posterior, widened by how much one stock may differ from another."""

    mean: Floats
    variances: Floats
    covariances: Floats
    """[state, term + 1, term + 1], of the earlier model."""

    @classmethod
    def of(cls, point: Floats, covariances: Floats, places: Ints, spreads: Floats) -> "EarlierFit":
        """`places` are where the columns of the earlier `point` are in the new one."""
        mean, shared = np.zeros((len(point), len(spreads))), np.zeros((len(point), len(spreads), len(spreads)))
        mean[:, places] = point
        shared[:, places[:, None], places] = covariances
        spreads = spreads.copy()
        spreads[places] *= EFFECTS_BETWEEN_STOCKS
        spreads[0] = BETWEEN_STOCKS
        return cls(mean, spreads**2, shared)

    def precision(self) -> Floats:
        between = _by_term(_blocks(self.variances, len(self.mean)))
        return np.asarray(np.linalg.inv(between + block_diag(*self.covariances)))

    def learn(self, point: Floats, covariance: Floats) -> float:
        return 0.0


def _blocks(variances: Floats, states: int) -> Floats:
    """[term, state, state]."""
    return np.asarray(variances[:, 0, None, None] + variances[:, 1, None, None] * np.eye(states))


def _by_term(blocks: Floats) -> Floats:
    width, states, _ = blocks.shape
    whole = np.zeros((states, width, states, width))
    whole[:, np.arange(width), :, np.arange(width)] = blocks
    return whole.reshape(states * width, -1)
