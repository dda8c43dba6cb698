"""Inspection records: one for each asset, component and date, whichever layout or upload they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from spanlife.core.datasets import Dataset, Skipped
from spanlife.core.notices import Notice, warning
from spanlife.readers import limits
from spanlife.readers.covariates import stack
from spanlife.readers.ledger import Ledger
from spanlife.readers.table import Table

KEY = ("asset_id", "component", "date")
COLUMNS = (*KEY, "rating", "year_built")
WHOLE_BRIDGE = "bridge"


@dataclass(frozen=True)
class Rated:
    """One column of ratings, with the component and the date that go with it."""

    ratings: pl.Series
    component: pl.Series | str
    date: pl.Series | pl.Expr


@dataclass(frozen=True)
class Records:
    """A table's columns as records. Every series has one entry for each of the table's rows."""

    asset_ids: pl.Series
    rated: Sequence[Rated]
    attributes: Mapping[str, pl.Series]
    """`year_built` and the covariates."""
    origins: Mapping[str, str]
    seen: pl.Series
    """The rows whose assets are remembered, even if they have no rating."""


@dataclass
class _Merged:
    rows: pl.DataFrame
    repeats: pl.Series
    """Positions, before merging, of the rows that repeat the rating of the row before them."""
    replaced: pl.Series
    """Positions of the rows whose rating a later row overruled."""
    warnings: list[Notice] = field(default_factory=list)


def skip_unrated(table: Table, ratings: Sequence[pl.Series]) -> pl.Series:
    """Skips the rows with no rating, and returns the mask of the rows that were kept until then."""
    seen = table.ledger.kept.clone()
    table.ledger.skip(pl.select(pl.all_horizontal(column.is_null() for column in ratings)).to_series(), "no_rating")
    return seen


def dataset_of(table: Table, records: Records) -> Dataset:
    ledger = table.ledger
    ledger.settle()
    limits.ROWS.check(sum(int(ledger.among_kept(part.ratings.is_not_null()).sum()) for part in records.rated))
    long = pl.concat(_long(ledger, records.asset_ids, part) for part in records.rated)
    attributes = {"year_built": pl.repeat(None, len(ledger.lines), dtype=pl.Int64, eager=True), **records.attributes}
    limits.CELLS.check(long.height * len(attributes))
    asset_ranks = records.asset_ids.rank("dense").gather(long["row"])
    merged = _merge(long.drop("row"), asset_ranks, attributes, long["row"])
    ledger.count(ledger.lines.gather(long["row"].gather(merged.repeats)), "repeat")
    ledger.count(ledger.lines.gather(long["row"].gather(merged.replaced)), "replaced")
    ledger.warnings += merged.warnings
    assets = _assets(ledger.kept.filter(records.seen), records.asset_ids.filter(records.seen))
    report = table.report("inspections", merged.rows.height, records.origins)
    return Dataset(merged.rows, report.model_copy(update={"assets": assets["rated"].sum()}), assets=assets)


def append_records(previous: Dataset, added: Dataset) -> Dataset:
    assert previous.assets is not None and added.assets is not None  # noqa: PT018
    both, warnings = stack(previous.rows, added.rows)
    for frame in (previous.rows, added.rows):
        for name in frame.columns:
            frame.drop_in_place(name)
    attributes = {name: both.drop_in_place(name) for name in both.columns if name not in (*KEY, "rating")}
    positions = pl.int_range(both.height, dtype=pl.UInt32, eager=True)
    merged = _merge(both, both["asset_id"].rank("dense"), attributes, positions)
    limits.DATASET_ROWS.check(merged.rows.height)
    assets = _assets(added.assets["rated"], added.assets["asset_id"], previous.assets)
    known = [Skipped(reason="already_stored", count=len(merged.repeats), lines=[])] if len(merged.repeats) else []
    update = {
        "rows": merged.rows.height,
        "assets": assets["rated"].sum(),
        "skipped": [*added.report.skipped, *known],
        "warnings": [*added.report.warnings, *warnings, *merged.warnings, *_unrelated(previous.assets, added.assets)],
    }
    return Dataset(merged.rows, added.report.model_copy(update=update), assets=assets)


def _long(ledger: Ledger, asset_ids: pl.Series, part: Rated) -> pl.DataFrame:
    component = pl.lit(part.component) if isinstance(part.component, str) else part.component
    frame = asset_ids.to_frame("asset_id").with_columns(component=component, date=part.date, rating=part.ratings)
    return frame.with_row_index("row").filter(ledger.among_kept(part.ratings.is_not_null()))


def _merge(
    keyed: pl.DataFrame, asset_ranks: pl.Series, attributes: dict[str, pl.Series], sources: pl.Series
) -> _Merged:
    """Sorted by key, with the latest value of every column for each key.

    Row i of `keyed` has its attributes at `sources[i]`. Each is taken out of `attributes` in turn, to spare memory.
    Whole numbers stand in for the names, which are several times slower to sort.
    """
    components = pl.col("component").cast(pl.Enum(keyed["component"].unique().sort())).to_physical()
    ranks = keyed.select(asset_ranks.alias("asset_id"), components, "date").with_row_index("position")
    ordered = ranks.sort(*KEY, "position").rechunk()
    positions = ordered["position"]
    ordered = ordered.with_columns(keyed["rating"].gather(positions))
    follows = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in KEY).fill_null(False)
    differs = pl.col("rating") != pl.col("rating").shift()
    marks = ordered.select(
        first=~follows,
        last=~follows.shift(-1, fill_value=False),
        repeat=follows & ~differs,
        replaced=(follows & differs).shift(-1, fill_value=False),
    )
    sources = sources.gather(positions)
    rows = keyed[positions.filter(marks["last"])]
    rows = rows.hstack([_latest(attributes.pop(name), sources, marks).alias(name) for name in list(attributes)])
    merged = _Merged(rows, positions.filter(marks["repeat"]), positions.filter(marks["replaced"]))
    if len(merged.replaced):
        asset, component, day, rating = keyed.row(merged.replaced[0])
        merged.warnings.append(
            warning(
                "values_replaced.ratings",
                count=len(merged.replaced),
                asset=asset,
                component=component,
                date=day,
                rating=rating,
            )
        )
    return merged


def _latest(values: pl.Series, sources: pl.Series, marks: pl.DataFrame) -> pl.Series:
    """The last value of each key that is not null, so that a file without a column does not erase it."""
    if values.has_nulls() and not marks["last"].all():
        counts = values.is_not_null().gather(sources) | marks["first"]
        sources = pl.select(pl.when(counts).then(sources).forward_fill()).to_series()
    # Text gathered from one chunk shares its bytes; from several, it is copied.
    return values.rechunk().gather(sources.filter(marks["last"]))


def _assets(rated: pl.Series, latest: pl.Series, earlier: pl.DataFrame | None = None) -> pl.DataFrame:
    """The assets of the newest upload, each with whether it is `rated` there, added to those seen `earlier`."""
    assets = pl.DataFrame({"asset_id": latest, "rated": rated}).with_columns(in_latest_upload=True)
    if earlier is not None:
        assets = pl.concat([earlier.with_columns(in_latest_upload=False), assets])
    return assets.drop_nulls("asset_id").sort("asset_id").group_by("asset_id", maintain_order=True).agg(pl.all().any())


def _unrelated(previous: pl.DataFrame, added: pl.DataFrame) -> list[Notice]:
    if added["asset_id"].is_in(previous["asset_id"].implode()).any():
        return []
    return [warning("no_asset_in_common", new=added["asset_id"][0], stored=previous["asset_id"][0])]
