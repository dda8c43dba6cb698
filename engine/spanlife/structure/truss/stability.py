"""Refuses a mechanism, and a truss that is saved from being one only by a slight error in its coordinates.

The tests use the geometry alone, so no choice of sections can hide a mechanism or feign one.
"""

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.structure.truss.geometry import Geometry
from spanlife.structure.truss.stiffness import factorise

POSITION_TOLERANCE = 1e-3
"""How far a node may be from where it was meant to be, as a share of its shortest member."""
NO_STRETCH = 1e-9
MODES = 32
ITERATIONS = 8
SHIFT = 1e-14


def refuse_mechanism(geometry: Geometry) -> None:
    if not geometry.is_free.any():
        return
    _refuse_unbraced_nodes(geometry)
    modes = _softest_modes(geometry)
    stretches = np.linalg.norm(geometry.compatibility @ modes, axis=0)
    if (is_loose := stretches < NO_STRETCH).any():
        raise _mechanism(geometry, modes[:, is_loose], Message("truss.mechanism"))
    is_loose = stretches < [_stretch_owed_to_position(geometry, mode) for mode in modes.T]
    if is_loose.any():
        what = Message("truss.nearly_mechanism", tolerance=POSITION_TOLERANCE)
        raise _mechanism(geometry, modes[:, is_loose], what)


def _refuse_unbraced_nodes(geometry: Geometry) -> None:
    """Finds every node that can move while all the others stay still."""
    free = geometry.is_free
    holds = geometry.sum_at_nodes(_outer(geometry.directions)) * _outer(free.astype(float))
    weakest = np.linalg.eigvalsh(holds + np.eye(3) * ~free[:, None, :])[:, 0]
    # Two members that lean by twice the tolerance: their node is out of place one way, and its neighbours the other.
    unbraced = np.flatnonzero(weakest < 2 * (2 * POSITION_TOLERANCE) ** 2)
    if unbraced.size:
        names = [geometry.node_ids[node] for node in unbraced]
        shape = Message("truss.line") if geometry.dimensions == 2 else Message("truss.line_or_plane")
        raise InvalidInput(
            _with_plane_hint(geometry, Message("truss.unbraced", nodes=names, shape=shape)),
            "nodes",
            *([int(unbraced[0])] if unbraced.size == 1 else []),
        )


def _softest_modes(geometry: Geometry) -> Floats:
    """The unit displacements that stretch the members least, as columns, by inverse iteration on a block."""
    members, freedoms = geometry.compatibility.shape
    factors = factorise(geometry.compatibility, np.ones(members), SHIFT)
    block = np.random.default_rng(0).standard_normal((freedoms, min(MODES, freedoms)))
    for _ in range(ITERATIONS):
        block = np.linalg.qr(factors.solve(block)).Q
    # Parting the modes by their elongations, not by their energy, keeps twice the digits.
    triangle = np.linalg.qr(geometry.compatibility @ block, mode="r")
    modes: Floats = block @ np.linalg.svd(triangle).Vh.T
    return modes


def _stretch_owed_to_position(geometry: Geometry, mode: Floats) -> float:
    """The most, to first order, that shifting each node within its tolerance can take off a mode's stretch.

    A small stretch alone proves nothing, since a long truss bends with very little. But its stretch would vanish
    only if the nodes shifted by half its depth, whereas that of a near-mechanism vanishes with a slight shift.
    """
    elongations = geometry.compatibility @ mode
    weights = elongations / np.linalg.norm(elongations)
    gradient = geometry.sum_at_nodes(weights[:, None] * geometry.turns(mode), sign_at_start=-1)
    shortest = np.full(len(geometry.node_ids), geometry.lengths_m.max())
    np.minimum.at(shortest, geometry.ends, geometry.lengths_m[:, None])
    return float(POSITION_TOLERANCE * shortest @ np.linalg.norm(gradient, axis=1))


def _mechanism(geometry: Geometry, modes: Floats, what: Message) -> InvalidInput:
    movement = np.max([np.linalg.norm(geometry.movements(mode), axis=1) for mode in modes.T], axis=0)
    folding = np.max([_folding(geometry, mode) for mode in modes.T], axis=0)
    moving = _foremost(geometry, movement)
    size_m = np.ptp(geometry.positions_m, axis=0).max()
    if folding.max() < 0.1 * movement.max() / size_m:
        message = Message("truss.moves_as_one", what=what, moving=moving)
    else:
        message = Message("truss.folds", what=what, moving=moving, folding=_foremost(geometry, folding))
    return InvalidInput(_with_plane_hint(geometry, message), "nodes")


def _folding(geometry: Geometry, mode: Floats) -> Floats:
    """At each node, how far its members are from turning as one. A missing brace shows here, wherever most moves."""
    directions, turns = geometry.directions, geometry.turns(mode)
    normal = geometry.sum_at_nodes(np.eye(3) - _outer(directions))
    spin = geometry.sum_at_nodes(np.cross(directions, turns))
    as_one = np.einsum("ni,nij,nj->n", spin, np.linalg.pinv(normal, rcond=1e-10, hermitian=True), spin)
    misfit: Floats = geometry.sum_at_nodes(np.sum(turns**2, axis=1)) - as_one
    return np.sqrt(np.maximum(misfit, 0))


def _foremost(geometry: Geometry, amounts: Floats) -> list[str]:
    """The nodes with a fair share of the largest amount, largest first."""
    shares = np.round(amounts / amounts.max(), 3)
    return [geometry.node_ids[node] for node in np.argsort(-shares, kind="stable") if shares[node] >= 0.05]


def _with_plane_hint(geometry: Geometry, message: Message) -> Message:
    extents = np.linalg.svd(geometry.positions_m - geometry.positions_m.mean(axis=0), compute_uv=False)
    if geometry.dimensions == 3 and extents[-1] < POSITION_TOLERANCE * extents[1]:
        return Message("truss.in_one_plane", message=message)
    return message


def _outer(vectors: Floats) -> Floats:
    return vectors[:, :, None] * vectors[:, None, :]
