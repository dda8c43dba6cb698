"""Brings a database to this release's schema, or checks that it is there."""

from functools import cache

import sqlalchemy as sa

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.resources import resource_folder
from spanlife_service.settings import Settings
from spanlife_service.store.database import Database, shared_database, take_lock


def open_store(settings: Settings) -> Database:
    """The database, ready for use. SQLite is migrated here; PostgreSQL is shared, so its operator says when."""
    database = shared_database(settings.sql_url)
    if not is_current(database):
        if not database.is_sqlite:
            raise InvalidInput(Message("database.not_migrated"))
        migrate(database)
    return database


def is_current(database: Database) -> bool:
    with database.read() as connection:
        return revision_of(connection) == _revisions()[0]


def revision_of(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    return revision


def migrate(database: Database) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
    with database.write() as connection:
        take_lock(connection, "migration")
        if revision_of(connection) not in (None, *_revisions()):
            raise InvalidInput(Message("database.too_new"))
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


@cache
def _revisions() -> list[str]:
    """Newest first. Each file's name begins with its revision, so that no command imports Alembic just to ask."""
    files = (resource_folder("migrations") / "versions").glob("[0-9]*.py")
    return sorted((file.name.partition("_")[0] for file in files), reverse=True)
