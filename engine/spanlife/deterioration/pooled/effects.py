"""A posterior as a reader wants it: how many times as fast deterioration is with each covariate, and in each period."""

from collections.abc import Iterator, Sequence

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.deterioration.numerics.intervals import Z_95
from spanlife.deterioration.pooled.posterior import Posterior
from spanlife.deterioration.pooled.terms import Covariate, placed, transformed
from spanlife.deterioration.stock_summary import Categories, DriftPeriod, Effect


def effects_of(covariates: Sequence[Covariate], posterior: Posterior, states: Sequence[str]) -> Iterator[Effect]:
    for covariate, place in placed(covariates):
        labels: list[tuple[str, str | None, float | None]]
        if isinstance(covariate, Categories):
            contrasts = np.eye(len(covariate.shares)) - covariate.shares
            labels = [(name, None, share) for name, share in zip(covariate.categories, covariate.shares, strict=True)]
        else:
            ends = transformed(covariate, np.array([covariate.low, covariate.high]))
            contrasts = np.diff(ends)[None] / covariate.spread
            labels = [(_shown(covariate.high), _shown(covariate.low), None)]
        for (value, against, share), ratios in zip(labels, _ratios(posterior, place, contrasts).tolist(), strict=True):
            for state, (ratio, lower, upper) in zip([None, *states], ratios, strict=True):
                figures = {"rate_ratio": ratio, "lower": lower, "upper": upper, "share": share}
                yield Effect(covariate=covariate.name, value=value, against=against, state=state, **figures)


def drift_of(edges: Floats, posterior: Posterior) -> Iterator[DriftPeriod]:
    if not len(edges):
        return
    steps = len(edges) - 2
    ratios = _ratios(posterior, slice(-1 - steps, -1), np.triu(np.ones((steps + 1, steps))))[:, 0]
    for first, last, (ratio, lower, upper) in zip(edges.round(1), edges[1:].round(1), ratios, strict=False):
        yield DriftPeriod(from_year=first, to_year=last, rate_ratio=ratio, lower=lower, upper=upper)


def _ratios(posterior: Posterior, place: slice, contrasts: Floats) -> Floats:
    """[contrast, the mean over states and then each state, the estimate and its two limits]."""
    count, width = posterior.point.shape
    over = np.vstack([np.full(count, 1 / count), np.eye(count)])
    block = posterior.covariance.reshape(count, width, count, width)[:, place, :, place]
    between_states = np.einsum("ct,ktlu,cu->ckl", contrasts, block, contrasts, optimize=True)
    errors = np.sqrt(np.maximum(np.einsum("sk,ckl,sl->cs", over, between_states, over), 0))
    logs = contrasts @ posterior.point[:, place].T @ over.T
    return np.asarray(np.exp(logs[..., None] + errors[..., None] * [0, -Z_95, Z_95]).round(4))


def _shown(value: float) -> str:
    return f"{float(f'{value:.4g}'):.12g}"
