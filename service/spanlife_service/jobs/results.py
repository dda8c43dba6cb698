"""A job's stored request and result."""

import gzip
import json
from dataclasses import dataclass
from typing import Any, Self

import sqlalchemy as sa

from spanlife.core.job import PENDING, status_in_words
from spanlife.core.notices import Notice
from spanlife.execution import Outcome
from spanlife.messages import Lang, Message
from spanlife_service.jobs.store import get_job, no_such_job
from spanlife_service.problems import JobEnded, JobPending, NotFound
from spanlife_service.store.database import Database
from spanlife_service.store.parts import Part, Stored, insert_parts, pack_json, table_parts, unpack_json
from spanlife_service.store.tables import job_inputs, job_results, result_parts

_DIGEST_FIELDS = ("key_figures", "tables", "provenance", "changes")


@dataclass(frozen=True)
class PackedResult:
    """A result as it is stored."""

    digest: dict[str, Any]
    content: bytes
    parts: list[Part]
    request: bytes | None = None
    """The request as it ran, if the run added to the submitted one."""

    @classmethod
    def of(cls, outcome: Outcome, request: dict[str, Any] | None = None) -> Self:
        parts = [part for name, table in outcome.tables.items() for part in table_parts(name, table)]
        digest = {name: outcome.result.get(name) for name in _DIGEST_FIELDS}
        return cls(digest, pack_json(outcome.result), parts, None if request is None else pack_json(request))

    def insert(self, connection: sa.Connection, job_id: str) -> None:
        values = {"digest": self.digest, "content": self.content, "request": self.request}
        connection.execute(job_results.insert().values(job_id=job_id, **values))
        insert_parts(connection, result_parts.c.job_id, job_id, self.parts)


def packed_request(database: Database, job_id: str) -> bytes:
    as_run = sa.select(job_results.c.request).filter_by(job_id=job_id).scalar_subquery()
    query = sa.select(sa.func.coalesce(as_run, job_inputs.c.request)).where(job_inputs.c.job_id == job_id)
    with database.read() as connection:
        content: bytes | None = connection.scalar(query)
    if content is None:
        raise no_such_job(job_id)
    return content


def packed_result(database: Database, job_id: str) -> bytes:
    content: bytes = _result_column(database, job_id, job_results.c.content)
    return content


def packed_result_size(database: Database, job_id: str) -> int:
    """0 if there is no result."""
    with database.read() as connection:
        return connection.scalar(sa.select(sa.func.length(job_results.c.content)).filter_by(job_id=job_id)) or 0


def result_json(database: Database, job_id: str, lang: Lang) -> bytes:
    """With its warnings in `lang`. In English it is the stored bytes, which need no parsing."""
    if lang == "en":
        return gzip.decompress(packed_result(database, job_id))
    result = load_result(database, job_id)
    for stored in result["warnings"]:
        stored["message"] = Notice.model_validate(stored).text(lang)
    return json.dumps(result, ensure_ascii=False, separators=(",", ":")).encode()


def load_result(database: Database, job_id: str) -> dict[str, Any]:
    result: dict[str, Any] = unpack_json(packed_result(database, job_id))
    return result


def load_digest(database: Database, job_id: str) -> dict[str, Any]:
    digest: dict[str, Any] = _result_column(database, job_id, job_results.c.digest)
    return digest


def result_table(database: Database, job_id: str, name: str) -> Stored:
    names = list(load_digest(database, job_id)["tables"])
    if name not in names:
        raise NotFound(Message("job.no_table", job_id=job_id, name=name, names=names))
    return Stored(database, result_parts.c.job_id, job_id, name)


def _result_column(database: Database, job_id: str, column: sa.Column[Any]) -> Any:
    with database.read() as connection:
        job = get_job(connection, job_id)
        if job.status in PENDING:
            raise JobPending(Message("job.no_result_yet", job_id=job_id, status=status_in_words(job.status)))
        if job.error:
            raise JobEnded(Message("job.failed", job_id=job_id, cause=job.error.restored()))
        if job.status != "succeeded":
            raise JobEnded(Message("job.cancelled", job_id=job_id))
        value = connection.scalar(sa.select(column).where(job_results.c.job_id == job_id))
    if value is None:
        raise no_such_job(job_id)
    return value
