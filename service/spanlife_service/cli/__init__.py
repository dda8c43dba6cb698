"""The `spanlife` command. Each command imports what it needs when it runs, so that the others start quickly."""

import io
import os
import sys
from typing import Annotated

import typer

from spanlife import InvalidInput, ServiceError, __version__
from spanlife.core.option_spelling import as_flags, as_keywords
from spanlife_service.cli import demo, keys, local, operate, remote, webhooks
from spanlife_service.logs import redact
from spanlife_service.problems import Problem

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _commands in (demo.app, local.app, operate.app):
    app.add_typer(_commands)
app.add_typer(keys.app, name="keys")
app.add_typer(webhooks.app, name="webhooks")
app.add_typer(remote.app, name="remote")


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Tells a bridge owner when to inspect, repair and retrofit."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As in a worker, so that both give the same digits.
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected on Windows, it has the system's code page, which may lack a bridge's name or a sign such as ≤.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="spanlife")
    except InvalidInput as error:
        spelling = as_flags if error.spelling in (str, as_keywords) else error.spelling
        sys.exit("\n".join(f"Error: {spelling(str(fault))}" for fault in error.faults))
    except (ServiceError, Problem, OSError) as error:
        cause = getattr(error.__cause__, "orig", None)
        sys.exit(redact(f"Error: {as_flags(str(error))}" + (f"\n{cause}" if cause else "")))
