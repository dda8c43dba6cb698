"""A bridge's members: given as rows, as a dataset, or by the job that found their limits."""

from datetime import date
from typing import Annotated

from pydantic import Field

from spanlife.core.errors import InvalidInput, LimitExceeded, repeats
from spanlife.core.notices import Notice
from spanlife.core.references import DATASET, JOB, ROWS, DatasetRef, JobRef, by_shape
from spanlife.core.schema import Input, Name
from spanlife.core.validation import parse
from spanlife.messages import Message

MAX_MEMBERS = 20_000
MAX_LOADS = 50
MAX_AGE_YEARS = 1000

ThicknessFraction = Annotated[float, Field(ge=1e-6, le=1)]
Point = Annotated[list[Annotated[float, Field(ge=-1e7, le=1e7)]], Field(min_length=2, max_length=3)]


class CorrodingMember(Input):
    """A steel member, with the loss of thickness that it can bear."""

    member_id: Name
    """Unique in the bridge."""
    group: Name
    """The key in `groups` that says how it corrodes."""
    thickness_mm: Annotated[float, Field(ge=0.01, le=10_000)]
    """Of the plate as built."""
    age_years: Annotated[float, Field(ge=0, le=MAX_AGE_YEARS)] = 0.0
    """Since it was new or last renewed. With a `year_built`, 0 means as old as the bridge; see `renewed_on`."""
    limits: Annotated[dict[Name, ThicknessFraction], Field(max_length=MAX_LOADS)]
    """By load, the fraction of the thickness whose loss makes it fail: 0.4 is 40%. It survives a load not named."""
    renewed_on: date | None = None
    """The start of its present life. It replaces `age_years`, and sets aside the readings up to that day."""
    start_m: Point | None = None
    """The x, y and perhaps z of one end. With `end_m` it serves only to draw the member."""
    end_m: Point | None = None
    """Those of its other end."""

    @property
    def governing_load(self) -> str | None:
        """The load with the lowest limit (Kaito et al., eq. 7)."""
        return min(self.limits, key=self.limits.__getitem__, default=None)


class MembersDataset(DatasetRef):
    """A dataset of kind `members`."""

    kind = "members"


class MembersOfJob(JobRef):
    """The members of a `corrosion-limits` job, with the limits that it found."""

    analyses = ("corrosion-limits",)
    takes = ("members",)


MembersInput = Annotated[
    Annotated[list[CorrodingMember], Field(min_length=1, max_length=MAX_MEMBERS), ROWS]
    | Annotated[MembersDataset, DATASET]
    | Annotated[MembersOfJob, JOB],
    by_shape(Message("corrosion.members_shape")),
]


def members_of(given: MembersInput) -> list[CorrodingMember]:
    members = given if isinstance(given, list) else [_member(row) for row in _rows(given)]
    if repeated := repeats(member.member_id for member in members):
        raise InvalidInput(Message("corrosion.repeated_member", names=repeated))
    return members


def borrowed_warnings(given: MembersInput) -> list[Notice]:
    if isinstance(given, MembersOfJob):
        return [Notice.model_validate(stored) for stored in given.taken["warnings"] or []]
    return list(given.data.report.warnings) if isinstance(given, MembersDataset) else []


def _rows(given: MembersDataset | MembersOfJob) -> list[dict[str, object]]:
    count = given.data.rows.height if isinstance(given, MembersDataset) else len(given.taken["members"] or [])
    if count == 0:
        raise InvalidInput(Message("corrosion.no_members"))
    if count > MAX_MEMBERS:
        raise LimitExceeded(Message("corrosion.too_many_members", count=count, limit=MAX_MEMBERS))
    if isinstance(given, MembersOfJob):
        return list(given.taken["members"])
    frame = given.data.rows
    columns = {name.removeprefix("limit_"): name for name in frame.columns if name.startswith("limit_")}
    return [
        {**row, "limits": {load: row[name] for load, name in columns.items() if row[name] is not None}}
        for row in frame.iter_rows(named=True)
    ]


def _member(row: dict[str, object]) -> CorrodingMember:
    try:
        return parse(CorrodingMember, {name: row[name] for name in CorrodingMember.model_fields if name in row})
    except InvalidInput as error:
        message = Message("corrosion.member_unusable", member=row.get("member_id"), cause=error.message)
        raise InvalidInput(message) from None
