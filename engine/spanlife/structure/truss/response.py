"""Every member's force when some members all lose the same fraction x, from the one factorisation.

Let A take any forces to those that arise when each thinned member's ends are pulled apart by its own force. The forces
N then become (1 − x A)⁻¹ N, less the fraction x in the thinned members themselves. A's eigenvalues lie between 0 and 1.
For a few members they are found; for many, the inverse is summed as a Chebyshev series, at one solve a term.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.structure.truss.stiffness import Stiffness

TERMS = 120
"""At a loss of 0.99 each is 9/11 of the one before, so the series is good to nine digits."""
MAX_MODAL_MEMBERS = 200


@dataclass(frozen=True)
class Response:
    """The change of the forces under a load case is `weights(losses) @ terms(case)`."""

    weights: Callable[[Floats], Floats]
    """[loss, term]. None is negative, and each rises with the loss."""
    terms: Callable[[int], Floats]
    """[term, member]"""


def response_to_thinning(stiffness: Stiffness, thinned: Indices, forces: Floats) -> Response:
    build = _by_modes if len(thinned) <= MAX_MODAL_MEMBERS else _by_series
    return build(stiffness, thinned, forces)


def _by_modes(stiffness: Stiffness, thinned: Indices, forces: Floats) -> Response:
    influence, roots = stiffness.influence(thinned), np.sqrt(stiffness.of_members[thinned])
    values, vectors = np.linalg.eigh(influence[:, thinned] * roots[:, None] / roots)
    shapes, amounts = (vectors.T * roots) @ influence, (forces[:, thinned] / roots) @ vectors
    return Response(
        weights=lambda losses: losses[:, None] / (1 - losses[:, None] * values.clip(0, 1)),
        terms=lambda case: amounts[case, :, None] * shapes,
    )


def _by_series(stiffness: Stiffness, thinned: Indices, forces: Floats) -> Response:
    scale = np.abs(forces).max(axis=1)

    def pulled(by: Floats) -> Floats:
        return stiffness.pulled_apart(thinned, by[:, thinned], scale)

    terms = np.empty((TERMS, *forces.shape))
    terms[0] = pulled(forces)
    terms[1] = 2 * pulled(terms[0]) - terms[0]
    for order in range(2, TERMS):
        terms[order] = 4 * pulled(terms[order - 1]) - 2 * terms[order - 1] - terms[order - 2]
    terms[1:] *= 2

    def weights(losses: Floats) -> Floats:
        root = np.sqrt(1 - losses[:, None])
        return np.asarray(losses[:, None] / root * ((1 - root) / (1 + root)) ** np.arange(TERMS))

    return Response(weights, lambda case: terms[:, case])
