"""The posterior's mode, and Laplace's normal approximation about it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular
from scipy.optimize import minimize

from spanlife.core.arrays import Floats
from spanlife.core.progress import Progress
from spanlife.deterioration.numerics.drop_likelihood import DropLikelihood
from spanlife.deterioration.pooled.prior import Prior

MAX_ROUNDS = 12
UPDATES_A_ROUND = 3
SETTLED = 0.15
"""The change in a log variance below which the pooling is left as it is."""
CLOSE = 0.02
"""The distance from the mode, in standard errors along each axis, at which the search stops."""


@dataclass(frozen=True)
class Posterior:
    point: Floats
    covariance: Floats
    """Over the flattened point."""
    design_effect: float
    converged: bool


def find_posterior(
    likelihood: DropLikelihood, prior: Prior, design_effect_at: Callable[[Floats], float], progress: Progress
) -> Posterior:
    """Takes turns at the mode and at the prior's variances. The likelihood counts for 1 / the design effect."""
    point, effect = _start(likelihood, prior), 1.0
    information, precision = likelihood.information(point), prior.precision()
    change = np.inf
    for turn in range(MAX_ROUNDS):
        progress(1 - 0.6**turn)
        last = change < SETTLED or turn == MAX_ROUNDS - 1
        factor = cholesky(information / effect + precision, lower=True, check_finite=False)
        point, distance = _mode(likelihood, effect, prior.mean, precision, point, factor, 200 if last else 6)
        if last:
            break
        information, effect = likelihood.information(point), design_effect_at(point)
        slope = likelihood(point)[1].ravel() / effect
        for _ in range(UPDATES_A_ROUND):
            covariance = _inverse(information / effect + precision)
            step = covariance @ (slope - precision @ (point - prior.mean).ravel())
            change = prior.learn(point + step.reshape(point.shape), covariance)
            if not change:
                break
            precision = prior.precision()
        change = max(change, SETTLED * (distance > 1))
    covariance = _inverse(likelihood.information(point) / effect + precision)
    return Posterior(point, covariance, effect, converged=distance < 10 * CLOSE)


def _start(likelihood: DropLikelihood, prior: Prior) -> Floats:
    """Each hazard from the moves past its state, were each interval shared equally among the states that it passed."""
    point, states = prior.mean.copy(), np.arange(len(prior.mean))[:, None]
    starts, ends, weights = likelihood.starts, likelihood.ends, likelihood.weights
    events = ((starts <= states) & (states < ends)) @ weights
    years = ((starts <= states) & (states <= ends)) @ (weights * likelihood.years / (ends - starts + 1))
    point[:, 0] = np.log((events + 1) / (years + np.exp(-point[:, 0])))
    return point


def _mode(
    likelihood: DropLikelihood,
    effect: float,
    mean: Floats,
    precision: Floats,
    start: Floats,
    factor: Floats,
    steps: int,
) -> tuple[Floats, float]:
    """By L-BFGS, in coordinates in which the posterior is nearly round. Also gives the distance that is left."""

    def point_at(place: Floats) -> Floats:
        step = solve_triangular(factor, place, trans="T", lower=True, check_finite=False)
        return np.asarray(start + step.reshape(start.shape))

    def loss(place: Floats) -> tuple[float, Floats]:
        point = point_at(place)
        value, gradient = likelihood(point)
        offset = (point - mean).ravel()
        pull = precision @ offset
        slope = solve_triangular(factor, pull - gradient.ravel() / effect, lower=True, check_finite=False)
        return float(offset @ pull / 2 - value / effect), slope

    found = minimize(
        loss, np.zeros(start.size), jac=True, method="L-BFGS-B", options={"maxiter": steps, "gtol": CLOSE, "ftol": 0.0}
    )
    return point_at(found.x), float(np.abs(found.jac).max())


def _inverse(matrix: Floats) -> Floats:
    lower = lapack.dpotri(cholesky(matrix, lower=True, check_finite=False), lower=True, overwrite_c=True)[0]
    return np.asarray(lower + np.tril(lower, -1).T)
