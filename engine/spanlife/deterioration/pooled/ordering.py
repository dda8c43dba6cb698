"""A worse rating of one component never slows another. Left free, a small stock's noise often says that it does."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from spanlife.core.arrays import Floats
from spanlife.deterioration.pooled.attributes import OTHERS
from spanlife.deterioration.pooled.posterior import Posterior
from spanlife.deterioration.pooled.terms import Covariate, placed
from spanlife.deterioration.stock_summary import Quantity


def ordered(posterior: Posterior, covariates: Sequence[Covariate], components: int) -> Posterior:
    """Moves the mode to the likeliest point at which that holds. The covariance stays as it was."""
    count, width = posterior.point.shape
    steps = _steps(covariates, components, width)
    slopes = np.kron(np.eye(count), steps)
    found = slopes @ posterior.point.ravel()
    if (found >= 0).all():
        return posterior
    # The dual of the nearest point with slopes ≥ 0, in the posterior's own metric.
    directions = posterior.covariance @ slopes.T
    factor = cholesky(slopes @ directions, lower=True)
    pushes = nnls(factor.T, -solve_triangular(factor, found, lower=True))[0]
    return replace(posterior, point=posterior.point + (directions @ pushes).reshape(count, width))


def _steps(covariates: Sequence[Covariate], components: int, width: int) -> Floats:
    """[case, term]: how the terms change when another component falls by a state, without and with being the worst."""
    units = {
        covariate.name: np.eye(width)[place.start] / covariate.spread
        for covariate, place in placed(covariates)
        if isinstance(covariate, Quantity) and covariate.name in OTHERS
    }
    if len(units) < len(OTHERS):
        return np.reshape(list(units.values()), (len(units), width))
    mean, worst = (units[name] for name in OTHERS)
    return np.array([mean, mean / max(components - 1, 1) + worst])
