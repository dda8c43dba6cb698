"""Pins a request: ties its references to data, fixes its date, and runs its checks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Protocol

from spanlife.core.datasets import Dataset, Kind
from spanlife.core.errors import InvalidInput, Path, located
from spanlife.core.references import DatasetRef, JobRef
from spanlife.core.schema import Input
from spanlife.messages import Message


@dataclass(frozen=True)
class PinnedDataset:
    name: str
    version: int
    kind: Kind
    sha256: str
    load: Callable[[], Dataset]


class Sources(Protocol):
    """Where references lead: the SQL store in the service, the caller's own values in a notebook."""

    def dataset(self, name: str, version: int | None, kind: Kind) -> PinnedDataset:
        """Raises InvalidInput if there is none. `kind` is the kind that the request expects."""

    def result(self, job_id: str) -> tuple[str, Mapping[str, Any]]:
        """The analysis and the result of a job that succeeded. Raises InvalidInput if there is none."""


@dataclass
class Pins:
    """Everything outside a request that its numbers depend on."""

    datasets: dict[tuple[str, int], PinnedDataset] = field(default_factory=dict)
    borrowed: dict[str, tuple[str, dict[str, Any]]] = field(default_factory=dict)
    """By job ID: its analysis, and the fields taken from its result."""
    seed: int | None = None
    as_of: date | None = None


def bind(request: Input, sources: Sources, today: date, *, check: bool = True) -> Pins:
    """Makes `request` ready to run, in place. Dumped afterwards, it names every version and date.

    Without `check` it only pins, and loads no dataset.
    """
    pins = Pins()
    found: dict[tuple[str, int | None], PinnedDataset] = {}
    parts = list(_parts(request, ()))
    for path, part in parts:
        fields = vars(part)
        if isinstance(part, DatasetRef):
            with located(*path, "dataset"):
                _bind_dataset(part, sources, found, pins)
        elif isinstance(part, JobRef):
            with located(*path, "job_id"):
                _bind_job(part, sources, pins)
        if "as_of" in fields:
            pins.as_of = fields["as_of"] or today
            setattr(part, "as_of", pins.as_of)  # noqa: B010 (the field is known only by name)
        if fields.get("seed") is not None:
            pins.seed = fields["seed"]
    for path, part in parts if check else ():
        with located(*path):
            part.check()
    return pins


def _bind_dataset(
    ref: DatasetRef, sources: Sources, found: dict[tuple[str, int | None], PinnedDataset], pins: Pins
) -> None:
    key = (ref.dataset, ref.version)
    if key not in found:
        found[key] = sources.dataset(ref.dataset, ref.version, ref.kind)
    pinned = pins.datasets.setdefault((ref.dataset, found[key].version), found[key])
    if pinned.kind != ref.kind:
        raise InvalidInput(Message("request.dataset_kind", name=ref.dataset, kind=pinned.kind, expected=ref.kind))
    ref.version, ref._load = pinned.version, pinned.load


def _bind_job(ref: JobRef, sources: Sources, pins: Pins) -> None:
    analysis, result = sources.result(ref.job_id)
    if analysis not in ref.analyses:
        raise InvalidInput(Message("request.job_analysis", job_id=ref.job_id, analysis=analysis, expected=ref.analyses))
    ref._taken = {name: result.get(name) for name in (*ref.takes, "warnings")}
    pins.borrowed.setdefault(ref.job_id, (analysis, {}))[1].update(ref._taken)


def _parts(value: object, path: Path) -> Iterator[tuple[Path, Input]]:
    """Every model in a request, inner ones first."""
    if isinstance(value, Input):
        yield from _parts(vars(value), path)
        yield path, value
    elif isinstance(value, dict | list | tuple):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, Input | dict | list | tuple):
                yield from _parts(item, (*path, step))
