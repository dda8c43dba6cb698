"""The corrosion limits of a truss, in the form that later analyses take as their members."""

from typing import TYPE_CHECKING, Literal

from spanlife.core.analysis import AnalysisResult, Figure
from spanlife.core.schema import Output

if TYPE_CHECKING:
    import polars as pl

FailureMode = Literal["tension", "compression", "buckling", "local_buckling"]


class TrussMemberUnderLoad(Output):
    """One member under one load case."""

    force_kn: float
    """As built, with the permanent load. Tension is positive."""
    utilisation: float
    """That force over the member's resistance to it."""
    failing_member: str | None
    """The member that gives way at the limit: this one, or one that it sheds force to. Null if there is no limit."""
    failure_mode: FailureMode | None
    """How `failing_member` gives way. `tension` and `compression` are yield of the whole section."""
    governing_set: str | None = None
    """The set that gives the limit. Null if the member thinned alone does, or if there is no limit."""
    limit_alone: float | None = None
    """The limit with only this member thinned, as in Kaito et al. Null if there is none."""
    limit_with_group: float | None = None
    """The least loss of every member of its group that makes any member fail. Null if there is none."""
    own_limit_with_group: float | None = None
    """The loss of its whole group at which this member itself fails, were the others to hold. Null if there is none."""


class TrussMemberLimits(Output):
    """One member, in the form that later analyses take."""

    member_id: str
    """As in the request."""
    group: str
    """As in the request."""
    thickness_mm: float
    """As built."""
    age_years: float
    """As in the request."""
    start_m: list[float] | None = None
    """The x, y and z of its start, with which later analyses draw the truss. Null in what release 0.1 stored."""
    end_m: list[float] | None = None
    """Those of its end."""
    limits: dict[str, float]
    """By load case, the least fraction of its thickness whose loss makes any member fail, whether it is thinned alone
    or with one of its `sets`. Absent if 0.99 does not."""
    governing_load: str | None
    """The load case with the lowest limit."""
    loads: dict[str, TrussMemberUnderLoad]
    """For every load case."""


class JointLimit(Output):
    """A set or a group under one load case, with all its members thinned by the same fraction."""

    kind: Literal["set", "group"]
    """One of the request's `sets`, or all the members of one `group`."""
    name: str
    """Of that set or group."""
    members: int
    """How many it has."""
    load: str
    """The load case."""
    limit_fraction: float | None
    """The least loss that makes any member fail. Null if 0.99 does not."""
    lowest_limit_alone: float | None
    """The lowest limit of its members when each is thinned alone."""
    failing_member: str | None
    """The member that gives way at the limit, which may lie outside it."""
    failure_mode: FailureMode | None
    """How `failing_member` gives way."""


class CorrosionLimitsResult(AnalysisResult):
    """From a linear screening model: limits from a nonlinear analysis are better. Tables: `members`, `limits` and
    `together`."""

    dimensions: Literal[2, 3]
    """2 if the truss was solved as a plane one."""
    members: list[TrussMemberLimits]
    """In the order of the request."""
    together: list[JointLimit] = []
    """Each set, then each group, under each load case."""

    def tables(self) -> "dict[str, pl.DataFrame]":
        return {"members": self._member_table(), "limits": self._limit_table(), "together": self._joint_table()}

    def _joint_table(self) -> "pl.DataFrame":
        import polars as pl

        types = (pl.String, pl.String, pl.Int64, pl.String, pl.Float64, pl.Float64, pl.String, pl.String)
        return pl.DataFrame(list(map(vars, self.together)), dict(zip(JointLimit.model_fields, types, strict=True)))

    def _member_table(self) -> "pl.DataFrame":
        """Laid out as a dataset of kind `members`, so that it can be edited and uploaded."""
        import polars as pl

        loads = list(self.members[0].loads)
        numbers = ["thickness_mm", "age_years", *(f"limit_{load}" for load in loads)]
        rows = [(m.member_id, m.group, m.thickness_mm, m.age_years, *map(m.limits.get, loads)) for m in self.members]
        schema = {"member_id": pl.String, "group": pl.String, **dict.fromkeys(numbers, pl.Float64)}
        return pl.DataFrame(rows, schema, orient="row")

    def _limit_table(self) -> "pl.DataFrame":
        import polars as pl

        rows = [
            {
                "member_id": member.member_id,
                "load": load,
                "limit_fraction": member.limits.get(load),
                "limit_mm": member.limits[load] * member.thickness_mm if load in member.limits else None,
                **vars(under),
            }
            for member in self.members
            for load, under in member.loads.items()
        ]
        schema = {
            **dict.fromkeys(("member_id", "load"), pl.String),
            **dict.fromkeys(("force_kn", "utilisation", "limit_fraction", "limit_mm"), pl.Float64),
            **dict.fromkeys(("failing_member", "failure_mode", "governing_set"), pl.String),
            **dict.fromkeys(("limit_alone", "limit_with_group", "own_limit_with_group"), pl.Float64),
        }
        return pl.DataFrame(rows, schema)

    def key_figures(self) -> dict[str, Figure]:
        limits = [(limit, member.member_id, load) for member in self.members for load, limit in member.limits.items()]
        limit, member_id, load = min(limits, default=(None, None, None))
        return {
            "lowest_limit_fraction": limit,
            "lowest_limit_member": member_id,
            "lowest_limit_load": load,
            "highest_utilisation": max(under.utilisation for m in self.members for under in m.loads.values()),
        }
