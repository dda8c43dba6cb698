"""Transition probabilities of the hazard model, for many assets at once, with their derivatives.

With exposures a = hazard × time, the chance of passing through the states 0…n and ending in n is

    a₀ ⋯ aₙ₋₁ · (1/2πi) ∮ eˢ / ((s + a₀) ⋯ (s + aₙ)) ds.

Summing the residues gives the textbook formula (Tsuda et al.), which divides by differences of hazards and fails
when two are close. The trapezoid rule on a parabola around the poles (Weideman and Trefethen, 2007) takes no
differences, keeps its relative accuracy however small the chance is, and gives derivatives from the same nodes.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations_with_replacement

from spanlife.core.arrays import Complexes, Floats, Ints
from spanlife.core.deferred import np

CHUNK_ROWS = 2048
"""Keeps the arrays of nodes by rows inside the processor's cache."""


@cache
def contour(poles: int) -> tuple[Complexes, Complexes]:
    """Nodes and weights on the parabola's upper half. More poles need a wider curve and finer steps."""
    vertex, step = 3.5 + 0.4 * poles, 2 * np.pi / (32 + 3 * poles)
    along = 1 + 1j * np.arange(step / 2, np.sqrt(1 + 30 / vertex), step)
    nodes = vertex * along**2
    return nodes, np.exp(nodes) * along * (2 * vertex * step / np.pi)


def _integrand(exposures: Floats) -> tuple[Floats, Complexes, Complexes]:
    """The log of the factor outside the integral, its weighted terms [row, node], and s + a at the nodes."""
    nodes, weights = contour(len(exposures))
    least = exposures.min(axis=0)
    shifted = exposures - least
    distances = shifted[:, :, None] + nodes
    product = np.ones(distances.shape[1:], dtype=complex)
    for distance, size in zip(distances, 1 + shifted, strict=True):
        product *= distance
        product.view(np.float64)[:] /= size[:, None]  # keeps the product near 1
    with np.errstate(divide="ignore"):
        outside = np.log(exposures[:-1]).sum(axis=0) - np.log1p(shifted).sum(axis=0) - least
    return outside, weights / product, distances


def passage_probability(exposures: Floats) -> Floats:
    """For each column of `exposures` [state, row]: the chance of starting in its first state and ending in its last.

    The exposure of an absorbing last state is 0.
    """
    if len(exposures) == 1:
        return np.exp(-exposures.ravel())
    chances = np.empty(exposures.shape[1])
    for first in range(0, len(chances), CHUNK_ROWS):
        outside, terms, _ = _integrand(exposures[:, first : first + CHUNK_ROWS])
        chances[first : first + CHUNK_ROWS] = np.exp(outside) * terms.real.sum(axis=1)
    return np.minimum(chances, 1)


def log_passage(exposures: Floats) -> tuple[Floats, Floats, Floats]:
    """The log of that chance [row], with its gradient [state, row] and Hessian [state, state, row] in log exposure."""
    if len(exposures) == 1:
        return -exposures[0], -exposures, -exposures[None]
    outside, terms, distances = _integrand(exposures)
    integral = terms.real.sum(axis=1)
    inverses = np.reciprocal(distances, out=distances)
    inverses.view(np.float64)[:] *= exposures[:, :, None]
    weighted = inverses * (terms / integral[:, None])
    first = weighted.real.sum(axis=2)
    # The real part of a sum of products is a plain dot product of (re, im) pairs, once one side is conjugated.
    second = np.einsum("krn,lrn->klr", weighted.view(np.float64), inverses.conj().view(np.float64))
    hessian = second - first[:, None] * first
    states = np.arange(len(exposures))
    hessian[states, states] += second[states, states] - first
    return outside + np.log(integral), (states < states[-1])[:, None] - first, hessian


def transition_probability(hazards: Floats, start: int, end: int, years: Floats | float) -> Floats:
    """For each row of `hazards` [asset, state], the chance of being in state `end` some years after `start`."""
    exposures = np.zeros((end - start + 1, len(hazards)))
    moving = hazards[:, start : end + 1].T
    exposures[: len(moving)] = moving * years
    return passage_probability(exposures)


def at_or_past(hazards: Floats, start: Ints, limit: int, years: Floats | float) -> Floats:
    """For each asset, the chance of being in state `limit` or worse after `years`, from its own state `start`.

    `hazards` is [asset, state], or one vector for all. `years` is one number, or one for each asset.
    """
    hazards = np.broadcast_to(hazards, (len(start), hazards.shape[-1]))
    elapsed = np.broadcast_to(years, start.shape)
    chances = np.ones(len(start))
    for state in range(limit):
        rows = np.flatnonzero(start == state)
        chances[rows] = transition_probability(hazards[rows, :limit], state, limit, elapsed[rows])
    return chances


def transition_matrices(hazards: Floats, years: float) -> Floats:
    """exp(Q × years) for each row of `hazards`, as [row, from, to]."""
    count = hazards.shape[1] + 1
    matrices = np.zeros((len(hazards), count, count))
    for start, end in combinations_with_replacement(range(count), 2):
        matrices[:, start, end] = transition_probability(hazards, start, end, years)
    matrices /= matrices.sum(axis=2, keepdims=True)
    return matrices
