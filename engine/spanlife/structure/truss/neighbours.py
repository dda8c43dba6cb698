"""Limits where neighbours corrode together: in the request's named sets, and in each whole group."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from spanlife.core.arrays import Floats
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress
from spanlife.structure.truss.resistance import Sections
from spanlife.structure.truss.spec import CorrosionLimitsRequest
from spanlife.structure.truss.stiffness import Stiffness
from spanlife.structure.truss.thinning import MAX_LOSS, Limits
from spanlife.structure.truss.together import Together, thin_together

MUCH_LOWER = 0.8
"""As a share of the limit with the member thinned alone. No limit counts as 1."""


class Neighbours:
    """Arrays are by load case and member."""

    def __init__(
        self,
        request: CorrosionLimitsRequest,
        stiffness: Stiffness,
        sections: Sections,
        forces: Floats,
        alone: Limits,
        progress: Progress,
    ) -> None:
        self._request, self.alone = request, alone
        places = {member.member_id: index for index, member in enumerate(request.members)}
        groups = defaultdict(list)
        for index, member in enumerate(request.members):
            groups[member.group].append(index)
        done, work = 0, len(places) + sum(map(len, request.sets.values()))

        @cache
        def thinned(*indices: int) -> Together:
            nonlocal done
            progress(done / work)
            done, members = done + len(indices), np.array(indices)
            if len(members) > 1:
                return thin_together(stiffness, sections, forces, members)
            first = Limits(alone.loss[:, indices[0]], alone.failing[:, indices[0]], alone.mode[:, indices[0]])
            return Together(members, first, np.where(first.failing == members, first.loss, np.inf)[:, None])

        self.sets = {name: thinned(*sorted(places[each] for each in ids)) for name, ids in request.sets.items()}
        self.groups = {name: thinned(*members) for name, members in groups.items()}
        self.governing, self.governing_set = self._lowest()
        self.own_in_group = np.empty(forces.shape)
        for group in self.groups.values():
            self.own_in_group[:, group.members] = group.own

    def _lowest(self) -> tuple[Limits, NDArray[np.object_]]:
        """Each member's lowest limit, alone or with any of its sets, and the name of that set."""
        loss, failing, mode = self.alone.loss.copy(), self.alone.failing.copy(), self.alone.mode.astype(object)
        names = np.full(loss.shape, None)
        for name, each in self.sets.items():
            cases, places = np.nonzero(each.first.loss[:, None] < loss[:, each.members])
            at = cases, each.members[places]
            loss[at], failing[at], mode[at] = each.first.loss[cases], each.first.failing[cases], each.first.mode[cases]
            names[at] = name
        return Limits(loss, failing, mode.astype(str)), names

    def warnings(self) -> Iterator[Notice]:
        """Of members in no set whose limit rests on the rest of their group staying as built."""
        limits, with_group = np.minimum(self.governing.loss[:-1], 1), self.own_in_group[:-1].copy()
        cases = np.arange(len(limits))
        for group in self.groups.values():
            # The first to fail may lie outside the group, which the limit of its weakest member should then show.
            weakest = group.members[limits[:, group.members].argmin(axis=1)]
            with_group[cases, weakest] = np.minimum(with_group[cases, weakest], group.first.loss[:-1])
        for each in self.sets.values():
            with_group[:, each.members] = np.inf
        with_group[with_group >= MUCH_LOWER * limits] = np.inf
        lowest = with_group.min(axis=0)
        if not len(overstated := np.argsort(lowest, kind="stable")[: np.isfinite(lowest).sum()]):
            return
        first = overstated[0]
        case, member = with_group[:, first].argmin(), self._request.members[first]
        yield warning(
            "neighbours_corrode",
            members=[self._request.members[index].member_id for index in overstated],
            member=member.member_id,
            group=member.group,
            load=list(self._request.load_cases)[case],
            alone=min(limits[case, first], MAX_LOSS),
            together=with_group[case, first],
        )
