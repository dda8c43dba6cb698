"""Listing and deleting versions, and freeing what only they held.

Later versions may be built on a deleted version's layers. Its row is then marked as removed, and stays until they go.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from pydantic import ValidationError

from spanlife.core.references import DatasetRef
from spanlife.messages import Message
from spanlife_service.datasets.store import (
    DatasetVersion,
    StoredVersion,
    find_version,
    lock_dataset,
    no_such_dataset,
    require_match,
)
from spanlife_service.problems import InUse, NotFound
from spanlife_service.store.database import Database, now, take_lock
from spanlife_service.store.tables import (
    dataset_parts,
    dataset_tables,
    dataset_versions,
    job_datasets,
    schedules,
    upload_keys,
)

versions = dataset_versions.c

_BATCH = 20
_NAMED_JOBS = 3
_IS_STORED = versions.removed_at.is_(None)
_IS_USED = sa.exists().where(job_datasets.c.version_id == versions.id)


class ListedVersion(DatasetVersion):
    """A version, with what keeps it from being deleted."""

    latest: bool
    """Whether a request that names no version gets this one."""
    jobs: int
    """How many stored jobs use it."""
    schedules: list[str]
    """The schedules whose request names it by its number."""
    stored_bytes: int
    """What its upload added to the database: the compressed file, and its rows, which later versions may share."""


def list_versions(database: Database, name: str, before: int | None, limit: int) -> list[ListedVersion]:
    """Newest first."""
    jobs = sa.select(sa.func.count()).where(job_datasets.c.version_id == versions.id)
    size = sa.select(sa.func.sum(sa.func.length(dataset_parts.c.content)))
    size = size.where(dataset_parts.c.version_id == versions.id)
    stored = (versions.name == name) & _IS_STORED
    query = sa.select(dataset_versions, jobs.label("jobs"), size.label("size")).where(stored)
    if before is not None:
        query = query.where(versions.version < min(before, 2**31 - 1))
    with database.read() as connection:
        if not connection.scalar(sa.select(sa.exists().where(stored))):
            raise NotFound(Message("dataset.not_found", name=name))
        rows = connection.execute(query.order_by(versions.version.desc()).limit(limit)).mappings().all()
        latest, named = find_version(connection, name), _named_by_schedules(connection)
    return [
        ListedVersion(
            **dict(StoredVersion.of(row).about),
            latest=latest is not None and latest.id == row["id"],
            jobs=row["jobs"],
            schedules=named.get((name, row["version"]), []),
            stored_bytes=row["size"],
        )
        for row in rows
    ]


def delete_version(database: Database, name: str, version: int) -> None:
    with database.write() as connection:
        take_lock(connection, "queue")  # No job or schedule can come to use it meanwhile.
        _lock_removal(connection)
        found = find_version(connection, name, version)
        if found is None:
            raise NotFound(no_such_dataset(name, version))
        if found == find_version(connection, name):
            raise InUse(Message("dataset.version_is_latest", name=name, version=version))
        if names := _named_by_schedules(connection).get((name, version)):
            raise InUse(Message("dataset.version_in_schedules", name=name, version=version, names=names))
        users = sa.select(job_datasets.c.job_id).filter_by(version_id=found.id).order_by(job_datasets.c.job_id)
        if job_ids := connection.scalars(users).all():
            raise InUse(
                Message(
                    "dataset.version_in_jobs", name=name, version=version, count=len(job_ids), ids=job_ids[:_NAMED_JOBS]
                )
            )
        _remove(connection, [found.id], [name])


def delete_old_versions(database: Database, days: float) -> int:
    """One batch of those that a newer version replaced longer ago, and that no job or schedule uses."""
    with database.read() as connection:
        if not _old_versions(connection, days):
            return 0
    with database.write() as connection:
        take_lock(connection, "queue")
        _lock_removal(connection)
        old = _old_versions(connection, days)
        _remove(connection, list(old), set(old.values()))
    return len(old)


def _old_versions(connection: sa.Connection, days: float) -> dict[int, str]:
    """By ID, the name of each."""
    newest = sa.select(versions.name, sa.func.max(versions.version).label("version")).group_by(versions.name)
    replacing = newest.where(versions.created_at < now(connection) - timedelta(days=days)).subquery()
    is_replaced = (replacing.c.name == versions.name) & (replacing.c.version > versions.version)
    query = sa.select(versions.id, versions.name, versions.version).join(replacing, is_replaced)
    named = _named_by_schedules(connection)
    rows = connection.execute(query.where(_IS_STORED, ~_IS_USED).order_by(versions.id).limit(_BATCH + len(named)))
    return {row.id: row.name for row in rows if (row.name, row.version) not in named}


def delete_dataset(database: Database, name: str, if_match: str | None) -> None:
    with database.write() as connection:
        lock_dataset(connection, name)
        _lock_removal(connection)
        latest = find_version(connection, name)
        if latest is None:
            raise NotFound(Message("dataset.not_found", name=name))
        require_match(if_match, name, latest.about.version)
        ids = sa.select(versions.id).filter_by(name=name)
        connection.execute(upload_keys.delete().where(upload_keys.c.version_id.in_(ids)))
        connection.execute(dataset_versions.update().filter_by(name=name).values(deleted=True))
        purge_unused(connection)
        _free(connection, name)


def purge_unused(connection: sa.Connection) -> None:
    """Removes the versions of deleted datasets that no job uses."""
    _lock_removal(connection)
    doomed: Any = sa.select(versions.id, versions.name).where(versions.deleted, _IS_STORED).order_by(versions.id)
    # Locked first, so that the check below sees any job that was pinning one of them.
    if connection.execute(doomed.with_for_update()).all():
        unused = connection.execute(doomed.where(~_IS_USED)).all()
        _remove(connection, [row.id for row in unused], {row.name for row in unused})


def _lock_removal(connection: sa.Connection) -> None:
    """Two removals side by side would each leave a shared layer for the other's version."""
    take_lock(connection, "removal")


def _remove(connection: sa.Connection, ids: list[int], names: Collection[str]) -> None:
    for version_id in ids:
        connection.execute(dataset_versions.update().filter_by(id=version_id).values(removed_at=now(connection)))
        connection.execute(dataset_parts.delete().filter_by(version_id=version_id, name="original"))
    for name in names:
        _free(connection, name)


def _free(connection: sa.Connection, name: str) -> None:
    """Deletes the layers of removed versions that no stored version is built on, and then the versions' rows."""
    tables = dataset_tables.c
    query = sa.select(tables.version_id, tables.name, tables.below, versions.removed_at)
    rows = connection.execute(query.join_from(dataset_tables, dataset_versions).where(versions.name == name)).all()
    needed = {(owner, row.name) for row in rows if row.removed_at is None for owner in row.below}
    for row in rows:
        if row.removed_at is not None and (row.version_id, row.name) not in needed:
            for table in (dataset_parts, dataset_tables):
                connection.execute(table.delete().filter_by(version_id=row.version_id, name=row.name))
    # A key must go on answering: its rows are still in the dataset, and a retry would add them again.
    is_needed = (sa.exists().where(table.c.version_id == versions.id) for table in (dataset_tables, upload_keys))
    connection.execute(dataset_versions.delete().where(versions.name == name, ~_IS_STORED, ~sa.or_(*is_needed)))


def _named_by_schedules(connection: sa.Connection) -> dict[tuple[str, int | None], list[str]]:
    named: dict[tuple[str, int | None], list[str]] = {}
    for name, request in connection.execute(sa.select(schedules.c.name, schedules.c.request).order_by("name")):
        for pin in {(ref.dataset, ref.version) for ref in _numbered_references(request)}:
            named.setdefault(pin, []).append(name)
    return named


def _numbered_references(value: object) -> Iterator[DatasetRef]:
    """From a request's JSON, so that one which this release would refuse still keeps its data."""
    if isinstance(value, dict) and "dataset" in value and value.get("version") is not None:
        with suppress(ValidationError):
            yield DatasetRef(dataset=value["dataset"], version=value["version"])
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _numbered_references(item)
