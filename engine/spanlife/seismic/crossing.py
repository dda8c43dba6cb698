"""Keeps damage states nested where their fragility curves cross.

Lognormal curves with different spreads always cross, and beyond that point the worse state is the likelier. To reach it
is to reach the milder one too, so the milder takes the higher of the two curves. What that adds is small, and is found
on a grid of shaking.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from spanlife.core.arrays import Floats

_NODES = 200
_WIDTH_IN_BETAS = 6.0


def added_by_crossing(medians: Floats, betas: Floats, exceedance: Callable[[Floats], Floats]) -> Floats:
    """To the channels [bridge, damage state, condition state, channel] of one element."""
    logs = np.log(medians)
    reach = _WIDTH_IN_BETAS * betas
    edges = np.linspace((logs - reach).min(axis=(1, 2)), (logs + reach).max(axis=(1, 2)), _NODES + 1, axis=-1)
    weights = np.maximum(-np.diff(exceedance(np.exp(edges)), axis=1), 0)
    nodes = (edges[:, :-1] + edges[:, 1:]) / 2
    fragility = ndtr((nodes[:, None, None] - logs[..., None]) / betas[..., None])
    return np.asarray((nested(fragility) - fragility) @ weights[:, None])


def nested(by_damage_state: Floats) -> Floats:
    """Along axis 1, each damage state's figure is raised to the highest of the worse states'."""
    return np.maximum.accumulate(by_damage_state[:, ::-1], axis=1)[:, ::-1]
