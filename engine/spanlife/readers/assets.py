"""The assets that a dataset of records has seen: whether each is still in its inventory, and its other numbers.

Beside `asset_id`, `rated` and `in_latest_upload`, `Dataset.assets` holds:

    state, owner      whose inventory it belongs to
    known_on          the date of the newest file that lists it, or whose silence about it counts
    left_inventory    whether that file lacks it
    other_ids         its earlier and later numbers, joined by bars
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta

import polars as pl

from spanlife.core.datasets import Dataset
from spanlife.readers.inventories.codes import OWNERS

INVENTORY_SHARE = 0.8
"""A file is an inventory of a state or an owner if it holds this share of the bridges that they had."""
_SAME_EDITION = timedelta(days=90)
"""A file's date is that of its last inspection, which a corrected edition may lack."""
_HOLDERS = ("state", "owner")
_COLUMNS = ("asset_id", "rated", "in_latest_upload", *_HOLDERS, "known_on", "left_inventory", "other_ids")


def left_inventory(dataset: Dataset) -> pl.Series:
    """For each row of `dataset.assets`, whether a later inventory of its state or owner lacks it or strikes it out."""
    return completed(dataset)["left_inventory"]


def stored_ids(dataset: Dataset, ids: Iterable[str]) -> list[str]:
    """The ID under which each is stored, where it is another number of a renumbered bridge."""
    stored = {} if dataset.assets is None else stored_by_other_id(dataset.assets)
    return [stored.get(asset_id, asset_id) for asset_id in ids]


def stored_by_other_id(assets: pl.DataFrame) -> dict[str, str]:
    """Without the numbers that are an asset's own, or that two assets have had."""
    if "other_ids" not in assets:
        return {}
    links = other_ids(assets).unique("other_id", keep="none")
    links = links.filter(~pl.col("other_id").is_in(assets["asset_id"].implode())) if links.height else links
    return dict(links.select("other_id", "asset_id").iter_rows())


def other_ids(assets: pl.DataFrame) -> pl.DataFrame:
    """One row for each `asset_id` and `other_id`."""
    return (
        assets.drop_nulls("other_ids")
        .select("asset_id", other_id=pl.col("other_ids").str.split("|"))
        .explode("other_id")
    )


def of_file(
    listed: pl.DataFrame, attributes: Mapping[str, pl.Series], seen: pl.Series, dates: pl.Series
) -> pl.DataFrame:
    """From each row's `asset_id`, its `rank` in their order, whether it is `rated`, and its `other_ids`."""
    holders = {
        name: attributes[name].cast(pl.String) if name in attributes else pl.lit(None, pl.String) for name in _HOLDERS
    }
    assets = listed.with_columns(pl.col("other_ids").cast(pl.String), **holders).filter(seen).drop_nulls("asset_id")
    assets = assets.sort("rank", maintain_order=True)
    if assets["rank"].is_duplicated().any():
        latest = pl.col(*_HOLDERS, "other_ids").drop_nulls().last()
        assets = assets.group_by("asset_id", maintain_order=True).agg(pl.col("rated").any(), latest)
    known_on = dates.filter(dates <= datetime.now(UTC).date()).max() or dates.max()  # A mistyped year does not count.
    return assets.with_columns(in_latest_upload=True, known_on=pl.lit(known_on, pl.Date), left_inventory=False).select(
        _COLUMNS
    )


def concerned(earlier: pl.DataFrame, added: pl.DataFrame, deleted: Sequence[str]) -> pl.DataFrame:
    """The assets of the states that a file tells of. `after_append` would leave the others as they are."""
    named = pl.concat([added["asset_id"], pl.Series(deleted, dtype=pl.String)])
    is_named = earlier["asset_id"].is_in(named.implode())
    states = pl.concat([earlier["state"].filter(is_named), added["state"]]).unique()
    return earlier.filter(earlier["state"].is_in(states.implode(), nulls_equal=True))


def after_append(earlier: pl.DataFrame, added: pl.DataFrame, deleted: Sequence[str]) -> pl.DataFrame:
    """The files may come in any order: what the newer one says of a bridge stands."""
    day = pl.lit(added["known_on"][0])
    both = earlier.join(added, on="asset_id", how="full", coalesce=True, suffix="_new").sort("asset_id")
    is_stored, is_added = pl.col("known_on").is_not_null(), pl.col("known_on_new").is_not_null()
    file_is_newer = (pl.col("known_on") <= day + _SAME_EDITION).fill_null(False)
    is_present = is_stored & ~pl.col("left_inventory").fill_null(True)
    both = both.with_columns(pl.coalesce(name, f"{name}_new") for name in _HOLDERS)
    omitted = ~is_added & is_present & file_is_newer & _is_inventory(is_added, among=is_present & file_is_newer)
    is_struck = pl.col("asset_id").is_in(pl.Series(deleted, dtype=pl.String).implode()) & ~is_added & file_is_newer
    gone_since = ~is_stored & _is_inventory(is_present & ~file_is_newer, among=is_added)
    newest = pl.col("known_on").max().over("state")
    confirmed = is_added & (file_is_newer | ~is_stored)
    both = both.with_columns(omitted=omitted | is_struck, gone_since=gone_since, confirmed=confirmed)
    names = pl.concat_str("other_ids", "other_ids_new", separator="|", ignore_nulls=True)
    return both.with_columns(
        *(pl.when("confirmed").then(pl.coalesce(f"{name}_new", name)).otherwise(name).alias(name) for name in _HOLDERS),
        rated=pl.any_horizontal(pl.col("rated", "rated_new").fill_null(False)),
        in_latest_upload=is_added,
        known_on=pl.when("gone_since")
        .then(newest)
        .when(pl.col("confirmed") | pl.col("omitted"))
        .then(pl.max_horizontal("known_on", day))
        .otherwise("known_on"),
        left_inventory=pl.col("omitted")
        | pl.col("gone_since")
        | (~pl.col("confirmed") & pl.col("left_inventory").fill_null(False)),
        other_ids=names.replace("", None).str.split("|").list.unique(maintain_order=True).list.join("|"),
    ).select(_COLUMNS)


def _is_inventory(holds: pl.Expr, *, among: pl.Expr) -> pl.Expr:
    """For each asset, whether enough of its state's, or of its owner's, bridges `among` these are held."""
    enough = ((holds & among).sum() >= INVENTORY_SHARE * among.sum() - 1e-9) & among.any()
    # Where there are no states, a large town's file must not pass for one of the village beside it too.
    return enough.over(*_HOLDERS) | (enough.over("state") & pl.col("state").is_not_null())


def completed(dataset: Dataset) -> pl.DataFrame:
    """`dataset.assets`, with the columns that release 0.1 did not store inferred from the rows."""
    assert dataset.assets is not None
    if "left_inventory" in dataset.assets:
        return dataset.assets
    return inferred(dataset.assets, [dataset.rows])


def telling_columns(columns: Iterable[str]) -> list[str]:
    """Those that `inferred` reads."""
    return [name for name in columns if name in ("asset_id", "date", "owner_code", *_HOLDERS)]


def inferred(assets: pl.DataFrame, lots: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """The assets that release 0.1 stored, with all columns. `lots` are their records, with no asset in two."""
    facts = pl.concat(map(_latest_facts, lots))
    in_latest, inspected = pl.col("in_latest_upload"), pl.col("last_inspected")
    # The last upload may have been an older file, so a bridge that was inspected lately has not left.
    is_stale = inspected.cast(pl.Int32) < inspected.cast(pl.Int32).filter(in_latest).quantile(0.25).over("state")
    return (
        assets.join(facts, on="asset_id", how="left", maintain_order="left")
        .with_columns(
            known_on=pl.coalesce(inspected.max().over("state"), inspected.max()),
            left_inventory=(
                ~in_latest & is_stale & _is_inventory(in_latest, among=pl.col("asset_id").is_not_null())
            ).fill_null(False),
            other_ids=pl.lit(None, pl.String),
        )
        .select(_COLUMNS)
    )


def _latest_facts(rows: pl.DataFrame) -> pl.DataFrame:
    holders = {name: pl.col(name).cast(pl.String) if name in rows else pl.lit(None, pl.String) for name in _HOLDERS}
    if "owner_code" in rows:
        holders["owner"] = pl.coalesce(holders["owner"], pl.col("owner_code").cast(pl.String).replace(OWNERS))
    latest = rows.select("asset_id", "date", **holders).group_by("asset_id")
    return latest.agg(pl.col(*_HOLDERS).drop_nulls().last(), last_inspected=pl.col("date").max())
