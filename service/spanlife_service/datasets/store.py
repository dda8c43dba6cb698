"""Dataset versions in SQL: finding, loading and deleting them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import sqlalchemy as sa

from spanlife.core.datasets import Dataset, ReadOptions, ReadReport
from spanlife.messages import Lang, Message
from spanlife_service.problems import NotFound, VersionMismatch
from spanlife_service.store.database import Database, take_lock
from spanlife_service.store.parts import Stored
from spanlife_service.store.tables import dataset_names, dataset_parts, dataset_versions, job_datasets

versions = dataset_versions.c


class DatasetVersion(ReadReport):
    """One version of a dataset, and how its upload was read."""

    name: str
    version: int
    sha256: str
    """Of the file. After an append: of the previous version's hash followed by the new file's, both in hex."""
    appended: bool
    options: ReadOptions
    created_at: datetime

    def in_language(self, lang: Lang) -> Self:
        return self.model_copy(update={"warnings": [notice.in_language(lang) for notice in self.warnings]})


@dataclass(frozen=True)
class StoredVersion:
    id: int
    upload_sha256: str
    about: DatasetVersion

    @classmethod
    def of(cls, row: sa.RowMapping) -> Self:
        return cls(row["id"], row["upload_sha256"], DatasetVersion.model_validate({**row, **row["report"]}))

    def part(self, database: Database, name: str) -> Stored:
        return Stored(database, dataset_parts.c.version_id, self.id, name)

    def load(self, database: Database) -> Dataset:
        with database.read() as connection:
            names = sa.select(dataset_parts.c.name).where(dataset_parts.c.version_id == self.id)
            parts = set(connection.scalars(names))
        report = ReadReport.model_validate(self.about.model_dump())
        tables = {name: self.part(database, name).whole() for name in ("assets", "endings") if name in parts}
        return Dataset(self.part(database, "rows").whole(), report, self.about.sha256, **tables)


def find_version(connection: sa.Connection, name: str, version: int | None = None) -> StoredVersion | None:
    """The latest by default. By its number, a version that a job keeps is found after its dataset's deletion too."""
    wanted = ~versions.deleted if version is None else versions.version == version
    query = dataset_versions.select().where(versions.name == name, wanted).order_by(versions.version.desc()).limit(1)
    row = connection.execute(query).mappings().first()
    return None if row is None else StoredVersion.of(row)


def get_version(database: Database, name: str, version: int | None = None) -> StoredVersion:
    with database.read() as connection:
        found = find_version(connection, name, version)
    if found is None:
        raise NotFound(no_such_dataset(name, version))
    return found


def no_such_dataset(name: str, version: int | None = None) -> Message:
    if version is None:
        return Message("dataset.upload_first", name=name)
    return Message("dataset.no_version", version=version, name=name)


def list_latest(database: Database, after: str | None, limit: int) -> list[DatasetVersion]:
    latest = (versions.name == dataset_names.c.name) & (versions.version == dataset_names.c.last_version)
    query = (
        dataset_versions.select().join(dataset_names, latest).where(~versions.deleted, versions.name > (after or ""))
    )
    with database.read() as connection:
        rows = connection.execute(query.order_by(versions.name).limit(limit)).mappings()
        return [StoredVersion.of(row).about for row in rows]


def etag(version: int) -> str:
    return f'"{version}"'


def require_match(if_match: str | None, name: str, *acceptable: int) -> None:
    if if_match is None:
        return
    wanted = {tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")}
    if not acceptable:
        raise VersionMismatch(Message("dataset.nothing_to_match", name=name))
    if not wanted & {"*", *map(str, acceptable)}:
        raise VersionMismatch(Message("dataset.version_mismatch", name=name, version=acceptable[0]))


def lock_dataset(connection: sa.Connection, name: str) -> None:
    take_lock(connection, f"dataset:{name}")


def delete_dataset(database: Database, name: str, if_match: str | None) -> None:
    with database.write() as connection:
        lock_dataset(connection, name)
        latest = find_version(connection, name)
        if latest is None:
            raise NotFound(Message("dataset.not_found", name=name))
        require_match(if_match, name, latest.about.version)
        connection.execute(dataset_versions.update().where(versions.name == name).values(deleted=True))
        purge_unused(connection)


def purge_unused(connection: sa.Connection) -> None:
    """Removes the versions of deleted datasets that no job uses."""
    # Locked first, so that the check below sees any job that was pinning one of them.
    locked: Any = sa.select(versions.id).where(versions.deleted).order_by(versions.id).with_for_update()
    if connection.scalars(locked).all():
        used = sa.exists().where(job_datasets.c.version_id == versions.id)
        connection.execute(dataset_versions.delete().where(versions.deleted, ~used))
