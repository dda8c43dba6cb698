"""Commands that run and look after the service."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from spanlife import InvalidInput
from spanlife.messages import Message
from spanlife_service.cli.options import DataDir, ExistingFile, load_settings, open_database
from spanlife_service.imports import lasting_imports

app = typer.Typer()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="Anything but loopback needs a key to exist.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    data_dir: DataDir = None,
    workers: Annotated[
        int | None, typer.Option(help="Local workers, when there is no broker.", show_default="one a core, up to 4")
    ] = None,
) -> None:
    """Run the API, with local workers unless SPANLIFE_BROKER_URL is set."""
    with lasting_imports():
        from spanlife_service import server

    server.serve(load_settings(data_dir=data_dir, workers=workers), host, port)


@app.command()
def worker(data_dir: DataDir = None) -> None:
    """Run one worker, which does one job at a time. Start one for each core."""
    from spanlife_service.settings import WORKER_COMMAND

    open_database(data_dir).close()
    if data_dir is not None:
        os.environ["SPANLIFE_DATA_DIR"] = str(data_dir)
    command = [sys.executable, *WORKER_COMMAND]
    if os.name == "nt":
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the worker too, which needs time to stop.
        raise typer.Exit(subprocess.call(command))
    os.execv(command[0], command)


@app.command()
def migrate(data_dir: DataDir = None) -> None:
    """Create the database's tables, or bring them up to this release."""
    from spanlife_service.store import migration
    from spanlife_service.store.database import Database

    migration.migrate(Database(load_settings(data_dir=data_dir).sql_url))
    print("The database is up to date.")


@app.command()
def backup(file: Annotated[Path, typer.Argument(dir_okay=False)], data_dir: DataDir = None) -> None:
    """Write everything to one file. The service may go on running."""
    from spanlife_service.store.backup import back_up

    settings = load_settings(data_dir=data_dir)
    if settings.database_url is None and not settings.sqlite_file.exists():
        raise InvalidInput(Message("command.no_database", data_dir=settings.data_dir))
    back_up(open_database(data_dir), file)
    print(f"Backed up to {file}.")


@app.command()
def restore(file: ExistingFile, data_dir: DataDir = None) -> None:
    """Load a backup into an empty database, of either kind."""
    from spanlife_service.store import backup
    from spanlife_service.store.database import Database

    backup.restore(file, Database(load_settings(data_dir=data_dir).sql_url))
    print(f"Restored from {file}.")


@app.command()
def openapi() -> None:
    """Print the OpenAPI spec."""
    from spanlife_service.cli.display import write_json
    from spanlife_service.web.app import create_app

    write_json(create_app().openapi())
