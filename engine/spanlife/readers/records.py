"""Inspection records: one for each asset, component and date, whichever layout or upload they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from spanlife.core.datasets import Dataset
from spanlife.core.ratings import US_FORMATS
from spanlife.messages import Message
from spanlife.readers import assets, identities, limits
from spanlife.readers.merging import KEY, Merged, merge, precedence
from spanlife.readers.suspects import suspect_zeros
from spanlife.readers.table import Table

COLUMNS = (*KEY, "rating", "year_built")
WHOLE_BRIDGE = "bridge"


@dataclass(frozen=True)
class Rated:
    """One column of ratings, with the component and the date that go with it."""

    ratings: pl.Series
    component: pl.Series | str
    date: pl.Series | pl.Expr
    absent: pl.Series | None = None
    """The rows that say that the bridge has no such component."""

    def keys(self, asset_ids: pl.Series) -> pl.DataFrame:
        component = pl.lit(self.component) if isinstance(self.component, str) else self.component
        return asset_ids.to_frame("asset_id").with_columns(component=component, date=self.date)


@dataclass(frozen=True)
class Records:
    """A table's columns as records. Every series has one entry for each of the table's rows."""

    asset_ids: pl.Series
    rated: Sequence[Rated]
    attributes: dict[str, pl.Series]
    """`year_built` and the covariates. `dataset_of` empties it, to spare memory."""
    origins: Mapping[str, str]
    seen: pl.Series
    """The rows whose assets are remembered, even if they have no rating."""
    former_ids: pl.Series | None = None
    """The IDs that a renumbered bridge had, joined by bars."""
    deleted: Sequence[str] = ()
    """The assets that the file strikes out."""


@dataclass(frozen=True)
class FileRecords(Dataset):
    """One file's records, with what matters only if they are appended."""

    deleted: Sequence[str] = ()


def skip_unrated(table: Table, ratings: Sequence[pl.Series]) -> pl.Series:
    """Skips the rows with no rating, and returns the mask of the rows that were kept until then."""
    seen = table.ledger.kept.clone()
    table.ledger.skip(pl.select(pl.all_horizontal(column.is_null() for column in ratings)).to_series(), "no_rating")
    return seen


def dataset_of(table: Table, records: Records) -> FileRecords:
    ledger, attributes = table.ledger, records.attributes
    ledger.settle()
    limits.ROWS.check(sum(int(ledger.among_kept(part.ratings.is_not_null()).sum()) for part in records.rated))
    attributes = {"year_built": pl.repeat(None, len(ledger.lines), dtype=pl.Int64, eager=True), **attributes}
    records.attributes.clear()
    ids = records.asset_ids.alias("asset_id")
    ranks = ids.rank("dense")
    has_repeats = ranks.filter(records.seen).drop_nulls().is_duplicated().any()
    if has_repeats:
        ids = identities.keep_apart(
            table, records.rated[0].keys(ids), attributes, [part.ratings for part in records.rated]
        )
        ranks = ids.rank("dense")
    long = pl.concat(
        part.keys(ids)
        .with_columns(rating=part.ratings)
        .with_row_index("row")
        .filter(ledger.among_kept(part.ratings.is_not_null()))
        for part in records.rated
    )
    limits.RECORD_CELLS.check(long.height * len(attributes))
    listed = pl.DataFrame({"asset_id": ids, "rank": ranks, "rated": ledger.kept, "other_ids": records.former_ids})
    roster = assets.of_file(listed, attributes, records.seen, long["date"])
    sources = long.drop_in_place("row")
    order = precedence(table, long["rating"], records.origins["rating"]) if has_repeats else None
    merged = merge(long, ranks.gather(sources), attributes, sources, order)
    _account_for_merging(table, long, sources, merged, settled=order is not None)
    if table.layout.format not in US_FORMATS:
        ledger.warnings += suspect_zeros([merged.rows])
    endings = _endings(records, ids)
    if endings is not None and has_repeats:
        endings = endings.unique().join(merged.rows, on=KEY, how="anti")
    report = table.report("inspections", merged.rows.height, records.origins)
    report = report.model_copy(update={"assets": roster["rated"].sum()})
    return FileRecords(merged.rows, report, assets=roster, endings=endings, deleted=records.deleted)


def _account_for_merging(
    table: Table, long: pl.DataFrame, sources: pl.Series, merged: Merged, *, settled: bool
) -> None:
    ledger = table.ledger
    ledger.count(ledger.lines.gather(sources.gather(merged.repeats)), "repeat")
    ledger.count(ledger.lines.gather(sources.gather(merged.replaced)), "replaced")
    if merged.replaced.is_empty():
        return
    count, (asset, component, day, rating) = len(merged.replaced), long.row(merged.replaced[0])
    kept = merged.rows.filter(asset_id=asset, component=component, date=day)["rating"][0]
    case = Message(
        "inspections_file.same_day_case",
        count=count,
        asset=asset,
        component=component,
        date=day,
        one=rating,
        other=kept,
    )
    if not settled:
        raise ledger.refusal(sources[merged.replaced[0]], Message("inspections_file.same_day", case=case))
    ledger.warn(Message("values_replaced.same_day", case=case, kept=kept, rule=table.options.same_day or "worst"))


def _endings(records: Records, ids: pl.Series) -> pl.DataFrame | None:
    parts = [part.keys(ids).filter(part.absent & records.seen) for part in records.rated if part.absent is not None]
    return pl.concat(parts).drop_nulls() if parts else None
