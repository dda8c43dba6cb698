"""Member forces under any loads, from one sparse factorisation."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from spanlife.core.arrays import Floats
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message
from spanlife.structure.truss.geometry import Geometry

MAX_SOLVING_WORK = 50_000_000_000
MAX_PASSES = 8
ACCURACY = 1e-7
"""Of each force, as a share of the largest under the same load."""


def factorise(compatibility: sparse.csr_array, stiffnesses: Floats, shift: float = 0.0) -> SuperLU:
    """Of the stiffness matrix, with `shift` added to its diagonal."""
    members, freedoms = compatibility.shape
    matrix = compatibility.T @ sparse.diags_array(stiffnesses) @ compatibility + shift * sparse.eye_array(freedoms)
    # Positive definite, so it needs no pivoting, which would spoil the sparse order.
    factors = splu(sparse.csc_array(matrix), diag_pivot_thresh=0)
    if (work := factors.nnz * members) > MAX_SOLVING_WORK:
        raise LimitExceeded(Message("truss.too_much_work", work=work, limit=MAX_SOLVING_WORK), "members")
    return factors


class Stiffness:
    """Of a truss that is no mechanism."""

    def __init__(self, geometry: Geometry, stiffnesses_kn_per_m: Floats) -> None:
        self._geometry, self._stiffnesses = geometry, stiffnesses_kn_per_m
        self._to_forces = sparse.diags_array(stiffnesses_kn_per_m) @ geometry.compatibility
        try:
            self._factors = factorise(geometry.compatibility, stiffnesses_kn_per_m)
        except RuntimeError:
            raise self._too_inexact() from None

    def solve(self, loads: Floats) -> tuple[Floats, Floats]:
        """The members' forces and the free displacements, with a column for each column of loads.

        A slender truss costs many digits, so what is left out of balance is solved for again until it is negligible.
        """
        displacements = self._factors.solve(loads)
        forces = self._to_forces @ displacements
        allowed = ACCURACY * np.abs(forces).max(axis=0) + np.finfo(float).tiny
        # An elongation is a difference of displacements. Digits lost there leave no imbalance to be seen below.
        rounding = np.finfo(float).eps * (abs(self._to_forces) @ np.abs(displacements))
        if not (rounding <= allowed).all():
            raise self._too_inexact()
        for _ in range(MAX_PASSES):
            step = self._factors.solve(loads - self._geometry.compatibility.T @ forces)
            correction = self._to_forces @ step
            forces += correction
            displacements += step
            if (np.abs(correction) <= allowed).all():
                return forces, displacements
        raise self._too_inexact()

    def influence(self, members: slice) -> Floats:
        """Row j holds every member's force when a pair of unit loads pulls the ends of the j-th of `members` apart."""
        forces, _ = self.solve(self._geometry.compatibility[members].toarray().T)
        return np.ascontiguousarray(forces.T)

    def _too_inexact(self) -> InvalidInput:
        least, most = self._stiffnesses.argmin(), self._stiffnesses.argmax()
        softest, stiffest = (self._geometry.member_ids[index] for index in (least, most))
        return InvalidInput(
            Message(
                "truss.inexact",
                stiffest=stiffest,
                ratio=self._stiffnesses[most] / self._stiffnesses[least],
                softest=softest,
            ),
            "members",
        )
