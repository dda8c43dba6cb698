"""Lognormal curves fitted to sampled capacities, or to counts of failures."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri, xlogy

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message

MAX_SIGMA_LN = 3.0
NO_SPREAD = 1e-7
"""Capacities are found to about this relative precision, so a smaller spread is none."""
MIN_RUNS_FOR_TEST = 5
NEWTON_STEPS = 200
TOO_FLAT = Message("fragility.too_flat", limit=MAX_SIGMA_LN)


@dataclass(frozen=True)
class Lognormal:
    """With standard errors by the delta method."""

    log_median: float
    sigma_ln: float
    covariance: Floats
    """Of the estimates of log_median and of sigma_ln squared."""

    def __post_init__(self) -> None:
        if self.sigma_ln > MAX_SIGMA_LN:
            raise InvalidInput(TOO_FLAT)

    @property
    def mean(self) -> float:
        return math.exp(self.log_median + self.sigma_ln**2 / 2)

    @property
    def cov(self) -> float:
        return math.sqrt(math.expm1(self.sigma_ln**2))

    @property
    def mean_se(self) -> float:
        gradient = np.array([1, 0.5])
        return self.mean * math.sqrt(max(gradient @ self.covariance @ gradient, 0))

    @property
    def cov_se(self) -> float:
        return (1 + self.cov**2) / (2 * self.cov) * math.sqrt(self.covariance[1, 1]) if self.cov else 0.0

    def probability(self, shaking: Floats) -> Floats:
        excess = np.log(shaking) - self.log_median
        return np.asarray(ndtr(excess / self.sigma_ln) if self.sigma_ln else excess >= -NO_SPREAD, dtype=float)


def fit_capacities(capacities: Floats) -> Lognormal:
    """By the moments of the logarithms. The errors use the sample's own moments, so they hold for any shape."""
    logs = np.log(capacities)
    spread = float(logs.std(ddof=1))
    if spread < NO_SPREAD:
        return Lognormal(float(logs.mean()), 0.0, np.zeros((2, 2)))
    return Lognormal(float(logs.mean()), spread, np.cov(logs, (logs - logs.mean()) ** 2) / len(logs))


def ks_distance(curve: Lognormal, ordered: Floats) -> float:
    if not curve.sigma_ln:
        return 0.0
    gaps = curve.probability(ordered) - np.arange(len(ordered)) / len(ordered)
    return float(max(gaps.max(), 1 / len(ordered) - gaps.min()))


def fit_counts(shaking: Floats, runs: Floats, failures: Floats) -> Lognormal:
    """Binomial maximum likelihood: a probit on the log of the shaking. Failures and survivals must overlap."""
    logs = np.log(shaking)
    centre = float(np.average(logs, weights=runs))
    scale = math.sqrt(np.average((logs - centre) ** 2, weights=runs))
    (intercept, slope), information = _probit(np.c_[np.ones(len(logs)), (logs - centre) / scale], runs, failures)
    if slope * MAX_SIGMA_LN < scale:
        raise InvalidInput(TOO_FLAT)
    sigma = scale / slope
    jacobian = np.array([[-sigma, sigma * intercept / slope], [0, -2 * sigma**2 / slope]])
    return Lognormal(centre - sigma * intercept, sigma, jacobian @ np.linalg.inv(information) @ jacobian.T)


def _probit(design: Floats, runs: Floats, failures: Floats) -> tuple[Floats, Floats]:
    """The coefficients and the observed information, by Newton's method on a concave log-likelihood."""

    def log_likelihood(at: Floats) -> float:
        return float(failures @ log_ndtr(design @ at) + (runs - failures) @ log_ndtr(-design @ at))

    coefficients = np.array([ndtri(failures.sum() / runs.sum()), 0.0])
    for _ in range(NEWTON_STEPS):
        z = design @ coefficients
        up, down = (np.exp(-(z**2) / 2 - log_ndtr(side)) / math.sqrt(2 * math.pi) for side in (z, -z))
        score = design.T @ (failures * up - (runs - failures) * down)
        information = (design.T * (failures * up * (up + z) + (runs - failures) * down * (down - z))) @ design
        if np.linalg.cond(information) > 1e14:
            break
        step, reached = np.linalg.solve(information, score), log_likelihood(coefficients)
        if score @ step < 1e-12 * (1 + abs(reached)):
            return coefficients + step, information
        while log_likelihood(coefficients + step) < reached:
            step /= 2
        coefficients = coefficients + step
    raise InvalidInput(Message("fragility.little_overlap"))


def deviance_test(curve: Lognormal, shaking: Floats, runs: Floats, failures: Floats) -> tuple[float, float | None]:
    """The deviance, and its p-value where there are enough levels and runs for the chi-squared law to hold."""
    z, survivals = (np.log(shaking) - curve.log_median) / curve.sigma_ln, runs - failures
    perfect = xlogy(failures, failures / runs) + xlogy(survivals, survivals / runs)
    deviance = max(2 * float(np.sum(perfect - failures * log_ndtr(z) - survivals * log_ndtr(-z))), 0.0)
    testable = len(runs) > 2 and runs.min() >= MIN_RUNS_FOR_TEST
    return deviance, float(chdtrc(len(runs) - 2, deviance)) if testable else None
