"""How a bridge's components worsen together: Gumbel's copula, on the times at which they do.

With cumulative hazards H = −ln(1 − p), the chance that none has worsened is exp(−(Σ Hᵃ)^(1/a)), where a = 1 / (1 − τ).
It is what shocks to the whole bridge would give, so that one τ holds for short and long intervals alike.
"""

from __future__ import annotations

from collections.abc import Sequence

from spanlife.core.arrays import Flags, Floats
from spanlife.core.deferred import np

MAX_DEPENDENCE = 0.8


def any_of(chances: Sequence[Floats], dependence: float) -> Floats:
    """The chance of at least one of the events. `dependence` is Kendall's τ."""
    power = 1 / (1 - dependence)
    with np.errstate(divide="ignore"):
        total = sum((-np.log1p(-np.clip(own, 0, 1))) ** power for own in chances)
    return np.asarray(-np.expm1(-(total ** (1 / power))))


def fit_dependence(chances: Floats, happened: Flags, weights: Floats, mean: float = 0, spread: float = 0.25) -> float:
    """τ from couples of events [2, couple], by their pairwise likelihood under a normal prior.

    By default, few data leave the events independent, which is the safe side.
    """
    grid = np.linspace(0, MAX_DEPENDENCE, 41)
    seen = happened.sum(axis=0)
    other = np.where(happened[0], chances[1], chances[0])

    def log_posterior(dependence: float) -> float:
        either = any_of(list(chances), dependence)
        found = np.choose(seen, [1 - either, either - other, chances.sum(axis=0) - either])
        return float(weights @ np.log(np.maximum(found, 1e-12))) - ((dependence - mean) / spread) ** 2 / 2

    return round(float(max(grid, key=log_posterior)), 2)
