"""Commands that need no server."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import spanlife
from spanlife import Dataset, InvalidInput, Outcome
from spanlife.core.datasets import Kind
from spanlife.core.option_spelling import REPEATABLE, as_flags
from spanlife.library import DatasetFiles
from spanlife.messages import Lang, Message
from spanlife_service.cli import display
from spanlife_service.cli.options import AnalysisName, ExistingFile, json_object, with_read_options
from spanlife_service.examples import Example, all_examples, find_example

app = typer.Typer()

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 7

ReportLanguage = Annotated[Lang, typer.Option(help="The language of the report and of the printed warnings.")]


@app.command()
@with_read_options
def run(
    analysis: AnalysisName,
    request: ExistingFile,
    dataset: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FILE", help="A dataset's file. Repeat a name to append.")
    ] = None,
    job: Annotated[list[str] | None, typer.Option(metavar="ID=FILE", help="An earlier job's saved result.")] = None,
    output: Annotated[Path | None, typer.Option(help="Write the result here, not to standard output.")] = None,
    tables: Annotated[Path | None, typer.Option(help="Write each table into this folder, as CSV.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write the HTML report here.")] = None,
    lang: ReportLanguage = "en",
    workbook: Annotated[Path | None, typer.Option(help="Write the Excel workbook here.")] = None,
    headings: Annotated[Lang, typer.Option(help="The language of the workbook's headings.")] = "en",
    option: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME:OPTION=VALUE",
            help="A reading option for one dataset, as stock:missing=0. The flags below apply to every dataset.",
        ),
    ] = None,
    **options: Any,
) -> None:
    """Run an analysis here, with no server, and print its result as JSON."""
    files = _dataset_files(dataset, option, options)
    jobs = {name: json_object(file) for name, file in _named_files(job, "--job")}
    with display.progress_bar(analysis) as progress:
        outcome = spanlife.run(analysis, json_object(request), datasets=files, jobs=jobs, progress=progress)
    display.write_json(outcome.result, output)
    display.print_warnings(outcome.result["warnings"], display.err, lang)
    if tables is not None:
        _write_tables(outcome, tables)
    if report is not None:
        report.write_text(outcome.report(lang), encoding="utf-8")
    if workbook is not None:
        workbook.write_bytes(outcome.workbook(headings))


def _dataset_files(pairs: list[str] | None, own: list[str] | None, shared: dict[str, Any]) -> dict[str, DatasetFiles]:
    files: dict[str, list[Path]] = {}
    for name, file in _named_files(pairs, "--dataset"):
        files.setdefault(name, []).append(file)
    options = {name: dict(shared) for name in files}
    for given in own or ():
        name, _, setting = given.partition(":")
        key, equals, value = setting.partition("=")
        key = key.replace("-", "_")
        if name not in files or not equals:
            raise InvalidInput(Message("reader.option_for_dataset", given=given, datasets=files))
        options[name][key] = [*options[name].get(key, ()), value] if key in REPEATABLE else value
    return {
        name: DatasetFiles(paths, options[name], partial(as_flags, dataset=name if len(files) > 1 else None))
        for name, paths in files.items()
    }


def _named_files(pairs: list[str] | None, flag: str) -> Iterator[tuple[str, Path]]:
    for pair in pairs or ():
        name, _, file = pair.partition("=")
        if not name or not file:
            raise InvalidInput(Message("command.bad_pair", flag=flag, pair=pair))
        yield name, Path(file)


def _write_tables(outcome: Outcome, folder: Path) -> None:
    from spanlife.reports.csv_export import csv_chunks

    folder.mkdir(parents=True, exist_ok=True)
    for name, table in outcome.tables.items():
        (folder / f"{name}.csv").write_bytes(b"".join(csv_chunks([table])))


@app.command()
def analyses() -> None:
    """List the analyses."""
    from spanlife.analyses.registry import ANALYSES

    display.print_table(["analysis", "what it does"], [(found.name, found.summary) for found in ANALYSES.values()])


@app.command("inspect")
@with_read_options
def inspect_file(
    file: ExistingFile,
    kind: Annotated[Kind, typer.Option(help="What the file holds.")] = "inspections",
    as_json: Annotated[bool, typer.Option("--json", help="Print the account and the first rows as JSON.")] = False,
    **options: Any,
) -> None:
    """Show how a file would be read, without storing it."""
    try:
        dataset = DatasetFiles([file], options, as_flags).read(kind)
    except InvalidInput:
        display.err.print(Message("command.unreadable", file=file, kind=kind))
        raise
    report = dataset.report.model_dump(mode="json", exclude_none=True)
    if as_json:
        display.write_json(report | {"items": json.loads(dataset.rows.head(100).write_json())})
        return
    for name, value in report.items():
        if not isinstance(value, list | dict):
            display.out.print(f"{name}: {value!r}" if name == "separator" else f"{name}: {value}")
    display.print_table(["column", "read from"], report["columns"].items())
    first = dataset.rows[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    display.print_table(first.columns, first.rows(), "First rows")
    for skipped in dataset.report.skipped:
        lines = f", first at lines {', '.join(map(str, skipped.lines))}" if skipped.lines else ""
        display.out.print(f"Skipped ({skipped.reason}): {skipped.count}{lines}")
    display.print_warnings(report["warnings"])


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list the examples.")] = None,
    output: Annotated[Path | None, typer.Option(help="Write each step's result, tables and report here.")] = None,
    lang: ReportLanguage = "en",
) -> None:
    """Run one of the examples here, with no server."""
    if name is None:
        display.print_table(["example", "title"], [(found.name, found.title) for found in all_examples().values()])
        return
    chosen = find_example(name)
    display.out.print(f"{chosen.title}\n\n{chosen.about}\n\nIts files are in {chosen.folder}\n")
    for step, outcome in run_example(chosen):
        title = f"{step} ({outcome.result['provenance']['analysis']})"
        display.print_table(["figure", "value"], outcome.result["key_figures"].items(), title)
        display.print_warnings(outcome.result["warnings"], lang=lang)
        if output is not None:
            _write_tables(outcome, output / step)
            display.write_json(outcome.result, output / step / "result.json")
            (output / step / "report.html").write_text(outcome.report(lang), encoding="utf-8")


def run_example(chosen: Example) -> Iterator[tuple[str, Outcome]]:
    datasets: dict[str, Dataset] = {}
    for given in chosen.datasets:
        file, previous = chosen.folder / given.file, datasets.get(given.name)
        datasets[given.name] = spanlife.read_dataset(file, given.kind, append_to=previous, **given.options)
    jobs: dict[str, Outcome] = {}
    for step in chosen.steps:
        with display.progress_bar(step.name) as progress:
            request = chosen.request(step)
            jobs[step.name] = spanlife.run(step.analysis, request, datasets=datasets, jobs=jobs, progress=progress)
        yield step.name, jobs[step.name]
