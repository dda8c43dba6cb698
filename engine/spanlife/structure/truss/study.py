"""From a request to every member's limits, with what the reader should know about them."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from spanlife.core.arrays import Floats
from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.core.progress import Progress, part_of
from spanlife.messages import Message
from spanlife.structure.truss.geometry import Geometry
from spanlife.structure.truss.neighbours import Neighbours
from spanlife.structure.truss.resistance import Sections
from spanlife.structure.truss.result import CorrosionLimitsResult, JointLimit, TrussMemberLimits, TrussMemberUnderLoad
from spanlife.structure.truss.spec import CorrosionLimitsRequest
from spanlife.structure.truss.stability import refuse_mechanism
from spanlife.structure.truss.stiffness import Stiffness
from spanlife.structure.truss.thinning import MAX_LOSS, Limits, find_limits

LEAST_LIMIT = 1e-6
"""The least that later analyses take."""
LARGE_TURN_RADIANS = 0.05
NOTABLE_LOSS = 0.001
_FAILURE_MODES = {
    "tension": Message("truss.tension"),
    "compression": Message("truss.compression"),
    "buckling": Message("truss.buckling"),
    "local_buckling": Message("truss.local_buckling"),
}


def study(request: CorrosionLimitsRequest, progress: Progress) -> CorrosionLimitsResult:
    geometry = Geometry(request)
    refuse_mechanism(geometry)
    progress(0.05)
    sections = Sections(request.members, geometry.lengths_m)
    stiffness = Stiffness(geometry, sections.stiffness_kn_per_m)
    # The permanent load alone is carried along as one more case, the last, to check the others against.
    permanent = geometry.load_vector(request.permanent_load)
    loads = [permanent + geometry.load_vector(case) for case in (*request.load_cases.values(), [])]
    forces, displacements = (columns.T for columns in stiffness.solve(np.column_stack(loads)))
    utilisation = np.abs(forces) / sections.resistance_kn(forces > 0)
    _refuse_failure_as_built(request, sections, forces, utilisation)
    alone = find_limits(stiffness, sections, forces, part_of(progress, 0.1, 0.7))
    found = Neighbours(request, stiffness, sections, forces, alone, part_of(progress, 0.7, 0.9))
    return CorrosionLimitsResult(
        dimensions=geometry.dimensions,
        members=list(_members(request, forces, utilisation, found)),
        together=list(_joint_limits(request, found)),
        warnings=[_screening(geometry), *found.warnings(), *_cautions(geometry, displacements, found.governing)],
    )


def _refuse_failure_as_built(
    request: CorrosionLimitsRequest, sections: Sections, forces: Floats, utilisation: Floats
) -> None:
    if utilisation.max() < 1:
        return
    modes = sections.modes(forces > 0)

    def fault(case: int, load: Message, *field: str) -> Fault:
        shares = utilisation[case]
        failed = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= 1)]
        members = [
            Message(
                "truss.overloaded_member",
                member=request.members[index].member_id,
                mode=_FAILURE_MODES[modes[case, index]],
                ratio=shares[index],
            )
            for index in failed
        ]
        return Fault(Message("truss.fails_as_built", load=load, members=members), field)

    if utilisation[-1].max() >= 1:
        raise InvalidInput.of([fault(-1, Message("truss.permanent_load"), "permanent_load")])
    cases = [(case, name) for case, name in enumerate(request.load_cases) if utilisation[case].max() >= 1]
    raise InvalidInput.of(
        [fault(case, Message("truss.load_case", name=name), "load_cases", name) for case, name in cases]
    )


def _members(
    request: CorrosionLimitsRequest, forces: Floats, utilisation: Floats, neighbours: Neighbours
) -> Iterator[TrussMemberLimits]:
    cases, limits = list(enumerate(request.load_cases)), neighbours.governing
    places = {node.id: list(node.position) for node in request.nodes}
    for index, member in enumerate(request.members):
        found = {name: limit for case, name in cases if (limit := _limit(limits.loss.item(case, index)))}
        yield TrussMemberLimits(
            member_id=member.member_id,
            group=member.group,
            thickness_mm=member.thickness_mm,
            age_years=member.age_years,
            start_m=places[member.start],
            end_m=places[member.end],
            limits=found,
            governing_load=min(found, key=found.__getitem__, default=None),
            loads={
                name: TrussMemberUnderLoad(
                    force_kn=forces[case, index],
                    utilisation=utilisation[case, index],
                    failing_member=request.members[limits.failing[case, index]].member_id if name in found else None,
                    failure_mode=limits.mode.item(case, index) if name in found else None,
                    governing_set=neighbours.governing_set[case, index],
                    limit_alone=_limit(neighbours.alone.loss.item(case, index)),
                    limit_with_group=_limit(neighbours.groups[member.group].first.loss.item(case)),
                    own_limit_with_group=_limit(neighbours.own_in_group.item(case, index)),
                )
                for case, name in cases
            },
        )


def _joint_limits(request: CorrosionLimitsRequest, neighbours: Neighbours) -> Iterator[JointLimit]:
    for kind, by_name in (("set", neighbours.sets), ("group", neighbours.groups)):
        for (name, each), (case, load) in product(by_name.items(), enumerate(request.load_cases)):
            limit = _limit(each.first.loss.item(case))
            yield JointLimit(
                kind=kind,
                name=name,
                members=len(each.members),
                load=load,
                limit_fraction=limit,
                lowest_limit_alone=_limit(neighbours.alone.loss[case, each.members].min()),
                failing_member=request.members[each.first.failing[case]].member_id if limit else None,
                failure_mode=each.first.mode.item(case) if limit else None,
            )


def _limit(loss: float) -> float | None:
    return max(loss, LEAST_LIMIT) if loss <= MAX_LOSS else None


def _screening(geometry: Geometry) -> Notice:
    return warning("screening_model.plane") if geometry.dimensions == 2 else warning("screening_model")


def _cautions(geometry: Geometry, displacements: Floats, limits: Limits) -> Iterator[Notice]:
    ids = np.array(geometry.member_ids, dtype=object)
    lowest, under_permanent = limits.loss[:-1].min(axis=0), limits.loss[-1]
    if names := ids[np.isinf(lowest)].tolist():
        yield warning("members_without_limit", members=names)
    if names := ids[under_permanent + NOTABLE_LOSS < lowest].tolist():
        yield warning("permanent_load_governs", members=names)
    turns = np.max([np.linalg.norm(geometry.turns(case), axis=1) for case in displacements], axis=0)
    if names := ids[turns > LARGE_TURN_RADIANS].tolist():
        yield warning("large_displacements", members=names, radians=turns.max(), limit=LARGE_TURN_RADIANS)
