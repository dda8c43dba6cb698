"""Member forces under any loads, from one sparse factorisation."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from spanlife.core.arrays import Floats, Indices
from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message
from spanlife.structure.truss.geometry import Geometry

MAX_SOLVING_WORK = 50_000_000_000
MAX_PASSES = 8
ACCURACY = 1e-7
"""Of each force, as a share of the largest under the same load."""
PROBE_MARGIN = 1e-4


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
        self._geometry, self.of_members = geometry, stiffnesses_kn_per_m
        self._to_forces = sparse.diags_array(stiffnesses_kn_per_m) @ geometry.compatibility
        try:
            self._factors = factorise(geometry.compatibility, stiffnesses_kn_per_m)
        except RuntimeError:
            raise self._too_inexact() from None

    def solve(self, loads: Floats, scale_kn: Floats | float = 0.0, *, probe: bool = False) -> tuple[Floats, Floats]:
        """The members' forces and the free displacements, with a column for each column of loads.

        A slender truss costs many digits, so what is left out of balance is solved for again until it is negligible.
        That is judged by each column's largest force, or by `scale_kn` if it is larger. With `probe`, one random mix of
        the columns is tried first, which spares a well-conditioned truss the second solve.
        """
        displacements = self._factors.solve(loads)
        forces = self._to_forces @ displacements
        allowed = ACCURACY * np.maximum(np.abs(forces).max(axis=0), scale_kn) + np.finfo(float).tiny
        # An elongation is a difference of displacements. Digits lost there leave no imbalance to be seen below.
        rounding = np.finfo(float).eps * (abs(self._to_forces) @ np.abs(displacements))
        if not (rounding <= allowed).all():
            raise self._too_inexact()
        if probe:
            mix = np.random.default_rng(0).standard_normal(len(allowed)) / np.maximum(allowed, ACCURACY**2)
            if np.abs(self._to_forces @ self._step(loads @ mix, forces @ mix)).max() <= PROBE_MARGIN:
                return forces, displacements
        for _ in range(MAX_PASSES):
            step = self._step(loads, forces)
            correction = self._to_forces @ step
            forces += correction
            displacements += step
            if (np.abs(correction) <= allowed).all():
                return forces, displacements
        raise self._too_inexact()

    def _step(self, loads: Floats, forces: Floats) -> Floats:
        return np.asarray(self._factors.solve(loads - self._geometry.compatibility.T @ forces))

    def influence(self, members: slice | Indices) -> Floats:
        """Row j holds every member's force when a pair of unit loads pulls the ends of the j-th of `members` apart."""
        forces, _ = self.solve(self._geometry.compatibility[members].toarray().T, probe=True)
        return np.ascontiguousarray(forces.T)

    def pulled_apart(self, members: Indices, pulls_kn: Floats, scale_kn: Floats) -> Floats:
        """Every member's force, with a row for each row of `pulls_kn`, which act on all of `members` at once."""
        forces, _ = self.solve(self._geometry.compatibility[members].T @ pulls_kn.T, scale_kn, probe=True)
        return forces.T

    def _too_inexact(self) -> InvalidInput:
        least, most = self.of_members.argmin(), self.of_members.argmax()
        softest, stiffest = (self._geometry.member_ids[index] for index in (least, most))
        return InvalidInput(
            Message(
                "truss.inexact",
                stiffest=stiffest,
                ratio=self.of_members[most] / self.of_members[least],
                softest=softest,
            ),
            "members",
        )
