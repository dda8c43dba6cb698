"""Commands that talk to a running service. The key comes from the environment, where no process list shows it."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from spanlife import Client
from spanlife.core.datasets import Kind
from spanlife.core.option_spelling import as_flags
from spanlife.messages import Lang, Message
from spanlife_service.cli import display
from spanlife_service.cli.options import AnalysisName, ExistingFile, json_object, with_read_options

app = typer.Typer(no_args_is_help=True, help="Work with a running service. Its key is read from SPANLIFE_KEY.")

Url = Annotated[str, typer.Option(envvar="SPANLIFE_URL", help="The service's address.")]
_LOCAL = "http://127.0.0.1:8000"


def _client(url: str, lang: Lang = "en") -> Client:
    return Client(url, os.environ.get("SPANLIFE_KEY"), retry_seconds=15, lang=lang)


@app.command()
@with_read_options
def upload(
    name: str,
    file: ExistingFile,
    kind: Annotated[Kind | None, typer.Option(help="What the file holds. A new dataset needs it.")] = None,
    append: Annotated[bool, typer.Option("--append", help="Add to the dataset's rows.")] = False,
    url: Url = _LOCAL,
    **options: Any,
) -> None:
    """Upload a file as a dataset's next version, and print how it was read."""
    with _client(url) as client, display.progress_bar(file.name) as progress:
        report = client.upload(name, file, kind, append=append, progress=progress, **options)
    warnings = [each | {"message": as_flags(each["message"])} for each in report["warnings"]]
    display.write_json(report | {"warnings": warnings})


@app.command()
def submit(
    analysis: AnalysisName,
    request: ExistingFile,
    idempotency_key: Annotated[str | None, typer.Option(help="Makes it safe to run this command again.")] = None,
    url: Url = _LOCAL,
) -> None:
    """Submit an analysis, and print its job's ID."""
    with _client(url) as client:
        print(client.submit(analysis, json_object(request), idempotency_key=idempotency_key).id)


@app.command()
def wait(
    job_id: str,
    timeout: Annotated[float | None, typer.Option(min=0, help="Seconds after which to stop waiting.")] = None,
    url: Url = _LOCAL,
) -> None:
    """Wait for a job to end, and print it. Exits with 1 unless it succeeded."""
    with _client(url) as client, display.progress_bar(job_id) as progress:
        job = client.wait(job_id, timeout_seconds=timeout, progress=progress)
    display.write_json(job.model_dump(mode="json"))
    raise typer.Exit(job.status != "succeeded")


@app.command()
def fetch(
    job_id: str,
    what: Annotated[str, typer.Argument(help="result, report, result.xlsx or tables/NAME.csv")] = "result",
    output: Annotated[Path | None, typer.Option(help="The file to write. A result is printed without it.")] = None,
    lang: Annotated[Lang, typer.Option(help="The language of a report, or of a result's warnings.")] = "en",
    headings: Annotated[Lang, typer.Option(help="The language of a workbook's headings.")] = "en",
    url: Url = _LOCAL,
) -> None:
    """Fetch a job's result, report, workbook or table."""
    with _client(url, lang) as client:
        if output is not None:
            client.download(job_id, what, output, **{"lang": headings} if what == "result.xlsx" else {})
        elif what == "result":
            display.write_json(client.result(job_id))
        else:
            raise typer.BadParameter(Message("command.output_needed", what=what), param_hint="--output")


@app.command()
def cancel(job_id: str, url: Url = _LOCAL) -> None:
    """Cancel a queued or running job."""
    with _client(url) as client:
        display.write_json(client.cancel(job_id).model_dump(mode="json"))
