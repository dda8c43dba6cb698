"""The SQL tables. A change here needs a new migration; a test compares the two."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa


class Moment(sa.TypeDecorator[datetime]):
    """An instant, read back in UTC from either database."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


SERIAL = sa.BigInteger().with_variant(sa.Integer, "sqlite")
JSON = sa.JSON(none_as_null=True)

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _required(name: str, kind: Any, *extras: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *extras, nullable=False)


def _job_key() -> sa.Column[str]:
    return sa.Column("job_id", sa.String, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


def _parts(name: str, owner: sa.Column[Any]) -> sa.Table:
    """Tables and files, cut into pieces that can be read one at a time. See parts.py."""
    return sa.Table(
        name,
        metadata,
        owner,
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("start", sa.BigInteger, primary_key=True),
        _required("content", sa.LargeBinary),
    )


# A row outlives its dataset, so that version numbers are never used twice.
dataset_names = sa.Table(
    "dataset_names",
    metadata,
    sa.Column("name", sa.String, primary_key=True),
    _required("last_version", sa.Integer),
)

dataset_versions = sa.Table(
    "dataset_versions",
    metadata,
    sa.Column("id", SERIAL, primary_key=True),
    _required("name", sa.String),
    _required("version", sa.Integer),
    _required("sha256", sa.String),
    _required("upload_sha256", sa.String),
    _required("appended", sa.Boolean),
    _required("options", JSON),
    _required("report", JSON),
    _required("created_at", Moment),
    # Its dataset was deleted; it stays while a job uses it.
    _required("deleted", sa.Boolean),
    # It can no longer be read. The row stays while other versions are built on its layers, or a key names it.
    sa.Column("removed_at", Moment),
    sa.UniqueConstraint("name", "version"),
    sqlite_autoincrement=True,
)

dataset_parts = _parts(
    "dataset_parts",
    sa.Column("version_id", SERIAL, sa.ForeignKey("dataset_versions.id", ondelete="CASCADE"), primary_key=True),
)

# How a version's table is made of layers. See datasets/layers.py.
dataset_tables = sa.Table(
    "dataset_tables",
    metadata,
    sa.Column("version_id", SERIAL, sa.ForeignKey("dataset_versions.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("name", sa.String, primary_key=True),
    # The IDs of the versions whose layers lie below its own, the oldest first.
    _required("below", JSON),
    # Its own layer: for each of its parts, the number of rows and the first and last asset. Empty if it has none.
    _required("pieces", JSON),
    # The whole table: for each run, its first asset and the number of rows.
    _required("runs", JSON),
)

upload_keys = sa.Table(
    "upload_keys",
    metadata,
    sa.Column("key", sa.String, primary_key=True),
    _required("fingerprint", sa.String),
    sa.Column(
        "version_id", SERIAL, sa.ForeignKey("dataset_versions.id", ondelete="CASCADE"), nullable=False, index=True
    ),
)

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("position", SERIAL, primary_key=True),
    sa.Column("id", sa.String, nullable=False, unique=True),
    _required("analysis", sa.String),
    _required("status", sa.String),
    # Nobody is waiting for it, so it runs after the jobs that somebody is waiting for.
    _required("background", sa.Boolean),
    _required("progress", sa.Double),
    _required("attempts", sa.Integer),
    _required("created_at", Moment),
    sa.Column("started_at", Moment),
    sa.Column("finished_at", Moment),
    sa.Column("error", JSON),
    sa.Column("published_at", Moment),
    sa.Column("lease_id", sa.String),
    sa.Column("lease_until", Moment),
    _required("fingerprint", sa.String),
    sa.Column("schedule", sa.String),
    sa.Column("slot", Moment),
    sa.Column("label", sa.String),
    # Copies of what `job_datasets` and the result say, so that a poll or a list reads this table alone.
    sa.Column("datasets", JSON, default=[]),
    sa.Column("key_figures", JSON),
    sa.UniqueConstraint("schedule", "slot"),
    sa.Index(None, "status", "background", "position"),
    sa.Index(None, "status", "position"),
    sa.Index(None, "analysis", "position"),
    sa.Index(None, "analysis", "status", "position"),
    sa.Index(None, "schedule", "position"),
    sa.Index(None, "schedule", "status", "position"),
    sa.Index(None, "finished_at"),
    sa.Index(None, "label", "position"),
    sqlite_autoincrement=True,
)

# Several keys name one job when runs of a schedule join it.
idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("key", sa.String, primary_key=True),
    _required("fingerprint", sa.String),
    sa.Column("job_id", sa.String, sa.ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False, index=True),
)

job_inputs = sa.Table(
    "job_inputs",
    metadata,
    _job_key(),
    _required("request", sa.LargeBinary),
    _required("borrowed", sa.LargeBinary),
)

job_datasets = sa.Table(
    "job_datasets",
    metadata,
    _job_key(),
    sa.Column("version_id", SERIAL, sa.ForeignKey("dataset_versions.id"), primary_key=True, index=True),
)

job_results = sa.Table(
    "job_results",
    metadata,
    _job_key(),
    # The result's small fields, for those who need no more.
    _required("digest", JSON),
    _required("content", sa.LargeBinary),
    # The request as it ran, where that differs from the submitted one. A backup needs BLOBs never to be rewritten.
    sa.Column("request", sa.LargeBinary),
)

result_parts = _parts("result_parts", _job_key())

schedules = sa.Table(
    "schedules",
    metadata,
    sa.Column("name", sa.String, primary_key=True),
    _required("cron", sa.String),
    _required("timezone", sa.String),
    _required("analysis", sa.String),
    _required("next_run_at", Moment),
    _required("updated_at", Moment),
    _required("borrowed_jobs", JSON),
    _required("request", JSON),
)

api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("name", sa.String, primary_key=True),
    sa.Column("sha256", sa.String, nullable=False, unique=True),
    _required("scope", sa.String),
    _required("created_at", Moment),
    sa.Column("revoked_at", Moment),
)

webhooks = sa.Table(
    "webhooks",
    metadata,
    sa.Column("name", sa.String, primary_key=True),
    _required("url", sa.String),
    # Not a hash, as a key's is, since it is needed to sign.
    _required("secret", sa.String),
    _required("created_at", Moment),
    sa.Column("delivered_at", Moment),
    sa.Column("failed_at", Moment),
    sa.Column("failure", sa.String),
    _required("given_up", sa.Integer),
)

# Messages not yet delivered. One outlives its job, which may be deleted while the receiver is down.
webhook_outbox = sa.Table(
    "webhook_outbox",
    metadata,
    sa.Column("id", sa.String, primary_key=True),
    _required("webhook", sa.String, sa.ForeignKey("webhooks.name", ondelete="CASCADE")),
    _required("job_id", sa.String),
    _required("body", sa.LargeBinary),
    _required("attempts", sa.Integer),
    _required("due_at", Moment),
    sa.Index(None, "webhook", "due_at"),
)
