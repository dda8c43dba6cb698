"""Which rows are one bridge, where several share an ID or a bridge has changed its number."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from spanlife.core.datasets import Dataset
from spanlife.core.notices import Notice, warning
from spanlife.messages import Message
from spanlife.readers import assets
from spanlife.readers.cells import NO_VALUE
from spanlife.readers.header import key_of
from spanlife.readers.layers import LayeredTable
from spanlife.readers.spellings import folded, respelt, without_padding
from spanlife.readers.table import Table

ROW_NUMBER = "(line number)"
"""The origin of IDs that the option `row_ids` makes."""
YEAR_COLUMNS = ("asset_id", "date", "year_built")

_APART = r"~[0-9]{4}$"
_SURVEY_SHARE = 0.6
"""With more keys than this to a row, a file is one survey, in which an ID should come once, and not a history."""
_ONE_ROUND_DAYS = 180
_FIXED = re.compile(
    "name|route|featurecrossed|location|latitude|longitude|lengthm|county(code|name)?|town|city|municipality|所在地|市区?町村名?"
    "|枝番号?"
)
_HOLDER = re.compile(
    "(county|town|city|municipality|district|region|state|prefecture|owner)(code|name|no)?|(市区?町村|都道府県)名?"
)
_PLACE = re.compile(
    "(location|county|town|city|municipality|district|route|road|street|address|所在地|路線|市区?町村)(name|名)?"
)
_NAME = re.compile(r".*(name|名称?)|bridge|structure")


def keep_apart(
    table: Table, keys: pl.DataFrame, attributes: Mapping[str, pl.Series], ratings: Sequence[pl.Series]
) -> pl.Series:
    """The IDs, with `~` and the year built after those of the later bridges that share one. Warns of other sharing.

    `keys` has each row's `asset_id`, `component` and `date`.
    """
    fixed = {f"fixed {name}": column for name, column in attributes.items() if _FIXED.fullmatch(key_of(name))}
    if table.layout.format == "nbi":  # It has one row for each bridge, so any difference counts.
        columns = (*attributes.values(), *ratings, keys["date"])
        fixed = {f"fixed {number}": column for number, column in enumerate(columns)}
    rows = keys.with_columns(built=attributes["year_built"], **fixed).filter(table.ledger.kept)
    is_survey = rows.n_unique(["asset_id", "component"]) > _SURVEY_SHARE * rows.height
    heading, changes = table.headings["asset_id"], _changes_of_year(rows)
    split = changes.filter(pl.col("is_together") | is_survey)["asset_id"].unique().sort()
    if len(split):
        first = rows.drop_nulls("built").unique("asset_id", keep="first")
        first_year = keys["asset_id"].replace_strict(
            first["asset_id"], first["built"], default=None, return_dtype=pl.Int64
        )
        is_later = (keys["asset_id"].is_in(split.implode()) & (attributes["year_built"] != first_year)).fill_null(False)
        apart = keys["asset_id"] + "~" + attributes["year_built"].cast(pl.String)
        ids = apart.zip_with(is_later, keys["asset_id"])
        table.ledger.warn(Message("id_shared.kept_apart", column=heading, ids=split, example=ids.filter(is_later)[0]))
        rows = rows.with_columns(asset_id=ids.filter(table.ledger.kept))
    else:
        ids = keys["asset_id"]
    doubtful = set(_unlike(rows, list(fixed), heading, is_survey))
    if table.layout.format is None:
        doubtful |= _numbered_by_place(ids.filter(table.ledger.kept), attributes, table.ledger.kept)
    if _NAME.fullmatch(key_of(heading)):
        doubtful |= set(_unlike(rows, list(fixed), heading, is_survey=True)) | set(changes["asset_id"]) - set(split)
        if doubtful:
            table.ledger.warn(Message("names_shared", column=heading, names=sorted(doubtful)))
    elif changed := sorted(set(changes.filter("is_far")["asset_id"]) - set(split)):
        table.ledger.warn(Message("id_shared.year_changes", column=heading, ids=changed))
    if doubtful and table.layout.format == "nbi":
        table.ledger.warn(Message("id_shared.in_inventory", ids=sorted(doubtful)))
    elif doubtful:
        table.ledger.warn(Message("id_shared.merged", column=heading, ids=sorted(doubtful)))
    return ids.alias("asset_id")


def _changes_of_year(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows whose year built is not that of the inspection before, where no rebuilding explains it."""
    dated = rows.select("asset_id", "component", "date", "built").drop_nulls()
    dated = dated.filter(pl.col("built").n_unique().over("asset_id") > 1).sort("asset_id", "component", "date")
    built, day = pl.col("built"), pl.col("date")
    built_before, day_before = (column.shift().over("asset_id", "component") for column in (built, day))
    is_together = (day - day_before).dt.total_days() <= _ONE_ROUND_DAYS
    is_rebuilt = (built > built_before) & (built >= day_before.dt.year() - 1) & (day > day_before)
    # In a history, a small change is a correction, and a recent year a rebuilding that was entered late.
    is_far = ((built - built_before).abs() > 5) & (built < day_before.dt.year() - 5)
    return dated.with_columns(is_together=is_together, is_far=is_far).filter(built != built_before, ~is_rebuilt)


def _unlike(rows: pl.DataFrame, fixed: list[str], heading: str, is_survey: bool) -> pl.Series:
    """The IDs that come twice in one survey, with different names or places, or as a place or "n/a"."""
    once = ["asset_id", "component"] if is_survey else ["asset_id", "component", "date"]
    repeated = rows.filter(pl.len().over(once) > 1)
    if not _PLACE.fullmatch(key_of(heading)):
        differs = [pl.col(name).drop_nulls().n_unique().over(once) > 1 for name in fixed]
        repeated = repeated.filter(pl.any_horizontal(*differs, pl.col("asset_id").str.to_lowercase().is_in(NO_VALUE)))
    return repeated["asset_id"]


def _numbered_by_place(ids: pl.Series, attributes: Mapping[str, pl.Series], kept: pl.Series) -> set[str]:
    """Where each county numbers its own bridges, most IDs that come again do so in another county."""
    for name in filter(lambda name: _HOLDER.fullmatch(key_of(name)), attributes):
        places = folded(attributes[name].filter(kept).cast(pl.String))
        rows = pl.DataFrame({"id": ids, "place": places}).drop_nulls()
        counts = rows.group_by("id").agg(pl.len(), pl.col("place").n_unique()).filter(pl.col("len") > 1)
        if 2 * len(shared := counts.filter(pl.col("place") > 1)["id"]) > counts.height:
            return set(shared)
    return set()


def warn_of_better_id(table: Table, keys: pl.DataFrame, numbers: pl.Series, heading: str) -> None:
    """Another column, such as BIN, tells apart bridges that the ID joins, or joins rows that the ID only counts."""
    rows = keys.with_columns(number=numbers).filter(table.ledger.kept).drop_nulls("number")
    shared = rows.filter(pl.col("number").n_unique().over("asset_id") > 1)["asset_id"].unique().sort()
    if len(shared) and _NAME.fullmatch(key_of(table.headings["asset_id"])):
        table.ledger.warn(
            Message("id_shared.other_column", column=table.headings["asset_id"], ids=shared, other=heading)
        )
    warn_of_row_numbers(table, keys, numbers, heading)


def warn_of_row_numbers(table: Table, keys: pl.DataFrame, names: pl.Series, heading: str) -> None:
    """An ID that counts the rows would make each inspection of a bridge a bridge of its own."""
    rows = keys.with_columns(name=names).filter(table.ledger.kept)
    steps = rows["asset_id"].cast(pl.Int64, strict=False).diff().slice(1)
    if steps.has_nulls() or not (steps > 0).all():
        return
    if rows.drop_nulls("name").select((pl.col("date").n_unique().over("name") > 1).mean() > 0.5).item():
        table.ledger.warn(Message("id_is_row_number", column=table.headings["asset_id"], names=heading))


def years_built(rows: pl.DataFrame) -> pl.DataFrame:
    """Each asset's latest `year_built`."""
    known = rows.select(YEAR_COLUMNS).drop_nulls()
    return known.group_by("asset_id").agg(pl.col("year_built").sort_by("date").last())


def as_stored(rows: LayeredTable, earlier: pl.DataFrame, added: Dataset) -> tuple[Dataset, list[Notice]]:
    """`added`, with the IDs that its bridges have in the dataset. `rows` and `earlier` are its records and assets."""
    assert added.assets is not None
    if added.report.columns.get("asset_id") == ROW_NUMBER:
        # Line 2 of one file is not the bridge on line 2 of another.
        return _renamed(added, {name: f"{name}-{added.sha256[:6]}" for name in added.assets["asset_id"]}), []
    added = _renamed(added, _by_year_built(rows, earlier, added))
    assets = added.assets
    assert assets is not None
    if added.report.format == "snbi":
        assets = _with_stored_padding(earlier, assets)
    targets = _by_other_numbers(earlier, assets)
    if not targets:
        return replace(added, assets=assets), []
    own = set(assets["asset_id"])
    contested: list[str] = []
    while True:
        claims = Counter([*targets.values(), *(own - targets.keys())])
        if not (clashing := [name for name, target in targets.items() if claims[target] > 1]):
            break
        contested += [targets.pop(name) for name in clashing]
    former = pl.when(pl.col("asset_id").is_in(list(targets))).then("asset_id")
    numbers = pl.concat_str("other_ids", former, separator="|", ignore_nulls=True).replace("", None)
    added = _renamed(replace(added, assets=assets.with_columns(other_ids=numbers)), targets)
    return added, [warning("id_shared.former_number", ids=sorted(set(contested)))] if contested else []


def _with_stored_padding(earlier: pl.DataFrame, added: pl.DataFrame) -> pl.DataFrame:
    """The NBI pads its numbers with zeros, which a number in JSON cannot have. The stored form becomes a former ID."""
    links = assets.other_ids(added)
    spellings = respelt(earlier["asset_id"], pl.concat([added["asset_id"], links["other_id"]]), without_padding)
    if not spellings:
        return added
    own = pl.col("asset_id").replace_strict(spellings, default=None, return_dtype=pl.String)
    former = pl.col("other_ids").str.split("|").list.eval(pl.element().replace(spellings)).list.join("|")
    return added.with_columns(other_ids=pl.concat_str(former, own, separator="|", ignore_nulls=True).replace("", None))


def _by_other_numbers(earlier: pl.DataFrame, added: pl.DataFrame) -> dict[str, str]:
    known, links = assets.stored_by_other_id(earlier), assets.other_ids(added)
    if not known and links.is_empty():
        return {}
    stored, given_up = set(earlier["asset_id"]), set(links["other_id"])
    targets = {name: known[name] for name in added["asset_id"] if name in known}
    for name, former in links.iter_rows():
        # A stored number stays with its bridge, unless the file says that another had it before.
        if name not in targets and (name not in stored or name in given_up) and (former in stored or former in known):
            targets[name] = known.get(former, former)
    return {name: target for name, target in targets.items() if name != target}


def _by_year_built(rows: LayeredTable, earlier: pl.DataFrame, added: Dataset) -> dict[str, str]:
    """Bridges that share an ID keep their suffixes, whichever of them a later file lists, and in whatever order."""
    assert added.assets is not None
    both = pl.concat([earlier["asset_id"], added.assets["asset_id"]])
    shared = both.filter(both.str.contains(_APART)).str.replace(_APART, "")
    if shared.is_empty():
        return {}
    base = pl.col("asset_id").str.replace(_APART, "")
    is_shared = base.is_in(shared.implode())
    old, new = (
        years_built(each).with_columns(base=base)
        for each in (
            rows.rows_of(earlier.filter(is_shared)["asset_id"], YEAR_COLUMNS),
            added.rows.select(YEAR_COLUMNS).filter(is_shared),
        )
    )
    stored = {(name, year): asset_id for asset_id, year, name in old.iter_rows()}
    matched = {asset_id: stored[name, year] for asset_id, year, name in new.iter_rows() if (name, year) in stored}
    others = {asset_id: f"{name}~{year}" for asset_id, year, name in new.iter_rows() if asset_id in matched.values()}
    return others | matched


def _renamed(added: Dataset, names: Mapping[str, str]) -> Dataset:
    def rename(frame: pl.DataFrame) -> pl.DataFrame:
        return frame.with_columns(pl.col("asset_id").replace(dict(names)))

    if not names:
        return added
    assert added.assets is not None
    endings = None if added.endings is None else rename(added.endings)
    return replace(added, rows=rename(added.rows), assets=rename(added.assets), endings=endings)
