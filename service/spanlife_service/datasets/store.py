"""Dataset versions in SQL: finding and loading them."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Self

import sqlalchemy as sa

from spanlife.core.datasets import Dataset, ReadOptions, ReadReport
from spanlife.messages import Lang, Message
from spanlife_service.problems import NotFound, VersionMismatch
from spanlife_service.store.database import Database, take_lock
from spanlife_service.store.parts import Stored
from spanlife_service.store.tables import dataset_names, dataset_parts, dataset_versions

if TYPE_CHECKING:
    from spanlife_service.datasets.layers import StoredTables

versions = dataset_versions.c

READER_EDITION = 2
"""Rises when the readers get more out of a file of records than they did. Release 0.1's were the first."""


class DatasetVersion(ReadReport):
    """One version of a dataset, and how its upload was read."""

    name: str
    """The dataset's name."""
    version: int
    """Counts the dataset's uploads, from 1."""
    sha256: str
    """Of the file. After an append: of the previous version's hash followed by the new file's, both in hex."""
    appended: bool
    """Whether the upload was added to the version before, and did not replace it."""
    options: ReadOptions
    """The reading options of this upload."""
    created_at: datetime
    """When it was uploaded."""

    def in_language(self, lang: Lang) -> Self:
        return self.model_copy(update={"warnings": [notice.in_language(lang) for notice in self.warnings]})


@dataclass(frozen=True)
class StoredVersion:
    id: int
    upload_sha256: str
    about: DatasetVersion
    reader_edition: int = READER_EDITION

    @classmethod
    def of(cls, row: sa.RowMapping) -> Self:
        about = DatasetVersion.model_validate({**row, **row["report"]})
        return cls(row["id"], row["upload_sha256"], about, row["report"].get("reader_edition", 1))

    def part(self, database: Database, name: str) -> Stored:
        return Stored(database, dataset_parts.c.version_id, self.id, name)

    def tables(self, database: Database) -> "StoredTables":
        from spanlife_service.datasets.layers import StoredTables

        return StoredTables(database, self.id, ReadReport.model_validate(self.about.model_dump()), self.about.sha256)

    def load(self, database: Database) -> Dataset:
        return self.tables(database).dataset().whole()


def find_version(connection: sa.Connection, name: str, version: int | None = None) -> StoredVersion | None:
    """The latest by default. By its number, a version that a job keeps is found after its dataset's deletion too."""
    wanted = ~versions.deleted if version is None else versions.version == version
    query = dataset_versions.select().where(versions.name == name, wanted, versions.removed_at.is_(None))
    row = connection.execute(query.order_by(versions.version.desc()).limit(1)).mappings().first()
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
