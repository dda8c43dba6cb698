"""Thins some members together, all by the same fraction, until a member fails.

The forces are no longer straight lines in any measure of the loss, so the losses are scanned, and the first step in
which a member fails is scanned again more finely.
"""

from dataclasses import dataclass

import numpy as np

from spanlife.core.arrays import Floats, Indices
from spanlife.structure.truss.resistance import Sections
from spanlife.structure.truss.response import Response, response_to_thinning
from spanlife.structure.truss.stiffness import Stiffness
from spanlife.structure.truss.thinning import MAX_LOSS, Limits

LOSSES = 1 - np.linspace(1, np.sqrt(1 - MAX_LOSS), 129) ** 2
"""Closer together towards the end, where the forces change fastest."""
FINER_SCANS = 2
FINER_STEPS = 24


@dataclass(frozen=True)
class Together:
    members: Indices
    first: Limits
    """By load case, the first failure of any member."""
    own: Floats
    """[load case, one of `members`]: the loss at which that one fails, were the others to hold. Infinite if never."""


def thin_together(stiffness: Stiffness, sections: Sections, forces: Floats, members: Indices) -> Together:
    response = response_to_thinning(stiffness, members, forces)
    loss, failing, mode, own = zip(
        *(_Scan(response, case, sections, row, members).limits() for case, row in enumerate(forces)), strict=True
    )
    return Together(members, Limits(np.array(loss), np.array(failing), np.array(mode)), np.array(own))


class _Scan:
    """Of one load case. It watches the thinned members, and any other whose reserve the change could use up."""

    def __init__(self, response: Response, case: int, sections: Sections, forces: Floats, thinned: Indices) -> None:
        terms = response.terms(case)
        at_risk = response.weights(LOSSES[-1:])[0] @ np.abs(terms) >= sections.reserve_kn(forces)
        at_risk[thinned] = False
        self._watched, self._count = np.concatenate([thinned, np.flatnonzero(at_risk)]), len(thinned)
        self._weights, self._terms = response.weights, terms[:, self._watched]
        self._sections, self._as_built = sections.of(self._watched), forces[self._watched]

    def limits(self) -> tuple[float, int, str, Floats]:
        losses, spare = LOSSES, self._spare_kn(LOSSES)
        own = _crossings(losses, spare)[: self._count]
        for _ in range(FINER_SCANS):
            step = int((spare < 0).any(axis=1).argmax())
            if not step:
                break
            losses = np.linspace(losses[step - 1], losses[step], FINER_STEPS + 1)
            spare = self._spare_kn(losses)
        crossings = _crossings(losses, spare)
        first = int(crossings.argmin())
        forces, lost = self._state(np.minimum(crossings[[first]], MAX_LOSS))
        if first < self._count:
            own[first] = crossings[first]
        return crossings[first], self._watched[first], self._sections.modes(forces > 0, lost)[0, first], own

    def _state(self, losses: Floats) -> tuple[Floats, Floats]:
        """The force and the loss [loss, watched member]."""
        lost = losses[:, None] * (np.arange(len(self._watched)) < self._count)
        return (self._as_built + self._weights(losses) @ self._terms) * (1 - lost), lost

    def _spare_kn(self, losses: Floats) -> Floats:
        forces, lost = self._state(losses)
        return np.asarray(self._sections.resistance_kn(forces > 0, lost) - np.abs(forces))


def _crossings(losses: Floats, spare: Floats) -> Floats:
    """For each member, where its spare resistance first runs out, on a straight line within that step."""
    found = np.full(spare.shape[1], np.inf)
    (members,) = np.nonzero((spare < 0).any(axis=0))
    steps = np.maximum((spare[:, members] < 0).argmax(axis=0), 1)
    before, after = spare[steps - 1, members], spare[steps, members]
    share = np.divide(before, before - after, out=np.zeros(len(members)), where=before > 0)
    found[members] = losses[steps - 1] + share * (losses[steps] - losses[steps - 1])
    return found
