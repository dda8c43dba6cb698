"""The parts of a request that point outside it: at a dataset, or at an earlier job's result."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import ConfigDict, Discriminator, Field, PrivateAttr, StringConstraints, Tag

from spanlife.core.datasets import Dataset, DatasetName, Kind
from spanlife.core.schema import Input
from spanlife.messages import Message


class DatasetRef(Input):
    """A stored dataset. A subclass names the kind that it takes."""

    kind: ClassVar[Kind]

    dataset: DatasetName
    """The name under which it was uploaded."""
    version: Annotated[int, Field(ge=1, lt=2**31)] | None = None
    """The latest by default."""

    _load: Callable[[], Dataset] = PrivateAttr()

    # Forms that are made from the schema offer only the datasets that fit.
    model_config = ConfigDict(json_schema_extra=lambda schema, model: schema.update({"x-kind": model.kind}))

    @property
    def data(self) -> Dataset:
        return self._load()


class JobRef(Input):
    """An earlier job's result. A subclass names the analyses that can supply it, and the fields that it takes."""

    analyses: ClassVar[tuple[str, ...]]
    takes: ClassVar[tuple[str, ...]]

    job_id: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9._-]+$", max_length=100)]
    """The ID of a job that has succeeded."""

    _taken: Mapping[str, Any] = PrivateAttr()

    model_config = ConfigDict(json_schema_extra=lambda schema, model: schema.update({"x-analyses": [*model.analyses]}))

    @property
    def taken(self) -> Mapping[str, Any]:
        """The fields in `takes`, and `warnings`, as JSON values."""
        return self._taken


# Tags for a field that takes several shapes, so that only the errors of the shape that was meant are reported:
#   Annotated[Annotated[list[Member], ROWS] | Annotated[MembersRef, DATASET], by_shape(Message("shape.members"))]
ROWS, DATASET, JOB, INLINE = Tag("<rows>"), Tag("<dataset>"), Tag("<job>"), Tag("<inline>")


def by_shape(expected: Message) -> Discriminator:
    """`expected` has no parameters, as Pydantic carries only its ID."""
    return Discriminator(_shape, custom_error_type=expected.id, custom_error_message=str(expected))


def _shape(value: object) -> str | None:
    if isinstance(value, list | tuple):
        return ROWS.tag
    keys = value if isinstance(value, dict) else ()
    if isinstance(value, DatasetRef) or "dataset" in keys:
        return DATASET.tag
    if isinstance(value, JobRef) or "job_id" in keys:
        return JOB.tag
    return INLINE.tag if isinstance(value, dict | Input) else None
