"""Where a request's references lead in the service."""

import threading
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from spanlife.core.binding import PinnedDataset
from spanlife.core.datasets import Kind
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.datasets.store import find_version, no_such_dataset
from spanlife_service.jobs.results import load_result
from spanlife_service.problems import JobEnded, JobPending, NotFound
from spanlife_service.store.database import Database

_LARGE_ROWS = 200_000
# Checking a request against a national inventory takes most of a gigabyte, so a process does one at a time.
_ONE_LARGE = threading.RLock()


@dataclass
class StoredSources:
    """Close it once the datasets that it handed out are no longer needed."""

    database: Database
    results: dict[str, tuple[str, Mapping[str, Any]]] = field(default_factory=dict)
    """Results already at hand. A worker starts with the copies made at submit, so their jobs may be long gone."""
    version_ids: set[int] = field(default_factory=set)
    """Of the dataset versions handed out."""
    _held: ExitStack = field(default_factory=ExitStack)

    def close(self) -> None:
        self._held.close()

    def dataset(self, name: str, version: int | None, kind: Kind) -> PinnedDataset:
        with self.database.read() as connection:
            found = find_version(connection, name, version)
        if found is None:
            raise InvalidInput(no_such_dataset(name, version))
        self.version_ids.add(found.id)
        about = found.about
        if about.rows > _LARGE_ROWS:
            self._held.enter_context(_ONE_LARGE)
        return PinnedDataset(name, about.version, about.kind, about.sha256, cache(partial(found.load, self.database)))

    def result(self, job_id: str) -> tuple[str, Mapping[str, Any]]:
        if job_id not in self.results:
            try:
                result = load_result(self.database, job_id)
            except (NotFound, JobPending, JobEnded) as error:
                raise InvalidInput(Message("job.not_usable", cause=error.message)) from None
            self.results[job_id] = result["provenance"]["analysis"], result
        return self.results[job_id]
