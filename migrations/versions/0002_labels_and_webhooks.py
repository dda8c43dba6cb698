"""What a list of jobs shows, the request as it ran, and webhooks with their outbox."""

from collections import defaultdict

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

MOMENT = sa.DateTime(timezone=True)
BATCH = 500


def upgrade() -> None:
    op.add_column("jobs", sa.Column("label", sa.String(), nullable=True))
    op.add_column("jobs", sa.Column("datasets", sa.JSON(), nullable=True))
    op.add_column("jobs", sa.Column("key_figures", sa.JSON(), nullable=True))
    op.add_column("job_results", sa.Column("request", sa.LargeBinary(), nullable=True))
    op.create_index("ix_jobs_label_position", "jobs", ["label", "position"])
    _describe_stored_jobs(op.get_bind())
    op.create_table(
        "webhooks",
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("url", sa.String(), nullable=False),
        sa.Column("secret", sa.String(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("delivered_at", MOMENT, nullable=True),
        sa.Column("failed_at", MOMENT, nullable=True),
        sa.Column("failure", sa.String(), nullable=True),
        sa.Column("given_up", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_webhooks"),
    )
    op.create_table(
        "webhook_outbox",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("webhook", sa.String(), nullable=False),
        sa.Column("job_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_webhook_outbox"),
        sa.ForeignKeyConstraint(["webhook"], ["webhooks.name"], name="fk_webhook_outbox_webhook", ondelete="CASCADE"),
    )
    op.create_index("ix_webhook_outbox_webhook_due_at", "webhook_outbox", ["webhook", "due_at"])


def _describe_stored_jobs(connection: sa.Connection) -> None:
    figures = sa.column("key_figures", sa.JSON(none_as_null=True))
    jobs = sa.table("jobs", sa.column("position"), sa.column("id"), sa.column("datasets", sa.JSON()), figures)
    results = sa.table("job_results", sa.column("job_id"), sa.column("digest", sa.JSON()))
    used = sa.table("job_datasets", sa.column("job_id"), sa.column("version_id"))
    versions = sa.table("dataset_versions", *map(sa.column, ("id", "name", "version", "sha256")))
    stored = sa.select(jobs.c.position, jobs.c.id, results.c.digest).order_by(jobs.c.position).limit(BATCH)
    stored = stored.outerjoin_from(jobs, results, results.c.job_id == jobs.c.id)
    pinned = sa.select(used.c.job_id, versions.c.name, versions.c.version, versions.c.sha256)
    pinned = pinned.join_from(used, versions, used.c.version_id == versions.c.id)
    pinned = pinned.order_by(versions.c.name, versions.c.version)
    after = 0
    while batch := connection.execute(stored.where(jobs.c.position > after)).all():
        datasets = defaultdict(list)
        for job_id, name, version, sha256 in connection.execute(pinned.where(used.c.job_id.in_([j.id for j in batch]))):
            datasets[job_id].append({"name": name, "version": version, "sha256": sha256})
        rows = [
            {"job": job.id, "datasets": datasets[job.id], "key_figures": job.digest and job.digest["key_figures"]}
            for job in batch
        ]
        connection.execute(jobs.update().where(jobs.c.id == sa.bindparam("job")), rows)
        after = batch[-1].position
