"""An uploaded file becomes a dataset's next version, whole or not at all."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from spanlife.core.datasets import Kind, ReadOptions, ReadReport
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import warning
from spanlife.core.progress import Progress
from spanlife.messages import Message
from spanlife.readers.reading import read_file
from spanlife_service.datasets import store
from spanlife_service.datasets.store import DatasetVersion, StoredVersion
from spanlife_service.problems import NotFound, Unavailable
from spanlife_service.sandbox.process import Sandbox
from spanlife_service.store.database import Database, now, shared_database
from spanlife_service.store.parts import Part, file_parts, insert_parts, table_parts
from spanlife_service.store.tables import dataset_names, dataset_parts, dataset_versions

_MAX_TRIES = 50


@dataclass(frozen=True)
class Upload:
    name: str
    file: Path
    sha256: str
    kind: Kind | None
    options: ReadOptions
    append: bool
    if_match: str | None


@dataclass(frozen=True)
class _Read:
    report: ReadReport
    sha256: str
    parts: list[Part]


def store_upload(database: Database, upload: Upload, sandbox: Sandbox) -> tuple[DatasetVersion, bool]:
    """The version that holds the upload, and whether it is new."""
    for _ in range(_MAX_TRIES):
        with database.read() as connection:
            latest = store.find_version(connection, upload.name)
        if latest is None and upload.append:
            raise NotFound(store.no_such_dataset(upload.name))
        kind = _kind(upload, latest)
        if latest is not None and _repeats(upload, latest):
            # A retry still names the version before the one that its first try made.
            store.require_match(upload.if_match, upload.name, latest.about.version, latest.about.version - 1)
            return latest.about, False
        store.require_match(upload.if_match, upload.name, *([latest.about.version] if latest else []))
        read = sandbox.call(_read, database.url, upload, kind, latest if upload.append else None)
        with database.write() as connection:
            store.lock_dataset(connection, upload.name)
            # Reading takes too long to hold a lock. If another upload came first, read again on top of it.
            if store.find_version(connection, upload.name) == latest:
                return _insert(connection, upload, read), True
    raise Unavailable(Message("dataset.contended", name=upload.name))


def _kind(upload: Upload, latest: StoredVersion | None) -> Kind:
    if latest is None:
        if upload.kind is None:
            raise InvalidInput(Message("dataset.kind_needed"), "kind")
        return upload.kind
    if upload.kind not in (None, latest.about.kind):
        raise InvalidInput(Message("dataset.other_kind", name=upload.name, kind=latest.about.kind), "kind")
    return latest.about.kind


def _repeats(upload: Upload, latest: StoredVersion) -> bool:
    if latest.reader_edition < store.READER_EDITION and latest.about.assets is not None:
        return False  # Read again, the file gives columns that the stored records lack.
    same_file = (upload.sha256, upload.options) == (latest.upload_sha256, latest.about.options)
    # Putting the file that was last appended is no retry: it drops the rows that came before.
    return same_file and (upload.append or not latest.about.appended)


def _read(url: str, upload: Upload, kind: Kind, previous: StoredVersion | None, _: Progress) -> _Read:
    """Runs in the sandbox."""
    content = upload.file.read_bytes()
    with ThreadPoolExecutor(1) as beside:
        original = beside.submit(file_parts, "original", content)
        dataset = read_file(content, kind, upload.options, previous.load(shared_database(url)) if previous else None)
    parts = [*original.result(), *table_parts("rows", dataset.rows)]
    for name, table in (("assets", dataset.assets), ("endings", dataset.endings)):
        if table is not None:
            parts += table_parts(name, table)
    if previous and previous.about.options.missing and not upload.options.missing:
        dataset.report.warnings.append(warning("options_differ"))
    return _Read(dataset.report, dataset.sha256, parts)


def _insert(connection: sa.Connection, upload: Upload, read: _Read) -> DatasetVersion:
    counter = dataset_names.c.last_version
    advance = dataset_names.update().where(dataset_names.c.name == upload.name).values(last_version=counter + 1)
    version = connection.scalar(advance.returning(counter))
    if version is None:
        version = 1
        connection.execute(dataset_names.insert().values(name=upload.name, last_version=version))
    insert = dataset_versions.insert().values(
        name=upload.name,
        version=version,
        sha256=read.sha256,
        upload_sha256=upload.sha256,
        appended=upload.append,
        options=upload.options.model_dump(mode="json", exclude_defaults=True),
        report=read.report.model_dump(mode="json") | {"reader_edition": store.READER_EDITION},
        created_at=now(connection),
        deleted=False,
    )
    stored = StoredVersion.of(connection.execute(insert.returning(dataset_versions)).mappings().one())
    insert_parts(connection, dataset_parts.c.version_id, stored.id, read.parts)
    return stored.about
