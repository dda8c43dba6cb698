"""The request for a truss's corrosion limits: its nodes, members and loads."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from spanlife.core.errors import InvalidInput, LimitExceeded, Path, refuse_above, repeats
from spanlife.core.schema import AnalysisRequest, Input, Name
from spanlife.corrosion.members import MAX_AGE_YEARS, MAX_LOADS
from spanlife.messages import Message

MAX_NODES = 10_000
MAX_TRUSS_MEMBERS = 10_000
MAX_MEMBER_CASES = 100_000
MAX_NODAL_LOADS = 50_000
MAX_SET_PLACES = 20_000
MAX_SET_CASES = 200_000
MIN_LENGTH_M = 0.001

Axis = Literal["x", "y", "z"]
AXES: tuple[Axis, ...] = ("x", "y", "z")
Coordinate = Annotated[float, Field(ge=-1e7, le=1e7)]
Force = Annotated[float, Field(ge=-1e9, le=1e9)]


class TrussNode(Input):
    """A pin joint."""

    id: Name
    """It must differ from the others."""
    x_m: Coordinate
    """Its position along x."""
    y_m: Coordinate
    """Its position along y."""
    z_m: Coordinate = 0.0
    """The truss is a plane one if this is the same for every node."""
    fixed: Annotated[list[Axis], Field(max_length=3)] = []
    """The directions in which a support holds it."""

    @property
    def position(self) -> tuple[float, float, float]:
        return self.x_m, self.y_m, self.z_m


class TrussMember(Input):
    """A straight steel bar, with its section as built."""

    member_id: Name
    """It must differ from the others."""
    group: Name
    """Passed on to later analyses, where it says how the member corrodes. Each group is also thinned as a whole."""
    start: Name
    """A node's ID."""
    end: Name
    """A node's ID."""
    area_mm2: Annotated[float, Field(ge=1, le=1e8)]
    """Of its cross-section."""
    thickness_mm: Annotated[float, Field(ge=0.01, le=10_000)]
    """Of the plate that corrodes. Limits are fractions of it."""
    radius_of_gyration_mm: Annotated[float, Field(ge=0.1, le=100_000)]
    """About the weaker axis. The member buckles over its whole length."""
    plate_width_mm: Annotated[float, Field(ge=0, le=100_000)]
    """Between the plate's two supported edges, or between stiffeners. 0 for a solid bar."""
    yield_mpa: Annotated[float, Field(ge=10, le=3000)]
    """The steel's yield strength."""
    age_years: Annotated[float, Field(ge=0, le=MAX_AGE_YEARS)] = 0.0
    """Passed on to later analyses. It does not change the limits."""


class NodalLoad(Input):
    """A force on a node, positive along each axis. Forces on one node add up."""

    node: Name
    """A node's ID."""
    fx_kn: Force = 0.0
    """Along x."""
    fy_kn: Force = 0.0
    """Along y."""
    fz_kn: Force = 0.0
    """Along z."""


NodalLoads = Annotated[list[NodalLoad], Field(max_length=MAX_NODAL_LOADS)]


class CorrosionLimitsRequest(AnalysisRequest):
    """A pin-jointed truss, plane or space, and the loads that it must carry."""

    nodes: Annotated[list[TrussNode], Field(min_length=2, max_length=MAX_NODES)]
    """The joints, with their supports."""
    members: Annotated[list[TrussMember], Field(min_length=1, max_length=MAX_TRUSS_MEMBERS)]
    """The bars between them."""
    permanent_load: NodalLoads = []
    """Acts in every load case. Include the members' own weight: none is added."""
    load_cases: Annotated[dict[Name, NodalLoads], Field(min_length=1, max_length=MAX_LOADS)]
    """By name, what acts on top of the permanent load. An empty list is the permanent load alone."""
    sets: dict[Name, Annotated[list[Name], Field(min_length=1, max_length=MAX_TRUSS_MEMBERS)]] = {}
    """By name, the IDs of members that corrode together, such as the bars of one chord. A member's limits are the
    lowest of those with it thinned alone and with each of its sets."""

    @property
    def dimensions(self) -> Literal[2, 3]:
        return 2 if len({node.z_m for node in self.nodes}) == 1 else 3

    @field_validator("load_cases", mode="before")
    @classmethod
    def _names_stay_apart(cls, cases: object) -> object:
        # Names are trimmed, after which one case would replace the other unseen.
        if isinstance(cases, dict) and (repeated := repeats(str(name).strip() for name in cases)):
            raise InvalidInput(Message("truss.repeated_cases", names=repeated))
        return cases

    @field_validator("sets", mode="before")
    @classmethod
    def _set_names_stay_apart(cls, sets: object) -> object:
        if isinstance(sets, dict) and (repeated := repeats(str(name).strip() for name in sets)):
            raise InvalidInput(Message("truss.repeated_sets", names=repeated))
        return sets

    @model_validator(mode="after")
    def _is_one_truss(self) -> Self:
        if repeated := repeats(node.id for node in self.nodes):
            raise InvalidInput(Message("truss.repeated_nodes", names=repeated), "nodes")
        if repeated := repeats(member.member_id for member in self.members):
            raise InvalidInput(Message("truss.repeated_members", names=repeated), "members")
        if (size := len(self.members) * len(self.load_cases)) > MAX_MEMBER_CASES:
            raise LimitExceeded(Message("truss.too_many_cases", size=size, limit=MAX_MEMBER_CASES), "load_cases")
        nodes = {node.id: node for node in self.nodes}
        self._check_members(nodes)
        self._check_loads(nodes)
        self._check_connected()
        self._check_sets()
        return self

    def _check_members(self, nodes: dict[str, TrussNode]) -> None:
        for index, member in enumerate(self.members):
            for field, node in (("start", member.start), ("end", member.end)):
                if node not in nodes:
                    message = Message("truss.member_node_unknown", member=member.member_id, node=node)
                    raise InvalidInput(message, "members", index, field)
            if math.dist(nodes[member.start].position, nodes[member.end].position) < MIN_LENGTH_M:
                message = Message(
                    "truss.no_length", member=member.member_id, start=member.start, end=member.end, least_m=MIN_LENGTH_M
                )
                raise InvalidInput(message, "members", index)

    def _check_loads(self, nodes: dict[str, TrussNode]) -> None:
        is_plane = self.dimensions == 2
        for path, load in self._loads():
            if load.node not in nodes:
                raise InvalidInput(Message("truss.load_node_unknown", node=load.node), *path, "node")
            if is_plane and load.fz_kn and "z" not in nodes[load.node].fixed:
                raise InvalidInput(
                    Message("truss.load_out_of_plane", node=load.node),
                    *path,
                    "fz_kn",
                )

    def _loads(self) -> Iterator[tuple[Path, NodalLoad]]:
        for index, load in enumerate(self.permanent_load):
            yield ("permanent_load", index), load
        for name, loads in self.load_cases.items():
            for index, load in enumerate(loads):
                yield ("load_cases", name, index), load

    def _check_connected(self) -> None:
        joined = {node for member in self.members for node in (member.start, member.end)}
        axes = set(AXES[: self.dimensions])
        if loose := [node.id for node in self.nodes if node.id not in joined and not axes <= set(node.fixed)]:
            raise InvalidInput(Message("truss.loose_nodes", nodes=loose), "nodes")

    def _check_sets(self) -> None:
        places = sum(map(len, self.sets.values()))
        refuse_above(MAX_SET_PLACES, places, Message("truss.size.sets"), "sets")
        refuse_above(MAX_SET_CASES, places * len(self.load_cases), Message("truss.size.set_cases"), "sets")
        known = {member.member_id for member in self.members}
        for name, ids in self.sets.items():
            if unknown := [each for each in ids if each not in known]:
                raise InvalidInput(Message("truss.set_members_unknown", members=unknown), "sets", name)
            if repeated := repeats(ids):
                raise InvalidInput(Message("truss.repeated_in_set", members=repeated), "sets", name)
