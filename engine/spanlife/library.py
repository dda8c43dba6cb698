"""Analyses with no server: what a notebook and `spanlife run` call."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from spanlife.core.binding import PinnedDataset, bind
from spanlife.core.datasets import Dataset, Kind, ReadOptions
from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.json_input import load_json
from spanlife.core.option_spelling import REPEATABLE, Spelling, as_keywords, names_an_option
from spanlife.core.progress import Progress, no_progress
from spanlife.core.validation import parse
from spanlife.execution import Outcome, execute
from spanlife.messages import Message
from spanlife.readers.reading import read_file

File = str | os.PathLike[str] | bytes


def read_dataset(file: File, kind: Kind, *, append_to: Dataset | None = None, **options: Any) -> Dataset:
    """Reads a path, or a file's bytes, as an upload would. `options` are the upload's query options."""
    return DatasetFiles([file], options).read(kind, append_to)


@dataclass(frozen=True)
class DatasetFiles:
    """Files to append in turn, with the options for them all, and the way in which their messages write an option."""

    files: Sequence[File]
    options: Mapping[str, Any]
    spelling: Spelling = as_keywords

    def read(self, kind: Kind, dataset: Dataset | None = None) -> Dataset:
        given = {
            name: [value] if name in REPEATABLE and isinstance(value, str) else value
            for name, value in self.options.items()
        }
        try:
            options = parse(ReadOptions, given)
            for file in self.files:
                dataset = read_file(
                    file if isinstance(file, bytes) else Path(file).read_bytes(), kind, options, dataset
                )
        except InvalidInput as error:
            error.spelling = self.spelling
            raise
        assert dataset is not None
        warnings = [
            each.model_copy(update={"message": self.spelling(each.message)}) for each in dataset.report.warnings
        ]
        return replace(dataset, report=dataset.report.model_copy(update={"warnings": warnings}))


def run(
    analysis: str,
    request: Mapping[str, Any],
    *,
    datasets: Mapping[str, Dataset | DatasetFiles | File | Sequence[File]] | None = None,
    jobs: Mapping[str, Outcome | Mapping[str, Any]] | None = None,
    progress: Progress = no_progress,
) -> Outcome:
    """Runs an analysis on the request that the service would take. Raises InvalidInput for a bad one.

    `datasets` supplies each {"dataset": name} of the request: a Dataset, a file, or files to append in turn.
    `jobs` supplies each {"job_id": name}: an earlier Outcome, or a result as the service returned it.
    """
    from spanlife.analyses.registry import find_analysis

    found = find_analysis(analysis)
    parsed = parse(found.request, load_json(request_json(request)))
    pins = bind(parsed, _GivenSources(datasets or {}, jobs or {}), datetime.now(UTC).date())
    return execute(found, parsed, pins, progress)


def request_json(request: Mapping[str, Any]) -> bytes:
    return json.dumps(request, default=_plain, separators=(",", ":")).encode()


def _plain(value: Any) -> Any:
    """Dates, NumPy's arrays and scalars, and other mappings, as JSON values."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InvalidInput(Message("library.not_json", type=type(value).__name__))


def _read(given: File | Sequence[File], kind: Kind) -> Dataset:
    try:
        return DatasetFiles([given] if isinstance(given, str | bytes | os.PathLike) else given, {}).read(kind)
    except InvalidInput as error:
        if names_an_option(str(error)):
            error.faults.append(Fault(Message("reader.options_in_python", kind=kind)))
        raise


@dataclass(frozen=True)
class _GivenSources:
    datasets: Mapping[str, Dataset | DatasetFiles | File | Sequence[File]]
    jobs: Mapping[str, Outcome | Mapping[str, Any]]

    def dataset(self, name: str, version: int | None, kind: Kind) -> PinnedDataset:
        given = self.datasets.get(name)
        if given is None or given in ([], ()):
            raise InvalidInput(Message("library.dataset_not_given", name=name))
        data = (
            given
            if isinstance(given, Dataset)
            else given.read(kind)
            if isinstance(given, DatasetFiles)
            else _read(given, kind)
        )
        return PinnedDataset(name, version or 1, data.report.kind, data.sha256, lambda: data)

    def result(self, job_id: str) -> tuple[str, Mapping[str, Any]]:
        given = self.jobs.get(job_id)
        result = given.result if isinstance(given, Outcome) else given
        if not isinstance(result, Mapping) or "analysis" not in result.get("provenance", ()):
            raise InvalidInput(Message("library.job_not_given", job_id=job_id))
        return result["provenance"]["analysis"], result
