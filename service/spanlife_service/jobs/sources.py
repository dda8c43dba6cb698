"""Where a request's references lead in the service."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from spanlife.core.binding import PinnedDataset
from spanlife.core.datasets import Kind
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.datasets.store import find_version, no_such_dataset
from spanlife_service.jobs.results import load_result, packed_result_size
from spanlife_service.problems import JobEnded, JobPending, NotFound
from spanlife_service.store.database import Database

# What the API's own process may check. Each takes some tens of milliseconds at most.
LIGHT_BODY_BYTES = 32 * 2**10
_LIGHT_ROWS = 2000
_LIGHT_PACKED_BYTES = 100_000


class TooHeavy(Exception):
    """The work is too much for the API's own process."""


@dataclass
class StoredSources:
    database: Database
    results: dict[str, tuple[str, Mapping[str, Any]]] = field(default_factory=dict)
    """Results already at hand. A worker starts with the copies made at submit, so their jobs may be long gone."""
    version_ids: set[int] = field(default_factory=set)
    """Of the dataset versions handed out."""
    light_only: bool = False
    """Raises TooHeavy rather than hand out a large dataset or result."""

    def dataset(self, name: str, version: int | None, kind: Kind) -> PinnedDataset:
        with self.database.read() as connection:
            found = find_version(connection, name, version)
        if found is None:
            raise InvalidInput(no_such_dataset(name, version))
        self.version_ids.add(found.id)
        about = found.about
        if self.light_only and about.rows > _LIGHT_ROWS:
            raise TooHeavy
        return PinnedDataset(name, about.version, about.kind, about.sha256, cache(partial(found.load, self.database)))

    def result(self, job_id: str) -> tuple[str, Mapping[str, Any]]:
        if job_id not in self.results:
            if self.light_only and packed_result_size(self.database, job_id) > _LIGHT_PACKED_BYTES:
                raise TooHeavy
            try:
                result = load_result(self.database, job_id)
            except (NotFound, JobPending, JobEnded) as error:
                raise InvalidInput(Message("job.not_usable", cause=error.message)) from None
            self.results[job_id] = result["provenance"]["analysis"], result
        return self.results[job_id]
