"""`readings`: what was measured or rated on single members of one bridge, and when they were renewed."""

from dataclasses import replace

import polars as pl

from spanlife.core.datasets import Dataset, ReadOptions, Skipped
from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers import limits
from spanlife.readers.cells import read_names, read_ratings
from spanlife.readers.dates import join_date_parts, read_dates, read_years
from spanlife.readers.fields import AGE_YEARS, RATING
from spanlife.readers.header import Field, Layout
from spanlife.readers.kinds.members import MEMBER_ID, RENEWED_ON
from spanlife.readers.numbers import read_ages
from spanlife.readers.own_tables import YEAR_BUILT
from spanlife.readers.spellings import as_stored, lookalikes
from spanlife.readers.table import Table, read_table
from spanlife.readers.thickness import BARE_THICKNESS, LOSS, REMAINING, read_worst_points

SCHEMA = pl.Schema(
    {
        "member_id": pl.String(),
        "age_years": pl.Float64(),
        "date": pl.Date(),
        "year_built": pl.Int64(),
        "loss_mm": pl.Float64(),
        "remaining_mm": pl.Float64(),
        "rating": pl.String(),
        "renewed_on": pl.Date(),
    }
)

_DATE = Field(
    "date",
    "(insp(ection)?|survey|reading|measurement)date|dateof(inspection|survey|reading|measurement)"
    "|(date)?(inspected|measured|surveyed)(on|at)?|(点検|調査|測定|計測)(実施)?(年月日|日|年月)|年月日|日付",
    "timestamp|date(and)?time|(測定|計測)?日時",
    "(inspection|survey|fiscal)?year|((点検|調査|測定|計測)(実施)?)?年度?",
)
_FINDINGS = (LOSS, REMAINING, RATING)
_FIELDS = (AGE_YEARS, _DATE, YEAR_BUILT, *_FINDINGS, RENEWED_ON)

# A bare "thickness" is taken for a measurement only where there is no other finding.
LAYOUTS = [
    Layout((MEMBER_ID, what), tuple(field for field in _FIELDS if field.name != what.name))
    for what in (*_FINDINGS, BARE_THICKNESS, RENEWED_ON)
]


def read(content: bytes, options: ReadOptions) -> Dataset:
    table = read_table(content, options, LAYOUTS)
    found = {"member_id": read_names(table, "member_id"), **_times(table), **read_worst_points(table)}
    if "rating" in table:
        found["rating"] = read_ratings(table, "rating")
    empty = pl.repeat(None, len(table.ledger.lines), eager=True)
    rows = pl.DataFrame({name: found.get(name, empty).cast(dtype) for name, dtype in SCHEMA.items()})
    has_finding = rows.select(pl.any_horizontal(pl.col("loss_mm", "remaining_mm", "rating").is_not_null())).to_series()
    table.ledger.skip(~has_finding & rows["renewed_on"].is_null(), "no_reading")
    rows = _dated(table, rows, has_finding & rows["date"].is_null() & rows["age_years"].is_null())
    table.ignore(table.others)
    kept = table.keep(rows.to_dict())
    return Dataset(kept, table.report("readings", kept.height, table.origins(SCHEMA)))


def append(previous: Dataset, added: Dataset) -> Dataset:
    """Every earlier reading stays. A row that is already stored is not stored again."""
    new = as_stored(previous.rows, added.rows, "rating")
    fresh = new.join(previous.rows, on=new.columns, how="anti", nulls_equal=True, maintain_order="left")
    rows = pl.concat([previous.rows, fresh])
    limits.DATASET_ROWS.check(rows.height)
    known = new.height - fresh.height
    update = {
        "rows": rows.height,
        "skipped": [
            *added.report.skipped,
            *([Skipped(reason="already_stored", count=known, lines=[])] if known else []),
        ],
        "warnings": [*added.report.warnings, *lookalikes(previous.rows, new)],
    }
    return replace(added, rows=rows, report=added.report.model_copy(update=update))


def _times(table: Table) -> dict[str, pl.Series]:
    if "date" in table:
        join_date_parts(table, "date")
    columns = {name: read_dates(table, name) for name in ("date", "renewed_on") if name in table}
    if "age_years" in table:
        columns["age_years"] = read_ages(table, required=False)
    if "year_built" in table:
        columns["year_built"] = read_years(table, "year_built")
    return columns


def _dated(table: Table, rows: pl.DataFrame, is_timeless: pl.Series) -> pl.DataFrame:
    """A reading with neither a date nor an age takes the option `date`."""
    if table.options.date:
        return rows.with_columns(date=pl.when(is_timeless).then(table.options.date).otherwise("date"))
    heading = table.headings.get("date", table.headings.get("age_years"))
    if heading is None and is_timeless.any():
        raise InvalidInput(Message("readings_file.no_time_column"))
    table.ledger.reject(is_timeless, Message("readings_file.no_time"), heading)
    return rows
