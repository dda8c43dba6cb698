"""Newton's method for a log-likelihood that may be flat, or rise for ever, in some directions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from spanlife.core.arrays import Floats
from spanlife.core.deferred import np
from spanlife.core.progress import Progress

MAX_EVALUATIONS = 300

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""A point's value, gradient and Hessian."""


@dataclass(frozen=True)
class Maximum:
    point: Floats
    value: float
    covariance: Floats
    """The inverse of the observed information. Very large along a direction that the data do not fix."""
    converged: bool


def maximise(objective: Objective, point: Floats, progress: Progress) -> Maximum:
    """Takes Newton steps no longer than a radius, which grows when they succeed and shrinks when they fail."""
    value, gradient, hessian = objective(point)
    radius = 2.0
    for evaluation in range(MAX_EVALUATIONS):
        progress(1 - 0.8**evaluation)
        covariance = inverse_information(-hessian)
        step = covariance @ gradient
        gain, longest = float(gradient @ step), np.abs(step).max(initial=0)
        rounding = 1e-13 * abs(value)
        if gain < 1e-9 + rounding or radius < 1e-10:
            break
        trial = point + step * min(1, radius / longest)
        outcome = objective(trial)
        if outcome[0] > value:
            point, (value, gradient, hessian) = trial, outcome
            radius *= 2 if longest > radius else 1
        else:
            radius = min(radius, longest) / 4
    return Maximum(point, value, covariance, converged=gain < 1e-3 + 1e3 * rounding)


def inverse_information(information: Floats) -> Floats:
    """Positive definite whatever it is given, so that a step leads uphill and a flat direction shows as vast."""
    scale = 1 / np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-14))
    values, vectors = np.linalg.eigh(information * scale * scale[:, None])
    scaled = vectors * scale[:, None]
    return np.asarray(scaled / np.maximum(np.abs(values), 1e-14) @ scaled.T)
