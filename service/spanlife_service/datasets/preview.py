"""How a file of inspections would be read, for a user to confirm or correct before it is stored."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Self

from spanlife.core.datasets import Dataset, ReadOptions, ReadReport
from spanlife.core.errors import InvalidInput
from spanlife.core.job import FieldError
from spanlife.core.progress import Progress
from spanlife.core.ratings import US_FORMATS, ScaleName, evident_scale
from spanlife.core.schema import Output
from spanlife.messages import Lang
from spanlife.readers.reading import read_file

if TYPE_CHECKING:
    import polars as pl

_ROWS, _CELL_LENGTH, _RATINGS = 5, 100, 30
_PUBLISHED = (*US_FORMATS, "xroad")


class FirstRows(Output):
    """The top of a file's table, as it is written."""

    headings: list[str]
    """Of the columns that have one."""
    rows: list[list[str]]
    """Up to five, with a cell for each heading."""
    recognised: dict[str, list[str]]
    """For a field such as `asset_id`, the headings that hold it or may hold it."""
    suggested: dict[str, str]
    """For a field that is needed and was not recognised, the likeliest heading. It is a guess."""


class Preview(Output):
    """What an upload of a file to a new dataset would give."""

    report: ReadReport | None = None
    """How the file is read. Null if it would be refused."""
    errors: list[FieldError] = []
    """Why it would be refused."""
    first_rows: FirstRows | None = None
    """Null for a national inventory that is read, and for a file in which no table is found."""
    first_date: datetime.date | None = None
    """Of the earliest inspection."""
    last_date: datetime.date | None = None
    """Of the latest inspection that is not in the future."""
    scale: ScaleName | None = None
    """The published scale that the ratings are on, if that is evident."""
    ratings: list[str] = []
    """The first 30 different ratings, in the order of their text."""
    place: str | None = None
    """The municipality, or else the state, if all the bridges are in one."""

    def in_language(self, lang: Lang) -> Self:
        errors = [error.in_language(lang) for error in self.errors]
        report = self.report and self.report.model_copy(
            update={"warnings": [notice.in_language(lang) for notice in self.report.warnings]}
        )
        return self.model_copy(update={"errors": errors, "report": report})


def preview(file: Path, options: ReadOptions, _: Progress) -> Preview:
    """Runs in the sandbox."""
    content = file.read_bytes()
    try:
        dataset = read_file(content, "inspections", options)
    except InvalidInput as error:
        return Preview(errors=list(map(FieldError.of, error.faults)), first_rows=_first_rows(content, options))
    found = Preview(report=dataset.report) if dataset.assets is None else _of_records(dataset)
    if dataset.report.format not in _PUBLISHED:
        found.first_rows = _first_rows(content, options)
    return found


def _of_records(dataset: Dataset) -> Preview:
    rows, report = dataset.rows, dataset.report
    ratings = rows["rating"].unique().cast(str).sort().to_list()
    dates = rows["date"].unique().sort().to_list()
    today = datetime.datetime.now(datetime.UTC).date()
    return Preview(
        report=report,
        first_date=min(dates, default=None),
        last_date=max((date for date in dates if date <= today), default=None),
        scale=evident_scale(ratings, report.format, report.columns.get("rating", "")),
        ratings=ratings[:_RATINGS],
        place=_only_value(rows, "municipality") or _only_value(rows, "state"),
    )


def _only_value(rows: "pl.DataFrame", column: str) -> str | None:
    values = rows[column].drop_nulls().unique().to_list() if column in rows else []
    return str(values[0]) if len(values) == 1 else None


def _first_rows(content: bytes, options: ReadOptions) -> FirstRows | None:
    from spanlife.readers.kinds.inspections import layouts  # These load Polars.
    from spanlife.readers.suggestions import likeliest_columns
    from spanlife.readers.table import closest_header

    try:
        header = closest_header(content, options, layouts(options))
    except InvalidInput:
        return None
    if header is None:
        return None
    shown = [index for index, heading in enumerate(header.headings) if heading]
    filled = [row for row in header.below if any(cell.strip() for cell in row)][:_ROWS]
    lacking = [field.name for field in header.layout.required if field.name not in header.found]
    return FirstRows(
        headings=[header.headings[index] for index in shown],
        rows=[[row[index][:_CELL_LENGTH] if index < len(row) else "" for index in shown] for row in filled],
        recognised={name: [header.headings[index] for index in found] for name, found in header.found.items()},
        suggested=likeliest_columns(header, lacking),
    )
