"""An uploaded file becomes a dataset's next version, whole or not at all."""

import hashlib
import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from spanlife.core.datasets import Kind, ReadOptions, ReadReport
from spanlife.core.errors import InvalidInput
from spanlife.core.notices import warning
from spanlife.core.progress import Progress
from spanlife.messages import Message
from spanlife.readers.reading import append, read_file
from spanlife_service.datasets import store
from spanlife_service.datasets.packed import PackedTable
from spanlife_service.datasets.store import DatasetVersion, StoredVersion
from spanlife_service.problems import NotFound, Unavailable
from spanlife_service.sandbox.process import Sandbox
from spanlife_service.store.database import Database, now, shared_database, take_lock
from spanlife_service.store.parts import Part, file_parts, insert_parts
from spanlife_service.store.tables import dataset_names, dataset_parts, dataset_versions, upload_keys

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
    idempotency_key: str | None = None
    job_memory_mb: float = math.inf

    @property
    def fingerprint(self) -> str:
        """What a retry has in common with its first try."""
        asked = [self.name, self.sha256, self.append, self.options.model_dump(mode="json", exclude_defaults=True)]
        return hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class _Read:
    report: ReadReport
    sha256: str
    original: list[Part]
    tables: list[PackedTable]


def store_upload(database: Database, upload: Upload, sandbox: Sandbox) -> tuple[DatasetVersion, bool]:
    """The version that holds the upload, and whether it is new."""
    for _ in range(_MAX_TRIES):
        with database.read() as connection:
            # In this order, so that a first try which ends in between is not taken for somebody else's upload.
            latest, first_try = store.find_version(connection, upload.name), _made_by_key(connection, upload)
        if first_try is not None:
            return first_try, False
        if latest is None and upload.append:
            raise NotFound(store.no_such_dataset(upload.name))
        kind = _kind(upload, latest)
        if latest is not None and _repeats(upload, latest):
            # A retry still names the version before the one that its first try made.
            store.require_match(upload.if_match, upload.name, latest.about.version, latest.about.version - 1)
            if upload.idempotency_key is None or _commit(database, upload, latest, None):
                return latest.about, False
            continue
        store.require_match(upload.if_match, upload.name, *([latest.about.version] if latest else []))
        try:
            read = sandbox.call(_read, database.url, upload, kind, latest if upload.append else None)
        except NotFound:  # The version that it was appending to has been deleted since.
            continue
        if stored := _commit(database, upload, latest, read):
            return stored.about, True
    raise Unavailable(Message("dataset.contended", name=upload.name))


def _commit(
    database: Database, upload: Upload, latest: StoredVersion | None, read: _Read | None
) -> StoredVersion | None:
    """Reading takes too long to hold a lock. So if another upload came first, this does nothing and returns None."""
    with database.write() as connection:
        store.lock_dataset(connection, upload.name)
        if upload.idempotency_key is not None:
            take_lock(connection, "upload keys")
        if store.find_version(connection, upload.name) != latest or _made_by_key(connection, upload):
            return None
        stored = latest if read is None else _insert(connection, upload, read)
        if stored is not None and upload.idempotency_key is not None:
            key = {"key": upload.idempotency_key, "fingerprint": upload.fingerprint, "version_id": stored.id}
            connection.execute(upload_keys.insert().values(key))
        return stored


def _made_by_key(connection: sa.Connection, upload: Upload) -> DatasetVersion | None:
    if upload.idempotency_key is None:
        return None
    query = sa.select(dataset_versions, upload_keys.c.fingerprint).join_from(dataset_versions, upload_keys)
    row = connection.execute(query.where(upload_keys.c.key == upload.idempotency_key)).mappings().first()
    if row is None:
        return None
    about = StoredVersion.of(row).about
    if row["fingerprint"] != upload.fingerprint or upload.kind not in (None, about.kind):
        raise InvalidInput(Message("job.key_reused"))
    return about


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
    from spanlife.readers.layered import LayeredDataset
    from spanlife_service.datasets.layers import loading_mb, pack

    content, below = upload.file.read_bytes(), previous.tables(shared_database(url)) if previous else None
    with ThreadPoolExecutor(1) as beside:
        original = beside.submit(file_parts, "original", content)
        added = read_file(content, kind, upload.options)
    del content
    dataset = LayeredDataset.of(added) if below is None else append(below.dataset(), added)
    del added
    if previous and previous.about.options.missing and not upload.options.missing:
        dataset.report.warnings.append(warning("options_differ"))
    if (needed := loading_mb(dataset.tables["rows"])) > upload.job_memory_mb:
        dataset.report.warnings.append(warning("large_dataset", needed=needed, limit=upload.job_memory_mb))
    return _Read(dataset.report, dataset.sha256, original.result(), pack(dataset, below))


def _insert(connection: sa.Connection, upload: Upload, read: _Read) -> StoredVersion:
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
    insert_parts(connection, dataset_parts.c.version_id, stored.id, read.original)
    for table in read.tables:
        table.insert(connection, stored.id)
    return stored
