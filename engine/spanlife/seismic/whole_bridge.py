"""The chance that any element of a bridge is damaged.

All of them feel the same shaking, so their chances cannot be combined as if they were independent. Only their
capacities are. The part of the elements' summed damage that is left once overlaps count once is found on a grid of
shaking, and is applied to the exact sum, so that most of the grid's error cancels.
"""

import numpy as np
from scipy.special import ndtr

from spanlife.core.arrays import Floats, Ints
from spanlife.seismic.damage import Batch

_NODES = 96
_LEAST_PER_PART = 12
_WIDTH_IN_BETAS = 5.0
_AT_ONCE = 50_000


def any_element(batch: Batch, by_year: Floats) -> Floats:
    """The channels [bridge, year, channel] of the bridge, from those of its parts.

    An element is damaged when it reaches any damage state, which its first part stands for.
    """
    first = batch.first_parts
    summed, largest = by_year[:, first].sum(axis=1), by_year[:, first].max(axis=1)
    if len(first) == 1:
        return np.asarray(summed)
    medians, betas = batch.as_built.medians, batch.as_built.betas
    nodes = _log_levels(medians, betas)
    edges = np.column_stack([nodes[:, 0], (nodes[:, :-1] + nodes[:, 1:]) / 2])
    weights = np.maximum(-np.diff(batch.exceedance(np.exp(edges)), axis=1, append=0.0), 0)
    shares = batch.shares if batch.shares.shape[1] == 1 else batch.shares[:, first]
    shares = shares if batch.model.ageing.states > 1 else shares[:, :, :1]
    step = max(_AT_ONCE // ((shares.shape[2] + medians[0].size) * nodes.shape[1]), 1)
    runs = [slice(start, start + step) for start in range(0, len(nodes), step)]
    left = [_left(_fragility(medians[at], betas[at], nodes[at], first), shares[at], weights[at]) for at in runs]
    return np.asarray(np.maximum(np.concatenate(left) * summed, largest))


def _log_levels(medians: Floats, betas: Floats) -> Floats:
    """[bridge, node]: each part lends nodes that span its own fragility in all its states."""
    logs, reach = np.log(medians), _WIDTH_IN_BETAS * np.maximum(betas[..., 0], 1e-3)
    count = max(_NODES // logs.shape[1], _LEAST_PER_PART)
    nodes = np.linspace(logs[..., -1] - reach, logs[..., 0] + reach, count, axis=-1)
    return np.sort(nodes.reshape(len(logs), -1))


def _fragility(medians: Floats, betas: Floats, nodes: Floats, first_parts: Ints) -> Floats:
    """[bridge, element, state, node]"""
    of_parts = ndtr((nodes[:, None, None] - np.log(medians)[..., None]) / betas[..., None])
    if len(first_parts) == medians.shape[1]:
        return np.asarray(of_parts)
    return np.stack([each.max(axis=1) for each in np.split(of_parts, first_parts[1:], axis=1)], axis=1)


def _left(by_state: Floats, shares: Floats, weights: Floats) -> Floats:
    """Damage to any element over the sum of damage to each [bridge, year, channel]."""
    each = (shares @ (by_state @ weights[:, None])).sum(axis=1)
    shares = np.broadcast_to(shares, (*by_state.shape[:2], *shares.shape[2:]))
    any_damage = shares[:, 0] @ by_state[:, 0]
    for element in range(1, by_state.shape[1]):
        fragility = shares[:, element] @ by_state[:, element]
        fragility -= fragility * any_damage
        any_damage += fragility
    return np.asarray(np.divide(any_damage @ weights, each, out=np.ones_like(each), where=each > 0).clip(max=1))
