"""Appends a file of inspections to a dataset, of which it holds only a little in memory at a time."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor

import polars as pl

from spanlife.core.datasets import Dataset, Skipped
from spanlife.core.notices import Notice, warning
from spanlife.core.ratings import US_FORMATS
from spanlife.readers import assets, identities, limits
from spanlife.readers.attributes import KNOWN_NAMES
from spanlife.readers.covariates import FREE_TEXT
from spanlife.readers.header import key_of
from spanlife.readers.layered import LayeredDataset, numbers_of
from spanlife.readers.layers import LayeredTable
from spanlife.readers.merging import KEY, merge
from spanlife.readers.records import FileRecords
from spanlife.readers.spellings import as_stored, component_key, lookalikes, similar_values
from spanlife.readers.suspects import suspect_zeros

_ONE_FOR_EACH = ("asset_id",)


def append_pairs(previous: LayeredDataset, added: Dataset) -> LayeredDataset:
    table, rows, warnings = _aligned(previous.tables["rows"], added.rows)
    table = table.followed_by(rows)
    limits.DATASET_ROWS.check(table.height)
    update = {"rows": table.height, "warnings": [*added.report.warnings, *warnings]}
    return LayeredDataset({"rows": table}, added.report.model_copy(update=update))


def append_records(previous: LayeredDataset, added: Dataset) -> LayeredDataset:
    assert isinstance(added, FileRecords)
    stored, roster, deleted = previous.tables["rows"], previous.tables["assets"], added.deleted
    earlier = roster.whole()
    if "left_inventory" not in earlier:
        earlier = assets.inferred(earlier, (rows for _, rows in stored.frames(assets.telling_columns(stored.schema))))
        roster = LayeredTable.of(earlier, _ONE_FOR_EACH)
    added, contested = identities.as_stored(stored, earlier, added)
    assert added.assets is not None
    rated = earlier["asset_id"].filter(earlier["rated"])
    with ThreadPoolExecutor(1) as beside:  # Polars spreads lots as small as these over its threads poorly.
        endings = beside.submit(_endings, previous.tables.get("endings"), added)
        others = beside.submit(_roster, roster, previous.tables.get("numbers"), earlier, added.assets, deleted)
        table, rows, unlike = _aligned(stored, _with_stored_years(stored, added), KNOWN_NAMES, rated)
        rows = _in_order(rows)
        table, before = table.updated(rows, watched="rating")
    limits.DATASET_ROWS.check(table.height)
    tables = {"rows": table, **endings.result(), **others.result()}

    warnings = [*added.report.warnings, *contested, *unlike, *_corrections(rows, before)]
    warnings += _unrelated(earlier, added.assets)
    if added.report.format not in US_FORMATS:
        warnings = [each for each in warnings if each.code != "suspect_rating"]
        warnings += suspect_zeros(rows for _, rows in table.frames([*KEY, "rating"]))
    repeats = int((before == rows["rating"]).sum())
    known = [Skipped(reason="already_stored", count=repeats, lines=[])] if repeats else []
    newly_rated = added.assets.filter("rated").join(rated.to_frame(), on="asset_id", how="anti")["asset_id"]
    update = {
        "rows": table.height,
        "assets": len(rated) + newly_rated.n_unique(),
        "skipped": [*added.report.skipped, *known],
        "warnings": warnings,
    }
    return LayeredDataset(tables, added.report.model_copy(update=update))


def _aligned(
    stored: LayeredTable, added: pl.DataFrame, known: Collection[str] = (), ids: pl.Series | None = None
) -> tuple[LayeredTable, pl.DataFrame, list[Notice]]:
    """The table with room for `added`, in which a column or a component takes the spelling that it has already.

    The `known` columns keep their own names too. `ids` are the table's assets, where they are at hand.
    """
    new = {key_of(name): name for name in added.columns if name not in stored.schema}
    sources = {key_of(name): name for name in added.columns if name in known} | new
    copies = {name: sources[key_of(name)] for name in stored.schema if name not in added and key_of(name) in sources}
    kept = {key_of(name) for name in stored.schema if name in copies or name in known}
    added = added.with_columns(**copies).drop(name for key, name in new.items() if key in kept and name not in known)
    if "component" in stored.schema and "component" in added:
        components = _components(stored, added["component"].unique())
        added = as_stored(components.to_frame(), added, "component", component_key)

    mixed = [name for name, dtype in added.schema.items() if stored.schema.get(name, dtype) != dtype]
    table = stored.widened(added.schema)
    added = table.conformed(added, added.columns)
    texts = [name for name in added.columns if name in stored.schema and table.schema[name] == pl.String]
    texts = [name for name in texts if name not in FREE_TEXT]
    values = {} if ids is None else {"asset_id": ids}
    scanned = [name for name in texts if name not in values]
    distinct = {name: added[name].unique() for name in texts}
    values |= similar_values((rows for _, rows in table.frames(scanned)), {name: distinct[name] for name in scanned})
    warnings = [warning("mixed_column.between_uploads", columns=mixed)] if mixed else []
    for name in texts:
        warnings += lookalikes(values[name].to_frame(), distinct[name].to_frame())
    return table, added, warnings


def _components(stored: LayeredTable, wanted: pl.Series) -> pl.Series:
    """All of the table's, unless it has each that is `wanted`."""
    found = wanted.clear()
    for _, rows in stored.frames(["component"]):
        found = pl.concat([found, rows["component"]]).unique()
        if wanted.is_in(found.implode()).all():
            break
    return found


def _in_order(rows: pl.DataFrame) -> pl.DataFrame:
    """A file's rows leave their order when a bridge or a component takes its stored name."""
    rises = pl.lit(False)
    for name in reversed(KEY):
        rises = (pl.col(name) > pl.col(name).shift()) | ((pl.col(name) == pl.col(name).shift()) & rises)
    if rows.select(rises.all()).item():
        return rows
    attributes = {column.name: column for column in rows if column.name not in (*KEY, "rating")}
    places = pl.int_range(rows.height, dtype=pl.UInt32, eager=True)
    return merge(rows.select(*KEY, "rating"), rows["asset_id"].rank("dense"), attributes, places).rows


def _with_stored_years(stored: LayeredTable, added: Dataset) -> pl.DataFrame:
    """A year built that comes from an age can be one out, which would pass for a rebuilding."""
    if not any(each.code == "year_built_from_age" for each in added.report.warnings):
        return added.rows
    years = identities.years_built(stored.rows_of(added.rows["asset_id"], identities.YEAR_COLUMNS))
    year = pl.col("asset_id").replace_strict(
        years["asset_id"], years["year_built"], default=None, return_dtype=pl.Int64
    )
    is_near = (pl.col("year_built") - year).abs() <= 1
    return added.rows.with_columns(year_built=pl.when(is_near).then(year).otherwise("year_built"))


def _endings(stored: LayeredTable | None, added: Dataset) -> dict[str, LayeredTable]:
    """A later file that rates a component corrects an earlier one that had N on that date."""
    said = [] if added.endings is None else [added.endings.with_columns(withdrawn=False)]
    if stored is not None:
        said.append(stored.among(_in_order(added.rows.select(*KEY, "rating")).select(KEY)).with_columns(withdrawn=True))
    if not said:
        return {}
    rows = pl.concat(said).sort(*KEY, "withdrawn").unique(KEY, keep="first", maintain_order=True)
    return {"endings": _updated(stored, rows, KEY)}


def _roster(
    roster: LayeredTable,
    numbers: LayeredTable | None,
    earlier: pl.DataFrame,
    added: pl.DataFrame,
    deleted: Sequence[str],
) -> dict[str, LayeredTable]:
    now = assets.after_append(assets.concerned(earlier, added, deleted), added, deleted)
    now = now.unique("asset_id", keep="last", maintain_order=True)
    return {
        "assets": _updated(roster, now.drop("in_latest_upload"), _ONE_FOR_EACH),
        "numbers": _updated(numbers, numbers_of(now), ("asset_id", "stored_id")),
        "listed": LayeredTable.of(now.filter("in_latest_upload").select("asset_id"), _ONE_FOR_EACH),
    }


def _updated(table: LayeredTable | None, rows: pl.DataFrame, key: tuple[str, ...]) -> LayeredTable:
    return LayeredTable.of(rows, key) if table is None else table.updated(rows)[0]


def _corrections(rows: pl.DataFrame, before: pl.Series) -> list[Notice]:
    changed = (before != rows["rating"]).arg_true()
    if changed.is_empty():
        return []
    count, rating, (asset, component, day) = len(changed), before[changed[0]], rows.select(KEY).row(changed[0])
    return [warning("values_replaced.ratings", count=count, asset=asset, component=component, date=day, rating=rating)]


def _unrelated(previous: pl.DataFrame, added: pl.DataFrame) -> list[Notice]:
    if previous["asset_id"].is_in(added["asset_id"].implode()).any():
        return []
    return [warning("no_asset_in_common", new=added["asset_id"][0], stored=previous["asset_id"][0])]
